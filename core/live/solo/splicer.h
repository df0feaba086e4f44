#pragma once

#include <memory>

#include "effect/guide.h"
#include "support/sample_queue.h"
#include "transform/spectra.h"

namespace hpshift {

/// Changes the pitch of a whole analytic signal with no look-ahead. It plays the recent past faster
/// or slower, and when it comes too near the present or falls too far behind, it fades across to a
/// whole period earlier or later. A periodic sound does not show the joint.
///
/// To keep formants it plays at another speed than the pitch asks for, and makes up the difference
/// with a splice between each two pulses.
class Splicer {
 public:
  /// The most by which it raises or lowers.
  static constexpr double kMostRatio = 4;

  struct Move {
    double ratio = 1;
    /// The ratio by which the formants move.
    double speed = 1;
    /// The period where it is playing, and the time since a pulse. That counts only if the two
    /// ratios differ.
    double period_frames = 1;
    double pulse_frames_ago = 0;
  };

  Splicer(Format format, std::size_t block_frames, double longest_period_frames);

  void reset() noexcept;
  void process(const Move& move, ComplexPlanes& signal) noexcept;

  /// How far behind it plays. At 0 it leaves the signal as it is.
  double delay_frames() const { return entering_; }
  bool rests() const { return entering_ == 0 && leaving_ == 0; }

 private:
  struct Filters;

  void start_grain(const Move& move, std::size_t frames_left);
  void play(double& delay, double speed, Frame first, std::size_t frames, Planes& output) const;
  void fade(std::size_t frames);

  std::size_t block_frames_;
  std::size_t history_frames_;
  std::shared_ptr<const Filters> filters_;
  SampleQueue history_;  // the real and the imaginary part of each channel in turn
  Planes played_;
  Planes faded_;
  Planes gains_;

  /// A grain is one period of the output, in which one place of reading gives way to another. They
  /// are delays in frames, and equal if there is no splice.
  double leaving_ = 0;
  double entering_ = 0;
  bool splices_ = false;
  std::size_t grain_frames_ = 0;
  std::size_t fade_frames_ = 0;
  std::size_t done_frames_ = 0;
};

}  // namespace hpshift
