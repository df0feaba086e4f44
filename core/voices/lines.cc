#include "voices/lines.h"

#include <numeric>

#include "support/numbers.h"

namespace hpshift {
namespace {

/// A line has its full weight from this prominence on.
constexpr float kFullProminenceDb = 11;

/// Nothing counts that is under -100 dBFS, or too low to be a pitch.
constexpr float kLeastLinePower = 1e-10F;
constexpr float kLowestLineHz = 30;

constexpr int kStepsAtOnce = 16;

}  // namespace

Lines::Lines(std::size_t capacity, double bin_hz, double nyquist_hz)
    : bin_hz_(static_cast<float>(bin_hz)),
      top_hz_(std::min(kTopHz, static_cast<float>(nyquist_hz))),
      steps_per_hz_(1 / bin_hz_),
      line_at_(static_cast<std::size_t>(top_hz_ * steps_per_hz_) + 1 + kStepsAtOnce) {
  lines_.reserve(capacity);
}

void Lines::gather(const Evidence& evidence) noexcept {
  lines_.clear();
  total_power_ =
      std::transform_reduce(evidence.partials.begin(), evidence.partials.end(), 0.0F, std::plus{},
                            [](const Partial& partial) { return partial.power; });
  for (std::size_t i = 0; i < evidence.partials.size() && evidence.instant_hz[i] < top_hz_; ++i) {
    const Partial& partial = evidence.partials[i];
    const float hz = evidence.instant_hz[i];
    const float prominence_db = evidence.prominence_db[i];
    if (prominence_db <= kLeastProminenceDb || partial.power < kLeastLinePower ||
        hz < kLowestLineHz)
      continue;
    const float weight =
        std::sqrt(std::sqrt(partial.power)) *
        smoothstep((prominence_db - kLeastProminenceDb) / (kFullProminenceDb - kLeastProminenceDb));
    lines_.push_back({.hz = hz,
                      .weight = weight,
                      .unclaimed = weight,
                      .power = partial.power,
                      .prominence_db = prominence_db,
                      .slope = 2 * (hz - static_cast<float>(partial.hz)) / hz,
                      .partial = static_cast<std::uint32_t>(i)});
  }

  // Writing several at once, past a line's last step, spares a branch that could not be predicted.
  const auto steps = static_cast<int>(line_at_.size()) - kStepsAtOnce;
  int from = 0;
  for (std::size_t l = 0; l < lines_.size(); ++l) {
    const int end = l + 1 < lines_.size()
                        ? nearest_whole((lines_[l].hz + lines_[l + 1].hz) / 2 * steps_per_hz_)
                        : steps;
    int step = from;
    do {
      std::fill_n(line_at_.begin() + step, kStepsAtOnce, static_cast<std::uint16_t>(l));
    } while ((step += kStepsAtOnce) < end);
    from = std::max(from, end);
  }
}

}  // namespace hpshift
