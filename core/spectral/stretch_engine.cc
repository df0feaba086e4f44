// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/stretch_engine.h"

#include <bit>
#include <utility>

namespace hpshift {
namespace {

/// At the fastest tempo an output frame spans `reach` windows of input, and the frames that are
/// bent around an attack lie a little further out.
std::size_t history_frames(StftShape shape, std::size_t reach) {
  return (reach + 2) * shape.size;
}

}  // namespace

std::size_t StretchEngine::reach_for(double tempo) {
  constexpr double kLeastReach = 4;
  return std::bit_ceil(
      static_cast<std::size_t>(std::ceil(std::max({tempo, 1 / tempo, kLeastReach}))));
}

StretchEngine::StretchEngine(StftShape shape, Format format, std::size_t reach)
    : shape_(shape),
      history_frames_(history_frames(shape, reach)),
      same_hit_frames_(kSameHitSeconds * format.rate),
      onsets_(format.rate, shape.hop(), history_frames_),
      vocoder_(shape, format, true) {}

Timing StretchEngine::timing(StftShape shape, std::size_t reach, double tempo) {
  const auto size = static_cast<double>(shape.size);
  const auto hop = static_cast<double>(shape.hop());
  // In whole hops, so that it does not change with every step of a tempo that glides.
  const double held_hops = std::ceil((std::max(size, size / tempo) + hop / tempo) / hop);
  return {.hop = shape.hop(),
          .latency = static_cast<std::size_t>(held_hops) * shape.hop(),
          .control_lag = static_cast<std::size_t>(std::max(1.0, tempo) * size / 2),
          .history = history_frames(shape, reach),
          .warm_up = 3 * shape.size,
          .burst = history_frames(shape, reach),
          .settings_lead = (shape.size - shape.hop()) / 2,
          .settling = shape.size};
}

Frame StretchEngine::reset(Frame first_output) noexcept {
  vocoder_.reset();
  is_running_ = false;
  return first_output - static_cast<Frame>(shape_.size - shape_.hop());
}

/// For the next frame of output, as long as that is not bent around an attack.
bool StretchEngine::has_input_for_frame(const SampleQueue& input, const TimeMap& time,
                                        const SampleQueue& output) const {
  const auto size = static_cast<Frame>(shape_.size);
  // Until its successor has taken over, the tempo may lie beyond this engine's reach, and fill the
  // output.
  return static_cast<double>(output.end() + size) <= time.to_output(input.end()) &&
         std::llround(time.to_input(output.end() + size / 2)) + size / 2 <= input.end() &&
         output.size() + shape_.hop() <= output.capacity();
}

void StretchEngine::process(const SampleQueue& input, const TimeMap& time, const Guide& guide,
                            SampleQueue& output) noexcept {
  const auto size = static_cast<Frame>(shape_.size);
  const auto hop = static_cast<Frame>(shape_.hop());
  if (!std::exchange(is_running_, true))
    onsets_.reset(input.end() - static_cast<Frame>(history_frames_) + hop);
  onsets_.scan(input);
  const auto first_of = [&](double centre) {
    return std::max<Frame>(std::llround(centre) - size / 2, input.begin() + hop);
  };
  while (has_input_for_frame(input, time, output)) {
    const Frame centre = output.end() + size / 2;
    const double nominal = time.to_input(centre);
    const double bent =
        std::lerp(nominal, bend_around_attacks(time, centre, nominal), guide.transients);
    const Source source{.first = first_of(bent), .nominal = first_of(nominal)};
    if (source.first + size > input.end()) return;
    vocoder_.render(input, source, onsets_.onsets(), guide, output);
  }
}

void StretchEngine::skip(const SampleQueue& input, const TimeMap& time,
                         SampleQueue& output) noexcept {
  if (std::exchange(is_running_, false)) vocoder_.reset();
  while (has_input_for_frame(input, time, output)) output.append_silence(shape_.hop());
}

double StretchEngine::bend_around_attacks(const TimeMap& time, Frame output_centre,
                                          double input_centre) const {
  const double half = static_cast<double>(shape_.size) / 2;
  double nearest = half;
  double earliest = -HUGE_VAL;
  double latest = HUGE_VAL;
  std::optional<double> locked;
  double at = -HUGE_VAL;
  for (const Onset& onset : onsets_.onsets()) {
    if (onset.soft || static_cast<double>(onset.frame) < at + same_hit_frames_) continue;
    at = static_cast<double>(onset.frame);
    const double since = static_cast<double>(output_centre) - time.to_output(onset.frame);
    if (std::abs(since) < nearest) {
      nearest = std::abs(since);
      locked = at + since;
    } else if (since > 0) {
      earliest = at + half;
    } else {
      latest = std::min(latest, at - half);
    }
  }
  if (locked) return *locked;
  // An attack that is not due in this frame is kept out of it, or it would be heard twice.
  return earliest <= latest ? std::clamp(input_centre, earliest, latest) : (earliest + latest) / 2;
}

}  // namespace hpshift
