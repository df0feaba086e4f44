#pragma once

#include <memory>
#include <vector>

#include "support/sample_queue.h"

namespace hpshift {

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
    bool waits;
    /// It has nothing to change, and may go back to where it is due.
    bool homes;
  };

  Splicer(std::size_t rows, std::size_t block_frames, double rate);

  void reset() noexcept;
  /// Fills a block in each row of `output`, from the same row of `source`.
  void play(const SampleQueue& source, Move move, Planes& output) noexcept;

  /// How far ahead of its due place it reads.
  double lead_frames() const { return lead_; }
  /// It leaves the signal as it is.
  bool rests() const { return lead_ == 0 && joint_left_ == 0 && !has_offset_; }

 private:
  struct Filters;

  void consider_a_jump(const Move& move);
  void start_grain(const SampleQueue& source, const Move& move);
  double read(const SampleQueue& source, const Move& move, double lead, std::size_t frames,
              Planes& output) const;
  void fade(std::size_t frames);
  void remove_offset(float step, Planes& output);

  std::size_t block_frames_;
  double least_fade_frames_;
  std::shared_ptr<const Filters> filters_;
  Planes entering_;
  Planes leaving_;
  /// The mean of each row, which is not 0 if grains are cut shorter than a period.
  std::vector<float> offsets_;
  bool has_offset_ = false;

  /// How far the source reaches past the block.
  double heard_ahead_ = 0;
  double lead_ = 0;
  /// The same for the place that is being left.
  double old_lead_ = 0;
  /// The one fades out at the start of a joint, and the other in at its end.
  std::size_t joint_frames_ = 0;
  std::size_t joint_left_ = 0;
  double fade_frames_ = 0;
  /// How many grains have followed each other.
  std::size_t grains_ = 0;
};

}  // namespace hpshift
