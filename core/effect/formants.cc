#include "effect/formants.h"

#include "support/numbers.h"

namespace hpshift {
namespace {

/// The flank of a formant is no steeper than this. What lies lower beside a partial is the gap
/// between two harmonics, and no part of the envelope.
constexpr float kSteepestDbPerHz = 0.15F;

/// Bounds the noise that is raised where the input had nothing.
constexpr float kMaxChangeDb = 30;

}  // namespace

Formants::Formants(std::size_t capacity) {
  envelope_.reserve(capacity);
}

void Formants::trace(std::span<const Partial> partials) {
  const auto hides = [](Point high, Point low) {
    return high.level_db - low.level_db >= kSteepestDbPerHz * std::abs(high.hz - low.hz);
  };
  envelope_.clear();
  for (const Partial& partial : partials) {
    const Point point{static_cast<float>(partial.hz), 10 * std::log10(partial.power + 1e-20F)};
    while (!envelope_.empty() && hides(point, envelope_.back())) envelope_.pop_back();
    if (envelope_.empty() || (point.hz > envelope_.back().hz && !hides(envelope_.back(), point))) {
      envelope_.push_back(point);
    }
  }
}

float Formants::level_db(double hz) const {
  const auto above = std::partition_point(envelope_.begin(), envelope_.end(),
                                          [hz](Point point) { return point.hz <= hz; });
  if (above == envelope_.begin()) return above->level_db;
  const Point below = *(above - 1);
  if (above == envelope_.end()) return below.level_db;
  return std::lerp(below.level_db, above->level_db,
                   (static_cast<float>(hz) - below.hz) / (above->hz - below.hz));
}

void Formants::apply(std::span<const Partial> partials, std::span<const Target> targets,
                     double amount, std::span<float> gains) noexcept {
  trace(partials);
  double before = 0;
  double after = 0;
  for (std::size_t i = 0; i < partials.size(); ++i) {
    if (targets[i].dropped) continue;
    const float change_db =
        std::clamp(level_db(targets[i].hz) - level_db(partials[i].hz), -kMaxChangeDb, kMaxChangeDb);
    before += partials[i].power * square(gains[i]);
    gains[i] *= std::pow(10.0F, static_cast<float>(amount) * change_db / 20);
    after += partials[i].power * square(gains[i]);
  }
  if (after <= 0) return;
  const auto restore = static_cast<float>(std::sqrt(before / after));
  for (float& gain : gains) gain *= restore;
}

}  // namespace hpshift
