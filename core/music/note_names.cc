// SPDX-License-Identifier: GPL-2.0-or-later

#include "music/note_names.h"

#include <algorithm>
#include <charconv>
#include <stdexcept>
#include <utility>

#include "support/numbers.h"
#include "support/text.h"

namespace hpshift {
namespace {

/// The index of each letter is its pitch class. The spaces stand for the black keys.
constexpr std::string_view kLetters = "c d ef g a b";
constexpr std::string_view kCapitals = "C D EF G A B";

/// What may follow a letter, and by how many semitones that moves the note.
constexpr std::array<std::pair<std::string_view, int>, 15> kAccidentals{{
    {"#", 1},
    {"♯", 1},
    {"x", 2},
    {"𝄪", 2},
    {"-sharp", 1},
    {" sharp", 1},
    {"sharp", 1},
    {"b", -1},
    {"♭", -1},
    {"𝄫", -2},
    {"-flat", -1},
    {" flat", -1},
    {"flat", -1},
    {"♮", 0},
    {"\uFE0F", 0},  // phones add this selector to a symbol
}};

/// The pitch classes as they are written out.
constexpr std::array kSharpNames{"C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"};

/// DJ programs number the circle of fifths like a clock, so that each hour is a fifth above the
/// last. A letter after the hour selects the ring of the major or of the minor keys.
struct KeyWheelRing {
  std::string_view letter;
  int scale;
  int root_at_twelve;
};
/// The Camelot notation has the rings A and B, and Open Key has m and d.
constexpr std::array<KeyWheelRing, 4> kKeyWheelRings{{
    {.letter = "a", .scale = kMinorScale, .root_at_twelve = 1},
    {.letter = "b", .scale = kMajorScale, .root_at_twelve = 4},
    {.letter = "m", .scale = kMinorScale, .root_at_twelve = 2},
    {.letter = "d", .scale = kMajorScale, .root_at_twelve = 5},
}};

/// Removes spaces, commas and semicolons from the front of the text. Returns whether there were
/// any.
bool skip_separators(std::string_view& text) {
  const std::size_t size = text.size();
  do {
    skip_spaces(text);
  } while (skip(text, ",") || skip(text, ";"));
  return text.size() < size;
}

/// Removes one accidental from the front of the text, and returns its semitones.
std::optional<int> take_accidental(std::string_view& text) {
  for (const auto& [sign, semitones] : kAccidentals) {
    if (skip(text, sign)) return semitones;
  }
  return std::nullopt;
}

/// Removes a letter, its accidentals and the separators after them from the front of the text,
/// which must not be empty. Returns the pitch class, or nothing if the word is no note.
std::optional<int> take_pitch_class(std::string_view& text) {
  const std::size_t letter = std::min(kLetters.find(text.front()), kCapitals.find(text.front()));
  if (letter == std::string_view::npos) return std::nullopt;
  text.remove_prefix(1);
  auto note = static_cast<int>(letter);
  while (const auto semitones = take_accidental(text)) note = (note + *semitones + 12) % 12;
  if (!text.empty() && !skip_separators(text)) return std::nullopt;
  return note;
}

}  // namespace

NoteSet parse_notes(std::string_view text) {
  skip_spaces(text);
  if (skip_separators(text) && text.empty()) throw std::invalid_argument("it names no note");
  NoteSet notes = 0;
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find_first_of(" \t\r\n,;"));
    const auto note = take_pitch_class(text);
    if (!note) {
      throw std::invalid_argument(quoted(word) +
                                  " is not a note: write a letter from A to G, then # or b if "
                                  "needed, with no octave, and spaces or commas between notes");
    }
    notes |= note_set({*note});
  }
  return notes;
}

std::optional<Key> parse_key(std::string_view text, int usual_scale) noexcept {
  skip_spaces(text);
  // The text is brought into the form of the scales' nicks: lower case, with dashes for spaces.
  std::array<char, 40> plain{};
  if (text.empty() || text.size() > plain.size()) return std::nullopt;
  std::ranges::transform(text, plain.begin(), [](char c) {
    return c == ' ' ? '-' : c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  });
  const std::size_t letter = kLetters.find(plain[0]);
  if (letter == std::string_view::npos) return std::nullopt;
  std::string_view rest(plain.data() + 1, text.size() - 1);
  const int root = (static_cast<int>(letter) + take_accidental(rest).value_or(0) + 12) % 12;
  skip(rest, "-");
  if (rest.empty()) return Key{root, usual_scale};
  // As in chord symbols, a capital M is major and a small one minor.
  if (rest == "maj" || (rest == "m" && text.ends_with('M'))) rest = "major";
  if (rest == "min" || rest == "m") rest = "minor";
  const auto* scale = std::ranges::find(kScales, rest, &Scale::nick);
  if (scale == kScales.end()) return std::nullopt;
  return Key{root, static_cast<int>(scale - kScales.begin())};
}

std::optional<Key> parse_key_tag(std::string_view text) noexcept {
  skip_spaces(text);
  text = text.substr(0, text.find_last_not_of(' ') + 1);
  int hour = 0;
  const auto [last, error] = std::from_chars(text.data(), text.data() + text.size(), hour);
  if (error != std::errc{}) return parse_key(text);
  if (hour < 1 || hour > 12) return std::nullopt;
  const std::string_view letter = text.substr(static_cast<std::size_t>(last - text.data()));
  for (const KeyWheelRing& ring : kKeyWheelRings) {
    if (is_same_in_any_case(letter, ring.letter))
      return Key{.root = (ring.root_at_twelve + 7 * hour) % 12, .scale = ring.scale};
  }
  return std::nullopt;
}

std::optional<std::string> key_tag_of(Key key) {
  if (key.scale != kMajorScale && key.scale != kMinorScale) return std::nullopt;
  return std::string(kSharpNames.at(static_cast<std::size_t>(key.root))) +
         (key.scale == kMinorScale ? "m" : "");
}

std::string note_name(long note) {
  return kSharpNames.at(static_cast<std::size_t>(note % 12)) + std::to_string(note / 12 - 1);
}

double note_of(double hz, double tuning_hz) {
  return 69 + semitones_in(hz / tuning_hz);
}

}  // namespace hpshift
