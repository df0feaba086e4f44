// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <string>
#include <string_view>

#ifndef __cpp_lib_to_chars
#include <fast_float/fast_float.h>
#endif

namespace hpshift {

/// decimal::from_chars reads a floating-point number in any locale. Where std::from_chars takes
/// only integers, as in libc++, the fast_float library stands in for it.
#ifdef __cpp_lib_to_chars
namespace decimal = std;
#else
namespace decimal = fast_float;
#endif

/// A number as text, with the fewest digits that read back as the same number, in any locale.
inline std::string written(double value) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value,
                                       std::chars_format::general)
                             .ptr};
}

/// Removes `prefix` if the text starts with it, and says whether it did.
inline bool skip(std::string_view& text, std::string_view prefix) {
  const bool found = text.starts_with(prefix);
  if (found) text.remove_prefix(prefix.size());
  return found;
}

/// Removes white space from the front, with the no-break spaces of UTF-8 and Latin-1.
inline void skip_spaces(std::string_view& text) {
  constexpr std::string_view kSpaces = " \t\r\n\f\v\xA0";
  while (!text.empty()) {
    if (kSpaces.find(text.front()) != std::string_view::npos) {
      text.remove_prefix(1);
    } else if (!skip(text, "\xC2\xA0")) {
      return;
    }
  }
}

/// Untrusted text in quotes, made fit for a message: it is cut short, and every byte that is not
/// printable ASCII becomes a question mark.
inline std::string quoted(std::string_view text) {
  constexpr std::size_t kLongest = 40;
  std::string result = "\"";
  for (const char c : text.substr(0, kLongest)) result += c >= ' ' && c <= '~' ? c : '?';
  return result + (text.size() > kLongest ? "...\"" : "\"");
}

/// Like quoted(), but a short, printable word is shown as it was typed, without quotes.
inline std::string shown(std::string_view text) {
  const std::string in_quotes = quoted(text);
  const bool is_plain = !text.empty() && text.find(' ') == std::string_view::npos &&
                        in_quotes.compare(1, in_quotes.size() - 2, text) == 0;
  return is_plain ? std::string(text) : in_quotes;
}

/// The lower case of an ASCII letter. Unlike std::tolower it does not depend on the locale.
inline char small_letter(char c) {
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

inline bool is_same_in_any_case(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, {}, small_letter, small_letter);
}

/// Whether `typed` spells `name`. As in GObject, an underscore may stand for a dash.
inline bool is_same_name(std::string_view typed, std::string_view name) {
  return std::ranges::equal(typed, name, {}, [](char c) { return c == '_' ? '-' : c; });
}

}  // namespace hpshift
