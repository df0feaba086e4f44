// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>
#include <vector>

#include "stream/lane.h"

namespace hpshift {

/// Holds the Lane that is heard, and replaces it without losing a frame when the Framing changes.
/// The new lane gets the same input as the old one until it has warmed up. The output then
/// crossfades to it, and the old lane is retired.
class Lanes {
 public:
  /// The length of that crossfade. Two engines need not agree in phase, so a longer one would be
  /// heard as a dip.
  static constexpr double kFadeSeconds = 0.008;

  Lanes(Framing framing, Format format);

  /// Starts a change to the `wanted` framing, and frees a lane that has been retired. If a
  /// crossfade has already begun, it starts nothing, and has to be called again later. It allocates
  /// only to start a change.
  void maintain(Framing wanted, const TimeMap& time);

  /// Builds a spare lane for each of these framings. From then on retired lanes are kept as spares,
  /// so maintain() neither allocates nor frees for a change among them. Returns the timing that has
  /// the greatest latency.
  Timing build_spares(std::span<const Framing> framings);

  /// Forgets all audio, and completes a change of framing at once. The next frame of input and of
  /// output has the position `first`.
  void reset(Frame first) noexcept;

  /// The lane that is heard.
  const Lane& current() const { return *current_; }
  /// The framing that is being changed to, or else the one that is heard.
  Framing latest() const { return (incoming_ ? incoming_ : current_)->framing; }
  /// During a change, this is the greater latency of the two lanes.
  std::size_t latency_frames(double tempo) const;
  /// The most that collect() can append at once.
  std::size_t most_output() const;
  /// How much more input is needed before one of the lanes can run a hop.
  std::size_t frames_to_hop() const;

  /// Visits the lane that is heard, and then the incoming one if there is one.
  template <class Visit>
  void for_each(Visit visit) {
    visit(*current_);
    if (incoming_) visit(*incoming_);
  }

  /// Appends the output that is ready to `wet`, crossfaded during a change.
  void collect(SampleQueue& wet) noexcept;

 private:
  Cloned<Lane> take(Framing framing);
  void recycle(Cloned<Lane>& lane) noexcept;
  void fade(SampleQueue& wet, Frame from) const;

  Format format_;
  /// The lane that is heard.
  Cloned<Lane> current_;
  /// The lane that is warming up or fading in, or null.
  Cloned<Lane> incoming_;
  /// A lane that has been faded out. It waits for maintain(), since processing must not free
  /// memory.
  Cloned<Lane> retired_;
  /// The lanes from build_spares() that are not in use. The capacity is the number to keep.
  std::vector<Cloned<Lane>> spares_;
  /// The position at which the stream began.
  Frame first_ = 0;
  /// The position up to which collect() has given the output.
  Frame collected_ = 0;
  /// The position in the output at which the crossfade to `incoming_` begins.
  Frame fade_start_ = 0;
  Frame fade_frames_;
};

}  // namespace hpshift
