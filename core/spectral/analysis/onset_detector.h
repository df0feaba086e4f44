// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <span>
#include <vector>

#include "support/sample_queue.h"

namespace hpshift {

/// The moment at which a hit begins.
struct Onset {
  Frame frame;
  /// The energy of the slope in its first blocks.
  float strength;
  /// It stands out only a little, as a drum does from a wall of guitars.
  bool soft;
};

/// A hit may rise in several leaps, which are this close.
inline constexpr double kSameHitSeconds = 0.02;

/// Finds where attacks begin, in the time domain: where the energy of a block of about 1.5 ms leaps
/// above the recent peaks. It watches the signal, for low hits, and its slope and curvature, for
/// high ones that a bass would hide. Soft onsets show in the slope over four blocks.
class OnsetDetector {
 public:
  /// It remembers the onsets of the last `span_frames`.
  OnsetDetector(double rate, std::size_t hop_frames, std::size_t span_frames);

  void reset(Frame first) noexcept;

  /// Reads on to the end of the input.
  void scan(const SampleQueue& input) noexcept;

  /// In ascending order.
  std::span<const Onset> onsets() const { return onsets_; }

 private:
  /// An attack may take this many blocks to rise.
  static constexpr std::size_t kRiseBlocks = 3;

  struct Tracker {
    std::array<float, kRiseBlocks> recent{};
    float peak = 0;
  };

  bool rises(Tracker& tracker, float energy, float factor) const;
  void note(bool leapt, bool swelled, float strength);

  std::size_t block_frames_;
  Frame span_frames_;
  float peak_decay_;
  Frame scanned_ = 0;
  std::array<Tracker, 3> trackers_{};
  std::array<float, kRiseBlocks + 1> slopes_{};
  Tracker swell_;
  std::vector<Onset> onsets_;
};

}  // namespace hpshift
