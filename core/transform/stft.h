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
  bool operator==(const StftShape&) const = default;
};

/// A short-time Fourier transform with weighted overlap-add. Untouched spectra reconstruct exactly.
class Stft {
 public:
  Stft(StftShape shape, std::size_t channels);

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

  /// What earlier additions have left in the current frame.
  const float* pending(std::size_t channel) const { return sum_.at(channel, sum_.begin()); }

  /// Appends the hop that is complete, and moves on to the next frame.
  void finish_frame(SampleQueue& output) noexcept;

 private:
  void invert(simd::Split bins) noexcept;

  StftShape shape_;
  std::shared_ptr<const WindowTables> windows_;
  RealFft fft_;
  SampleQueue sum_;
};

}  // namespace hpshift
