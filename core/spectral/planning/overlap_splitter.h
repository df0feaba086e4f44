#pragma once

#include <vector>

#include "effect/partial.h"
#include "transform/stft.h"
#include "voices/voice_tuner.h"

namespace hpshift {

/// A harmonic that has been lifted out of the spectrum, to be drawn at its target by itself.
struct Lifted {
  Harmonic harmonic;
  /// The partial that it lay in, and whether that goes with its voice.
  std::uint32_t partial;
  bool owns_partial;
  double input_hz;
  double distance_hz;
};

/// The spectra that are left to be moved, and what has been lifted out of them.
struct Split {
  const Spectra& rest;
  std::span<const Lifted> lifted;
  /// Of each of those in each channel, on the scale of a bin with no window.
  std::span<const Complex> amplitudes;
};

/// Tells apart the harmonics of two voices that share a peak, so that each can go its own way.
///
/// Two steady sinusoids are fitted to the bins by least squares, held back by how strong each is
/// expected to be. Far apart, the bins decide; where they coincide, the expectations do.
class OverlapSplitter {
 public:
  OverlapSplitter(StftShape shape, Format format);

  /// If it lifts anything, it leaves what remains in `rest`.
  Split split(const Spectra& spectra, Spectra& rest, const TunedVoices& voices,
              std::span<const Target> targets, const Guide& guide) noexcept;

 private:
  static constexpr std::size_t kBins = 16;
  using Lobe = std::array<float, kBins>;

  /// Fits the bins from `first` on, and lifts the `share` of what it finds.
  void lift(const Overlap& overlap, const std::array<Lobe, 2>& lobes, std::ptrdiff_t first,
            float share, Spectra& rest);
  Lobe lobe(double first_offset_bins) const;

  double bin_hz_;
  std::vector<float> lobe_table_;
  std::size_t channels_;
  std::vector<Lifted> lifted_;
  std::vector<Complex> amplitudes_;
};

}  // namespace hpshift
