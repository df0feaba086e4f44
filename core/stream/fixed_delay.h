// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "stream/backing/backing_feed.h"
#include "stream/processor.h"

namespace hpshift {

/// Adapts a Processor to an audio callback, which needs as many frames out as it puts in.
///
/// The processor gives its output a hop at a time, with the delay removed. This class keeps that
/// output in a delay line, and reads it one latency behind the input. When the latency changes, it
/// crossfades from the old tap of the line to the new one. It works only for a shift.
class FixedDelay {
 public:
  FixedDelay(Processor& processor, MidiQueue& midi, std::optional<BackingFeed>* backing = nullptr);

  /// Makes room for a delay of this many frames. The other functions allocate only if the processor
  /// does.
  void reserve(std::size_t latency_frames);
  /// Empties the delay line. Call it whenever the processor is reset.
  void reset() noexcept;

  /// Sets the processor's settings. With `bypasses`, the input comes out unchanged, but still with
  /// the delay that these settings have.
  void set(const Settings& settings, bool bypasses = false);
  /// Processes one buffer for each channel. The outputs may be the same memory as the inputs.
  void run(const float* const* inputs, float* const* outputs, std::size_t frames) noexcept;
  /// The present delay.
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
  /// The owner's backing, which may come and go. The pointer is null if the owner can never have
  /// one.
  std::optional<BackingFeed>* backing_;
  Settings settings_;
  /// Whether the delay includes the limiter's. It still does during a bypass, when the limiter is
  /// off.
  bool has_limiters_delay_ = false;
  /// The length of the crossfade between two delays.
  std::size_t fade_frames_;
  /// The delay line, which holds the processor's output.
  SampleQueue line_;
  /// How far back from the end of the input the delay line reaches.
  std::size_t kept_frames_ = 0;
  std::size_t delay_ = 0;
  /// The delay that is being faded out.
  std::size_t old_delay_ = 0;
  /// The frames that are left of that crossfade.
  std::size_t fade_left_ = 0;
};

}  // namespace hpshift
