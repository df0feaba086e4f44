#include "open_words.h"

#include <algorithm>

#include "key.h"
#include "media/reader.h"
#include "terminal.h"

namespace hpshift::tool {
namespace {

/// That of the last such word.
std::optional<std::string> value_of(const Recipe& recipe, const std::string& name) {
  const auto word = std::ranges::find(recipe.words.rbegin(), recipe.words.rend(), name, name_in);
  return word != recipe.words.rend() ? std::optional(value_in(*word)) : std::nullopt;
}

void erase(Recipe& recipe, const std::string& name) {
  std::erase_if(recipe.words, [&](const std::string& word) { return name_in(word) == name; });
}

bool has_minor_third(int scale) {
  constexpr NoteSet kThirds = note_set({3, 4});
  return (kScales.at(static_cast<std::size_t>(scale)).notes & kThirds) == note_set({3});
}

/// In the place of the word `key`.
void snap_to(Recipe& recipe, FoundKey found, int semitones) {
  erase(recipe, "key");
  found.key.root = (found.key.root + semitones % 12 + 12) % 12;
  const bool root_only = Effects(with_stand_ins(recipe)).has_scale_of_preset();
  recipe.words.push_back("key=" + (root_only ? root_name(found.key.root) : name_of(found.key)));
  if (found.tuning_hz && !value_of(recipe, "tuning"))
    recipe.words.push_back("tuning=" + written(*found.tuning_hz));
}

/// In the place of the words `to` and `key`.
void transpose(Recipe& recipe, const std::string& to, const FoundKey& from) {
  const Key target = parse_key(to).value_or(Key{});
  if (!parse_key(to) || (target.scale != kMajorScale && target.scale != kMinorScale))
    throw Failure("to=" + to +
                  " cannot be used: it must be a root or a key, such as A, Am or \"A major\"");
  if (value_of(recipe, "semitones") || value_of(recipe, "pitch"))
    throw Failure("to=" + to + " sets the pitch, so it does not go with semitones or pitch");
  erase(recipe, "to");
  erase(recipe, "key");
  const int semitones = (target.root - from.key.root + 18) % 12 - 6;
  recipe.words.push_back("semitones=" + std::to_string(semitones));

  // A root alone leaves the mode as it is.
  const bool changes_mode = parse_key(to, kMinorScale) == target &&
                            has_minor_third(target.scale) != has_minor_third(from.key.scale);
  if (changes_mode && !value_of(recipe, "preset"))
    recipe.words.emplace_back(target.scale == kMinorScale ? "preset=minor" : "preset=major");
  if (!Effects(with_stand_ins(recipe)).snaps()) return;
  snap_to(recipe, from, semitones);
  if (!changes_mode) return;
  erase(recipe, "key");
  recipe.words.insert(
      recipe.words.begin(),
      {"key=" + name_of(target), target.scale == kMinorScale ? "ties=down" : "ties=up"});
}

/// From "210", "3:30" or "1:02:03.5".
double seconds_in(const std::string& length) {
  double seconds = 0;
  g_auto(GStrv) parts = g_strsplit(length.c_str(), ":", -1);
  for (gchar** part = parts; *part != nullptr; ++part)
    seconds = 60 * seconds + g_ascii_strtod(*part, nullptr);
  if (!matches(length, R"(^\d+(:[0-5]\d){0,2}(\.\d+)?$)") || seconds == 0)
    throw Failure("length=" + length + " cannot be used: it must be a time such as 3:30 or 210");
  return seconds;
}

double seconds_of(const AudioFile& input, const Path& name) {
  try {
    Decoder decoder(input.path());
    Reader reader(decoder, Layout::of(*decoder.frame()).workable());
    while (reader.read(1 << 15)) stop_if_interrupted();
    return reader.seconds();
  } catch (const Failure& failure) {
    throw Failure(name.string() + " could not be processed: " + failure.what());
  }
}

}  // namespace

Recipe with_stand_ins(Recipe recipe) {
  if (const auto length = value_of(recipe, "length")) {
    seconds_in(*length);
    if (value_of(recipe, "tempo"))
      throw Failure("length=" + *length + " sets the tempo, so it does not go with tempo");
    erase(recipe, "length");
    recipe.words.emplace_back("tempo=1");
  }
  for (std::string& word : recipe.words) {
    if (name_in(word) == "key" && !parse_key(value_in(word))) word = "key=C";
  }
  if (const auto to = value_of(recipe, "to")) transpose(recipe, *to, {});
  return recipe;
}

Recipe with_key_of_file(Recipe recipe) {
  const std::optional<std::string> key = value_of(recipe, "key");
  if (!key || *key == "auto" || parse_key(*key)) return recipe;
  if (!g_file_test(key->c_str(), G_FILE_TEST_EXISTS))
    throw Failure(
        "key=" + *key +
        " is neither a key, such as Eb, Am or \"F# dorian\", nor auto, nor a file that exists");
  const double tuning_hz = Effects(with_stand_ins(recipe)).shift_settings().tuning_hz;
  const FoundKey found = find_key(AudioFile(*key), *key, tuning_hz);
  if (const auto to = value_of(recipe, "to")) {
    transpose(recipe, *to, found);
  } else {
    snap_to(recipe, found, 0);
  }
  return recipe;
}

Recipe settled(Recipe recipe, const AudioFile& input, const Path& name) {
  const Settings settings = Effects(with_stand_ins(recipe)).shift_settings();
  const std::optional<std::string> to = value_of(recipe, "to");
  const std::optional<std::string> key = value_of(recipe, "key");
  if (to) {
    const std::optional<Key> named = parse_key(key.value_or(""));
    transpose(recipe, *to,
              named ? FoundKey{.key = *named, .tuning_hz = {}}
                    : find_key(input, name, settings.tuning_hz));
  } else if (key == "auto") {
    snap_to(recipe, find_key(input, name, settings.tuning_hz),
            static_cast<int>(std::lround(semitones_in(settings.pitch))));
  }

  if (const auto length = value_of(recipe, "length")) {
    const double seconds = seconds_of(input, name);
    const double tempo = seconds / seconds_in(*length);
    if (find_parameter(Job::kStretch, "tempo")->objection(tempo))
      throw Failure(name.string() + take(g_strdup_printf(" lasts %.1f s, so length=", seconds)) +
                    *length + " would need a tempo outside 0.25 to 4");
    erase(recipe, "length");
    recipe.words.push_back("tempo=" + written(tempo));
  }
  return recipe;
}

}  // namespace hpshift::tool
