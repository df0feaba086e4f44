#include "spectral/planning/clusters.h"

namespace hpshift {
namespace {

/// A cluster is fresh if its power has risen by this factor since before the onset.
constexpr float kRise = 2.5F;

}  // namespace

Clusters::Clusters(std::size_t capacity) : power_(1, capacity), background_power_(1, capacity) {
  groups_.reserve(capacity);
  clusters_.reserve(capacity);
  bins_.reserve(capacity);
  dropped_bins_.reserve(capacity);
}

void Clusters::gather(const Peaks& peaks, std::span<const Target> targets) noexcept {
  const std::span<const Partial> all = peaks.partials;
  groups_.clear();
  dropped_bins_.clear();
  for (std::uint32_t first = 0, end = 0; first < all.size(); first = end) {
    const double note_hz = targets[first].note_hz;
    std::uint32_t strongest = first;
    float most = all[first].power;
    for (end = first + 1; end < all.size() && targets[end].note_hz == note_hz; ++end) {
      strongest = all[end].power > most ? end : strongest;
      most = std::max(most, all[end].power);
    }
    if (targets[first].dropped) {
      dropped_bins_.push_back(peaks.bins(first, end));
    } else {
      groups_.push_back({.note_hz = note_hz, .first = first, .end = end, .strongest = strongest});
    }
  }

  // Only held notes, glides and reflections put groups out of order.
  const auto lower = [](const Group& a, const Group& b) { return a.note_hz < b.note_hz; };
  if (!std::is_sorted(groups_.begin(), groups_.end(), lower))
    std::sort(groups_.begin(), groups_.end(), lower);

  clusters_.clear();
  bins_.clear();
  for (std::uint32_t g = 0; g < groups_.size(); ++g) {
    const Group& group = groups_[g];
    bins_.push_back(peaks.bins(group.first, group.end));
    if (g == 0 || group.note_hz != groups_[g - 1].note_hz)
      clusters_.push_back(
          {.first_group = g, .end_group = g, .leader = group.strongest, .fresh = false});
    Cluster& cluster = clusters_.back();
    cluster.end_group = g + 1;
    if (all[group.strongest].power > all[cluster.leader].power) cluster.leader = group.strongest;
  }
}

std::optional<float> Clusters::mark_fresh(const Peaks& peaks, const Onset& onset) noexcept {
  simd::kernels().sum_runs(bins_, peaks.power.data(), power_[0]);
  simd::kernels().sum_runs(bins_, onset.background.data(), background_power_[0]);
  float fresh_now = 0;
  float fresh_before = 0;
  for (Cluster& cluster : clusters_) {
    float now = 0;
    float before = 0;
    for (std::size_t g = cluster.first_group; g < cluster.end_group; ++g) {
      now += power_[0][g];
      before += background_power_[0][g];
    }
    cluster.fresh = now > kRise * before;
    fresh_now += cluster.fresh ? now : 0;
    fresh_before += cluster.fresh ? before : 0;
  }
  return fresh_now > 0 ? std::optional(std::sqrt(fresh_before / fresh_now)) : std::nullopt;
}

}  // namespace hpshift
