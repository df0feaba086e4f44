// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "spectral/synthesis/layers.h"
#include "spectral/synthesis/rotations.h"
#include "transform/sub_bin.h"

namespace hpshift {

/// Separates harmonics of two voices that lie so close that their main lobes overlap, and that have
/// to go to different places. The input's spectra and a plan go in. Each such harmonic is added to
/// the output at its own target, and the spectra without them come out.
///
/// The frequencies are known from the fundamentals, so only two complex amplitudes have to be
/// found. They are fitted to the bins by regularised least squares (ridge regression), with the
/// power that each harmonic is expected to have as the prior. If the two lie apart, the bins
/// decide. Where they coincide, the peak is divided as the expectations say.
class OverlapSplitter {
 public:
  OverlapSplitter(StftShape shape, double rate, const SubBinTaps& taps);

  /// Returns the spectra that are left for PeakShifter. It also sets the rotation of a partial that
  /// a harmonic was taken from, so that what is left of it stays in phase with that harmonic.
  const Spectra& split(const Analysis& analysis, const Plan& plan, Rotations& rotations,
                       Layers& layers) noexcept;

 private:
  /// The fit covers this many bins around the middle of a pair.
  static constexpr std::size_t kBins = 16;
  /// What a steady sinusoid of amplitude 1 gives in those bins.
  using Lobe = std::array<float, kBins>;

  struct Harmonic {
    /// The frequency in the input.
    double hz;
    /// How far the harmonic has to move.
    double distance_hz;
    /// The prior: the power of the voice, over the square of the harmonic's number.
    float expected_power;
    /// The phase rotation from the input to the output.
    double turns = 0;
  };
  using Pair = std::array<Harmonic, 2>;

  void find_pairs(const Plan& plan, std::size_t bins);
  void advance_rotation(Harmonic& harmonic, std::size_t partial, const Plan& plan,
                        Rotations& rotations) const;
  std::array<Lobe, 2> lobes_of(const Pair& pair, std::ptrdiff_t first) const;
  template <class Emit>
  void separate(const Pair& pair, Spectra& rest, Emit emit) const;

  double bin_hz_;
  double hop_seconds_;
  const SubBinTaps& taps_;
  /// The transform of the analysis window, finely sampled.
  std::vector<float> lobe_table_;
  std::vector<Pair> pairs_;
  std::vector<Pair> last_pairs_;
};

}  // namespace hpshift
