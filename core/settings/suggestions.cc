// SPDX-License-Identifier: GPL-2.0-or-later

#include "settings/suggestions.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <stdexcept>

#include "support/text.h"

namespace hpshift {
namespace {

/// The Levenshtein distance: how many letters have to be inserted, deleted or replaced.
std::size_t edits_between(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

/// The end of an error message, which offers the nearest name if one is near enough.
std::string suggest_name(std::string_view typed, const std::vector<std::string>& names) {
  static const std::map<std::string, std::string> synonyms{
      {"speed", "tempo"},         {"rate", "tempo"},      {"stretch", "tempo"},
      {"transpose", "semitones"}, {"cents", "semitones"}, {"octave", "semitones"},
      {"amount", "strength"},     {"wet", "mix"},         {"tonic", "root"},
      {"retune", "glide"},        {"a4", "tuning"},       {"autotune", "hard-tune"},
      {"auto-tune", "hard-tune"}};
  std::string wanted(typed);
  std::ranges::transform(wanted, wanted.begin(), small_letter);
  if (synonyms.contains(wanted)) wanted = synonyms.at(wanted);
  if (names.empty()) return "";
  const std::string& nearest = *std::ranges::min_element(
      names, {}, [&](const std::string& name) { return edits_between(wanted, name); });
  // One edit counts as a typo. Two do in a long name, or if the letters have only changed places.
  const bool is_typo = edits_between(wanted, nearest) <=
                       (wanted.size() > 6 || std::ranges::is_permutation(wanted, nearest) ? 2 : 1);
  return is_typo ? "; did you mean " + nearest + "?" : " (see hpshift --list)";
}

}  // namespace

void refuse_word(std::string_view typed, const std::vector<std::string>& names) {
  throw std::invalid_argument("there is no property " + shown(typed) + suggest_name(typed, names));
}

void refuse_preset(std::string_view typed, const std::vector<std::string>& names) {
  throw std::invalid_argument("there is no preset " + shown(typed) + suggest_name(typed, names));
}

std::optional<double> number_meant_by(std::string_view typed) {
  std::string with_point(typed.substr(typed.starts_with('+') ? 1 : 0));
  std::ranges::replace(with_point, ',', '.');
  double number = 0;
  const char* const end = with_point.data() + with_point.size();
  const auto [after_number, error] = decimal::from_chars(with_point.data(), end, number);
  if (error != std::errc{}) return std::nullopt;
  std::string_view unit(after_number, end);
  skip_spaces(unit);
  if (unit == "%") return number / 100;
  for (const char* known : {"", "x", "hz", "ms", "db", "dbtp", "st"}) {
    if (is_same_in_any_case(unit, known)) return number;
  }
  return std::nullopt;
}

}  // namespace hpshift
