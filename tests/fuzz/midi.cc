// SPDX-License-Identifier: GPL-2.0-or-later

#include <cstdlib>

#include "midi/held_notes.h"
#include "midi/midi_queue.h"

/// The input is messages, each after a byte that gives its length and the setting of the octaves.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace hpshift;
  MidiQueue queue;
  HeldNotes held(8000);
  Settings settings;
  for (std::span rest(data, size); !rest.empty();) {
    const std::size_t length = std::min<std::size_t>(rest[0] % 5, rest.size() - 1);
    settings.midi_octaves = rest[0] < 128 ? MidiOctaves::kAll : MidiOctaves::kPlayed;
    if (const auto message = MidiMessage::read(rest.subspan(1, length))) queue.push(0, *message);
    rest = rest.subspan(1 + length);
    queue.play_before(1);
    held.follow(queue.keyboard(), settings);
    if (const NoteGrid* grid = held.grid()) {
      for (int note = 0; note < grid->size(); ++note) {
        if (grid->nearest(grid->ratio(note)) != note) std::abort();
      }
    }
  }
  return 0;
}
