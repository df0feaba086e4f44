// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>
#include <string>

#include "engine/engine.h"
#include "transform/stft.h"

namespace hpshift {

/// The settings that fix how an engine cuts the audio into frames: the kind of engine, its FFT
/// size, overlap and window, and its lookahead.
///
/// They decide the sizes of its buffers and its latency, so they cannot change while it runs. A new
/// Framing needs a new engine, to which Lanes crossfades. All other settings reach the engine
/// through the Guide.
struct Framing {
  /// The vocoder of hpshift, the vocoder of hpstretch, the live engine, and the live engine with
  /// the filter for `band-low` and `band-high`, which adds latency.
  enum class Kind { kShift, kStretch, kLive, kLiveWithBand };

  static Framing of(Job job, const Settings& settings, double rate);

  /// The timing of an engine with this framing. Only that of a stretch depends on `tempo`.
  Timing timing(double rate, double tempo) const;
  bool is_live() const { return kind == Kind::kLive || kind == Kind::kLiveWithBand; }
  /// The transform with which PartialMeter measures the partials, while the engine finds none.
  StftShape meter_shape(double rate) const;
  std::unique_ptr<Engine> make_engine(Format format) const;
  /// A few words for the debug log.
  std::string description() const;
  bool operator==(const Framing&) const = default;

  Kind kind;
  /// The vocoder's transform. The live engine has none.
  StftShape shape{};
  /// A stretch has room for tempos from 1 / reach to reach: see StretchEngine::reach_for().
  std::size_t reach = 1;
  /// How far the engine runs behind the input, so that the solo stage can look ahead.
  std::size_t lookahead_frames = 0;
};

}  // namespace hpshift
