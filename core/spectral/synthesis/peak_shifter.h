// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "spectral/synthesis/layers.h"
#include "spectral/synthesis/rotations.h"
#include "transform/sub_bin.h"

namespace hpshift {

/// Synthesis by peak shifting with identity phase locking (Laroche and Dolson, 1999). The input's
/// spectra and a plan go in, and each partial is added to the output's spectra at its target.
///
/// All the bins of a partial's region are moved by the same distance and rotated by the same phase,
/// so they keep their relation to the peak, and the partial keeps its shape in time. The whole bins
/// of the distance are an offset, and the fraction of a bin is a short filter across the bins
/// (SubBinTaps).
///
/// Where two regions meet in a wide trough, they are crossfaded over two bins. The leakage out
/// there alternates in sign from bin to bin, so what such a cut leaves of it lies at the ends of
/// the frame, where the synthesis window hides it.
class PeakShifter {
 public:
  PeakShifter(StftShape shape, double rate, const SubBinTaps& taps);

  /// Adds every partial to `layers` at its target, but for the share of it that AdditiveSynthesiser
  /// plays, and but for its remainder.
  void render(const Analysis& analysis, const Spectra& input, const Plan& plan,
              const Rotations& rotations, Layers& layers) noexcept;
  /// With `harmonics`, adds the remainder of every partial; see HarmonicTarget. It has to follow
  /// render(). The phase rotation of a remainder is `shift_turns` plus its offset in `offsets`.
  void render_remainder(const Analysis& analysis, const Spectra& input, const Plan& plan,
                        double shift_turns, const Rotations& offsets, Layers& layers) noexcept;

  /// Call this for a frame in which render() is not called.
  void skip_frame() noexcept { has_last_ratings_ = false; }

 private:
  /// A run of bins that is waiting to be shifted.
  struct RegionShift {
    simd::Region region;
    float gain;
    double distance_hz;
    Spectra* output;
  };

  void rate_unsteadiness(std::span<const Partial> partials);
  void queue(const RegionShift& entry, double turns);
  void flush(const Spectra& input, const Plan& plan, Layers& layers);
  void rotate_in_place(const Spectra& input, Spectra& output);
  void shift_into(const Spectra& input, bool reflect, Spectra& output);
  void reflect_at_edges(simd::Run bins, simd::ConstSplit from,
                        const SubBinTaps::Placement& placement, Complex gain, simd::Split to) const;

  std::int32_t last_bin_;
  double bins_per_hz_;
  const SubBinTaps& taps_;
  UnsteadinessMeter unsteadiness_;

  /// The queue. The phase rotation of each entry is in `turns_`, and then in `phasors_`.
  std::vector<RegionShift> shifts_;
  Planes turns_;
  ComplexPlanes phasors_;
  /// What the kernel is given: each shift, once for every four taps of its filter.
  std::vector<simd::MovedRegion> batch_;
  /// For rotate_in_place(), a complex gain for each bin.
  ComplexPlanes gains_;

  /// The rows of `ratings_`, which have a value for each partial. The last two are what that
  /// partial had in the frame before.
  enum Row { kPower, kUnsteadiness, kLastPower, kLastUnsteadiness, kRows };
  Planes ratings_;
  bool has_last_ratings_ = false;
};

}  // namespace hpshift
