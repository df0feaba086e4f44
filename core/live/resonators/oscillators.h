// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "transform/spectra.h"

namespace hpshift {

/// Complex sinusoids over one block, each with an amplitude in every channel that moves in a
/// straight line from a start by a change. Phases are those at the middle of the block.
class Oscillators {
 public:
  Oscillators(std::size_t capacity, std::size_t channels, std::size_t block_frames)
      : block_frames_(block_frames),
        frame_blocks_(1 / static_cast<double>(block_frames)),
        turns_per_frame_(1, capacity),
        samples_(capacity * Waves::stride(block_frames / 2)),
        starts_(channels, capacity),
        changes_(channels, capacity) {}

  void clear() noexcept { count_ = 0; }

  /// Adds one that goes this many turns in the block, and returns its index.
  std::size_t add(double turns) noexcept {
    turns_per_frame_[0][count_] = static_cast<float>(turns * frame_blocks_);
    return count_++;
  }

  simd::Split starts(std::size_t channel) { return starts_[channel]; }
  simd::ConstSplit starts(std::size_t channel) const { return starts_[channel]; }
  simd::Split changes(std::size_t channel) { return changes_[channel]; }

  /// Computes the waves, for all that follows.
  void generate() noexcept { simd::kernels().oscillate(turns_per_frame_[0], count_, waves()); }

  void add_starts(float gain, ComplexPlanes& signal) noexcept {
    for (std::size_t c = 0; c < signal.channels(); ++c)
      simd::kernels().add_waves(waves(), starts_[c], count_, gain, 0, signal[c]);
  }

  void add_changes(float gain, ComplexPlanes& signal) noexcept {
    const float slope = gain / static_cast<float>(block_frames_);
    for (std::size_t c = 0; c < signal.channels(); ++c)
      simd::kernels().add_waves(waves(), changes_[c], count_, 0, slope, signal[c]);
  }

  /// Sets each change to the sum over the block of signal conj(wave).
  void correlate(const ComplexPlanes& signal) noexcept {
    for (std::size_t c = 0; c < signal.channels(); ++c)
      simd::kernels().correlate(waves(), signal[c], count_, changes_[c]);
  }

 private:
  using Waves = simd::Waves;
  Waves waves() { return {samples_.data(), block_frames_ / 2}; }

  std::size_t block_frames_;
  double frame_blocks_;
  std::size_t count_ = 0;
  Planes turns_per_frame_;
  Floats samples_;
  ComplexPlanes starts_;
  ComplexPlanes changes_;
};

}  // namespace hpshift
