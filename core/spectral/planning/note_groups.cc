// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/planning/note_groups.h"

namespace hpshift {

NoteGroups::NoteGroups(std::size_t capacity) {
  ranges_.reserve(capacity);
  groups_.reserve(capacity);
  bins_.reserve(capacity);
  dropped_bins_.reserve(capacity);
}

void NoteGroups::gather(const Peaks& peaks, std::span<const Target> targets,
                        std::span<const HarmonicTarget> harmonic_targets) noexcept {
  const std::span<const Partial> all = peaks.partials;
  const auto power = [&](std::size_t i) {
    const bool is_mixed = !harmonic_targets.empty() && harmonic_targets[i].weight < 1;
    return is_mixed ? (1 - harmonic_targets[i].weight) * all[i].power : all[i].power;
  };
  ranges_.clear();
  dropped_bins_.clear();
  for (std::uint32_t first = 0, end = 0; first < all.size(); first = end) {
    const double note_hz = targets[first].note_hz;
    std::uint32_t strongest = first;
    float most = power(first);
    for (end = first + 1; end < all.size() && targets[end].note_hz == note_hz; ++end) {
      strongest = power(end) > most ? end : strongest;
      most = std::max(most, power(end));
    }
    if (targets[first].dropped) {
      dropped_bins_.push_back(peaks.bins(first, end));
    } else {
      ranges_.push_back({.note_hz = note_hz, .first = first, .end = end, .strongest = strongest});
    }
  }

  // Only hysteresis, glides and reflections put the ranges out of order.
  const auto lower = [](const PartialRange& a, const PartialRange& b) {
    return a.note_hz < b.note_hz;
  };
  if (!std::is_sorted(ranges_.begin(), ranges_.end(), lower))
    std::sort(ranges_.begin(), ranges_.end(), lower);

  groups_.clear();
  bins_.clear();
  for (std::uint32_t r = 0; r < ranges_.size(); ++r) {
    const PartialRange& range = ranges_[r];
    bins_.push_back(peaks.bins(range.first, range.end));
    if (r == 0 || range.note_hz != ranges_[r - 1].note_hz)
      groups_.push_back({.first_range = r, .end_range = r, .strongest = range.strongest});
    NoteGroup& group = groups_.back();
    group.end_range = r + 1;
    if (power(range.strongest) > power(group.strongest)) group.strongest = range.strongest;
  }
}

}  // namespace hpshift
