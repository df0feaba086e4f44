#pragma once

#include <memory>
#include <vector>

#include "support/numbers.h"
#include "support/sample_queue.h"

namespace hpshift {

/// The power, summed over the rows, of the frames from about `place` on.
float power_at(const SampleQueue& input, double place, std::size_t frames);

/// Changes the pitch or the tempo of a sound that is periodic. It plays it faster or slower, and
/// when that has taken it too far from where it is due, it fades across to a whole number of
/// periods earlier or later. A periodic sound does not show the joint.
///
/// To keep formants it plays at another speed than the pitch asks for, and makes up the difference
/// with a joint between each two pulses.
class Splicer {
 public:
  /// The most by which it raises or lowers.
  static constexpr double kMostRatio = 4;
  static double within_reach(double ratio) { return bounded(ratio, 1 / kMostRatio, kMostRatio); }

  struct Move {
    /// The place in the source that the block stands for, and how far that moves in a frame.
    double due;
    double tempo;
    /// What the pitch is multiplied by, and the formants. The second is how far the reading moves
    /// in a frame.
    double ratio;
    double speed;
    double period_frames;
    /// A joint would show now, so it may stray a little further first.
    bool waits = false;
    /// It has nothing to change, and may go back to where it is due.
    bool homes = false;
    /// The sound has no period to keep to, so an attack in it need not wait.
    bool hurries = false;
  };

  Splicer(std::size_t rows, std::size_t block_frames, double rate);

  void reset() noexcept;
  /// Fills a block in each row of `output`, from the same row of `source`. It reads only within
  /// that, whatever the move asks for.
  void play(const SampleQueue& source, Move move, Planes& output) noexcept;

  /// How far ahead of its due place it reads.
  double lead_frames() const { return lead_; }
  /// It leaves the signal as it is.
  bool rests() const { return lead_ == 0 && joint_left_ == 0 && !has_offset_; }

 private:
  struct Filters;

  void keep_up_with_attacks(const SampleQueue& source, Move& move);
  void consider_a_jump(const Move& move);
  void start_grain(const SampleQueue& source, const Move& move);
  double read(const SampleQueue& source, const Move& move, double lead, std::size_t frames,
              Planes& output) const;
  void fade(std::size_t frames);
  void remove_offset(float step, Planes& output);

  std::size_t block_frames_;
  double least_fade_frames_;
  double hurried_frames_;
  double recent_step_;
  std::shared_ptr<const Filters> filters_;
  Planes entering_;
  Planes leaving_;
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
  /// The one fades out at the start of a joint, and the other in at its end.
  std::size_t joint_frames_ = 0;
  std::size_t joint_left_ = 0;
  double fade_frames_ = 0;
  /// How many grains have followed each other.
  std::size_t grains_ = 0;
  /// A grain has whole frames. Its period ends this much later.
  double grain_remainder_ = 0;
};

}  // namespace hpshift
