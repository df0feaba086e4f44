// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>

#include "engine/guide.h"
#include "solo/melody.h"

namespace hpshift {

/// Works out how far a voice has to move, note by note. With c a centre between the voice's pitch f
/// and the mean of what it sings, as `vibrato` says, and n the note nearest to that mean:
///
///     g = pitch c + shift,   out = (g + strength (n - g)) f / c
class MelodyTuner {
 public:
  void reset() noexcept { *this = {}; }
  /// The next moment begins a phrase.
  void forget() noexcept { choice_.reset(); }
  /// Chooses the note for a voiced moment. The next choice follows in `seconds`. If the voice
  /// `may_scoop`, it is corrected less while its note is young.
  void choose(const Melody& melody, std::ptrdiff_t now, double seconds, const Guide& guide,
              bool may_scoop) noexcept;
  /// Moves on by `seconds`, in which the voice has this pitch. Returns what that is multiplied by.
  /// A note has to have been chosen.
  double advance(double semitones, double seconds, const Guide& guide) noexcept;
  /// By how many semitones the voice is moved just now, if it has this pitch. A note has to have
  /// been chosen.
  double correction(double semitones, const Guide& guide) const {
    return choice_->correction(semitones, guide) + glide_semitones_;
  }

  /// The note that the voice goes to. Nothing between phrases.
  std::optional<double> note_hz() const {
    return choice_ ? std::optional(choice_->stepped_hz) : std::nullopt;
  }

 private:
  struct Choice {
    /// In semitones above 1 Hz.
    double mean_semitones;
    /// By how much the voice lies above the pitch that was heard, if that is a subharmonic.
    double heard_low_semitones;
    /// The note nearest to the mean, and the one that `steps` takes it to.
    double note_hz;
    double stepped_hz;

    double correction(double semitones, const Guide& guide) const;
  };

  double find_subharmonic(double semitones, bool is_young, double seconds, const Guide& guide);
  int note_for(double hz, bool may_hold, const Guide& guide) const;

  std::optional<Choice> choice_;
  /// How far the voice has lately been from its nearest note.
  std::optional<double> usual_move_semitones_;
  /// What is left to glide of the steps that the choices have made in the correction.
  double glide_semitones_ = 0;
  double glide_seconds_ = 0;
};

}  // namespace hpshift
