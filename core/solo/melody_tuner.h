// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>

#include "engine/guide.h"
#include "solo/melody.h"

namespace hpshift {

/// Works out how far a voice has to be moved to be in tune. Its Melody and the Guide go in, and a
/// factor for its pitch comes out.
///
/// It chooses a note n of the scale for the *mean* pitch of each sung note, and not for each
/// instant, so a vibrato does not jump between two notes. For a voice whose pitch is f, the output
/// is
///
///     g = pitch c + shift,   out = (g + strength (n - g)) f / c
///
/// The centre c is the mean at `vibrato=1`, so that all movement around it is kept. It is f itself
/// at `vibrato=0`, so that the output lies flat on the note.
class MelodyTuner {
 public:
  void reset() noexcept { *this = {}; }
  /// Ends a phrase. The next note is chosen without regard to the last, and is reached with no
  /// glide.
  void forget() noexcept { choice_.reset(); }
  /// Chooses the note for the voiced point `now`. The next choice will follow in `seconds`. A
  /// soloist, unlike a voice of an ensemble, is corrected less at the start of a note, and is
  /// checked for subharmonics there.
  void choose(const Melody& melody, std::ptrdiff_t now, double seconds, const Guide& guide,
              bool is_soloist) noexcept;
  /// Moves on by `seconds`, in which the voice has the pitch `semitones`. Returns the factor for
  /// that pitch. A note has to have been chosen.
  double advance(double semitones, double seconds, const Guide& guide) noexcept;
  /// By how many semitones the voice is moved just now, if it has this pitch. A note has to have
  /// been chosen.
  double correction(double semitones, const Guide& guide) const {
    return choice_->correction(semitones, guide) + glide_semitones_;
  }

  /// The note that the voice goes to. There is none between phrases.
  std::optional<double> note_hz() const {
    return choice_ ? std::optional(choice_->stepped_hz) : std::nullopt;
  }

 private:
  struct Choice {
    /// The mean pitch of the sung note, in semitones above 1 Hz.
    double mean_semitones;
    /// If the pitch that was measured is a subharmonic, the true pitch lies this far above it.
    double subharmonic_semitones;
    /// The note that was chosen for the mean.
    double note_hz;
    /// The note that `steps` takes that one to.
    double stepped_hz;

    double correction(double semitones, const Guide& guide) const;
  };

  double find_subharmonic(double semitones, bool is_young, double seconds, const Guide& guide);
  int note_for(double hz, bool may_hold, const Guide& guide) const;

  std::optional<Choice> choice_;
  /// The mean distance that the voice has lately had from its nearest note.
  std::optional<double> usual_correction_semitones_;
  /// Each new choice would make the correction jump. This is what is left of those jumps, which is
  /// glided out.
  double glide_semitones_ = 0;
  /// The time that is left for that glide.
  double glide_seconds_ = 0;
};

}  // namespace hpshift
