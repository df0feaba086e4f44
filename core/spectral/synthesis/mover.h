// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "spectral/synthesis/layers.h"
#include "spectral/synthesis/rotations.h"
#include "transform/sub_bin.h"

namespace hpshift {

/// Synthesis by moving each partial's bins as one, which keeps their phases locked to its peak.
///
/// A wide trough is cut softly. A skirt alternates in sign from bin to bin, so what such a cut
/// leaves of it lies at the ends of the frame, where the window hides it.
class Mover {
 public:
  Mover(StftShape shape, double rate, const SubBinTaps& taps);

  /// Takes every partial to its target, as far as it is not merged into a stamp.
  void move(const Analysis& heard, const Spectra& input, const Plan& plan,
            const Rotations& rotations, Layers& layers) noexcept;
  /// Then takes the rest of whole notes their common way. `offsets` are its own, on top of
  /// `common_turns`.
  void move_common(const Analysis& heard, const Spectra& input, const Plan& plan,
                   double common_turns, const Rotations& offsets, Layers& layers) noexcept;

  /// For a frame in which move() is not called.
  void rest() noexcept { steadiness_known_ = false; }

 private:
  struct Move {
    simd::Region region;
    float gain;
    double distance_hz;
    Spectra* output;
  };

  void rate_steadiness(std::span<const Partial> partials);
  void queue(const Move& move, double turns);
  void flush(const Spectra& input, const Plan& plan, Layers& layers);
  void turn_in_place(const Spectra& input, Spectra& output);
  void move_into(const Spectra& input, bool reflect, Spectra& output);
  void move_through_edges(simd::Run bins, simd::ConstSplit from,
                          const SubBinTaps::Placement& placement, Complex gain,
                          simd::Split to) const;

  std::int32_t last_bin_;
  double bins_per_hz_;
  const SubBinTaps& taps_;
  Unsteadiness unsteadiness_;

  std::vector<Move> moves_;
  Planes turns_;
  ComplexPlanes phasors_;
  std::vector<simd::MovedRegion> batch_;
  ComplexPlanes gains_;

  /// For each partial, of this frame and of the last.
  enum Row { kPower, kUnsteadiness, kLastPower, kLastUnsteadiness, kRows };
  Planes ratings_;
  bool steadiness_known_ = false;
};

}  // namespace hpshift
