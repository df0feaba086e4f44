// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "spectral/synthesis/layers.h"
#include "spectral/synthesis/rotations.h"
#include "transform/sub_bin.h"

namespace hpshift {

/// Tells apart the harmonics of two voices whose lobes overlap, and draws each at its own target.
///
/// Two steady sinusoids are fitted to the bins by least squares, held back by how strong each is
/// expected to be. Far apart, the bins decide; where they coincide, the expectations do.
class OverlapSplitter {
 public:
  OverlapSplitter(StftShape shape, double rate, const SubBinTaps& taps);

  /// Returns the spectra that are left to be moved. The partials that a harmonic was lifted out of
  /// are brought into step with it.
  const Spectra& split(const Analysis& heard, const Plan& plan, Rotations& rotations,
                       Layers& layers) noexcept;

 private:
  static constexpr std::size_t kBins = 16;
  using Lobe = std::array<float, kBins>;

  struct Harmonic {
    double hz;
    double distance_hz;
    float expected_power;
    double turns = 0;
  };
  using Pair = std::array<Harmonic, 2>;

  void find_pairs(const Plan& plan, std::size_t bins);
  void turn(Harmonic& harmonic, std::size_t partial, const Plan& plan, Rotations& rotations) const;
  std::array<Lobe, 2> lobes_of(const Pair& pair, std::ptrdiff_t first) const;
  template <class Draw>
  void lift(const Pair& pair, Spectra& rest, Draw draw) const;

  double bin_hz_;
  double hop_seconds_;
  const SubBinTaps& taps_;
  std::vector<float> lobe_table_;
  std::vector<Pair> pairs_;
  std::vector<Pair> last_pairs_;
};

}  // namespace hpshift
