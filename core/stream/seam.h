// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "support/numbers.h"
#include "support/sample_queue.h"

namespace hpshift {

/// Where the output that a guess made early gives way to the real output.
class Seam {
 public:
  /// The guess goes on for this long past the seam, and fades out.
  static constexpr double kFadeSeconds = 0.005;

  /// `guess` reaches `fade_frames` past `frame`.
  Seam(const SampleQueue& guess, Frame frame, std::size_t fade_frames)
      : frame_(frame), guess_(guess.channels(), kComparedFrames + fade_frames) {
    const Frame first = std::max(guess.begin(), frame - kComparedFrames);
    guess_.restart(first);
    guess_.append(guess, first, static_cast<std::size_t>(frame - first) + fade_frames);
  }

  Frame frame() const { return frame_; }

  /// Drops the frames of `output` before the seam, and blends those after it. Those from `from` to
  /// `end` are new.
  void apply(SampleQueue& output, Frame from, Frame end) noexcept {
    for (Frame n = std::max(from, guess_.begin()); n < std::min(end, guess_.end()); ++n) {
      const float share = 1 - smoothstep(static_cast<float>(n - frame_) /
                                         static_cast<float>(guess_.end() - frame_));
      for (std::size_t c = 0; c < output.channels(); ++c) {
        const float error = *guess_.at(c, n) - *output.at(c, n);
        // A guess that was right up to the seam leaves no step to hide.
        if (n < frame_) missed_ |= std::abs(error) > kLeastError;
        if (missed_) *output.at(c, n) += share * error;
      }
    }
    output.discard_before(std::min(frame_, end));
  }

 private:
  static constexpr Frame kComparedFrames = 16;
  static constexpr float kLeastError = 1e-6F;

  Frame frame_;
  SampleQueue guess_;
  bool missed_ = false;
};

}  // namespace hpshift
