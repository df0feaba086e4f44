// SPDX-License-Identifier: GPL-2.0-or-later

#include "recipe/help.h"

#include "settings/preset_store.h"
#include "system/terminal.h"

namespace hpshift::tool {
namespace {

void print_row(const std::string& name, const std::string& text) {
  print(take_string(g_strdup_printf("  %-14s %s", name.c_str(), text.c_str())));
}

}  // namespace

std::string advice_on(const Recipe& recipe) {
  if (recipe.has_word("^to$")) return "";
  const Settings& settings = recipe.shift().settings();
  const std::string key = name_of(Key{.root = settings.root, .scale = settings.scale});
  const bool is_one_word = recipe.words().size() == 1;
  if (is_one_word && recipe.has_word("^key$") && parse_key(value_in(recipe.words()[0]))) {
    return "snapping every partial to " + key +
           "; to transpose instead, write to=" + shown(value_in(recipe.words()[0]));
  }
  const int presets_scale = recipe.shift().presets_scale().value_or(settings.scale);
  if (settings.scale != presets_scale && !recipe.has_word("^scale$")) {
    return "key= has set the scale, so it comes out in " + key + "; for the preset's " +
           name_of(Key{.root = settings.root, .scale = presets_scale}) +
           ", write key=" + root_name(settings.root);
  }
  const bool assumes_key =
      !recipe.has_word("^(root|scale|key|auto.key|notes|scala.file)$") &&
      (settings.strength > 0 || settings.steps != 0 || settings.harmony.counts_steps()) &&
      settings.root == 0 && !settings.auto_key && !settings.notes && !settings.scala &&
      !settings.backing.gives_notes;
  if (!assumes_key) return "";
  return "snapping to " + key +
         (is_one_word && recipe.has_word("^pitch$")
              ? take_string(g_strdup_printf("; to transpose only, write semitones=%.3g",
                                            semitones_in(settings.pitch)))
              : "; choose another key with a word such as key=Am or key=auto");
}

void list_words() {
  print("Presets (hpshift --list NAME shows what one sets):");
  const gst::PresetStore store(Job::kShift);
  for (auto [name, entries] : store.all()) print_row(name, entries[meta_key("comment")]);
  print("");
  print("Properties:");
  const auto describe = [](const auto& word, const std::string& values) {
    print_row(word.name, word.blurb);
    print_row("", values);
  };
  for (const TextWord& each : text_words(Job::kShift)) describe(each, "text");
  for (const Parameter* each : {&semitones_parameter(), find_parameter(Job::kStretch, "tempo")})
    describe(*each, each->values());
  describe(TextWord{"length", "", "The tempo that gives this length"}, "such as 3:30 or 210");
  for (const Parameter& each : parameters(Job::kShift)) describe(each, each.values());
  for (const TuningParameter& each : tunings(Job::kShift)) describe(each, "text");
  print("");
  print("key also takes the name of a file, and then listens to that.");
}

void list_preset(const std::string& name) {
  const Preset preset = preset_named(name);
  print(name + (preset.comment.empty() ? "" : ": " + preset.comment));
  const PresetWords words = words_of(preset);
  print_row("It sets", words.chosen);
  if (!words.defaults.empty()) print_row("and defaults", words.defaults);
}

}  // namespace hpshift::tool
