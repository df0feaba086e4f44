// SPDX-License-Identifier: GPL-2.0-or-later

#include "stream/echo.h"

#include <utility>

namespace hpshift {
namespace {

/// The cutoff of the low-pass filter at `echo-damping=1`. The cutoff is this over the square of the
/// damping, so 2 kHz at a half.
constexpr double kFullDampingHz = 500;

/// Linear up to full scale, and from there a curve that never reaches twice that. So repeats that
/// pile up in phase stay bounded, whatever the effect does to them.
float soft_clip(float x) {
  return std::abs(x) <= 1 ? x : std::copysign(2 - 1 / std::abs(x), x);
}

std::size_t wrap(Frame frame, std::size_t length) {
  return static_cast<std::size_t>(frame) % length;
}

}  // namespace

Echo::Echo(Format format)
    : rate_(format.rate),
      delay_line_(format.channels, static_cast<std::size_t>(kLongestMs / 1000 * format.rate) + 1),
      new_delay_share_(format.rate),
      feedback_(format.rate),
      damping_pole_(format.rate),
      damped_(format.channels) {}

void Echo::reset(Frame first) noexcept {
  started_ = false;
  stream_start_ = recorded_from_ = recorded_end_ = first;
  std::ranges::fill(damped_, 0.0F);
}

void Echo::set(const Settings& settings, double feedback_share, std::size_t least_frames) noexcept {
  wanted_delay_ = std::max<Frame>(std::llround(settings.echo_time_ms / 1000 * rate_),
                                  static_cast<Frame>(least_frames));
  const double damping = settings.echo_damping;
  const double pole =
      damping > 0 ? std::exp(-kTwoPi * kFullDampingHz / square(damping) / rate_) : 0;
  if (!started_) {
    delay_ = wanted_delay_;
    new_delay_share_.jump(1);
    feedback_.jump(feedback_share * settings.echo_feedback);
    damping_pole_.jump(pole);
  }
  feedback_.head_for(feedback_share * settings.echo_feedback);
  damping_pole_.head_for(pole);
}

void Echo::record(const SampleQueue& wet, Frame from) noexcept {
  if (feedback_.rests_at(0)) {
    recorded_from_ = recorded_end_;
    return;
  }
  if (from != recorded_end_) recorded_from_ = from;
  recorded_end_ = wet.end();
  // A recording that starts in the middle of a sound is faded in, or each repeat would click.
  const auto fade_frames = static_cast<float>(Ramp::kLeastSeconds * rate_);
  for (Frame frame = from; frame < wet.end(); ++frame) {
    const float gain = recorded_from_ == stream_start_
                           ? 1
                           : smoothstep(static_cast<float>(frame - recorded_from_) / fade_frames);
    const std::size_t index = wrap(frame, delay_line_.length());
    for (std::size_t c = 0; c < delay_line_.count(); ++c)
      delay_line_[c][index] = gain * *wet.at(c, frame);
  }
}

/// The wet signal at this position in the stream, or silence if it was not recorded.
float Echo::tap(std::size_t channel, Frame frame) const {
  return frame >= recorded_from_ && frame < recorded_end_
             ? delay_line_[channel][wrap(frame, delay_line_.length())]
             : 0;
}

void Echo::feed(SampleQueue& input, Frame from) noexcept {
  started_ = true;
  if (feedback_.rests_at(0)) return;
  for (Frame frame = from; frame < input.end(); ++frame) {
    // Sliding the tap would bend the pitch, so a new delay time is crossfaded in.
    if (delay_ != wanted_delay_ && new_delay_share_.settled()) {
      old_delay_ = std::exchange(delay_, wanted_delay_);
      new_delay_share_.jump(0);
      new_delay_share_.head_for(1);
    }
    const auto share = static_cast<float>(new_delay_share_.next());
    const auto feedback = static_cast<float>(feedback_.next());
    const auto pole = static_cast<float>(damping_pole_.next());
    for (std::size_t c = 0; c < delay_line_.count(); ++c) {
      float repeat = tap(c, frame - delay_);
      if (share < 1) repeat = std::lerp(tap(c, frame - old_delay_), repeat, share);
      damped_[c] = repeat + pole * (damped_[c] - repeat);
      *input.at(c, frame) += feedback * soft_clip(damped_[c]);
    }
  }
}

}  // namespace hpshift
