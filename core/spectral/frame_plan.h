#pragma once

#include <span>

#include "effect/settings.h"
#include "spectral/notes.h"
#include "spectral/partial_finder.h"
#include "transform/spectra.h"

namespace hpshift {

/// All that has been decided about a frame, for those who synthesise it.
struct FramePlan {
  const Controls& controls;
  const Spectra& input;
  const PartialFinder& partials;
  std::span<const Target> targets;
  const Notes& notes;
  /// An amplitude for each partial, or empty if all are 1.
  std::span<const float> gains;
  /// Every partial goes all the way to its note.
  bool all_snapped;
  /// What a wholly unsteady partial's amplitude gains, to keep the level.
  float make_up;
  /// What the diffuse part of a wholly unsteady note gains, to keep the stereo width.
  float widening;

  float gain(std::size_t partial) const { return gains.empty() ? 1 : gains[partial]; }
};

/// Where synthesis draws. Notes that came in with an attack go apart, to be faded in behind it.
struct Layers {
  Spectra& held;
  Spectra* fresh;  // null if they would not be heard

  Spectra* of(const Notes::Note& note) const { return note.fresh ? fresh : &held; }
};

}  // namespace hpshift
