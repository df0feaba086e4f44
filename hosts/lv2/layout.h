// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>

#include "ports/controls.h"

namespace hpshift::lv2 {

struct Variant {
  const char* uri;
  const char* name;
  std::size_t channels;
  Face (*face)(Host);
};

inline constexpr std::array<Variant, 3> kVariants{
    {{"urn:hpshift:mono", "hpshift (mono)", 1, effect_face},
     {"urn:hpshift:stereo", "hpshift (stereo)", 2, effect_face},
     {"urn:hpshift:tune", "hpshift tuner", 1, tuner_face}}};

/// The MIDI input comes first. The other ports are those of a PortEffect, from 1 on.
inline constexpr std::size_t kMidiPort = 0;

}  // namespace hpshift::lv2
