// SPDX-License-Identifier: GPL-2.0-or-later

// Reads, checks and writes the values of a Parameter. The parameters themselves are listed in
// parameter_table.cc.

#include "settings/parameters.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "settings/suggestions.h"
#include "support/text.h"

namespace hpshift {
namespace {

/// Reads a decimal number, a hexadecimal integer as gst-launch takes it, or a fraction such as
/// 100/120.
std::optional<double> number_in(std::string_view text) {
  if (const std::size_t slash = text.find('/'); slash != std::string_view::npos) {
    if (slash != text.rfind('/')) return std::nullopt;
    const std::optional<double> above = number_in(text.substr(0, slash));
    const std::optional<double> below = number_in(text.substr(slash + 1));
    return above && below && *below != 0 ? std::optional(*above / *below) : std::nullopt;
  }
  skip_spaces(text);
  if (!text.starts_with("+-")) skip(text, "+");
  const char* const end = text.data() + text.size();
  if (unsigned whole = 0; skip(text, "0x")) {
    const auto [last, error] = std::from_chars(text.data(), end, whole, 16);
    return error == std::errc{} && last == end ? std::optional<double>(whole) : std::nullopt;
  }
  double value = 0;
  const auto [last, error] = decimal::from_chars(text.data(), end, value);
  return error == std::errc{} && last == end ? std::optional(value) : std::nullopt;
}

/// Reads a boolean as 1 or 0, in any of the spellings that gst-launch takes.
std::optional<double> truth_in(std::string_view text) {
  for (const auto& [yes, no] : {std::pair{"true", "false"}, {"yes", "no"}, {"t", "f"}}) {
    if (is_same_in_any_case(text, yes)) return 1;
    if (is_same_in_any_case(text, no)) return 0;
  }
  return number_in(text);
}

/// The error message for a value that cannot be used. `text` is that value as the user wrote it.
std::string refusal(const Parameter& parameter, const std::string& text, double value) {
  const bool is_outside = value < parameter.minimum || value > parameter.maximum;
  return std::string(parameter.name) + "=" + text +
         (is_outside ? " is out of range" : " cannot be used") + ": it must be " +
         parameter.values();
}

}  // namespace

std::optional<Choice> Parameter::choice(int value) const {
  const auto found = std::ranges::find(choices, value, &Choice::value);
  return found == choices.end() ? std::nullopt : std::optional(*found);
}

std::optional<Choice> Parameter::choice(std::string_view nick_or_name) const {
  const auto found = std::ranges::find_if(choices, [&](const Choice& each) {
    return is_same_in_any_case(nick_or_name, each.nick) || nick_or_name == each.name;
  });
  return found == choices.end() ? std::nullopt : std::optional(*found);
}

double Parameter::read(std::string_view text) const {
  std::optional<double> value = type == Type::kSwitch ? truth_in(text) : number_in(text);
  if (const auto named = choice(text)) value = named->value;
  if (value && !why_unusable(*value)) return *value;

  std::string message = refusal(*this, shown(text), value.value_or(NAN));
  if (const auto meant = number_meant_by(text); choices.empty() && meant && !why_unusable(*meant))
    message += "; write " + std::string(name) + "=" + text_of(*meant);
  throw std::invalid_argument(message);
}

std::string Parameter::text_of(double value) const {
  if (type == Type::kSwitch) return value > 0 ? "true" : "false";
  const std::optional<Choice> named = choice(static_cast<int>(value));
  return named ? named->nick : written(value);
}

std::string Parameter::values() const {
  if (type == Type::kSwitch) return "true or false";
  if (usable_values != nullptr) return usable_values;
  std::string nicks;
  for (const Choice& each : choices) {
    if (choice(each.value)->nick == each.nick)
      nicks.append(nicks.empty() ? "one of " : ", ") += each.nick;
  }
  if (!nicks.empty()) return nicks;
  return (type == Type::kNumber ? "from " : "a whole number from ") + written(minimum) + " to " +
         written(maximum);
}

double Parameter::nearest_usable(double value) const {
  if (std::isnan(value)) return default_value();
  value = std::clamp(value, minimum, maximum);
  if (type != Type::kNumber) value = std::round(value);
  return round != nullptr ? round(value) : value;
}

std::optional<std::string> Parameter::why_unusable(double value) const {
  if (nearest_usable(value) == value) return std::nullopt;
  return refusal(*this, written(value), value);
}

}  // namespace hpshift
