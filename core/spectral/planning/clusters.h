#pragma once

#include <optional>
#include <span>
#include <vector>

#include "spectral/analysis/analysis.h"

namespace hpshift {

/// The partials of a frame that are drawn to one note.
struct Cluster {
  std::uint32_t first_group;
  std::uint32_t end_group;
  /// Its strongest partial.
  std::uint32_t leader;
  /// It came in with the attack that lies in this frame.
  bool fresh;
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

  void gather(const Peaks& peaks, std::span<const Target> targets) noexcept;

  /// Marks the clusters that rose with the onset. Returns their amplitude before it, as a share of
  /// what it is now, or nothing if none rose.
  std::optional<float> mark_fresh(const Peaks& peaks, const Onset& onset) noexcept;

  /// In ascending order of frequency.
  std::span<const Cluster> all() const { return clusters_; }
  std::span<const Group> groups(const Cluster& cluster) const {
    return {groups_.data() + cluster.first_group, groups_.data() + cluster.end_group};
  }

  /// The bins of each group, in the order of the clusters, and the bins that belong to none.
  std::span<const simd::Run> bins() const { return bins_; }
  std::span<const simd::Run> dropped_bins() const { return dropped_bins_; }
  /// The power in a group's bins, once mark_fresh() has measured it.
  float power(std::size_t group) const { return power_[0][group]; }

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
  Planes power_;
  Planes background_power_;
};

}  // namespace hpshift
