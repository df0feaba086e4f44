// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "transform/spectra.h"

namespace hpshift {

/// A bank of complex oscillators for one block. Oscillator i has one frequency, and in each channel
/// a complex amplitude that moves in a straight line. Over a block of N frames it gives
///
///     (start[i] + change[i] n / N) wave[i][n]
///
/// where the wave has a magnitude of 1, and a phase of 0 at the middle of the block.
///
/// For each block: clear(), add() each oscillator, set the amplitudes, and generate(). The waves
/// can then be added to a signal, or correlated with one.
class Oscillators {
 public:
  Oscillators(std::size_t capacity, std::size_t channels, std::size_t block_frames)
      : block_frames_(block_frames),
        blocks_per_frame_(1 / static_cast<double>(block_frames)),
        turns_per_frame_(1, capacity),
        samples_(capacity * Waves::stride(block_frames / 2)),
        starts_(channels, capacity),
        changes_(channels, capacity) {}

  void clear() noexcept { count_ = 0; }

  /// Adds an oscillator that makes this many turns in a block, and returns its index.
  std::size_t add(double turns) noexcept {
    turns_per_frame_[0][count_] = static_cast<float>(turns * blocks_per_frame_);
    return count_++;
  }

  /// Each oscillator's amplitude at the start of the block.
  simd::Split starts(std::size_t channel) { return starts_[channel]; }
  simd::ConstSplit starts(std::size_t channel) const { return starts_[channel]; }
  /// By how much each amplitude changes over the block.
  simd::Split changes(std::size_t channel) { return changes_[channel]; }

  /// Computes the waves, which the three methods below use.
  void generate() noexcept { simd::kernels().oscillate(turns_per_frame_[0], count_, waves()); }

  /// signal[n] += gain times the sum over i of start[i] wave[i][n].
  void add_starts(float gain, ComplexPlanes& signal) noexcept {
    for (std::size_t c = 0; c < signal.channels(); ++c)
      simd::kernels().add_waves(waves(), starts_[c], count_, gain, 0, signal[c]);
  }

  /// signal[n] += gain n / N times the sum over i of change[i] wave[i][n].
  void add_changes(float gain, ComplexPlanes& signal) noexcept {
    const float slope = gain / static_cast<float>(block_frames_);
    for (std::size_t c = 0; c < signal.channels(); ++c)
      simd::kernels().add_waves(waves(), changes_[c], count_, 0, slope, signal[c]);
  }

  /// Sets change[i] to the sum over the block of signal[n] conj(wave[i][n]).
  void correlate(const ComplexPlanes& signal) noexcept {
    for (std::size_t c = 0; c < signal.channels(); ++c)
      simd::kernels().correlate(waves(), signal[c], count_, changes_[c]);
  }

 private:
  using Waves = simd::Waves;
  Waves waves() { return {samples_.data(), block_frames_ / 2}; }

  std::size_t block_frames_;
  double blocks_per_frame_;
  std::size_t count_ = 0;
  Planes turns_per_frame_;
  /// The storage of the waves.
  Floats samples_;
  ComplexPlanes starts_;
  ComplexPlanes changes_;
};

}  // namespace hpshift
