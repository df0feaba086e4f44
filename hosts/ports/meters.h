// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>

namespace hpshift {

/// A number that a plugin shows.
struct MeterPort {
  const char* symbol;
  const char* title;
  int minimum;
  int maximum;
};

enum Meter { kHeardNote, kHeardCents, kKeyRoot, kKeyScale, kReduction };

/// In the order of Meter, which is public. The note is a MIDI number, or 0 if none is heard.
inline constexpr std::array<MeterPort, 5> kMeters{{{"heard_note", "Note heard", 0, 127},
                                                   {"heard_cents", "Off by", -50, 50},
                                                   {"key_root", "Key in use", 0, 11},
                                                   {"key_scale", "Scale in use", 0, 21},
                                                   {"reduction", "Limiter's reduction", 0, 24}}};

}  // namespace hpshift
