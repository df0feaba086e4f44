#pragma once

#include "effect/parameters.h"

namespace hpshift {

/// A number that a plugin host sets: a parameter, or the switch of one of the twelve `notes`.
struct ControlPort {
  /// The name with underscores.
  std::string symbol;
  Parameter parameter;
  /// Semitones above C, if it is the switch of a note. Its parameter then has no get() or set().
  std::optional<int> note{};

  double default_value() const { return note ? 0 : parameter.default_value(); }
  /// What any float stands for: 0.3F for 0.3, and what cannot be used for the nearest that can.
  double meaning_of(float value) const noexcept;
};

/// In an order that is public. The size, the overlap and the window are left out, since a new one
/// cannot be had without allocating.
std::vector<ControlPort> control_ports(bool with_midi);

}  // namespace hpshift
