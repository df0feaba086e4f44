// SPDX-License-Identifier: GPL-2.0-or-later

#include "stream/partial_meter.h"

namespace hpshift {

PartialMeter::PartialMeter(StftShape shape, Format format)
    : nyquist_hz_(format.rate / 2),
      stft_(shape, 0),
      finder_(shape, format.rate, stft_.windows().unit_power),
      spectra_(format.channels, shape.bins()),
      earlier_(format.channels, shape.bins()),
      targets_(PartialFinder::capacity(shape)) {}

void PartialMeter::reset(Frame first) noexcept {
  stream_start_ = first;
  measured_end_.reset();
}

void PartialMeter::measure(const SampleQueue& input, Frame end, double ratio, double shift_hz,
                           Findings& findings) noexcept {
  const auto hop = static_cast<Frame>(stft_.shape().hop());
  // The frames lie on a fixed grid, so that the answer does not depend on when it was last asked.
  end -= (end - stream_start_) % hop;
  if (end <= stream_start_) return;
  if (measured_end_ != end) {
    const Frame start = end - static_cast<Frame>(stft_.shape().size);
    stft_.analyse(input, start - hop, earlier_);
    stft_.analyse(input, start, spectra_);
    finder_.find(spectra_, earlier_, hop, {});
    measured_end_ = end;
  }
  findings.partials = finder_.peaks().partials;
  findings.targets = std::span(targets_).first(findings.partials.size());
  std::ranges::transform(findings.partials, targets_.begin(), [&](const Partial& partial) {
    const double hz = ratio * partial.hz + shift_hz;
    Target target{};
    target.dropped = hz <= 0 || hz >= nyquist_hz_;
    target.hz = target.dropped ? 0 : hz;
    return target;
  });
}

}  // namespace hpshift
