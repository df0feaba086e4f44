#include "suggestions.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace hpshift::tool {
namespace {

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

}  // namespace

std::string suggest_name(const std::string& typed, const std::vector<std::string>& names) {
  static const std::map<std::string, std::string> synonyms{
      {"speed", "tempo"},         {"rate", "tempo"},      {"stretch", "tempo"},
      {"transpose", "semitones"}, {"cents", "semitones"}, {"octave", "semitones"},
      {"amount", "strength"},     {"wet", "mix"},         {"tonic", "root"},
      {"retune", "glide"},        {"a4", "tuning"},       {"autotune", "hard-tune"},
      {"auto-tune", "hard-tune"}};
  const std::string wanted = synonyms.contains(typed) ? synonyms.at(typed) : lower_case(typed);
  const std::string& nearest = *std::ranges::min_element(
      names, {}, [&](const std::string& name) { return edits_between(wanted, name); });
  // Two letters that have changed places are two edits.
  const bool is_slip = edits_between(wanted, nearest) <=
                       (wanted.size() > 6 || std::ranges::is_permutation(wanted, nearest) ? 2 : 1);
  return is_slip ? "; did you mean " + nearest + "?" : " (see hpshift --list)";
}

std::string suggest_number(const std::string& name, const std::string& typed) {
  std::string pointed = typed;
  std::ranges::replace(pointed, ',', '.');
  char* unit = nullptr;
  double number = g_ascii_strtod(pointed.c_str(), &unit);
  if (unit == pointed.c_str() || !matches(unit, "^ ?(%|x|hz|ms|db(tp)?|st)?$") ||
      (*unit == 0 && pointed == typed))
    return "";
  if (typed.ends_with('%')) number /= 100;
  return "; write " + name + "=" + take(g_strdup_printf("%g", number));
}

}  // namespace hpshift::tool
