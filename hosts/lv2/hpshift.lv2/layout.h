#pragma once

#include <array>

namespace hpshift::lv2 {

struct Variant {
  const char* uri;
  const char* name;
  std::size_t channels;
};

inline constexpr std::array<Variant, 2> kVariants{
    {{"urn:hpshift:mono", "hpshift (mono)", 1}, {"urn:hpshift:stereo", "hpshift (stereo)", 2}}};

/// The MIDI input comes first. The other ports are those of a PortEffect, from 1 on.
inline constexpr std::size_t kMidiPort = 0;

}  // namespace hpshift::lv2
