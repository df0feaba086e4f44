#include "voices/lines.h"

#include "support/numbers.h"

namespace hpshift {
namespace {

/// A line has its full weight from this prominence on.
constexpr float kFullProminenceDb = 11;

/// Nothing counts that is under -100 dBFS, or too low to be a pitch.
constexpr float kLeastLinePower = 1e-10F;
constexpr float kLowestLineHz = 30;

}  // namespace

Lines::Lines(std::size_t capacity, double bin_hz, double nyquist_hz)
    : bin_hz_(static_cast<float>(bin_hz)),
      top_hz_(std::min(kTopHz, static_cast<float>(nyquist_hz))),
      steps_per_hz_(1 / bin_hz_),
      line_at_(static_cast<std::size_t>(top_hz_ * steps_per_hz_) + 1) {
  lines_.reserve(capacity);
}

void Lines::gather(const Evidence& evidence) noexcept {
  lines_.clear();
  total_power_ = 0;
  for (const Partial& partial : evidence.partials) total_power_ += partial.power;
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

  auto from = line_at_.begin();
  for (std::size_t l = 0; l < lines_.size(); ++l) {
    auto end = line_at_.end();
    if (l + 1 < lines_.size()) {
      const float midway = (lines_[l].hz + lines_[l + 1].hz) / 2 * steps_per_hz_;
      end = std::max(from, line_at_.begin() + nearest_whole(midway));
    }
    std::fill(from, end, static_cast<std::uint16_t>(l));
    from = end;
  }
}

}  // namespace hpshift
