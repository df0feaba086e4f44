// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <algorithm>
#include <vector>

#include "support/sample_queue.h"

namespace hpshift {

/// Where each frame of input belongs in the output. A tempo holds for the input that arrives while
/// it is set, so the length owed is known at once, and no rounding adds up.
class TimeMap {
 public:
  TimeMap() {
    stretches_.reserve(kCapacity);
    reset(0, 1);
  }

  void reset(Frame first, double tempo) noexcept {
    stretches_.assign(1, {static_cast<double>(first), static_cast<double>(first), tempo});
  }

  double tempo() const { return stretches_.back().tempo; }

  /// Sets the tempo from `input` on, and forgets what lies before `oldest`. Of changes that come
  /// faster than they can be kept, the later ones are ignored until there is room.
  void set_tempo(double tempo, Frame input, Frame oldest) noexcept {
    if (tempo == this->tempo()) return;
    stretches_.erase(stretches_.begin(), find(static_cast<double>(oldest), &Stretch::input));
    const auto at = static_cast<double>(input);
    if (stretches_.back().input == at) {
      stretches_.back().tempo = tempo;
    } else if (stretches_.size() < kCapacity) {
      stretches_.push_back({at, to_output(input), tempo});
    }
  }

  double to_output(Frame input) const {
    const Stretch& stretch = *find(static_cast<double>(input), &Stretch::input);
    return stretch.output + (static_cast<double>(input) - stretch.input) / stretch.tempo;
  }

  double to_input(Frame output) const {
    const Stretch& stretch = *find(static_cast<double>(output), &Stretch::output);
    return stretch.input + (static_cast<double>(output) - stretch.output) * stretch.tempo;
  }

  /// The mean tempo between two frames of output. It is exact if the tempo holds between them.
  double tempo_between(Frame first, Frame end) const {
    const auto stretch = find(static_cast<double>(first), &Stretch::output);
    if (stretch == find(static_cast<double>(end), &Stretch::output)) return stretch->tempo;
    return (to_input(end) - to_input(first)) / static_cast<double>(end - first);
  }

 private:
  static constexpr std::size_t kCapacity = 256;

  struct Stretch {
    double input;
    double output;
    double tempo;
  };

  std::vector<Stretch>::const_iterator find(double position, double Stretch::*side) const {
    return std::ranges::upper_bound(stretches_.begin() + 1, stretches_.end(), position, {}, side) -
           1;
  }

  std::vector<Stretch> stretches_;
};

}  // namespace hpshift
