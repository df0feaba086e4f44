// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>
#include <string>

#include "engine/engine.h"
#include "transform/stft.h"

namespace hpshift {

/// The settings that an engine is built around. When they change it takes a new one.
struct Framing {
  enum class Kind { kShift, kStretch, kLive, kLiveWithBand };

  static Framing of(Job job, const Settings& settings, double rate);

  Timing timing(double rate, double tempo) const;
  bool is_live() const { return kind == Kind::kLive || kind == Kind::kLiveWithBand; }
  /// The frames in which partials are measured while the engine finds none.
  StftShape meter_shape(double rate) const;
  std::unique_ptr<Engine> make_engine(Format format) const;
  std::string description() const;
  bool operator==(const Framing&) const = default;

  Kind kind;
  StftShape shape{};
  /// See StretchEngine::reach_for.
  std::size_t reach = 1;
  std::size_t lookahead_frames = 0;
};

}  // namespace hpshift
