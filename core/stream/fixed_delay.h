// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "stream/backing/backing_feed.h"
#include "stream/processor.h"

namespace hpshift {

/// Drives a shift as an audio callback does: with as many frames out as in, and so with a delay.
/// When the latency changes, it fades from the old delay to the new.
class FixedDelay {
 public:
  FixedDelay(Processor& processor, MidiQueue& midi, std::optional<BackingFeed>* backing = nullptr);

  /// Makes room for a latency. All else allocates only if the processor does.
  void reserve(std::size_t latency_frames);
  /// Goes with a reset of the processor.
  void reset() noexcept;

  /// A bypass passes the input, with the delay that the settings have.
  void set(const Settings& settings, bool bypasses = false);
  /// Outputs may be the same memory as inputs.
  void run(const float* const* inputs, float* const* outputs, std::size_t frames) noexcept;
  std::size_t frames() const { return delay_; }

 private:
  void follow_settings();
  float fade_at(std::size_t frame) const {
    return smoothstep(static_cast<float>(frame) / static_cast<float>(fade_frames_));
  }
  void collect();
  void play(float* const* outputs, std::size_t offset, std::size_t frames);

  Processor& processor_;
  MidiQueue& midi_;
  /// Null if the owner can never have a backing.
  std::optional<BackingFeed>* backing_;
  Settings settings_;
  bool has_limiters_delay_ = false;
  std::size_t fade_frames_;
  /// The output, from this many frames before the end of the input.
  SampleQueue finished_;
  std::size_t kept_frames_ = 0;
  std::size_t delay_ = 0;
  std::size_t old_delay_ = 0;
  std::size_t fade_left_ = 0;
};

}  // namespace hpshift
