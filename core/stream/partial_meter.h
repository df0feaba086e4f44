// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>

#include "engine/engine.h"
#include "spectral/analysis/partial_finder.h"

namespace hpshift {

/// Finds the partials of the input for messages, meters and the key finder, at times when no engine
/// does: during a solo or a plain shift. The input goes in, and a list of partials comes out.
///
/// It picks the peaks of an STFT frame, and takes their frequencies from the phase advance since
/// the frame before, as the vocoder does. It works only when it is asked, and its answer depends on
/// the input alone. So it makes no difference to anything whether, or how often, somebody asks.
class PartialMeter {
 public:
  PartialMeter(StftShape shape, Format format);

  /// The input that it reads, counted back from the end of the latest frame.
  static std::size_t history(StftShape shape) { return shape.size + 2 * shape.hop(); }

  /// Its frames end at `first`, and at every whole number of hops from there.
  void reset(Frame first) noexcept;
  /// Adds the partials of the last frame that ends by `end` to `findings`. Their targets are their
  /// frequencies times `ratio`, plus `shift_hz`.
  void measure(const SampleQueue& input, Frame end, double ratio, double shift_hz,
               Findings& findings) noexcept;

 private:
  double nyquist_hz_;
  Stft stft_;
  PartialFinder finder_;
  Spectra spectra_;
  /// The spectra of the frame one hop before `spectra_`.
  Spectra earlier_;
  std::vector<Target> targets_;
  Frame stream_start_ = 0;
  /// The end of the frame whose partials the finder holds.
  std::optional<Frame> measured_end_;
};

}  // namespace hpshift
