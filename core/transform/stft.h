// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>

#include "support/sample_queue.h"
#include "transform/real_fft.h"
#include "transform/spectra.h"
#include "transform/window.h"

namespace hpshift {

struct StftShape {
  std::size_t size;
  std::size_t overlap;
  Window window;

  std::size_t hop() const { return size / overlap; }
  std::size_t bins() const { return size / 2 + 1; }
  double hop_seconds(double rate) const { return static_cast<double>(hop()) / rate; }
  double bin_hz(double rate) const { return rate / static_cast<double>(size); }
  bool operator==(const StftShape&) const = default;
};

/// A short-time Fourier transform with weighted overlap-add. Untouched spectra reconstruct exactly.
class Stft {
 public:
  /// `channels` are those of the output, and may be none.
  Stft(StftShape shape, std::size_t channels);

  StftShape shape() const { return shape_; }
  const WindowTables& windows() const { return *windows_; }
  void reset() noexcept;

  /// Transforms the frame that begins at `first`.
  void analyse(const SampleQueue& input, Frame first, Spectra& spectra) noexcept;

  /// The same for one channel of any frame, with any window.
  void transform(const float* frame, const float* window, simd::Split bins) noexcept;

  /// The energy that this frame would add to the output if it were left as it is.
  double untouched_energy(const SampleQueue& input, Frame first) const noexcept;

  /// Adds a frame to the output, and returns the energy that this added. Spoils `spectra`.
  double synthesise(Spectra& spectra) noexcept;

  /// The same in two steps, for a caller that shapes the frame in time between them.
  void invert(Spectra& spectra, Planes& frames) noexcept;
  double add(const Planes& frames, const float* window, float gain) noexcept;

  /// Adds `count` samples of one channel, times a window, from frame `n` of the current one on.
  double add_piece(std::size_t channel, std::size_t n, const float* samples, const float* window,
                   std::size_t count) noexcept;

  /// The product of `frames` with what earlier additions have left in the current frame.
  double dot_with_pending(const Planes& frames) const noexcept;

  /// Appends the hop that is complete, and moves on to the next frame.
  void finish_frame(SampleQueue& output) noexcept;

 private:
  void invert(simd::Split bins) noexcept;
  double add(std::size_t channel, const float* samples, std::size_t start, const float* window,
             float gain) noexcept;
  /// Where frame `n` of the current window lies in the ring.
  std::size_t slot(std::size_t n) const { return (head_ + n) & (shape_.size - 1); }

  StftShape shape_;
  std::shared_ptr<const WindowTables> windows_;
  RealFft fft_;
  /// The overlap-add, as a ring of hops in which the current frame begins at `head_`.
  Planes sum_;
  std::size_t head_ = 0;
};

}  // namespace hpshift
