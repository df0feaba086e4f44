// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/stretch_engine.h"

#include <bit>
#include <utility>

namespace hpshift {
namespace {

/// How much past input is needed. At the fastest tempo, one frame of output stands for `reach`
/// windows of input, and frames that are aligned with an onset lie a little further out.
std::size_t history_frames(StftShape shape, std::size_t reach) {
  return (reach + 2) * shape.size;
}

}  // namespace

std::size_t StretchEngine::reach_for(double tempo) {
  // The whole range of the `tempo` property fits in this, so a change of it needs no new engine.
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
  // The latency is rounded up to whole hops, so that it does not change with every step of a tempo
  // that glides.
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

/// Whether the next frame of output is due, the input reaches to the end of its nominal position,
/// and the output has room for it. A frame that is aligned with an onset may need more input.
bool StretchEngine::has_input_for_frame(const SampleQueue& input, const TimeMap& time,
                                        const SampleQueue& output) const {
  const auto size = static_cast<Frame>(shape_.size);
  // The output can fill up while the tempo lies beyond this engine's reach, until a new engine has
  // taken over.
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
    const double aligned =
        std::lerp(nominal, align_with_onsets(time, centre, nominal), guide.transients);
    const FramePosition position{.first = first_of(aligned), .nominal = first_of(nominal)};
    if (position.first + size > input.end()) return;
    vocoder_.render(input, position, onsets_.onsets(), guide, output);
  }
}

void StretchEngine::skip(const SampleQueue& input, const TimeMap& time,
                         SampleQueue& output) noexcept {
  if (std::exchange(is_running_, false)) vocoder_.reset();
  while (has_input_for_frame(input, time, output)) output.append_silence(shape_.hop());
}

/// Returns the centre in the input for the frame whose centre in the output is `output_centre`, and
/// whose nominal centre in the input is `input_centre`.
///
/// If an onset is due within the output frame, the input frame is placed so that the onset lies at
/// the same distance from its centre. Of several, the nearest counts. Soft onsets are ignored.
double StretchEngine::align_with_onsets(const TimeMap& time, Frame output_centre,
                                        double input_centre) const {
  const double half = static_cast<double>(shape_.size) / 2;
  double nearest = half;
  double earliest = -HUGE_VAL;
  double latest = HUGE_VAL;
  std::optional<double> aligned_centre;
  double onset_at = -HUGE_VAL;
  for (const Onset& onset : onsets_.onsets()) {
    if (onset.soft || static_cast<double>(onset.frame) < onset_at + same_hit_frames_) continue;
    onset_at = static_cast<double>(onset.frame);
    const double since_onset = static_cast<double>(output_centre) - time.to_output(onset.frame);
    if (std::abs(since_onset) < nearest) {
      nearest = std::abs(since_onset);
      aligned_centre = onset_at + since_onset;
    } else if (since_onset > 0) {
      earliest = onset_at + half;
    } else {
      latest = std::min(latest, onset_at - half);
    }
  }
  if (aligned_centre) return *aligned_centre;
  // An onset that is not due in this frame is kept out of it, or it would be heard twice. If the
  // gap between two onsets is shorter than a frame, the frame lies midway.
  return earliest <= latest ? std::clamp(input_centre, earliest, latest) : (earliest + latest) / 2;
}

}  // namespace hpshift
