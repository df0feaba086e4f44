// SPDX-License-Identifier: GPL-2.0-or-later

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
    /// The evidence is the notes of a lone voice.
    bool is_sung = false;
  };

  /// Under this confidence, a guess is too weak to move a singer's notes by.
  static constexpr double kWeakConfidence = 0.5;

  /// In a stream, evidence fades and the key is slow to change. Of a piece, all counts alike.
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
  /// Lets time go by in which there is no music. After a longer break, another song may follow.
  void pass_over(double seconds) noexcept;

  const std::optional<Guess>& guess() const { return guess_; }

 private:
  /// How well the evidence fits each of the major keys from C, and then each of the minor ones.
  using Fits = std::array<double, 24>;

  bool is_sung() const;
  double trust_in(Key key) const;
  void decide(double seconds);
  std::optional<std::size_t> steady_choice(const Fits& fits, double seconds);

  Scope scope_;
  /// The chroma of this step, and of all that has counted: of the partials, and of a lone voice.
  PitchCircle step_;
  PitchCircle sung_step_;
  PitchCircle heard_;
  PitchCircle sung_;
  /// The lone voice of the last seconds, which shows a change of key long before the rest does.
  PitchCircle lately_sung_;
  /// The weight of the loudest recent step.
  float loud_weight_ = 0;

  /// How much sound the guess rests on.
  double heard_seconds_ = 0;
  /// How much has been heard since the start, or since the last break between songs.
  double song_seconds_ = 0;
  /// How long the talk or the silence has lasted that is going on now.
  double break_seconds_ = 0;

  /// Whether a key has been taken for this song. Until then, the guess is that of the last one.
  bool has_key_ = false;
  /// The key that fitted best in the last step, and how long its notes have led without a break.
  std::size_t leader_ = 0;
  double lead_seconds_ = 0;
  std::optional<Guess> guess_;
};

}  // namespace hpshift
