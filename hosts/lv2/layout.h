// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>

#include "ports/controls.h"

namespace hpshift::lv2 {

/// One of the LV2 plugins. The plugins' code and the program that writes their Turtle files both
/// read this, and so agree about the ports.
struct Variant {
  const char* uri;
  const char* name;
  std::size_t channels;
  /// Makes the plugin's control set.
  ControlSet (*make_controls)(Host);
};

inline constexpr std::array<Variant, 3> kVariants{
    {{"urn:hpshift:mono", "hpshift (mono)", 1, effect_controls},
     {"urn:hpshift:stereo", "hpshift (stereo)", 2, effect_controls},
     {"urn:hpshift:tune", "hpshift tuner", 1, tuner_controls}}};

/// The MIDI input is the first port. Port n + 1 of the plugin is port n of its PortEffect.
inline constexpr std::size_t kMidiPort = 0;

}  // namespace hpshift::lv2
