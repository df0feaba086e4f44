#pragma once

#include <span>
#include <vector>

#include "spectral/partial_finder.h"

namespace hpshift {

/// The partials of a frame, gathered by the note that they are drawn to.
class Notes {
 public:
  /// Neighbouring partials with one note: `first` up to, and without, `end`.
  struct Group {
    double note_hz;
    std::uint32_t first;
    std::uint32_t end;
    std::uint32_t strongest;
  };

  struct Note {
    std::uint32_t first_group;
    std::uint32_t end_group;
    /// Its strongest partial.
    std::uint32_t leader;
    /// It came in with the attack that lies in this frame.
    bool fresh;
    /// For a fresh note, its amplitude after the attack over that in the whole frame.
    float sustain;
  };

  explicit Notes(std::size_t capacity);

  void gather(const PartialFinder& partials, std::span<const Target> targets) noexcept;

  /// In ascending order of frequency.
  std::span<Note> all() { return notes_; }
  std::span<const Note> all() const { return notes_; }
  std::span<const Group> groups(const Note& note) const {
    return {groups_.data() + note.first_group, groups_.data() + note.end_group};
  }

  /// The bins of each group, in the order of the notes, and the bins that belong to no note.
  std::span<const simd::Run> bins() const { return bins_; }
  std::span<const simd::Run> dropped_bins() const { return dropped_bins_; }

  template <class Visit>
  void for_each_partial(const Note& note, Visit visit) const {
    for (const Group& group : groups(note)) {
      for (std::size_t i = group.first; i < group.end; ++i) visit(i);
    }
  }

 private:
  std::vector<Group> groups_;
  std::vector<Note> notes_;
  std::vector<simd::Run> bins_;
  std::vector<simd::Run> dropped_bins_;
};

}  // namespace hpshift
