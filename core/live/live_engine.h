// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>

#include "engine/engine.h"
#include "live/shifter/band_splitter.h"
#include "live/shifter/sideband_shifter.h"
#include "live/snapper.h"

namespace hpshift {

/// The engine of `mode=live`. It works in the time domain, on blocks of 1.5 ms, and delays the
/// sound by one block. Each block of input goes through these steps:
///
/// 1. BandSplitter takes out the band to work on, if `band-low` or `band-high` is set.
/// 2. A Hilbert transformer in SidebandShifter makes the analytic signal.
/// 3. Snapper moves the partials of that signal to their targets, all but for `shift`.
/// 4. SidebandShifter adds `shift` by single-sideband modulation, and gives a real signal again.
///
/// The output is the result plus whatever lay outside the band.
class LiveEngine final : public Engine {
 public:
  /// `splits_band` builds the engine with a BandSplitter, which raises the latency to 9.4 ms.
  LiveEngine(Format format, bool splits_band);

  static Timing timing(double rate, bool splits_band);
  /// The length of the FFT window in which new partials are searched for. It reaches into the past
  /// only, and adds no latency.
  static std::size_t window_frames(double rate);

  std::unique_ptr<Engine> clone() const override { return std::make_unique<LiveEngine>(*this); }
  Frame reset(Frame first_output) noexcept override;
  void process(const SampleQueue& input, const TimeMap& time, const Guide& guide,
               SampleQueue& output) noexcept override;
  void skip(const SampleQueue& input, const TimeMap& time, SampleQueue& output) noexcept override;

  Findings findings() const noexcept override { return snapper_.findings(); }

 private:
  /// Empties the filters and the resonators.
  void clear_state() noexcept;

  std::size_t block_frames_;
  /// The delay of the band splitter's filter, or 0 if there is none.
  std::size_t delay_frames_;
  std::optional<BandSplitter> splitter_;
  SidebandShifter shifter_;
  Snapper snapper_;

  /// Whether a block has been processed since the state was cleared.
  bool started_ = false;
  /// The crossfade from the input to the effect. It is 0 while the settings ask for no change.
  Ramp wet_share_;
  /// The value of that crossfade at each frame of the block.
  Planes wet_share_curve_;
  /// The part of the input block that is worked on.
  Planes in_band_;
  /// What the effect makes of that part.
  Planes wet_;
  ComplexPlanes analytic_;
};

}  // namespace hpshift
