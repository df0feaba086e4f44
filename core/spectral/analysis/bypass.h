// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "engine/guide.h"
#include "transform/stft.h"

namespace hpshift {

/// Takes out of a frame what must stay as it is, and puts it back at the end: DC, and whatever lies
/// outside the band.
class Bypass {
 public:
  Bypass(StftShape shape, Format format, const WindowTables& windows);

  void reset() noexcept;
  void take(Spectra& spectra, const Band& band) noexcept;
  void put_back(Spectra& spectra) const noexcept;

  /// The summed power of the bins outside the band, and what its soft edges lose by splitting a
  /// partial into two that no longer agree in phase.
  double outside_power() const { return outside_power_; }
  double split_power() const { return split_power_; }

 private:
  static constexpr std::size_t kSteadyFrames = 8;
  /// An offset that drifts is followed up to this many times the least that it has lately been.
  static constexpr float kDrift = 3;

  struct Offset {
    std::array<float, kSteadyFrames> estimates{};
    float steady = 0;
  };

  void take_dc(Spectra& spectra);
  void take_outside(Spectra& spectra, const Band& band);
  void add_dc(Spectra& spectra, float sign) const;

  double bin_hz_;
  std::array<float, 3> dc_lobe_;
  std::vector<Offset> dc_;
  std::size_t next_estimate_ = 0;

  bool has_band_ = false;
  Band band_;
  Floats inside_share_;
  /// From this bin on, all is inside.
  std::size_t outside_end_ = 0;
  Spectra outside_;
  double outside_power_ = 0;
  double split_power_ = 0;
};

}  // namespace hpshift
