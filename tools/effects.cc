#include "effects.h"

#include <algorithm>
#include <cmath>

#include "key.h"
#include "pipeline.h"
#include "properties.h"
#include "settings/tunings.h"
#include "suggestions.h"
#include "terminal.h"

namespace hpshift::tool {
namespace {

std::vector<std::string> presets_of(GstElement* element) {
  g_auto(GStrv) names = gst_preset_get_preset_names(GST_PRESET(element));
  return {names, names + g_strv_length(names)};
}

std::string pitch_for(const std::string& semitones) {
  char* end = nullptr;
  const double number = g_ascii_strtod(semitones.c_str(), &end);
  if (semitones.empty() || *end != 0 || semitones_parameter().objection(number))
    throw Failure("semitones=" + semitones + " cannot be used: it must be from -24 to 24" +
                  suggest_number("semitones", semitones));
  return written(ratio_of(number));
}

/// From "100/120".
std::string quotient_of(const std::string& fraction) {
  char* end = nullptr;
  const double above = g_ascii_strtod(fraction.c_str(), &end);
  const double quotient = above / g_ascii_strtod(end + 1, nullptr);
  if (find_parameter(Job::kStretch, "tempo")->objection(quotient))
    throw Failure("tempo=" + fraction + " cannot be used: it must come to 0.25 to 4");
  return written(quotient);
}

bool names_notes(const std::string& word) {
  return matches(name_in(word), "^(root|scale|key|auto.key|notes|scala.file)$");
}

/// With `tempo` or `semitones`, nothing is snapped unless there is one of these.
bool asks_for_notes(const std::string& word) {
  return names_notes(word) || is_about_notes(name_in(word));
}

double number_of(GstElement* element, const char* name) {
  double value = 0;
  g_object_get(element, name, &value, nullptr);
  return value;
}

}  // namespace

bool is_word(const std::string& text) {
  return g_regex_match_simple("^[a-z][a-z_-]*=", text.c_str(), G_REGEX_RAW, GRegexMatchFlags{});
}

std::string name_in(const std::string& word) {
  return word.substr(0, word.find('='));
}

std::string value_in(const std::string& word) {
  return word.substr(word.find('=') + 1);
}

Effects::Effects(const Recipe& recipe, double ceiling_db, bool for_changes)
    : shift_(make_element("hpshift")),
      stretch_(make_element("hpstretch")),
      has_song_(recipe.song || recipe.writes_song),
      names_notes_(recipe.song || std::ranges::any_of(recipe.words, names_notes)) {
  const auto has = [&](const char* name) {
    return std::ranges::count(recipe.words, name, name_in) > 0;
  };
  const auto is_for_stretch = [&](const std::string& word) {
    if (matches(word, "^mode=live$")) return false;
    return name_in(word) == "semitones" || find_property(stretch_.get(), name_in(word)) != nullptr;
  };
  snaps_ = has_song_ || !(has("tempo") || has("semitones")) ||
           std::ranges::any_of(recipe.words, asks_for_notes);
  shifts_ = snaps_ || for_changes || !std::ranges::all_of(recipe.words, is_for_stretch);
  stretches_ = !shifts_ || has("tempo") || for_changes;
  if (!snaps_) g_object_set(shift(), "strength", 0.0, nullptr);

  // Presets go first and then the key, wherever they stand, so that properties adjust them.
  for (const std::string& word : recipe.words) {
    if (name_in(word) == "preset") set(word);
  }
  presets_scale_ = shift_settings().scale;
  has_scale_of_preset_ =
      presets_scale_ != kMajorScale || std::ranges::count(recipe.words, "preset=major") > 0;
  for (const std::string& word : recipe.words) {
    if (name_in(word) == "key") set(word);
  }
  const double presets_ceiling_db = number_of(shift(), "ceiling");
  g_object_set(shift(), "limiter", FALSE, nullptr);
  g_object_set(last(), "limiter", TRUE, "ceiling", std::min(ceiling_db, presets_ceiling_db),
               nullptr);
  for (const std::string& word : recipe.words) {
    if (name_in(word) != "preset" && name_in(word) != "key") set(word);
  }
}

/// Snapping what has been stretched is the cleaner way round, but MIDI goes by the input's time.
GstElement* Effects::last() const {
  return (stretches_ && has_song_) || !shifts_ ? stretch_.get() : shift();
}

Settings Effects::shift_settings() const {
  return settings_of(shift(), Job::kShift);
}

std::vector<std::pair<Job, Settings>> Effects::stages() const {
  std::vector<std::pair<Job, Settings>> stages;
  if (stretches_) stages.emplace_back(Job::kStretch, settings_of(stretch_.get(), Job::kStretch));
  if (shifts_)
    stages.emplace(last() == shift() ? stages.end() : stages.begin(), Job::kShift,
                   shift_settings());
  return stages;
}

GstElement* Effects::owner_of(const std::string& name) const {
  if (name == "limiter" || name == "ceiling") return last();
  return name == "tempo" || !shifts_ ? stretch_.get() : shift();
}

void Effects::set(const std::string& word) const {
  if (!is_word(word)) {
    const std::string meant = std::ranges::count(presets_of(shift()), word) > 0 ? "preset=" + word
                              : parse_key(word)
                                  ? "key=" + word
                                  : lower_case(name_in(word)) + word.substr(name_in(word).size());
    throw Failure(word + " is not of the form property=value" +
                  (is_word(meant) ? "; write " + meant : ""));
  }
  const std::string name = name_in(word);
  const std::string value = value_in(word);
  if (name == "key") return set_key(value);
  if (name == "preset") return load_preset(value);
  if (name == "semitones") return set("pitch=" + pitch_for(value));
  if (matches(word, R"(^tempo=\d+(\.\d+)?/\d+(\.\d+)?$)"))
    return set("tempo=" + quotient_of(value));
  if (GParamSpec* spec = find_property(owner_of(name), name); spec != nullptr && name != "parent")
    return set_property(owner_of(name), owner_of(name) == shift() ? Job::kShift : Job::kStretch,
                        spec, value);

  std::vector<std::string> names{"tempo", "semitones", "preset", "key", "to", "length"};
  for (const Parameter& each : parameters(Job::kShift)) names.emplace_back(each.name);
  for (const TuningParameter& each : tunings(Job::kShift)) names.emplace_back(each.name);
  throw Failure("there is no property " + name + suggest_name(name, names));
}

void Effects::load_preset(const std::string& name) const {
  const std::vector<std::string> names = presets_of(shift());
  if (std::ranges::count(names, name) == 0)
    throw Failure("there is no preset " + name + suggest_name(name, names));
  heed_objections(shift(), [&] { gst_preset_load_preset(GST_PRESET(shift()), name.c_str()); });
}

void Effects::set_key(const std::string& key) const {
  const std::optional<Key> parts = parse_key(key, presets_scale_);
  if (!parts)
    throw Failure("key=" + key +
                  " cannot be used: it must be a key such as Eb, Am or \"F# dorian\"");
  g_object_set(shift(), "root", parts->root, "scale", parts->scale, "auto-key", FALSE, nullptr);
}

std::string Effects::advice(const Recipe& recipe) const {
  const Settings settings = shift_settings();
  const std::string key = name_of({.root = settings.root, .scale = settings.scale});
  const auto is_only = [&](const char* name) {
    return recipe.words.size() == 1 && name_in(recipe.words[0]) == name;
  };
  if (is_only("key") && parse_key(value_in(recipe.words[0]))) {
    const std::string value = value_in(recipe.words[0]);
    return "snapping every partial to " + key + "; to transpose instead, write to=" +
           (value.find(' ') == std::string::npos ? value : '"' + value + '"');
  }
  if (has_scale_of_preset_ && settings.scale != presets_scale_ &&
      std::ranges::count(recipe.words, "scale", name_in) == 0)
    return "key= has set the scale, so it comes out in " + key + "; for the preset's " +
           name_of({.root = settings.root, .scale = presets_scale_}) +
           ", write key=" + root_name(settings.root);
  const bool assumes_key = snaps_ && !names_notes_ &&
                           (settings.strength > 0 || settings.steps != 0) && settings.root == 0 &&
                           !settings.auto_key && !settings.notes && !settings.scala;
  if (!assumes_key) return "";
  return "snapping to " + key +
         (is_only("pitch") ? take(g_strdup_printf("; to transpose only, write semitones=%.3g",
                                                  semitones_in(settings.pitch)))
                           : "; choose another key with a word such as key=Am or key=auto");
}

bool Effects::tunes_a_voice() const {
  const Settings settings = shift_settings();
  return snaps_ && settings.voices == 1 && settings.harmonics == 1 && settings.strength > 0;
}

void Effects::change(const std::string& word) {
  const std::string name = name_in(word);
  set(word);
  if (snaps_ || !asks_for_notes(word)) return;
  snaps_ = true;
  if (name != "strength" && name != "preset") set("strength=1");
}

double Effects::tempo() const {
  return number_of(stretch_.get(), "tempo");
}

bool Effects::keeps_key() const {
  return !snaps_ && number_of(owner_of("pitch"), "pitch") == 1 && number_of(shift(), "shift") == 0;
}

void list_words() {
  const auto row = [](const std::string& name, const std::string& text) {
    print(take(g_strdup_printf("  %-14s %s", name.c_str(), text.c_str())));
  };
  const Owned<GstElement> shift = make_element("hpshift");
  print("Presets:");
  for (const std::string& name : presets_of(shift.get())) {
    gchar* comment = nullptr;
    gst_preset_get_meta(GST_PRESET(shift.get()), name.c_str(), "comment", &comment);
    row(name, take(comment));
  }
  print("");
  print("Properties:");
  const auto word = [&](const char* name, const char* meaning, const std::string& values) {
    row(name, meaning);
    row("", values);
  };
  for (const Parameter& each : parameters(Job::kShift)) word(each.name, each.blurb, each.values());
  for (const TuningParameter& each : tunings(Job::kShift)) word(each.name, each.blurb, "text");
  const Parameter& tempo = *find_parameter(Job::kStretch, "tempo");
  word(tempo.name, tempo.blurb, tempo.values());
  word("key", "The root and the scale in one word",
       "such as Eb, Am or \"F# dorian\"; auto, to listen to INPUT; or a file to listen to");
  word("semitones", "Transposes, and snaps nothing unless another word is about notes",
       semitones_parameter().values());
  word("to", "Transposes from the key of INPUT to this one, and makes it minor or major if named",
       "such as A, Am or \"A major\"");
  word("length", "The tempo that gives this length", "such as 3:30 or 210");
}

}  // namespace hpshift::tool
