// SPDX-License-Identifier: GPL-2.0-or-later

#include "settings/harmony.h"

#include <stdexcept>

#include "support/text.h"

namespace hpshift {

Harmony Harmony::read(std::string_view text) {
  const auto refuse = [whole = text](const char* cause) {
    throw std::invalid_argument("harmony=" + shown(whole) + " cannot be used: " + cause);
  };
  Harmony harmony;
  harmony.follows_midi = is_same_in_any_case(text, "midi");
  if (harmony.follows_midi) return harmony;

  skip_spaces(text);
  for (std::size_t part = 0; !text.empty(); ++part) {
    if (!text.starts_with("+-")) skip(text, "+");
    int steps = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), steps);
    text.remove_prefix(static_cast<std::size_t>(end - text.data()));
    const std::size_t rest = text.size();
    skip_spaces(text);
    skip(text, ",");
    skip_spaces(text);
    const bool lacks_separator = rest > 0 && text.size() == rest;
    if (error == std::errc::invalid_argument || lacks_separator)
      refuse("it must be midi, or steps of the scale such as 2,4,-3");
    if (steps == 0 || steps < -kMostPartSteps || steps > kMostPartSteps)
      refuse("a part must be from 1 to 24 steps above or below the lead");
    if (part == kMostParts) refuse("there can be four parts at the most");
    harmony.steps[part] = steps;
  }
  return harmony;
}

std::string Harmony::text() const {
  if (follows_midi) return "midi";
  std::string list;
  for (const int each : steps) {
    if (each != 0) list.append(list.empty() ? "" : ",").append(std::to_string(each));
  }
  return list;
}

}  // namespace hpshift
