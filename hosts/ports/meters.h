// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>

namespace hpshift {

/// Describes one control output of a plugin: a number that the host displays.
struct MeterPort {
  const char* symbol;
  const char* title;
  int minimum;
  int maximum;
};

/// The meters, in the order of their ports, which is public.
enum Meter { kHeardNote, kHeardCents, kKeyRoot, kKeyScale, kReduction };

/// Indexed by Meter. `heard_note` is a MIDI note number, or 0 if no note is heard. `key_root` and
/// `key_scale` are values of the properties `root` and `scale`, and `reduction` is in dB.
inline constexpr std::array<MeterPort, 5> kMeters{{{"heard_note", "Note heard", 0, 127},
                                                   {"heard_cents", "Off by", -50, 50},
                                                   {"key_root", "Key in use", 0, 11},
                                                   {"key_scale", "Scale in use", 0, 21},
                                                   {"reduction", "Limiter's reduction", 0, 24}}};

}  // namespace hpshift
