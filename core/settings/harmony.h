// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

namespace hpshift {

inline constexpr std::size_t kMostParts = 4;
inline constexpr int kMostPartSteps = 24;

/// The harmony parts that are added to a lone voice, which is then called the lead.
struct Harmony {
  /// From text such as "2,4,-3", "midi" or "". Throws std::invalid_argument with the cause.
  static Harmony read(std::string_view text);
  /// What read() takes for this harmony.
  std::string text() const;

  /// How many parts there can be at once.
  std::size_t size() const {
    return follows_midi ? kMostParts
                        : kMostParts - static_cast<std::size_t>(std::ranges::count(steps, 0));
  }
  bool operator==(const Harmony&) const = default;

  /// How many steps of the scale each part lies above the lead, or below it. 0 is no part.
  std::array<int, kMostParts> steps{};
  /// The parts sing the MIDI keys that are held, and the steps do not count.
  bool follows_midi = false;
};

}  // namespace hpshift
