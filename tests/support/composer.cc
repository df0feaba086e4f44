// SPDX-License-Identifier: GPL-2.0-or-later

#include "composer.h"

#include <algorithm>
#include <array>
#include <random>

#include "midi_file.h"

namespace hpshift::test {
namespace {

enum Channel { kChords, kBass, kTune, kDrums = 9 };

/// A note on, or off if its velocity is 0.
struct Event {
  double seconds;
  int channel;
  int key;
  int velocity;
};

/// Composes a Piece as MIDI events, over a progression of four chords that repeats.
class Score {
 public:
  explicit Score(const Piece& piece) : piece_(piece), random_(piece.seed) {
    // The General MIDI programs: a keyboard, a guitar or strings for the chords, a bass or a cello
    // for the bass, and a piano, a vibraphone, a violin or a wind instrument for the melody.
    programs = {pick({0, 4, 19, 24, 25, 27, 48}), pick({32, 33, 35, 42}),
                pick({0, 11, 40, 56, 65, 68, 71, 73})};
    // The progressions, as the scale degrees of the chords' roots, where 0 is the tonic.
    const std::vector<std::array<int, 4>> major{{0, 3, 4, 0}, {0, 4, 5, 3}, {0, 5, 1, 4},
                                                {0, 3, 1, 4}, {0, 2, 3, 4}, {3, 4, 0, 0}};
    const std::vector<std::array<int, 4>> minor{{0, 3, 4, 0}, {0, 5, 2, 6}, {0, 6, 5, 6},
                                                {0, 3, 6, 2}, {0, 5, 3, 4}, {5, 6, 0, 0}};
    const auto chords = (piece.minor ? minor : major)[random_() % 6];
    beat_ = 60.0 / pick({96, 108, 120, 132, 144});
    const int beats = beat_ > 0.5 ? 2 : 4;
    drums_ = random_() % 2 == 0;
    broken_ = random_() % 2 == 0;
    // Half of the minor pieces raise the leading note in the dominant chord.
    harmonic_ = random_() % 2 == 0;
    for (int beat = 0; beat * beat_ < piece.seconds; ++beat)
      write_beat(beat, chords[static_cast<std::size_t>(beat / beats % 4)]);
    std::ranges::stable_sort(events, {}, &Event::seconds);
  }

  std::array<int, 3> programs{};
  std::vector<Event> events;

 private:
  int pick(std::initializer_list<int> values) { return values.begin()[random_() % values.size()]; }

  /// The MIDI note of a scale degree, counted from the tonic that is nearest to the C `c_key`.
  int key(int c_key, int degree) const {
    const std::array<int, 7> scale =
        piece_.minor ? std::array{0, 2, 3, 5, 7, 8, harmonic_ && dominant_ ? 11 : 10}
                     : std::array{0, 2, 4, 5, 7, 9, 11};
    return c_key + (piece_.root + 5) % 12 - 5 + 12 * (degree / 7) +
           scale[static_cast<std::size_t>(degree % 7)];
  }

  void note(double beat, double beats, int channel, int key, int velocity) {
    events.push_back({beat * beat_, channel, key, velocity + pick({-8, 0, 8})});
    events.push_back({(beat + 0.95 * beats) * beat_, channel, key, 0});
  }

  void write_beat(int beat, int chord) {
    dominant_ = chord == 4;
    for (int i = 0; i < 3; ++i) {
      const int chord_key = key(60, (chord + 2 * i) % 7);
      if (broken_) note(beat + i / 3.0, 1 - i / 3.0, kChords, chord_key, 80);
      if (!broken_ && beat % 2 == 0) note(beat, 2, kChords, chord_key, 72);
    }
    note(beat, 1, kBass, key(36, chord + (beat % 4 == 3 ? 4 : 0)), 90);
    // The tune has a note of the chord on each beat, and may step off it in between.
    const int on_beat = (chord + pick({0, 2, 4})) % 7 + 7;
    const bool steps = random_() % 3 != 0;
    note(beat, steps ? 0.5 : 1, kTune, key(60, on_beat), 88);
    if (steps) note(beat + 0.5, 0.5, kTune, key(60, on_beat + pick({-1, 1})), 78);
    if (!drums_) return;
    note(beat, 0.5, kDrums, beat % 2 == 0 ? 36 : 38, 90);
    note(beat + 0.5, 0.5, kDrums, 42, 70);
  }

  Piece piece_;
  std::mt19937 random_;
  /// The length of a beat in seconds.
  double beat_;
  bool drums_;
  /// Whether the chords are played as arpeggios.
  bool broken_;
  bool harmonic_;
  bool dominant_ = false;
};

}  // namespace

Audio perform(const Piece& piece) {
  const Score score(piece);
  MidiFile file;
  for (const int channel : {kChords, kBass, kTune})
    file.add(0, {0xC0 | channel, score.programs[static_cast<std::size_t>(channel)]});
  for (const Event& event : score.events)
    file.add(event.seconds, {0x90 | event.channel, event.key, event.velocity});
  return file.play("-r 22050").between(0, piece.seconds);
}

Audio play(int program, const std::vector<std::vector<Bent>>& chords) {
  constexpr double kSecondsEach = 0.75;
  MidiFile file;
  double now = 0;
  for (std::size_t i = 0; i < chords.size(); ++i, now += kSecondsEach) {
    // A pitch bend acts on a whole channel. So each note has its own, and the chords alternate
    // between two sets of channels, which keeps a bend off the release of the chord before.
    const int first_channel = 4 * static_cast<int>(i % 2);
    int channel = first_channel;
    for (const Bent& note : chords[i]) {
      const int wheel = 8192 + note.cents * 8191 / 200;
      file.add(now, {0xC0 | channel, program}).add(now, {0xE0 | channel, wheel & 0x7F, wheel >> 7});
      file.add(now, {0x90 | channel++, note.key, 96});
    }
    channel = first_channel;
    for (const Bent& note : chords[i])
      file.add(now + kSecondsEach, {0x80 | channel++, note.key, 0});
  }
  const Audio stereo = file.play("-R0 -C0 -g0.5 -r 44100").between(0, now);
  return 0.5 * (stereo.channel(0) + stereo.channel(1));
}

std::vector<std::vector<Bent>> unbent(std::vector<std::vector<Bent>> chords) {
  for (std::vector<Bent>& chord : chords) {
    for (Bent& note : chord) note.cents = 0;
  }
  return chords;
}

}  // namespace hpshift::test
