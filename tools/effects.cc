#include "effects.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "properties.h"
#include "terminal.h"

namespace hpshift::tool {
namespace {

constexpr double kMostSemitones = 24;

std::string name_in(const std::string& word) {
  return word.substr(0, word.find('='));
}

std::vector<std::string> presets_of(GstElement* element) {
  g_auto(GStrv) names = gst_preset_get_preset_names(GST_PRESET(element));
  return {names, names + g_strv_length(names)};
}

std::string pitch_for(const std::string& semitones) {
  char* end = nullptr;
  const double number = g_ascii_strtod(semitones.c_str(), &end);
  if (semitones.empty() || *end != 0 || !(std::abs(number) <= kMostSemitones))
    throw Failure("semitones=" + semitones + " cannot be used: it must be from -24 to 24");
  std::array<char, G_ASCII_DTOSTR_BUF_SIZE> text{};
  return g_ascii_dtostr(text.data(), text.size(), std::exp2(number / 12));
}

void check_midi(const Path& path) {
  check_readable(path);
  const std::string start = first_bytes(path, 4);
  if (start != "MThd" && start != "RIFF") throw Failure(path.string() + " is no MIDI file");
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

Effects::Effects(const Recipe& recipe, double ceiling_db, bool for_changes)
    : shift_(make_element("hpshift")), stretch_(make_element("hpstretch")), midi_(recipe.midi) {
  const auto has = [&](const char* name) {
    return std::ranges::count(recipe.words, name, name_in) > 0;
  };
  const auto is_for_stretch = [&](const std::string& word) {
    return name_in(word) == "semitones" || find_property(stretch_.get(), name_in(word)) != nullptr;
  };
  snaps_ = midi_ || !(has("tempo") || has("semitones")) ||
           !std::ranges::all_of(recipe.words, is_for_stretch);
  shifts_ = snaps_ || for_changes;
  stretches_ = !snaps_ || has("tempo") || for_changes;
  if (midi_) check_midi(*midi_);
  if (!snaps_) g_object_set(shift(), "strength", 0.0, nullptr);

  // Presets go first, wherever they stand, so that properties adjust them.
  for (const std::string& word : recipe.words) {
    if (name_in(word) == "preset") set(word);
  }
  const double presets_ceiling_db = number_of(shift(), "ceiling");
  g_object_set(shift(), "limiter", FALSE, nullptr);
  g_object_set(last(), "limiter", TRUE, "ceiling", std::min(ceiling_db, presets_ceiling_db),
               nullptr);
  for (const std::string& word : recipe.words) {
    if (name_in(word) != "preset") set(word);
  }
}

/// Snapping what has been stretched is the cleaner way round, but MIDI goes by the input's time.
GstElement* Effects::last() const {
  return (stretches_ && midi_) || !shifts_ ? stretch_.get() : shift();
}

GstElement* Effects::add_to(Pipeline& pipeline, GstElement* after) const {
  if (shifts_ && stretches_)
    after = pipeline.add(after, last() == shift() ? stretch_.get() : shift());
  pipeline.add(after, last());
  if (midi_) {
    GstElement* parser = pipeline.add(pipeline.add_file(*midi_), "midiparse");
    gst_element_link_pads(parser, "src", shift(), "midi");
  }
  return last();
}

GstElement* Effects::owner_of(const std::string& name) const {
  if (name == "limiter" || name == "ceiling") return last();
  return name == "tempo" || !shifts_ ? stretch_.get() : shift();
}

void Effects::set(const std::string& word) const {
  if (!is_word(word)) throw Failure(word + " is not of the form property=value");
  const std::string name = name_in(word);
  const std::string value = word.substr(name.size() + 1);
  if (name == "preset") return load_preset(value);
  if (name == "semitones") return set("pitch=" + pitch_for(value));
  if (GParamSpec* spec = find_property(owner_of(name), name); spec != nullptr && name != "parent")
    return set_property(owner_of(name), spec, value);

  std::vector<std::string> names{"tempo", "semitones", "preset"};
  for (const GParamSpec* spec : properties_of(shift())) names.emplace_back(spec->name);
  throw Failure("there is no property " + name + "; did you mean " + nearest_name(name, names) +
                "?");
}

void Effects::load_preset(const std::string& name) const {
  const std::vector<std::string> names = presets_of(shift());
  if (std::ranges::count(names, name) == 0)
    throw Failure("there is no preset " + name + "; did you mean " + nearest_name(name, names) +
                  "?");
  heed_objections(shift(), [&] { gst_preset_load_preset(GST_PRESET(shift()), name.c_str()); });
}

void Effects::change(const std::string& word) {
  const std::string name = name_in(word);
  set(word);
  if (snaps_ || name == "semitones" || find_property(stretch_.get(), name) != nullptr) return;
  snaps_ = true;
  if (name != "strength" && name != "preset") set("strength=1");
}

double Effects::tempo() const {
  return number_of(stretch_.get(), "tempo");
}

bool Effects::keeps_key() const {
  return !snaps_ && number_of(owner_of("pitch"), "pitch") == 1;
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
  std::vector<GParamSpec*> specs = properties_of(shift.get());
  specs.push_back(find_property(make_element("hpstretch").get(), "tempo"));
  for (GParamSpec* spec : specs) {
    row(spec->name, g_param_spec_get_blurb(spec));
    row("", values_of(spec));
  }
  row("semitones", "The same as pitch, in semitones: 12 is an octave up");
  row("", "from -24 to 24");
}

}  // namespace hpshift::tool
