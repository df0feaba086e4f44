// SPDX-License-Identifier: GPL-2.0-or-later

#include "stream/lanes.h"

#include <utility>

namespace hpshift {

Lanes::Lanes(Framing framing, Format format)
    : format_(format),
      current_(std::make_unique<Lane>(framing, format)),
      fade_frames_(static_cast<Frame>(kFadeSeconds * format.rate)) {}

Timing Lanes::build_spares(std::span<const Framing> framings) {
  spares_.clear();
  spares_.reserve(framings.size() + 1);
  Timing most = current_->timing;
  for (const Framing framing : framings) {
    if (framing == current_->framing) continue;
    const Timing timing = spares_.emplace_back(std::make_unique<Lane>(framing, format_))->timing;
    if (timing.latency > most.latency) most = timing;
  }
  current_->output.reserve(most.burst + most.latency + most.hop);
  for (Cloned<Lane>& lane : spares_) lane->output.reserve(current_->output.capacity());
  return most;
}

/// A lane for this framing: a spare one if there is one, and otherwise a new one.
Cloned<Lane> Lanes::take(Framing framing) {
  const auto spare = std::ranges::find_if(
      spares_, [&](const Cloned<Lane>& lane) { return lane->framing == framing; });
  if (spare == spares_.end()) return Cloned<Lane>(std::make_unique<Lane>(framing, format_));
  Cloned<Lane> lane = std::move(*spare);
  spares_.erase(spare);
  return lane;
}

/// Empties `lane`. It becomes a spare if there is room for one, and is otherwise freed.
void Lanes::recycle(Cloned<Lane>& lane) noexcept {
  if (lane && spares_.size() < spares_.capacity()) spares_.emplace_back().swap(lane);
  lane.reset();
}

void Lanes::reset(Frame first) noexcept {
  if (incoming_) retired_ = std::exchange(current_, std::move(incoming_));
  first_ = collected_ = first;
  current_->reset(first, first);
}

void Lanes::maintain(Framing wanted, const TimeMap& time) {
  recycle(retired_);
  if (wanted == latest() || (incoming_ && collected_ > fade_start_)) return;
  recycle(incoming_);
  if (wanted == current_->framing) return;

  Cloned<Lane> lane = take(wanted);
  const Frame now = current_->input.end();
  // Before the first audio there is nothing to crossfade.
  if (now == first_) {
    recycle(current_);
    current_ = std::move(lane);
    reset(first_);
    return;
  }
  // The lane with less latency has to keep its output until the other has caught up.
  current_->output.reserve(current_->timing.burst + lane->timing.latency + lane->timing.hop);
  lane->output.reserve(lane->timing.burst + current_->timing.latency + current_->timing.hop);
  const Frame output_now = std::llround(time.to_output(now));
  lane->reset(now, output_now);
  // The new engine takes the sudden start of its input for an attack. The crossfade waits until
  // that has passed through.
  fade_start_ = output_now + static_cast<Frame>(lane->timing.warm_up);
  incoming_ = std::move(lane);
}

std::size_t Lanes::latency_frames(double tempo) const {
  const std::size_t latency = current_->timing_at(format_.rate, tempo).latency;
  return incoming_ ? std::max(latency, incoming_->timing_at(format_.rate, tempo).latency) : latency;
}

std::size_t Lanes::most_output() const {
  return std::max(current_->output.capacity(), incoming_ ? incoming_->output.capacity() : 0);
}

std::size_t Lanes::frames_to_hop() const {
  const Frame hop_end =
      incoming_ ? std::min(current_->hop_end, incoming_->hop_end) : current_->hop_end;
  return static_cast<std::size_t>(hop_end - current_->input.end());
}

void Lanes::collect(SampleQueue& wet) noexcept {
  const Frame from = collected_;
  const Frame fade_end = fade_start_ + fade_frames_;
  Frame end = current_->output.end();
  // From the start of the crossfade on, both lanes have to have made a frame before it can be
  // given.
  if (incoming_) end = std::min(end, std::clamp(incoming_->output.end(), fade_start_, fade_end));
  if (end > from) {
    wet.append(current_->output, from, static_cast<std::size_t>(end - from));
    collected_ = end;
  }
  current_->output.discard_before(collected_);
  if (!incoming_) return;

  fade(wet, std::max(from, fade_start_));
  incoming_->output.discard_before(std::max(collected_, fade_start_));
  if (collected_ == fade_end) {
    retired_ = std::exchange(current_, std::move(incoming_));
    collect(wet);
  }
}

/// Crossfades the frames of `wet` from `from` on towards the output of the incoming lane.
void Lanes::fade(SampleQueue& wet, Frame from) const {
  for (Frame frame = from; frame < collected_; ++frame) {
    const float share =
        smoothstep(static_cast<float>(frame - fade_start_) / static_cast<float>(fade_frames_));
    for (std::size_t c = 0; c < format_.channels; ++c) {
      *wet.at(c, frame) += share * (*incoming_->output.at(c, frame) - *wet.at(c, frame));
    }
  }
}

}  // namespace hpshift
