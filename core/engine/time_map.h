// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <algorithm>
#include <vector>

#include "support/sample_queue.h"

namespace hpshift {

/// Maps positions in the input to positions in the output and back, while the tempo changes. The
/// map is piecewise linear, with one segment for each tempo.
///
/// A tempo applies to the input that arrives while it is set. So the length of the output is known
/// as soon as the input is written, and rounding errors do not add up.
class TimeMap {
 public:
  TimeMap() {
    segments_.reserve(kCapacity);
    reset(0, 1);
  }

  /// Starts a new map, in which frame `first` of the input is frame `first` of the output.
  void reset(Frame first, double tempo) noexcept {
    segments_.assign(1, {static_cast<double>(first), static_cast<double>(first), tempo});
  }

  double tempo() const { return segments_.back().tempo; }

  /// Sets the tempo from the frame `input` on, and forgets the segments that end before `oldest`.
  /// If the map is full, the change is ignored, and the caller has to repeat it later.
  void set_tempo(double tempo, Frame input, Frame oldest) noexcept {
    if (tempo == this->tempo()) return;
    segments_.erase(segments_.begin(), find(static_cast<double>(oldest), &Segment::input));
    const auto at = static_cast<double>(input);
    if (segments_.back().input == at) {
      segments_.back().tempo = tempo;
    } else if (segments_.size() < kCapacity) {
      segments_.push_back({at, to_output(input), tempo});
    }
  }

  double to_output(Frame input) const {
    const Segment& segment = *find(static_cast<double>(input), &Segment::input);
    return segment.output + (static_cast<double>(input) - segment.input) / segment.tempo;
  }

  double to_input(Frame output) const {
    const Segment& segment = *find(static_cast<double>(output), &Segment::output);
    return segment.input + (static_cast<double>(output) - segment.output) * segment.tempo;
  }

  /// The mean tempo between two frames of output. It is exact if the tempo holds between them.
  double tempo_between(Frame first, Frame end) const {
    const auto segment = find(static_cast<double>(first), &Segment::output);
    if (segment == find(static_cast<double>(end), &Segment::output)) return segment->tempo;
    return (to_input(end) - to_input(first)) / static_cast<double>(end - first);
  }

 private:
  /// The most segments that are kept. Their room is reserved, so that set_tempo() never allocates.
  static constexpr std::size_t kCapacity = 256;

  /// A run at one tempo, with the positions at which it begins.
  struct Segment {
    double input;
    double output;
    double tempo;
  };

  /// The segment that holds `position`, on the input or the output `side`. The first segment also
  /// holds all earlier positions.
  std::vector<Segment>::const_iterator find(double position, double Segment::*side) const {
    return std::ranges::upper_bound(segments_.begin() + 1, segments_.end(), position, {}, side) - 1;
  }

  std::vector<Segment> segments_;
};

}  // namespace hpshift
