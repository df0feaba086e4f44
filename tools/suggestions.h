#pragma once

#include "common.h"

/// What to say to someone who has typed nearly the right thing. Each is empty, or goes at the end
/// of a message.
namespace hpshift::tool {

/// One of `names`, if `typed` is a slip for it or what musicians call it.
std::string suggest_name(const std::string& typed, const std::vector<std::string>& names);

/// For a number with a decimal comma, a per cent sign or a unit.
std::string suggest_number(const std::string& name, const std::string& typed);

}  // namespace hpshift::tool
