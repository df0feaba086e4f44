// SPDX-License-Identifier: GPL-2.0-or-later

#include "midi/held_notes.h"

#include <cmath>

namespace hpshift {
namespace {

/// The MIDI note number of middle C.
constexpr double kMiddleC = 60;

/// The room for notes: kMostPitchClasses in every octave. That is more than MIDI has note numbers.
constexpr std::size_t kMostHeldNotes = HeldNotes::kMostPitchClasses * NoteGrid::kOctaves;

}  // namespace

HeldNotes::HeldNotes(double rate) : nyquist_hz_(rate / 2), grid_(NoteSet{1}) {
  cents_.reserve(kMostHeldNotes);
  grid_.reserve(kMostHeldNotes);
}

void HeldNotes::follow(const Keyboard& keyboard, const Settings& settings) noexcept {
  if (keyboard == keyboard_ && settings.midi_octaves == octaves_ &&
      settings.midi_channel == channel_ && settings.tuning_hz == tuning_hz_)
    return;
  keyboard_ = keyboard;
  octaves_ = settings.midi_octaves;
  channel_ = settings.midi_channel;
  tuning_hz_ = settings.tuning_hz;

  const double nyquist_cents = 1200 * std::log2(nyquist_hz_ / root_hz(0, tuning_hz_));
  cents_.clear();
  highest_keys_ = {};
  keyboard.for_each_note(channel_, [&](double note) {
    const double cents = 100 * (note - kMiddleC);
    add_to_highest(ratio_of(note - kMiddleC));
    if (octaves_ == MidiOctaves::kAll) {
      add(cents - 1200 * std::floor(cents / 1200), kMostPitchClasses);
    } else if (cents < nyquist_cents) {
      add(cents, kMostHeldNotes);
    }
  });
  if (!cents_.empty()) grid_.lay_out(cents_, octaves_ == MidiOctaves::kAll ? 1200 : 0);
}

/// Inserts a degree in its place, unless it is there already or there are `most` degrees.
void HeldNotes::add(double cents, std::size_t most) {
  const auto place = std::ranges::lower_bound(cents_, cents);
  if (cents_.size() < most && (place == cents_.end() || *place != cents))
    cents_.insert(place, cents);
}

void HeldNotes::add_to_highest(double ratio) {
  double& lowest = *std::ranges::min_element(highest_keys_);
  if (ratio > lowest && std::ranges::count(highest_keys_, ratio) == 0) lowest = ratio;
}

}  // namespace hpshift
