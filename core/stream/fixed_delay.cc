// SPDX-License-Identifier: GPL-2.0-or-later

#include "stream/fixed_delay.h"

namespace hpshift {

FixedDelay::FixedDelay(Processor& processor, MidiQueue& midi, std::optional<BackingFeed>* backing)
    : processor_(processor),
      midi_(midi),
      backing_(backing),
      fade_frames_(static_cast<std::size_t>(Lanes::kFadeSeconds * processor.format().rate)),
      line_(processor.format().channels, 0) {}

void FixedDelay::reserve(std::size_t latency_frames) {
  if (latency_frames + fade_frames_ <= kept_frames_) return;
  line_.reserve(2 * (latency_frames + fade_frames_));
  kept_frames_ = latency_frames + fade_frames_;
  // A longer delay reaches back beyond what has been kept, and reads silence there. Fading in the
  // oldest frames avoids a click where that silence ends.
  if (line_.begin() == 0) return;
  for (std::size_t c = 0; c < line_.channels(); ++c) {
    for (std::size_t n = 0; n < std::min(fade_frames_, line_.size()); ++n)
      *line_.at(c, line_.begin() + static_cast<Frame>(n)) *= fade_at(n);
  }
}

void FixedDelay::reset() noexcept {
  line_.restart(0);
  fade_left_ = 0;
}

void FixedDelay::set(const Settings& settings, bool bypasses) {
  settings_ = settings;
  has_limiters_delay_ = settings.limiter;
  if (bypasses) {
    settings_.mix = 0;
    settings_.limiter = false;
  }
  follow_settings();
}

/// Gives the processor its settings, and starts a crossfade if its latency is no longer the delay.
void FixedDelay::follow_settings() {
  const bool begins = processor_.frames_written() == 0;
  // The limiter holds frames back as soon as it is on. So it is turned on only when the delay has
  // grown to cover that.
  const bool limiter_waits = settings_.limiter && !processor_.settings().limiter && !begins;
  Settings settings = settings_;
  if (limiter_waits) settings.limiter = false;
  processor_.set(settings);
  processor_.start_waiting_engine();
  const std::size_t wanted = processor_.latency_frames(has_limiters_delay_);
  if (begins) delay_ = wanted;
  if (fade_left_ > 0) return;
  if (wanted != delay_) {
    old_delay_ = std::exchange(delay_, wanted);
    fade_left_ = fade_frames_;
  } else if (limiter_waits) {
    processor_.set(settings_);
  }
}

void FixedDelay::run(const float* const* inputs, float* const* outputs,
                     std::size_t frames) noexcept {
  std::array<const void*, Format::kMaxChannels> rows;  // NOLINT(*-member-init): as far as used
  std::copy_n(inputs, line_.channels(), rows.begin());
  for (std::size_t done = 0; done < frames;) {
    const std::size_t count = std::min(processor_.frames_wanted(), frames - done);
    processor_.follow(midi_);
    if (backing_ != nullptr && *backing_) processor_.follow((*backing_)->queue());
    processor_.write({SampleFormat::kF32, rows.data(), false}, done, count);
    collect();
    play(outputs, done, count);
    done += count;
    follow_settings();
  }
}

/// Moves the processor's output into the delay line.
void FixedDelay::collect() {
  const std::size_t frames = processor_.frames_ready();
  const Frame first = line_.extend(frames);
  std::array<void*, Format::kMaxChannels> rows;  // NOLINT(*-member-init): as far as used
  for (std::size_t c = 0; c < line_.channels(); ++c) rows[c] = line_.at(c, first, frames);
  processor_.read({SampleFormat::kF32, rows.data(), false}, 0, frames);
}

/// Reads from the delay line the output for the last `frames` frames of input.
void FixedDelay::play(float* const* outputs, std::size_t offset, std::size_t frames) {
  const Frame first = processor_.frames_written() - static_cast<Frame>(frames);
  const std::size_t fading = std::min(frames, fade_left_);
  for (std::size_t c = 0; c < line_.channels(); ++c) {
    const auto tap = [&](std::size_t n, std::size_t delay) {
      const Frame frame =
          std::min(first + static_cast<Frame>(n) - static_cast<Frame>(delay), line_.end() - 1);
      return frame < line_.begin() ? 0 : *line_.at(c, frame);
    };
    float* output = outputs[c] + offset;
    for (std::size_t n = 0; n < frames; ++n) output[n] = tap(n, delay_);
    for (std::size_t n = 0; n < fading; ++n)
      output[n] += fade_at(fade_left_ - n) * (tap(n, old_delay_) - output[n]);
  }
  fade_left_ -= fading;
  line_.discard_before(
      std::min(processor_.frames_written() - static_cast<Frame>(kept_frames_), line_.end() - 1));
}

}  // namespace hpshift
