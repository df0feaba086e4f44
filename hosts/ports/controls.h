// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "settings/parameters.h"

namespace hpshift {

/// Describes one control input of a LADSPA or LV2 plugin: a number that the host sets.
struct ControlPort {
  /// What the port controls: a field of Settings, the switch of one of the twelve notes, the
  /// bypass, or a transposition that is added to `pitch`.
  enum class Role { kParameter, kNote, kEnabled, kSemitones };

  /// The port's identifier, which has underscores where a property has dashes.
  std::string symbol;
  /// The port's title, range and unit. Its set() is called only for Role::kParameter.
  Parameter parameter;
  double default_value;
  Role role = Role::kParameter;
  /// For Role::kNote: the pitch class, in semitones above C.
  int note = 0;

  /// Turns whatever the host has put into the port into a usable value. A float becomes the decimal
  /// number that the user typed, so 0.3F gives exactly the double 0.3. A value that is not allowed
  /// becomes the nearest that is, and NaN becomes the default.
  double meaning_of(float value) const noexcept;
};

/// The set of controls that one plugin offers. Their order is public, since hosts store settings by
/// port number.
struct ControlSet {
  std::vector<ControlPort> controls;
  /// Is called after the controls have been applied, to fill in the settings that this plugin has
  /// no control for.
  void (*complete)(Settings&) = [](Settings&) {};
  /// How many controls at the end of the list have their ports after the meters' ports. They were
  /// added later than the meters, whose numbers must not change.
  std::size_t controls_after_meters = 0;

  std::size_t controls_before_meters() const { return controls.size() - controls_after_meters; }
};

enum class Host { kLadspa, kLv2 };

/// The controls of the whole effect: one for each numeric property of the element, a switch for
/// each of the twelve notes, and `semitones`. The FFT size, the overlap, the window and the
/// lookahead are left out, since changing them would allocate memory in the audio thread.
ControlSet effect_controls(Host host);
/// The controls of the tuner for one singer, with a musician's names and units.
ControlSet tuner_controls(Host host);

/// The switch with which an LV2 host bypasses a plugin.
ControlPort enabled_port();

}  // namespace hpshift
