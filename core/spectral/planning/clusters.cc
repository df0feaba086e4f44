// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/planning/clusters.h"

namespace hpshift {

Clusters::Clusters(std::size_t capacity) {
  groups_.reserve(capacity);
  clusters_.reserve(capacity);
  bins_.reserve(capacity);
  dropped_bins_.reserve(capacity);
}

void Clusters::gather(const Peaks& peaks, std::span<const Target> targets,
                      std::span<const Course> courses, bool by_note) noexcept {
  const std::span<const Partial> all = peaks.partials;
  const auto power = [&](std::size_t i) {
    const bool is_mixed = !courses.empty() && courses[i].weight < 1;
    return is_mixed ? (1 - courses[i].weight) * all[i].power : all[i].power;
  };
  groups_.clear();
  dropped_bins_.clear();
  for (std::uint32_t first = 0, end = 0; first < all.size(); first = end) {
    const double note_hz = targets[first].note_hz;
    std::uint32_t strongest = first;
    float most = power(first);
    const auto belongs = [&](const Target& target) {
      return by_note ? target.note_hz == note_hz : target.dropped == targets[first].dropped;
    };
    for (end = first + 1; end < all.size() && belongs(targets[end]); ++end) {
      strongest = power(end) > most ? end : strongest;
      most = std::max(most, power(end));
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
      clusters_.push_back({.first_group = g, .end_group = g, .leader = group.strongest});
    Cluster& cluster = clusters_.back();
    cluster.end_group = g + 1;
    if (power(group.strongest) > power(cluster.leader)) cluster.leader = group.strongest;
  }
}

}  // namespace hpshift
