// SPDX-License-Identifier: GPL-2.0-or-later

#include "stream/framing.h"

#include "engine/durations.h"
#include "live/live_engine.h"
#include "spectral/shift_engine.h"
#include "spectral/stretch_engine.h"

namespace hpshift {

Framing Framing::of(Job job, const Settings& settings, double rate) {
  if (job == Job::kShift && settings.mode == Mode::kLive) {
    return {.kind = settings.band().is_limited() ? Kind::kLiveWithBand : Kind::kLive};
  }
  std::size_t size = settings.fft_size;
  if (size == 0) {
    const std::size_t at_44100 = settings.mode == Mode::kQuality    ? 8192
                                 : settings.mode == Mode::kBalanced ? 4096
                                                                    : 2048;
    size = frames_at(rate, at_44100);
  }
  const StftShape shape{.size = size, .overlap = settings.overlap, .window = settings.window};
  if (job == Job::kShift) {
    const auto lookahead_frames =
        static_cast<std::size_t>(std::lround(settings.lookahead_ms / 1000 * rate));
    return {.kind = Kind::kShift, .shape = shape, .lookahead_frames = lookahead_frames};
  }
  return {
      .kind = Kind::kStretch, .shape = shape, .reach = StretchEngine::reach_for(settings.tempo)};
}

Timing Framing::timing(double rate, double tempo) const {
  if (kind == Kind::kShift) return ShiftEngine::timing(shape, lookahead_frames);
  if (kind == Kind::kStretch) return StretchEngine::timing(shape, reach, tempo);
  return LiveEngine::timing(rate, kind == Kind::kLiveWithBand);
}

StftShape Framing::meter_shape(double rate) const {
  return {.size = is_live() ? LiveEngine::window_frames(rate) : shape.size,
          .overlap = 4,
          .window = Window::kHann};
}

std::unique_ptr<Engine> Framing::make_engine(Format format) const {
  if (kind == Kind::kShift) return std::make_unique<ShiftEngine>(shape, format, lookahead_frames);
  if (kind == Kind::kStretch) return std::make_unique<StretchEngine>(shape, format, reach);
  return std::make_unique<LiveEngine>(format, kind == Kind::kLiveWithBand);
}

std::string Framing::description() const {
  if (kind == Kind::kLive) return "live";
  if (kind == Kind::kLiveWithBand) return "live, with a band";
  return "a window of " + std::to_string(shape.size) + " frames and a hop of " +
         std::to_string(shape.hop()) +
         (lookahead_frames > 0
              ? ", " + std::to_string(lookahead_frames) + " frames behind the input"
              : "");
}

}  // namespace hpshift
