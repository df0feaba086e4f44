// SPDX-License-Identifier: GPL-2.0-or-later

#include "recipe/recipe.h"

#include <algorithm>
#include <functional>

#include "media/reader.h"
#include "recipe/key.h"
#include "settings/preset_store.h"
#include "settings/suggestions.h"
#include "system/terminal.h"

namespace hpshift::tool {
namespace {

/// A file can wait while the notes of a singer are heard out.
constexpr double kFileLookaheadMs = 300;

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

double seconds_of(const AudioFile& input) try {
  Decoder decoder(input.path());
  Reader reader(decoder, Layout::of(*decoder.frame()).workable());
  while (reader.read(1 << 15)) continue;
  return reader.seconds();
} catch (const Failure& failure) {
  input.fail(failure);
}

[[noreturn]] void refuse_form(const std::string& text) {
  const std::string meant = find_built_in_preset(text) != nullptr ? "preset=" + text
                            : parse_key(text)
                                ? "key=" + text
                                : lower_case(name_in(text)) + text.substr(name_in(text).size());
  throw Failure(text + " is not of the form property=value" +
                (is_word(meant) ? "; write " + meant : ""));
}

}  // namespace

bool is_word(const std::string& text) {
  return g_regex_match_simple("^[a-z][a-z0-9_-]*=", text.c_str(), G_REGEX_RAW, GRegexMatchFlags{});
}

std::string name_in(const std::string& word) {
  return word.substr(0, word.find('='));
}

std::string value_in(const std::string& word) {
  return word.substr(word.find('=') + 1);
}

std::vector<std::string> all_word_names() {
  std::vector<std::string> names = word_names(Job::kShift);
  names.insert(names.end(), {"tempo", "length"});
  return names;
}

Preset preset_named(const std::string& name) {
  const gst::PresetStore store(Job::kShift);
  std::vector<std::string> complaints;
  const std::optional<StoredPreset> stored = store.find(name, complaints);
  if (!complaints.empty()) throw Failure(complaints.front());
  if (!stored) refuse_preset(name, store.names());
  // Setting such a text throws the cause.
  for (const auto& [word, text] : stored->unusable_texts) Words(Job::kShift).set(word, text);
  return stored->preset;
}

Recipe::Recipe(const std::vector<std::string>& words) {
  for (const std::string& word : words) add(word);
  if (length_ && stretch_.is_given("tempo"))
    throw Failure("length=" + *length_ + " sets the tempo, so it does not go with tempo");
}

Recipe Recipe::changed(const std::string& word, const AudioFile& input) const {
  Recipe next = *this;
  next.shift_.end_line();
  next.add(word);
  next.hear_key_file();
  return next.for_input(input);
}

void Recipe::add(const std::string& word) {
  if (!is_word(word)) refuse_form(word);
  const std::string name = name_in(word);
  const std::string value = value_in(word);
  // These properties of the element do not change the sound, and a line may be copied with them.
  if (matches(name, "^(name|qos|post.messages|interval)$")) return;
  const std::vector<std::string> names = all_word_names();
  if (std::ranges::none_of(names, std::bind_front(is_same_name, name))) refuse_word(name, names);
  if (word == "to=") throw Failure("to= needs a key, such as A, Am or \"A major\"");

  if (name == "key") key_file_.reset();
  if (name == "key" && value != "auto" && !parse_key(value)) {
    if (!g_file_test(value.c_str(), G_FILE_TEST_EXISTS))
      throw Failure(
          word +
          " is neither a key, such as Eb, Am or \"F# dorian\", nor auto, nor a file that exists");
    key_file_ = value;
    // Until the file has been heard, any key shows what else the words ask for.
    shift_.set("key", "C");
  } else if (name == "preset") {
    shift_.load(preset_named(value));
  } else if (name == "length") {
    seconds_in(value);
    length_ = value;
  } else {
    (name == "tempo" ? stretch_ : shift_).set(name, value);
  }
  if (name == "tempo" || name == "length") shift_.snap_only_if_asked();
  typed_.push_back(word);
}

void Recipe::use_midi(std::optional<Song> song) {
  song_ = std::move(song);
  shifts_first_ = true;
  shift_.ask_for_notes();
}

void Recipe::use_backing(BackingQueue backing) {
  backing_ = std::make_shared<const BackingQueue>(std::move(backing));
  shifts_first_ = true;
  shift_.set_has_backing(true);
}

void Recipe::hear_key_file() {
  if (!key_file_) return;
  const FoundKey found = find_key(AudioFile(*key_file_), shift_.settings().tuning_hz, false);
  shift_.set_key_of_other_file(found.key);
  concert_pitch_hz_ = found.tuning_hz;
  key_file_.reset();
}

Recipe Recipe::for_input(const AudioFile& input) const {
  Recipe heard = *this;
  if (shift_.needs_input_key()) {
    const FoundKey found = find_key(input, shift_.settings().tuning_hz, tunes_to_own_key());
    heard.shift_.set_input_key(found.key);
    heard.concert_pitch_hz_ = found.tuning_hz;
    heard.key_sections_ = found.sections;
    if (std::ranges::any_of(found.sections, std::bind_front(&Recipe::spares, this)))
      complain(input.name().string() +
               " is tuned to the nearest semitone where its key is a weak guess; name the key, as "
               "in key=Am, to tune to a scale");
  }
  if (!length_) return heard;
  const double seconds = seconds_of(input);
  const double tempo = seconds / seconds_in(*length_);
  if (find_parameter(Job::kStretch, "tempo")->why_unusable(tempo))
    throw Failure(input.name().string() +
                  take(g_strdup_printf(" lasts %.1f s, so length=", seconds)) + *length_ +
                  " would need a tempo outside 0.25 to 4");
  heard.stretch_.set("tempo", tempo);
  heard.length_.reset();
  return heard;
}

/// Whether a singer goes to the nearest semitone in this section, and not to its scale.
bool Recipe::spares(const KeySection& section) const {
  const Settings& settings = shift_.settings();
  // Steps need a scale to count in, and notes that a word has chosen are no guess.
  const bool needs_scale = settings.steps != 0 || shift_.is_given("scale") ||
                           shift_.presets_scale() || settings.notes || settings.scala;
  return tunes_to_own_key() && section.is_weak() && !needs_scale;
}

/// `tempo` is that by which the input has been stretched before it is tuned.
std::vector<Recipe::TimedKey> Recipe::timed_keys(double tempo) const {
  std::vector<TimedKey> keys;
  if (!tunes_to_own_key()) return keys;
  for (const KeySection& section : key_sections_) {
    Words words = shift_;
    words.set_input_key(section.guess.key);
    keys.push_back({.start_seconds = section.start_seconds / tempo,
                    .key = {.root = words.settings().root,
                            .scale = spares(section) ? kChromaticScale : words.settings().scale}});
  }
  return keys;
}

std::vector<Recipe::Stage> Recipe::arranged(bool shifts, bool stretches, double ceiling_db) const {
  Stage shift{.job = Job::kShift,
              .settings = shift_.settings(),
              .keys = timed_keys(shifts_first_ ? 1 : tempo()),
              .backing = backing_};
  Settings& asked = shift.settings;
  if (concert_pitch_hz_ && !shift_.is_given("tuning")) asked.tuning_hz = *concert_pitch_hz_;
  const bool limits = asked.limiter || !shift_.is_given("limiter");
  if (!shift_.is_given("ceiling")) asked.ceiling_db = std::min(asked.ceiling_db, ceiling_db);
  asked.limiter = false;

  Stage stretch{.job = Job::kStretch, .settings = stretch_.settings()};
  for (const Parameter& each : parameters(Job::kStretch)) {
    if (!shifts && find_parameter(Job::kShift, each.name) != nullptr)
      each.set(stretch.settings, each.get(asked));
  }
  // Snapping what has been stretched is the cleaner way round.
  std::vector<Stage> stages;
  if (stretches) stages.push_back(stretch);
  if (shifts) stages.insert(shifts_first_ ? stages.begin() : stages.end(), shift);
  stages.back().settings.limiter = limits;
  stages.back().settings.ceiling_db = asked.ceiling_db;
  return stages;
}

std::vector<Recipe::Stage> Recipe::stages_for_file(double ceiling_db) const {
  const auto needs_shift = [&](const Parameter& each) {
    return shift_.is_given(each.name) && find_parameter(Job::kStretch, each.name) == nullptr;
  };
  const bool shifts = shift_.snaps() || shift_.settings().mode == Mode::kLive ||
                      std::ranges::any_of(parameters(Job::kShift), needs_shift);
  std::vector<Stage> stages = arranged(shifts, !shifts || stretch_.is_given("tempo"), ceiling_db);
  for (auto& [job, settings, keys, backing] : stages) {
    if (job == Job::kShift && tunes_a_voice() && !shift_.is_given("lookahead") &&
        settings.lookahead_ms == 0)
      settings.lookahead_ms = kFileLookaheadMs;
  }
  return stages;
}

std::vector<Recipe::Stage> Recipe::stages_for_playing() const {
  return arranged(true, true, Settings{}.ceiling_db);
}

bool Recipe::has_word(const char* pattern_of_name) const {
  return std::ranges::any_of(
      typed_, [&](const std::string& word) { return matches(name_in(word), pattern_of_name); });
}

bool Recipe::tunes_a_voice() const {
  return shift_.settings().tunes_a_voice();
}

bool Recipe::keeps_key() const {
  return !shift_.snaps() && shift_.settings().pitch == 1 && shift_.settings().shift_hz == 0;
}

}  // namespace hpshift::tool
