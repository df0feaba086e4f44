// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "support/numbers.h"
#include "support/sample_queue.h"

namespace hpshift {

/// The crossfade from predicted output back to real output.
///
/// Processor::finish_early() has to hand out the last frames before their look-ahead has arrived,
/// so it makes them from a linear prediction of the input. If the stream then goes on, the real
/// output may not quite join what was handed out. This class keeps a few more milliseconds of the
/// predicted output, and fades from that to the real one.
class PredictionCrossfade {
 public:
  /// The length of the crossfade.
  static constexpr double kFadeSeconds = 0.005;

  /// The `predicted` output has been handed out up to `frame`, and reaches `fade_frames` past that.
  PredictionCrossfade(const SampleQueue& predicted, Frame frame, std::size_t fade_frames)
      : frame_(frame), predicted_(predicted.channels(), kComparedFrames + fade_frames) {
    const Frame first = std::max(predicted.begin(), frame - kComparedFrames);
    predicted_.restart(first);
    predicted_.append(predicted, first, static_cast<std::size_t>(frame - first) + fade_frames);
  }

  /// The position at which the real output takes over.
  Frame frame() const { return frame_; }

  /// Works on the real `output`, whose frames from `from` up to `end` are new. Those before frame()
  /// are dropped, since their predictions have gone out, and those after it are crossfaded.
  void apply(SampleQueue& output, Frame from, Frame end) noexcept {
    for (Frame n = std::max(from, predicted_.begin()); n < std::min(end, predicted_.end()); ++n) {
      const float share = 1 - smoothstep(static_cast<float>(n - frame_) /
                                         static_cast<float>(predicted_.end() - frame_));
      for (std::size_t c = 0; c < output.channels(); ++c) {
        const float difference = *predicted_.at(c, n) - *output.at(c, n);
        // A prediction that was right up to its end leaves no step to hide. The real output then
        // stays exactly as it is.
        if (n < frame_) differs_ |= std::abs(difference) > kLeastDifference;
        if (differs_) *output.at(c, n) += share * difference;
      }
    }
    output.discard_before(std::min(frame_, end));
  }

 private:
  /// This many frames before frame() are compared, to see whether the prediction was right.
  static constexpr Frame kComparedFrames = 16;
  /// The prediction was right if none of those differs by more than this, -120 dBFS.
  static constexpr float kLeastDifference = 1e-6F;

  Frame frame_;
  SampleQueue predicted_;
  bool differs_ = false;
};

}  // namespace hpshift
