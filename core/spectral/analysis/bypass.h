// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "engine/guide.h"
#include "transform/stft.h"

namespace hpshift {

/// Sets aside the parts of a frame that have to stay as they are: a DC offset, and the frequencies
/// that `band-low` and `band-high` protect. take() removes them from the input's spectra, and
/// put_back() adds them to the output's.
class Bypass {
 public:
  Bypass(StftShape shape, Format format, const WindowTables& windows);

  void reset() noexcept;
  void take(Spectra& spectra, const Band& band) noexcept;
  void put_back(Spectra& spectra) const noexcept;

  /// The summed power of what was taken out as lying outside the band.
  double outside_power() const { return outside_power_; }
  /// The power that is lost in the band's soft edges. A partial there is split into two parts,
  /// which added by amplitude in the input. Once one of them has moved, they add only by power.
  double split_power() const { return split_power_; }

 private:
  /// An offset counts as DC once it has kept its sign for this many frames.
  static constexpr std::size_t kSteadyFrames = 8;
  /// The DC that is taken out is at most this many times the smallest estimate in those frames.
  /// That follows an offset which drifts, but not a sudden swing.
  static constexpr float kMostDcGrowth = 3;

  /// The DC offset of one channel.
  struct DcOffset {
    /// A ring of the estimates from the last frames.
    std::array<float, kSteadyFrames> estimates{};
    /// The offset that was taken out of this frame.
    float steady = 0;
  };

  void take_dc(Spectra& spectra);
  void take_outside(Spectra& spectra, const Band& band);
  void add_dc(Spectra& spectra, float sign) const;

  double bin_hz_;
  /// What a constant signal gives in the first three bins, under the analysis window.
  std::array<float, 3> dc_lobe_;
  std::vector<DcOffset> dc_;
  std::size_t next_estimate_ = 0;

  bool has_band_ = false;
  /// The band that `inside_share_` was worked out for.
  Band band_;
  /// For each bin, the share of its amplitude that is processed.
  Floats inside_share_;
  /// All bins from this one up lie wholly inside the band.
  std::size_t outside_end_ = 0;
  Spectra outside_;
  double outside_power_ = 0;
  double split_power_ = 0;
};

}  // namespace hpshift
