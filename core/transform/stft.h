// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>

#include "support/sample_queue.h"
#include "transform/real_fft.h"
#include "transform/spectra.h"
#include "transform/window.h"

namespace hpshift {

/// The parameters of a short-time Fourier transform.
struct StftShape {
  /// The length of a frame in samples, a power of two.
  std::size_t size;
  /// How many frames cover each sample.
  std::size_t overlap;
  /// The analysis window.
  Window window;

  std::size_t hop() const { return size / overlap; }
  std::size_t bins() const { return size / 2 + 1; }
  double hop_seconds(double rate) const { return static_cast<double>(hop()) / rate; }
  double bin_hz(double rate) const { return rate / static_cast<double>(size); }
  bool operator==(const StftShape&) const = default;
};

/// A short-time Fourier transform, and its inverse by weighted overlap-add. Frames of audio go in
/// and spectra come out, and the other way round. Spectra that are left as they are give back the
/// input exactly.
///
/// For each hop, a caller analyses a frame, adds one or more layers to the output, and calls
/// finish_frame(). Each addition returns by how much it has raised the energy of the output, from
/// which the caller can hold the level.
class Stft {
 public:
  /// `channels` are those of the output. For analysis alone it is 0.
  Stft(StftShape shape, std::size_t channels);

  StftShape shape() const { return shape_; }
  const WindowTables& windows() const { return *windows_; }
  void reset() noexcept;

  /// Windows and transforms the frame of each channel that begins at `first`.
  void analyse(const SampleQueue& input, Frame first, Spectra& spectra) noexcept;

  /// Transforms one channel of a frame that the caller has, under any window.
  void transform(const float* frame, const float* window, simd::Split bins) noexcept;

  /// The energy that the frame at `first` would add to the output if no frame were changed.
  double untouched_energy(const SampleQueue& input, Frame first) const noexcept;

  /// Transforms back and overlap-adds, and returns the energy that this added. It overwrites parts
  /// of `spectra`.
  double synthesise(Spectra& spectra) noexcept;

  /// The first half of synthesise(), for a caller that shapes the frame in time: the inverse
  /// transform, with no window and no normalisation.
  void invert(Spectra& spectra, Planes& frames) noexcept;
  /// The second half: overlap-adds `frames` times `window` and `gain`. Returns the energy added.
  double add(const Planes& frames, const float* window, float gain) noexcept;

  /// Overlap-adds `count` samples times `window` to one channel, from sample `n` of the current
  /// frame on. Returns the energy added.
  double add_piece(std::size_t channel, std::size_t n, const float* samples, const float* window,
                   std::size_t count) noexcept;

  /// The inner product of `frames` with what the overlap-add holds so far for the current frame.
  double dot_with_pending(const Planes& frames) const noexcept;

  /// Appends the hop that no later frame overlaps to `output`, and moves on to the next frame.
  void finish_frame(SampleQueue& output) noexcept;

 private:
  void invert(simd::Split bins) noexcept;
  double add(std::size_t channel, const float* samples, std::size_t start, const float* window,
             float gain) noexcept;
  /// Where sample `n` of the current frame lies in `sum_`.
  std::size_t slot(std::size_t n) const { return (head_ + n) & (shape_.size - 1); }

  StftShape shape_;
  std::shared_ptr<const WindowTables> windows_;
  RealFft fft_;
  /// The overlap-add: a ring buffer of one frame's length, in which the current frame begins at
  /// `head_`.
  Planes sum_;
  std::size_t head_ = 0;
};

}  // namespace hpshift
