// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "settings/parameters.h"

namespace hpshift {

/// A number that a plugin host sets.
struct ControlPort {
  enum class Role { kParameter, kNote, kEnabled, kSemitones };

  /// The name with underscores.
  std::string symbol;
  /// It has a set() only if that is the role.
  Parameter parameter;
  double default_value;
  Role role = Role::kParameter;
  /// For the switch of one of the twelve `notes`: semitones above C.
  int note = 0;

  /// What any float stands for: 0.3F for 0.3, and what cannot be used for the nearest that can.
  double meaning_of(float value) const noexcept;
};

/// What a plugin shows of the effect. The order of its controls is public.
struct Face {
  std::vector<ControlPort> controls;
  /// Works out, from the settings that the controls have made, those that it has no control for.
  void (*complete)(Settings&) = [](Settings&) {};
  /// So many of the last controls are newer than the meters, and so have the ports after those.
  std::size_t controls_after_meters = 0;

  std::size_t controls_before_meters() const { return controls.size() - controls_after_meters; }
};

enum class Host { kLadspa, kLv2 };

/// Every property but the size, the overlap, the window and the lookahead, which cannot change
/// without allocating.
Face effect_face(Host host);
/// A tuner for one singer, in a musician's words and units.
Face tuner_face(Host host);

/// The switch with which an LV2 host bypasses a plugin.
ControlPort enabled_port();

}  // namespace hpshift
