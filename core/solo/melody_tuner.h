#pragma once

#include <optional>

#include "solo/note_chooser.h"

namespace hpshift {

/// Works out how far a voice has to move, note by note. With c a centre between the voice's pitch f
/// and the mean of its note n, as `vibrato` says:
///
///     g = pitch c + shift,   out = (g + strength (n - g)) f / c
class MelodyTuner {
 public:
  /// The melody has a moment for each step, and the voice is played in blocks.
  MelodyTuner(double step_seconds, std::size_t most_moments, double block_seconds)
      : chooser_(step_seconds, most_moments), block_seconds_(block_seconds) {}

  /// The next moment begins a phrase.
  void forget() noexcept;
  /// For each voiced moment in turn.
  void follow(const Melody& melody, std::ptrdiff_t now, const Guide& guide) noexcept;
  /// For each voiced block, with the pitch that the voice has in it.
  void advance(double semitones, const Guide& guide) noexcept;

  /// Nothing between phrases.
  std::optional<double> ratio() const {
    return sung_ ? std::optional(ratio_of(correction_)) : std::nullopt;
  }

 private:
  NoteChooser chooser_;
  double block_seconds_;
  std::optional<SungNote> sung_;
  /// In semitones: the last correction, and what is left to glide of its step at a change of note.
  double correction_ = 0;
  double glide_left_ = 0;
  double glide_step_ = 0;
};

}  // namespace hpshift
