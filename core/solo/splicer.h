// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>
#include <optional>
#include <random>
#include <vector>

#include "solo/jump_finder.h"
#include "support/numbers.h"
#include "support/sample_queue.h"

namespace hpshift {

/// The power, summed over the rows, of the frames from about `place` on.
float power_at(const SampleQueue& input, double place, std::size_t frames);

/// Changes the pitch or the tempo of one voice in the time domain. It plays the voice faster or
/// slower than it is due, and when it has drifted too far, it crossfades to a place that is a whole
/// number of periods earlier or later. A periodic sound does not show such a splice.
///
/// To keep the formants it plays at another speed than the pitch asks for, and makes up the
/// difference with a splice between each two glottal pulses. That is PSOLA (Moulines and
/// Charpentier, 1990), and each period of its output is called a grain.
class Splicer {
 public:
  /// The most by which it raises or lowers.
  static constexpr double kMostRatio = 4;
  /// How far it reads back from where it is due. At the lowest ratio a grain lasts four periods
  /// and is read for two grains, after a start up to one period back. The longest period is 20 ms.
  static constexpr double kHistorySeconds = (2 * kMostRatio + 1) / 50;
  static double within_reach(double ratio) { return bounded(ratio, 1 / kMostRatio, kMostRatio); }

  struct Move {
    /// The place in the source that the block stands for, and how far that moves in a frame.
    double due;
    double tempo;
    /// What the pitch is multiplied by.
    double ratio;
    /// How far the reading moves in a frame, which is what the formants are multiplied by. If it
    /// differs from the ratio, the sound is played in grains.
    double speed;
    /// The period of the sound. If it is 0, each jump is found by comparing waveforms, and the
    /// ratio has to be the speed.
    double period_frames;
    /// The period is unclear and a splice would be heard, so the reading may drift further first.
    bool defers_splice = false;
    /// Nothing is to change, so the reading goes back to just where it is due.
    bool returns_to_due = false;
    /// At an attack the reading catches up at once, by short jumps, so that the attack is on time.
    bool catches_attacks = false;
  };

  /// Whether a Move may have a period of 0. Comparing waveforms takes memory.
  enum class Periods { kAlwaysKnown, kMayBeUnknown };

  Splicer(std::size_t rows, std::size_t block_frames, double rate,
          Periods periods = Periods::kMayBeUnknown);

  void reset() noexcept;
  /// Fills a block in each row of `output`, from the same row of `source`. It reads only within
  /// that, whatever the move asks for.
  void play(const SampleQueue& source, Move move, Planes& output) noexcept;

  /// How far ahead of its due place it reads.
  double lead_frames() const { return lead_; }
  /// It leaves the signal as it is.
  bool rests() const { return lead_ == 0 && splice_left_ == 0 && !has_offset_; }

 private:
  struct Filters;

  void keep_up_with_attacks(const SampleQueue& source, const Move& move);
  void consider_a_jump(const SampleQueue& source, const Move& move);
  void start_matched_jump(const SampleQueue& source, const Move& move, double overdue);
  void start_splice(double lead, double fade_frames, float likeness);
  double longest_jump(const Move& move) const;
  void start_grain(const SampleQueue& source, const Move& move);
  double read(const SampleQueue& source, const Move& move, double lead, std::size_t frames,
              Planes& output) const;
  void fade(std::size_t frames);
  void remove_offset(float step, Planes& output);

  std::size_t block_frames_;
  double rate_;
  double least_fade_frames_;
  double hurried_frames_;
  double recent_step_;
  std::shared_ptr<const Filters> filters_;
  std::optional<JumpFinder> finder_;
  std::minstd_rand random_;
  Planes entering_;
  Planes leaving_;
  Planes gains_;
  /// The mean of each row, which is not 0 if grains are cut shorter than a period.
  std::vector<float> offsets_;
  bool has_offset_ = false;

  /// How far the source reaches past the block.
  double heard_ahead_ = 0;
  double recent_power_ = 0;
  double since_attack_frames_ = HUGE_VAL;
  double lead_ = 0;
  /// The same for the place that is being left.
  double old_lead_ = 0;
  /// The length of the splice that is under way, and how much of it is left. The old reading fades
  /// out over its first `fade_frames_`, and the new one fades in over its last.
  std::size_t splice_frames_ = 0;
  std::size_t splice_left_ = 0;
  double fade_frames_ = 0;
  /// The correlation of the two waveforms that are being faded.
  float likeness_ = 1;
  /// The share of the fade at either end that is rounded.
  float rounded_share_ = 0.5F;
  /// The length of the last jump that was found by comparing waveforms.
  double last_jump_ = 0;
  /// How many grains have followed each other.
  std::size_t grains_ = 0;
  /// Grains are whole frames long. This fraction of a frame is carried over to the next one.
  double grain_remainder_ = 0;
};

}  // namespace hpshift
