// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>
#include <vector>

#include "stream/lane.h"

namespace hpshift {

/// Runs the engine, and changes it for another without losing a frame: the new one runs beside the
/// old until it has warmed up, and then the output fades across.
class Lanes {
 public:
  /// Two engines need not agree in phase, so a longer fade would be heard as a dip.
  static constexpr double kFadeSeconds = 0.008;

  Lanes(Framing framing, Format format);

  /// Starts the change to another framing, unless one is being faded in just now, and frees an
  /// engine that is done with. Allocates only then.
  void maintain(Framing wanted, const TimeMap& time);

  /// Builds a lane for each of these, and keeps that many from then on, so that maintain() neither
  /// allocates nor frees for them. Returns the greatest of their timings.
  Timing keep_ready(std::span<const Framing> framings);

  void reset(Frame first) noexcept;

  /// The lane that is heard.
  const Lane& current() const { return *current_; }
  /// The framing that is heard, or on its way.
  Framing latest() const { return (incoming_ ? incoming_ : current_)->framing; }
  std::size_t latency_frames(double tempo) const;
  /// The most that collect() can append at once.
  std::size_t most_output() const;
  std::size_t frames_to_hop() const;

  template <class Visit>
  void for_each(Visit visit) {
    visit(*current_);
    if (incoming_) visit(*incoming_);
  }

  /// Appends the frames that are ready.
  void collect(SampleQueue& wet) noexcept;

 private:
  Cloned<Lane> take(Framing framing);
  void put_away(Cloned<Lane>& lane) noexcept;
  void fade(SampleQueue& wet, Frame from) const;

  Format format_;
  Cloned<Lane> current_;
  Cloned<Lane> incoming_;
  Cloned<Lane> retired_;
  std::vector<Cloned<Lane>> spares_;
  Frame first_ = 0;
  Frame collected_ = 0;
  Frame fade_start_ = 0;
  Frame fade_frames_;
};

}  // namespace hpshift
