// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// What to say to someone who has typed nearly the right thing.
namespace hpshift {

/// These throw std::invalid_argument for a name that is none of `names`. The message suggests one
/// of those, if `typed` is a slip for it or what musicians call it.
[[noreturn]] void refuse_word(std::string_view typed, const std::vector<std::string>& names);
[[noreturn]] void refuse_preset(std::string_view typed, const std::vector<std::string>& names);

/// The number that is meant by one with a decimal comma, a per cent sign or a unit.
std::optional<double> number_meant_by(std::string_view typed);

}  // namespace hpshift
