#pragma once

#include <optional>

#include "music/pitch_circle.h"
#include "music/scale.h"

namespace hpshift {

/// Estimates the key of a mix or of a lone voice, major or minor, from the pitches that it is
/// shown.
class KeyFinder {
 public:
  struct Guess {
    Key key;
    Key runner_up;
    /// From 0 to 1: how well the evidence fits the key, how much better than any other, and how
    /// much there is of it.
    double confidence = 0;
    /// The concert pitch, in semitones. A lone singer's own is no reference.
    std::optional<double> detuning{};
  };

  /// In a stream only music counts, and is forgotten in time. Of a piece everything counts.
  enum class Scope { kStream, kPiece };

  explicit KeyFinder(Scope scope) : scope_(scope) {}

  /// Forgets the evidence. The key stands until there is enough for another.
  void start_afresh() noexcept;

  /// Counts a partial in the current step. `semitones` is its distance from any C below.
  void hear(double semitones, float amplitude) noexcept { step_.add(semitones, amplitude); }
  /// Counts the pitch of a voice that is alone, with the weight of all its partials.
  void hear_alone(double semitones, float weight) noexcept { sung_step_.add(semitones, weight); }
  /// Ends a step that stands for this much time.
  void finish_step(double seconds) noexcept;

  const std::optional<Guess>& guess() const { return guess_; }

 private:
  void weigh_music(double seconds, float gain);
  void decide(double seconds);

  Scope scope_;
  /// Of this step, and of all that has counted: the partials, and a lone voice.
  PitchCircle step_;
  PitchCircle sung_step_;
  PitchCircle heard_;
  PitchCircle sung_;
  double heard_seconds_ = 0;

  /// All sound of the last seconds, and how much there has been to say that it is music.
  PitchCircle recent_;
  float loud_weight_ = 0;
  double music_ = 0;
  bool had_music_ = false;

  double doubt_seconds_ = 0;
  std::optional<Guess> guess_;
};

}  // namespace hpshift
