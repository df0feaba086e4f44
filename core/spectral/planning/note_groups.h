// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>
#include <vector>

#include "engine/voice.h"
#include "spectral/analysis/analysis.h"

namespace hpshift {

/// The partials of a frame that are pulled towards the same note.
struct NoteGroup {
  /// The group has the ranges of NoteGroups from `first_range` up to, and without, `end_range`.
  std::uint32_t first_range;
  std::uint32_t end_range;
  /// The index of the group's strongest partial. With `harmonics`, a partial's power counts only as
  /// far as it is snapped by itself.
  std::uint32_t strongest;
};

/// Sorts the partials of a frame by the note that they go to. The partials and their targets go in,
/// and a NoteGroup for each note that is used comes out.
///
/// A group is mostly one range of neighbouring partials. It has several if hysteresis, a glide or a
/// reflection at an edge sends partials from different places to the same note.
class NoteGroups {
 public:
  /// Neighbouring partials that go to one note: those from `first` up to, and without, `end`.
  struct PartialRange {
    double note_hz;
    std::uint32_t first;
    std::uint32_t end;
    std::uint32_t strongest;
  };

  explicit NoteGroups(std::size_t capacity);

  /// Groups the partials of a new frame. Dropped partials go into no group.
  void gather(const Peaks& peaks, std::span<const Target> targets,
              std::span<const HarmonicTarget> harmonic_targets) noexcept;

  /// The groups, in ascending order of their notes.
  std::span<const NoteGroup> all() const { return groups_; }
  std::span<const PartialRange> ranges(const NoteGroup& group) const {
    return {ranges_.data() + group.first_range, ranges_.data() + group.end_range};
  }

  /// The bins of each range. A group's `first_range` and `end_range` index this list.
  std::span<const simd::Run> bins() const { return bins_; }
  /// The bins of the partials that are dropped.
  std::span<const simd::Run> dropped_bins() const { return dropped_bins_; }

  /// Calls `visit` with the index of each partial of a group.
  template <class Visit>
  void for_each_partial(const NoteGroup& group, Visit visit) const {
    for (const PartialRange& range : ranges(group)) {
      for (std::size_t i = range.first; i < range.end; ++i) visit(i);
    }
  }

 private:
  std::vector<PartialRange> ranges_;
  std::vector<NoteGroup> groups_;
  std::vector<simd::Run> bins_;
  std::vector<simd::Run> dropped_bins_;
};

}  // namespace hpshift
