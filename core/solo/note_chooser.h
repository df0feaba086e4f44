#pragma once

#include "effect/guide.h"
#include "solo/melody.h"

namespace hpshift {

/// The note that a voice is on, and where it sits around that.
struct SungNote {
  /// The note, and the one that `steps` takes it to.
  double note_hz;
  double stepped_hz;
  /// The mean pitch of the note's moments, in semitones above 1 Hz.
  double mean_semitones;
  /// How far from that mean the voice still counts as singing this note.
  double reach_semitones;
};

/// Cuts a melody into notes, as an editor would. It is a Viterbi search: each moment costs by its
/// distance from its note, and each change of note costs too, so that a scoop or an ornament does
/// not become a note of its own. The path is read back from as far ahead as has been heard.
class NoteChooser {
 public:
  NoteChooser(double step_seconds, std::size_t most_moments);

  /// The next moment begins a phrase.
  void forget() noexcept { note_hz_ = 0; }

  /// For each voiced moment in turn. `hz` is where `pitch` and `shift` take it.
  SungNote choose(const Melody& melody, std::ptrdiff_t now, double hz, const Guide& guide) noexcept;

 private:
  /// The notes around the voice. A moment that is far from them all costs the same on each.
  static constexpr std::size_t kNotes = 8;
  using Costs = std::array<float, kNotes>;

  void list_notes(const Moment& now, double hz, const Guide& guide);
  Costs costs_of(const Moment& moment) const;
  Costs look_ahead(const Melody& melody, std::ptrdiff_t now, float change_cost);
  SungNote place_voice(const Melody& melody, std::ptrdiff_t now, std::size_t state,
                       const Guide& guide);

  double step_seconds_;
  int first_note_ = 0;
  std::array<double, kNotes> notes_hz_{};
  /// The pitch that a moment has to have to land on each, less `origin_`.
  Costs places_{};
  double origin_ = 0;
  /// How much further than a semitone the voice is from its nearest note, as it may be from MIDI's.
  float excess_ = 0;
  float tie_ = 0;
  /// The voice is meant to be moved far, and not just to be put right.
  bool expects_leaps_ = false;
  /// Distances count in semitones, or in steps where those are smaller.
  float scale_ = 1;

  /// The least that the past costs, if it ends on each note.
  Costs past_{};
  /// For each moment ahead, a bit for each note: the best path goes on with it.
  std::vector<std::uint8_t> goes_on_;
  double note_hz_ = 0;
  double mean_ = 0;
  std::ptrdiff_t note_start_ = 0;
};

}  // namespace hpshift
