// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Error messages that suggest what a user probably meant to type.
namespace hpshift {

/// Throws std::invalid_argument for a property that is none of `names`. The message suggests one of
/// those if `typed` is a misspelling of it, or a common synonym such as "speed" for "tempo".
[[noreturn]] void refuse_word(std::string_view typed, const std::vector<std::string>& names);
/// The same for the name of a preset.
[[noreturn]] void refuse_preset(std::string_view typed, const std::vector<std::string>& names);

/// The number that is meant by text with a decimal comma, a per cent sign or a unit, such as "0,5",
/// "50%" or "100 Hz".
std::optional<double> number_meant_by(std::string_view typed);

}  // namespace hpshift
