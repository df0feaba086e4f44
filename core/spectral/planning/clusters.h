// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>
#include <vector>

#include "engine/voice.h"
#include "spectral/analysis/analysis.h"

namespace hpshift {

/// The partials of a frame that are drawn to one note.
struct Cluster {
  std::uint32_t first_group;
  std::uint32_t end_group;
  /// Its strongest partial, counting only as far as it does not follow a voice.
  std::uint32_t leader;
};

/// Gathers the partials of a frame into clusters.
class Clusters {
 public:
  /// Neighbouring partials of a cluster: `first` up to, and without, `end`.
  struct Group {
    double note_hz;
    std::uint32_t first;
    std::uint32_t end;
    std::uint32_t strongest;
  };

  explicit Clusters(std::size_t capacity);

  /// Unless it is `by_note`, all that are not dropped make one cluster, which is quicker.
  void gather(const Peaks& peaks, std::span<const Target> targets, std::span<const Course> courses,
              bool by_note) noexcept;

  /// In ascending order of frequency.
  std::span<const Cluster> all() const { return clusters_; }
  std::span<const Group> groups(const Cluster& cluster) const {
    return {groups_.data() + cluster.first_group, groups_.data() + cluster.end_group};
  }

  /// The bins of each group, in the order of the clusters, and the bins that belong to none.
  std::span<const simd::Run> bins() const { return bins_; }
  std::span<const simd::Run> dropped_bins() const { return dropped_bins_; }

  template <class Visit>
  void for_each_partial(const Cluster& cluster, Visit visit) const {
    for (const Group& group : groups(cluster)) {
      for (std::size_t i = group.first; i < group.end; ++i) visit(i);
    }
  }

 private:
  std::vector<Group> groups_;
  std::vector<Cluster> clusters_;
  std::vector<simd::Run> bins_;
  std::vector<simd::Run> dropped_bins_;
};

}  // namespace hpshift
