// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

namespace hpshift {

/// The most harmony parts that can sound at once.
inline constexpr std::size_t kMostParts = 4;
/// The furthest that a part can be set from the lead, in steps of the scale.
inline constexpr int kMostPartSteps = 24;

/// The harmony parts that are added to a lone voice, which is then called the lead.
struct Harmony {
  /// Reads the value of the word `harmony`, such as "2,4,-3", "midi", or "" for no parts. Throws
  /// std::invalid_argument with the cause.
  static Harmony read(std::string_view text);
  /// The text that read() would turn into this harmony.
  std::string text() const;

  /// How many parts there can be at once.
  std::size_t size() const {
    return follows_midi ? kMostParts
                        : kMostParts - static_cast<std::size_t>(std::ranges::count(steps, 0));
  }
  /// There are parts, and they need a scale to count their steps in.
  bool counts_steps() const { return !follows_midi && size() > 0; }
  bool operator==(const Harmony&) const = default;

  /// How many steps of the scale each part lies above the lead, or below it. 0 is no part.
  std::array<int, kMostParts> steps{};
  /// Whether the parts sing the MIDI keys that are held. `steps` is then ignored.
  bool follows_midi = false;
};

}  // namespace hpshift
