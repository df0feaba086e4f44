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

/// The default `lookahead` for a singer in a file, where latency does not matter.
constexpr double kFileLookaheadMs = 300;

/// Reads a length such as "210", "3:30" or "1:02:03.5".
double seconds_in(const std::string& length) {
  double seconds = 0;
  g_auto(GStrv) fields = g_strsplit(length.c_str(), ":", -1);
  for (gchar** field = fields; *field != nullptr; ++field)
    seconds = 60 * seconds + g_ascii_strtod(*field, nullptr);
  if (!matches(length, R"(^\d+(:[0-5]\d){0,2}(\.\d+)?$)") || seconds == 0)
    throw Failure("length=" + length + " cannot be used: it must be a time such as 3:30 or 210");
  return seconds;
}

/// The exact length of a file, which it finds by decoding all of it.
double seconds_of(const AudioFile& input) try {
  Decoder decoder(input.path());
  Reader reader(decoder, Layout::of(*decoder.frame()).workable());
  while (reader.read(1 << 15)) continue;
  return reader.seconds();
} catch (const Failure& failure) {
  input.fail(failure);
}

/// Throws for an argument that is not a word, and suggests the word that may have been meant.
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
  // Setting a text that cannot be used throws an error that gives the cause.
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
  // These properties of the element do not change the sound. They are ignored, so that the
  // properties of a pipeline can be copied to the command as they are.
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
    // This key stands in until the file has been heard, so that the other words can be checked.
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
    if (std::ranges::any_of(found.sections, std::bind_front(&Recipe::tunes_to_semitones, this)))
      complain(input.name().string() +
               " is tuned to the nearest semitone where its key is a weak guess; name the key, as "
               "in key=Am, to tune to a scale");
  }
  if (!length_) return heard;
  const double seconds = seconds_of(input);
  const double tempo = seconds / seconds_in(*length_);
  if (find_parameter(Job::kStretch, "tempo")->why_unusable(tempo))
    throw Failure(input.name().string() +
                  take_string(g_strdup_printf(" lasts %.1f s, so length=", seconds)) + *length_ +
                  " would need a tempo outside 0.25 to 4");
  heard.stretch_.set("tempo", tempo);
  heard.length_.reset();
  return heard;
}

/// Whether a singer is tuned to the nearest semitone in this section, because its key is too weak
/// an estimate to use.
bool Recipe::tunes_to_semitones(const KeySection& section) const {
  const Settings& settings = shift_.settings();
  // The scale is kept if steps need one to count in, or if the user has chosen the notes.
  const bool needs_scale = settings.steps != 0 || settings.harmony.counts_steps() ||
                           shift_.is_given("scale") || shift_.presets_scale() || settings.notes ||
                           settings.scala;
  return tunes_to_own_key() && section.is_weak() && !needs_scale;
}

/// The key for each section of a singer's take. `tempo` is that of a stretch that comes before the
/// shift, and is 1 if there is none.
std::vector<Recipe::TimedKey> Recipe::timed_keys(double tempo) const {
  std::vector<TimedKey> keys;
  if (!tunes_to_own_key()) return keys;
  for (const KeySection& section : key_sections_) {
    Words words = shift_;
    words.set_input_key(section.guess.key);
    keys.push_back(
        {.start_seconds = section.start_seconds / tempo,
         .key = {.root = words.settings().root,
                 .scale = tunes_to_semitones(section) ? kChromaticScale : words.settings().scale}});
  }
  return keys;
}

/// Builds the stages for a shift, a stretch or both, and gives the limiter to the last of them.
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
  // Without a shift, the stretch takes over the settings that both have, such as the pitch.
  for (const Parameter& each : parameters(Job::kStretch)) {
    if (!shifts && find_parameter(Job::kShift, each.name) != nullptr)
      each.set(stretch.settings, each.get(asked));
  }
  // The stretch comes first if it can, since snapping the stretched sound is cleaner than
  // stretching the snapped one.
  std::vector<Stage> stages;
  if (stretches) stages.push_back(stretch);
  if (shifts) stages.insert(shifts_first_ ? stages.begin() : stages.end(), shift);
  stages.back().settings.limiter = limits;
  stages.back().settings.ceiling_db = asked.ceiling_db;
  return stages;
}

std::vector<Recipe::Stage> Recipe::stages_for_file(double ceiling_db) const {
  // A stretch can also transpose. So the shift runs only if there is snapping, or a word that a
  // stretch does not have.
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
