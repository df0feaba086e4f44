// SPDX-License-Identifier: GPL-2.0-or-later

#include "music/scala.h"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <fstream>
#include <optional>
#include <span>
#include <stdexcept>
#include <system_error>

#include "support/text.h"

namespace hpshift {
namespace {

constexpr std::string_view kDigits = "0123456789";

/// A line of the file that is no comment, without its leading spaces.
struct TextLine {
  /// Counted from 1, for messages.
  std::size_t number;
  std::string_view text;

  [[noreturn]] void refuse(const std::string& cause) const {
    throw std::invalid_argument("line " + std::to_string(number) + ": " + quoted(text) + " " +
                                cause);
  }
};

/// Removes a byte-order mark, and turns UTF-16 into Latin-1, with "?" for what that lacks. UTF-8 is
/// left as it is, since only ASCII means anything in the format.
std::string to_single_bytes(std::string_view bytes) {
  skip(bytes, "\xEF\xBB\xBF");
  // Without a byte-order mark, UTF-16 shows by the zero half of its first character.
  const bool little = skip(bytes, "\xFF\xFE") || (bytes.size() > 1 && bytes[1] == 0);
  const bool big = !little && (skip(bytes, "\xFE\xFF") || (bytes.size() > 1 && bytes[0] == 0));
  if (!little && !big) return std::string(bytes);
  std::string text;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    text += bytes[i + (little ? 1 : 0)] == 0 ? bytes[i + (little ? 0 : 1)] : '?';
  }
  return text;
}

struct Contents {
  /// Those that are neither blank nor comments.
  std::vector<TextLine> lines;
  /// Whether a blank line comes before the first of them.
  bool starts_blank = false;
};

Contents split_lines(std::string_view text) {
  Contents contents;
  for (std::size_t number = 1; !text.empty(); ++number) {
    std::string_view line = text.substr(0, text.find_first_of("\r\n"));
    text.remove_prefix(line.size());
    skip(text, "\r");
    skip(text, "\n");
    skip_spaces(line);
    if (line.empty()) {
      contents.starts_blank |= contents.lines.empty();
    } else if (line.front() != '!') {
      contents.lines.push_back({number, line});
    }
  }
  return contents;
}

/// Removes a whole number from the front of the text. The result is empty if there are no digits,
/// or if they take more than 64 bits.
std::optional<std::uint64_t> take_integer(std::string_view& text) {
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  text.remove_prefix(static_cast<std::size_t>(end - text.data()));
  return error == std::errc{} ? std::optional(value) : std::nullopt;
}

/// True if the text goes on as a decimal fraction, with one of these separators.
bool has_fraction(std::string_view text, std::string_view separators) {
  return text.size() > 1 && separators.find(text[0]) != std::string_view::npos &&
         kDigits.find(text[1]) != std::string_view::npos;
}

/// The whole number that a line starts with, unless it goes on as cents or as a ratio.
std::optional<std::uint64_t> count_in(const TextLine& line) {
  std::string_view text = line.text;
  const auto count = take_integer(text);
  return text.starts_with('.') || has_fraction(text, ",/") ? std::nullopt : count;
}

/// Whether the first line that is not blank is the description, and not the number of degrees. That
/// takes a guess: a blank line at the top is either an empty description or a stray one, and a
/// description may well start with a number. So it checks whether the first line's number agrees
/// with the count of the lines after it, and whether the second line could be the number instead.
bool has_description(const Contents& contents) {
  const std::vector<TextLine>& lines = contents.lines;
  const auto first = count_in(lines[0]);
  if (!first) return true;
  const bool first_fits = *first == lines.size() - 1;
  const auto second = lines.size() > 1 ? count_in(lines[1]) : std::nullopt;
  return contents.starts_blank ? second && !first_fits : second || !first_fits;
}

/// The pitch of a degree in cents. A number with a dot is in cents already. Any other is a ratio,
/// such as 3/2 or just 2. Text after it is ignored.
double cents_in(const TextLine& line) {
  std::string_view text = line.text;
  skip(text, "+");
  const std::size_t after_digits = text.find_first_not_of(kDigits, text.starts_with('-') ? 1 : 0);
  if (after_digits != std::string_view::npos && text[after_digits] == '.') {
    double cents = 0;
    const auto result = decimal::from_chars(text.data(), text.data() + text.size(), cents,
                                            decimal::chars_format::fixed);
    if (result.ec != std::errc{}) line.refuse("is not a number of cents");
    return cents;
  }
  if (text.starts_with('-')) line.refuse("is a negative ratio; cents need a dot");
  if (text.empty() || after_digits == 0)
    line.refuse("is neither cents, such as 701.955, nor a ratio, such as 3/2");

  const std::uint64_t numerator = take_integer(text).value_or(0);
  if (has_fraction(text, ",")) line.refuse("has a decimal comma; cents are written with a dot");
  skip_spaces(text);
  const bool divided = !text.starts_with("//") && skip(text, "/");
  skip_spaces(text);
  const std::uint64_t denominator = divided ? take_integer(text).value_or(0) : 1;
  if (numerator == 0 || denominator == 0 || (divided && has_fraction(text, "."))) {
    line.refuse("is not a ratio of whole numbers from 1 up to 64 bits");
  }
  return 1200 * std::log2(static_cast<double>(numerator) / static_cast<double>(denominator));
}

}  // namespace

NoteGrid parse_scala(std::string_view bytes) {
  const std::string text = to_single_bytes(bytes);
  const Contents contents = split_lines(text);
  std::span<const TextLine> lines = contents.lines;
  if (!lines.empty() && has_description(contents)) lines = lines.subspan(1);
  if (lines.empty()) throw std::invalid_argument("the file ends before the number of degrees");

  const std::uint64_t count = count_in(lines[0]).value_or(0);
  if (count == 0 || count > kMaxScalaDegrees) {
    lines[0].refuse("is not a number of degrees from 1 to " + std::to_string(kMaxScalaDegrees));
  }
  const std::size_t present = std::min<std::size_t>(count, lines.size() - 1);
  std::vector<double> cents;
  for (const TextLine& line : lines.subspan(1, present)) cents.push_back(cents_in(line));
  if (present < count)
    lines[0].refuse("degrees are promised, but only " + std::to_string(present) + " follow");

  // The last degree is the period at which the scale repeats, usually the octave. The grid wants
  // the unison in its place, which the file leaves out.
  const double period = cents.back();
  cents.back() = 0;
  try {
    return {cents, period};
  } catch (const std::invalid_argument& error) {
    lines[present].refuse(std::string("cannot be used: ") + error.what());
  }
}

NoteGrid load_scala(const std::filesystem::path& path) {
  std::error_code error;
  // Opening a pipe or a device could block for ever.
  if (!std::filesystem::is_regular_file(path, error)) {
    throw std::invalid_argument(error ? error.message() : "it is not a regular file");
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::invalid_argument(std::generic_category().message(errno));
  std::string bytes(kMaxScalaBytes + 1, 0);
  file.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  if (file.bad()) throw std::invalid_argument("reading it failed");
  bytes.resize(static_cast<std::size_t>(file.gcount()));
  if (bytes.size() > kMaxScalaBytes) throw std::invalid_argument("it is larger than 1 MB");
  return parse_scala(bytes);
}

}  // namespace hpshift
