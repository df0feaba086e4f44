// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/analysis/bypass.h"

namespace hpshift {

Bypass::Bypass(StftShape shape, Format format, const WindowTables& windows)
    : bin_hz_(shape.bin_hz(format.rate)),
      dc_lobe_(windows.dc_lobe),
      dc_(format.channels),
      inside_share_(shape.bins()),
      outside_(format.channels, shape.bins()) {}

void Bypass::reset() noexcept {
  std::ranges::fill(dc_, DcOffset{});
}

void Bypass::take(Spectra& spectra, const Band& band) noexcept {
  has_band_ = band.is_limited();
  outside_power_ = split_power_ = 0;
  take_dc(spectra);
  if (has_band_) take_outside(spectra, band);
}

void Bypass::put_back(Spectra& spectra) const noexcept {
  add_dc(spectra, 1);
  if (!has_band_) return;
  for (std::size_t c = 0; c < spectra.channels(); ++c) {
    const simd::Split to = spectra[c];
    const simd::ConstSplit from = outside_[c];
    for (std::size_t k = 0; k < outside_end_; ++k) to.re[k] += from.re[k];
    for (std::size_t k = 0; k < outside_end_; ++k) to.im[k] += from.im[k];
  }
}

void Bypass::take_dc(Spectra& spectra) {
  for (std::size_t c = 0; c < spectra.channels(); ++c) {
    // In bin 0 alone, a bass note at 80 Hz leaks in only 60 dB down. Adding bin 1 is like applying
    // a second Hann window, and puts it 85 dB down.
    const simd::ConstSplit bins = spectra[c];
    const float estimate = (2 * bins.re[0] + bins.re[1]) / (2 + dc_lobe_[1]);
    // Only what has been there for a while is DC. The rest is leakage from a low note or from a
    // hit, and taking that out would spread it over the frame.
    DcOffset& offset = dc_[c];
    offset.estimates[next_estimate_] = estimate;
    const auto [least, most] = std::ranges::minmax(offset.estimates);
    const float limit = kMostDcGrowth * std::abs(std::clamp(0.0F, least, most));
    offset.steady = std::clamp(estimate, -limit, limit);
  }
  next_estimate_ = (next_estimate_ + 1) % kSteadyFrames;
  add_dc(spectra, -1);
}

void Bypass::add_dc(Spectra& spectra, float sign) const {
  for (std::size_t c = 0; c < spectra.channels(); ++c) {
    for (std::size_t k = 0; k < dc_lobe_.size(); ++k)
      spectra[c].re[k] += sign * dc_[c].steady * dc_lobe_[k];
  }
}

void Bypass::take_outside(Spectra& spectra, const Band& band) {
  if (band != band_) {
    // An edge is at least as wide as the main lobe of a sinusoid. A sharper one would cut lobes
    // apart.
    constexpr double kLeastEdgeBins = 4;
    band_ = band;
    outside_end_ = 0;
    for (std::size_t k = 0; k < inside_share_.size(); ++k) {
      inside_share_[k] = band.share(static_cast<double>(k) * bin_hz_, kLeastEdgeBins * bin_hz_);
      if (inside_share_[k] < 1) outside_end_ = k + 1;
    }
  }
  const simd::Run all{0, static_cast<std::int32_t>(outside_end_)};
  for (std::size_t c = 0; c < spectra.channels(); ++c) {
    const auto split = [&](float* inside, float* outside) {
      for (std::size_t k = 0; k < outside_end_; ++k) {
        outside[k] = inside[k] * (1 - inside_share_[k]);
        inside[k] *= inside_share_[k];
      }
    };
    split(spectra[c].re, outside_[c].re);
    split(spectra[c].im, outside_[c].im);
    outside_power_ += simd::kernels().cross_run(all, outside_[c], outside_[c]).real();
    split_power_ += 2 * simd::kernels().cross_run(all, outside_[c], spectra[c]).real();
  }
}

}  // namespace hpshift
