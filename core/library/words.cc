#include "library/words.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "music/note_names.h"
#include "settings/tunings.h"
#include "support/text.h"

namespace hpshift {

Words::Words(Job job) : job_(job), settings_(default_settings(job)) {
  // The tables are built on first use, which must not be in set().
  parameters(job);
  semitones_parameter();
  built_in_presets();
  for (const TuningParameter& tuning : tunings(job)) tuning_texts_[tuning.name];
}

const Parameter& Words::parameter(std::string_view name) const {
  const Parameter* found =
      name == "semitones" ? &semitones_parameter() : find_parameter(job_, name);
  if (found == nullptr)
    throw std::invalid_argument("there is no setting " + quoted(name) + " that takes this value");
  return *found;
}

void Words::set(std::string_view name, double value) {
  const Parameter& found = parameter(name);
  if (const auto objection = found.objection(value)) throw std::invalid_argument(*objection);
  note_word(name);
  found.set(settings_, value);
}

void Words::set(std::string_view name, std::string_view text) {
  if (job_ == Job::kShift && name == "preset") return load_preset(text);
  if (job_ == Job::kShift && name == "key") return set_key(text);
  const TuningParameter* tuning = find_tuning(job_, name);
  if (tuning == nullptr) return set(name, parameter(name).read(text));
  settings_.*tuning->field = tuning->load(std::string(text));
  tuning_texts_.at(name) = text;
  note_word(name);
}

/// Until there is a word about notes, nobody but `semitones` has touched the strength.
void Words::note_word(std::string_view name) {
  if (has_word_about_notes_) return;
  has_word_about_notes_ = is_about_notes(name);
  if (has_word_about_notes_ || name == "semitones")
    settings_.strength = has_word_about_notes_ ? 1 : 0;
}

void Words::load_preset(std::string_view name) {
  const auto preset = std::ranges::find(built_in_presets(), name, &BuiltInPreset::name);
  if (preset == built_in_presets().end())
    throw std::invalid_argument("there is no preset " + quoted(name));
  note_word("preset");
  if (const BuiltInPreset* last = std::exchange(preset_, &*preset)) {
    for (const auto& [lent, value] : last->values) {
      if (lent >= &parameters(job_)[kFirstLentParameter] && lent->get(settings_) == value)
        lent->set(settings_, lent->default_value());
    }
  }
  for (const auto& [each, value] : preset->values) {
    each->set(settings_, value);
    if (each->name == std::string_view("scale")) presets_scale_ = settings_.scale;
  }
}

void Words::set_key(std::string_view text) {
  if (text == "auto") return set("auto-key", 1);
  const std::optional<Key> key = parse_key(text, presets_scale_);
  if (!key) {
    throw std::invalid_argument("key=" + quoted(text) +
                                " cannot be used: it must be auto, or a key such as Eb or Am");
  }
  set("root", key->root);
  set("scale", key->scale);
  set("auto-key", 0);
}

std::string Words::get_text(std::string_view name) const {
  if (tuning_texts_.contains(name)) return tuning_texts_.at(name);
  if (job_ == Job::kShift && name == "key")
    return settings_.auto_key ? "auto" : name_of(Key{settings_.root, settings_.scale});
  const double value = get(name);
  if (parameter(name).type == Parameter::Type::kSwitch) return value > 0 ? "true" : "false";
  const std::optional<Choice> choice = parameter(name).choice(static_cast<int>(value));
  return choice ? choice->nick : written(value);
}

}  // namespace hpshift
