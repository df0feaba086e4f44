#include "spectral/notes.h"

namespace hpshift {

Notes::Notes(std::size_t capacity) {
  groups_.reserve(capacity);
  notes_.reserve(capacity);
  bins_.reserve(capacity);
  dropped_bins_.reserve(capacity);
}

void Notes::gather(const PartialFinder& partials, std::span<const Target> targets) noexcept {
  const std::span<const Partial> all = partials.all();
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
      dropped_bins_.push_back(partials.bins(first, end));
    } else {
      groups_.push_back({note_hz, first, end, strongest});
    }
  }

  // Only held notes, glides and reflections put groups out of order.
  const auto lower = [](const Group& a, const Group& b) { return a.note_hz < b.note_hz; };
  if (!std::is_sorted(groups_.begin(), groups_.end(), lower))
    std::sort(groups_.begin(), groups_.end(), lower);

  notes_.clear();
  bins_.clear();
  for (std::uint32_t g = 0; g < groups_.size(); ++g) {
    const Group& group = groups_[g];
    bins_.push_back(partials.bins(group.first, group.end));
    if (g == 0 || group.note_hz != groups_[g - 1].note_hz)
      notes_.push_back({g, g, group.strongest, false, 1});
    Note& note = notes_.back();
    note.end_group = g + 1;
    if (all[group.strongest].power > all[note.leader].power) note.leader = group.strongest;
  }
}

}  // namespace hpshift
