// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>

#include "music/chroma.h"
#include "music/scale.h"

namespace hpshift {

/// Estimates the key, major or minor, of a mix or of a lone voice. Weighted pitches go in, and a
/// key with a confidence comes out.
///
/// It is the Krumhansl-Schmuckler method with other profiles: the pitches are summed into a chroma
/// vector, which is correlated with a profile for each of the 24 keys. The chroma also gives the
/// concert pitch, and shows when the sound has no key at all.
///
/// A caller works in steps of a fraction of a second: add_partial() for each partial,
/// add_lone_voice() if there is a lone voice, and then finish_step().
class KeyFinder {
 public:
  struct Guess {
    Key key;
    /// The key that fits best of all the others.
    Key runner_up;
    /// From 0 to 1. It grows with the key's correlation, with its margin over the runner-up, and
    /// with the amount of evidence.
    double confidence = 0;
    /// How far the concert pitch lies above the nominal one, in semitones. It is empty for a lone
    /// singer, who is no reference.
    std::optional<double> detuning{};
    /// Whether the guess rests on the notes of a lone voice, and not on all partials.
    bool is_sung = false;
  };

  /// Under this confidence, a guess is too weak to move a singer's notes by.
  static constexpr double kWeakConfidence = 0.5;

  enum class Scope {
    /// The key at this moment. Old evidence fades, and the guess changes with hysteresis.
    kStream,
    /// The key of a whole piece. All evidence counts alike, and the best key is always taken.
    kPiece
  };

  explicit KeyFinder(Scope scope) : scope_(scope) {}

  /// Forgets the evidence. The key stands until there is enough for another.
  void start_afresh() noexcept;

  /// Counts a partial in the current step. `semitones` is its distance from any C below.
  void add_partial(double semitones, float amplitude) noexcept {
    step_partials_.add(semitones, amplitude);
  }
  /// Counts the fundamental of a voice that is alone, with the summed weight of its partials.
  void add_lone_voice(double semitones, float weight) noexcept {
    step_voice_.add(semitones, weight);
  }
  /// Ends a step that stands for `seconds` of sound, and updates the guess.
  void finish_step(double seconds) noexcept;
  /// Lets time go by in which there is no music. After a longer break another song may follow, so
  /// the evidence is dropped. The key stands until the new evidence favours another.
  void pass_over(double seconds) noexcept;

  /// Empty until a key has been found.
  const std::optional<Guess>& guess() const { return guess_; }

 private:
  /// The correlation of the evidence with each key. Keys are numbered from 0 to 23: the major ones
  /// from C up, and then the minor ones.
  using Correlations = std::array<double, 24>;

  bool is_sung() const;
  double singer_in_key(Key key) const;
  void update_guess(double seconds);
  std::optional<std::size_t> choose_with_hysteresis(const Correlations& correlations,
                                                    double seconds);

  Scope scope_;
  /// The partials of the current step.
  Chroma step_partials_;
  /// The lone voice of the current step.
  Chroma step_voice_;
  /// The partials of all steps so far. A step's weights add up to its length in seconds, or less.
  Chroma partials_;
  /// The lone voice of all steps so far, on the same scale.
  Chroma voice_;
  /// The lone voice of the last two seconds or so, which shows a change of key long before `voice_`
  /// does.
  Chroma recent_voice_;
  /// A peak follower on the summed weight of a step.
  float loudest_step_ = 0;

  /// How much sound the guess rests on.
  double evidence_seconds_ = 0;
  /// How much has been heard since the start, or since the last break between songs.
  double song_seconds_ = 0;
  /// How long the talk or the silence has lasted that is going on now.
  double break_seconds_ = 0;

  /// Whether a key has been taken for this song. Until then, the guess is that of the last one.
  bool has_key_ = false;
  /// The number of the key that fitted best in the last step.
  std::size_t leader_ = 0;
  /// How long that key, or its relative, has been in the lead without a break.
  double lead_seconds_ = 0;
  std::optional<Guess> guess_;
};

}  // namespace hpshift
