// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <vector>

#include "support/ramp.h"
#include "support/sample_queue.h"

namespace hpshift {

/// The dry/wet mix: output = mix wet + (1 - mix) dry, with `mix` ramped.
///
/// The settings of a hop apply to a later frame than the output that the hop finishes. So each new
/// value of `mix` waits in a queue until the output has reached its frame.
class Mixer {
 public:
  explicit Mixer(double rate) : mix_(rate) { changes_.reserve(kCapacity); }

  /// Sets the mix at once, and forgets the changes that are waiting.
  void reset(double mix) noexcept {
    changes_.clear();
    mix_.jump(mix);
    latest_ = mix;
  }

  /// Queues a ramp to `mix` over the `frames` frames from `start`. If the queue is full the change
  /// is left out, and a later call brings it.
  void schedule(double mix, Frame start, std::size_t frames) noexcept {
    if (mix == latest_ || changes_.size() == kCapacity) return;
    changes_.push_back({start, static_cast<double>(frames), mix});
    latest_ = mix;
  }

  /// Mixes `dry` into the frames of `wet` from `from` on, in place.
  void apply(const SampleQueue& dry, SampleQueue& wet, Frame from) noexcept {
    if (changes_.empty() && mix_.rests_at(1)) return;
    std::array<float, 256> curve;  // NOLINT(*-member-init): filled as far as used
    while (from < wet.end()) {
      while (!changes_.empty() && changes_.front().start <= from) {
        mix_.head_for(changes_.front().mix, changes_.front().frames);
        changes_.erase(changes_.begin());
      }
      const Frame end = changes_.empty() ? wet.end() : std::min(wet.end(), changes_.front().start);
      const std::size_t frames = std::min(static_cast<std::size_t>(end - from), curve.size());
      mix_.fill(curve.data(), frames);
      for (std::size_t c = 0; c < wet.channels(); ++c) {
        const float* x = dry.at(c, from, frames);
        float* y = wet.at(c, from, frames);
        for (std::size_t n = 0; n < frames; ++n) y[n] = curve[n] * y[n] + (1 - curve[n]) * x[n];
      }
      from += static_cast<Frame>(frames);
    }
  }

 private:
  /// The most changes that can wait. Their storage is reserved, so that schedule() does not
  /// allocate.
  static constexpr std::size_t kCapacity = 64;

  struct Change {
    Frame start;
    double frames;
    double mix;
  };

  Ramp mix_;
  /// The value of the last change that was queued.
  double latest_ = 1;
  std::vector<Change> changes_;
};

}  // namespace hpshift
