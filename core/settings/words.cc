// SPDX-License-Identifier: GPL-2.0-or-later

#include "settings/words.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "music/note_names.h"
#include "settings/suggestions.h"
#include "support/text.h"

namespace hpshift {
namespace {

constexpr std::array kTextWords{
    TextWord{"preset", "Preset",
             "A preset such as tune, which lies underneath the other properties that are set "
             "before the element starts"},
    TextWord{"key", "Key",
             "The root and the scale in one word, such as Eb, Am or \"F# dorian\"; or auto, to "
             "listen for them"},
    TextWord{"to", "To key",
             "Transposes from the key of the input to one such as A, and with Am or \"A major\" "
             "also makes it minor or major"},
    TextWord{"harmony", "Harmony",
             "Adds up to four parts to a lone voice, each so many steps of the scale from it, such "
             "as 2,4,-3; or midi, for a part on each key that is held"}};

/// Throws for a line that has both `to` and a pitch, which contradict each other.
[[noreturn]] void refuse_pitch_beside(Destination to) {
  throw std::invalid_argument("to=" + shown(name_of(to)) +
                              " sets the pitch, so it does not go with semitones or pitch");
}

const Preset& built_in_preset(std::string_view name) {
  if (const Preset* preset = find_built_in_preset(name)) return *preset;
  std::vector<std::string> names;
  for (const Preset& each : built_in_presets()) names.push_back(each.name);
  refuse_preset(name, names);
}

}  // namespace

std::span<const TextWord> text_words(Job job) {
  return job == Job::kShift ? kTextWords : std::span<const TextWord>{};
}

std::vector<std::string> word_names(Job job) {
  std::vector<std::string> names{semitones_parameter().name};
  for (const TextWord& each : text_words(job)) names.emplace_back(each.name);
  for (const Parameter& each : parameters(job)) names.emplace_back(each.name);
  for (const TuningParameter& each : tunings(job)) names.emplace_back(each.name);
  return names;
}

Words::Words(Job job) : job_(job), values_(default_settings(job)), settings_(values_) {
  if (parameters(job).size() > kMostParameters || tunings(job).size() > kMostTunings)
    throw std::length_error("Words has too few slots for the settings");
  // These tables are built on first use. That allocates, so it must not be left to set().
  semitones_parameter();
  built_in_presets();
}

/// The parameter of that name. Throws, with a suggestion, if there is none.
const Parameter& Words::parameter(std::string_view name) const {
  if (name == semitones_parameter().name) return semitones_parameter();
  if (const Parameter* found = find_parameter(job_, name)) return *found;
  if (find_tuning(job_, name) != nullptr ||
      std::ranges::count(text_words(job_), name, &TextWord::name) > 0)
    throw std::invalid_argument("the value of " + std::string(name) + " is text, not a number");
  refuse_word(name, word_names(job_));
}

std::size_t Words::index_of(std::string_view name) const {
  return static_cast<std::size_t>(find_parameter(job_, name) - parameters(job_).data());
}

bool Words::is_given(std::string_view name) const {
  return slots_[index_of(name)].source == Source::kOwnWord;
}

/// Records `source` as the origin of a slot's value, and returns true, unless a source of higher
/// priority has set it within the line. `changes` says whether the new value differs from the old.
bool Words::accept_source(Slot& slot, Source source, bool changes) const {
  const bool is_outranked = !has_line_ended_ && source < slot.source;
  if (is_outranked && !loads_over_line_) return false;
  slot.is_replaced = (is_outranked && changes) || (slot.is_replaced && source == Source::kPreset);
  slot.source = source;
  return true;
}

/// Sets a parameter if the priority of `source` allows it, and returns whether it has. A new pitch
/// turns `to` off.
bool Words::assign(std::string_view name, double value, Source source) {
  const Parameter& target = parameter(name);
  const bool is_pitch = name == "pitch";
  const bool changes = target.get(values_) != value || (is_pitch && to_);
  if (!accept_source(slots_[index_of(name)], source, changes)) return false;
  target.set(values_, value);
  if (is_pitch) to_.reset();
  return true;
}

void Words::assign(const Tuning& tuning, Source source) {
  TuningSlot& slot = tuning_slots_[tuning.parameter - tunings(job_).data()];
  auto text = std::make_shared<const std::string>(tuning.text);
  if (!accept_source(slot, source, slot.text && *slot.text != *text)) return;
  slot.text = std::move(text);
  values_.*tuning.parameter->field = tuning.grid;
  has_word_about_notes_ = true;
  resolve();
}

void Words::set(std::string_view name, double value) {
  const Parameter& given = parameter(name);
  if (const auto why_unusable = given.why_unusable(value))
    throw std::invalid_argument(*why_unusable);
  const bool is_semitones = &given == &semitones_parameter();
  if (is_semitones) value = ratio_of(value);
  if (is_semitones || name == "pitch") {
    // Within the line, `to` owns the pitch. Only a neutral value may be set with it.
    if (to_ && is_given("pitch") && !has_line_ended_) {
      if (value != 1) refuse_pitch_beside(*to_);
      return;
    }
    name = "pitch";
  }
  assign(name, value, Source::kOwnWord);
  snaps_only_if_asked_ |= is_semitones;
  has_word_about_notes_ |= given.has(Parameter::kAboutNotes);
  resolve();
}

void Words::set(std::string_view name, std::string_view text) {
  if (job_ == Job::kShift && name == "preset") return load(built_in_preset(text));
  if (job_ == Job::kShift && name == "key") return set_key(text);
  if (job_ == Job::kShift && name == "to") return set_destination(text);
  if (job_ == Job::kShift && name == "harmony") return set_harmony(Harmony::read(text));
  if (const TuningParameter* tuning = find_tuning(job_, name))
    return set(tuning->read(std::string(text)));
  set(name, parameter(name).read(text));
}

void Words::load(const Preset& preset) {
  preset_name_ = preset.name;
  // Some values of the last preset hold only until this one.
  for (const Parameter& each : parameters(job_)) {
    Slot& slot = slots_[index_of(each.name)];
    if (!each.has(Parameter::kResetByNextPreset) || slot.source != Source::kPreset) continue;
    each.set(values_, each.default_value());
    slot.source = Source::kDefault;
  }
  for (const auto& [each, value] : preset.values) {
    assign(each->name, value, Source::kPreset);
    if (each->name != std::string_view("scale")) continue;
    // Every saved preset has a scale, and major is the default. So major counts as a choice only in
    // the preset of that name.
    const bool is_chosen = value != kMajorScale || preset.name == "major";
    presets_scale_ = is_chosen ? std::optional(static_cast<int>(value)) : std::nullopt;
  }
  for (const Tuning& tuning : preset.tunings) assign(tuning, Source::kPreset);
  if (preset.to && assign("pitch", 1, Source::kPreset)) to_ = preset.to;
  has_word_about_notes_ = true;
  resolve();
}

void Words::load_over_line(const Preset& preset) {
  Words changed = *this;
  changed.loads_over_line_ = true;
  changed.load(preset);
  changed.loads_over_line_ = false;
  *this = std::move(changed);
}

std::string Words::end_line() {
  std::string names;
  if (std::exchange(has_line_ended_, true)) return names;
  for (const Parameter& each : parameters(job_)) {
    if (slots_[index_of(each.name)].is_replaced) names.append(" ").append(each.name);
  }
  for (std::size_t i = 0; i < tunings(job_).size(); ++i) {
    if (tuning_slots_[i].is_replaced) names.append(" ").append(tunings(job_)[i].name);
  }
  return names;
}

/// Lets the key that `key=auto` or `to` will find replace a value that its own word has set. That
/// happens only after the line, when the latest word wins.
void Words::yield_to_key(std::string_view name) {
  Source& source = slots_[index_of(name)].source;
  if (has_line_ended_) source = std::min(source, Source::kKey);
}

void Words::set_key(std::string_view text) {
  if (text == "auto") {
    for (const char* name : {"root", "scale"}) yield_to_key(name);
    assign("auto-key", 1, Source::kKey);
    key_word_ = KeyWord::kAuto;
    named_key_.reset();
    return resolve();
  }
  const std::optional<Key> key = parse_key(text);
  if (!key) {
    throw std::invalid_argument(
        "key=" + quoted(text) +
        " cannot be used: it must be auto, or a key such as Eb, Am or \"F# dorian\"");
  }
  name_key(*key, names_scale(text));
}

void Words::set_key_of_other_file(Key key) {
  name_key(key, !presets_scale_);
}

/// Sets the root from a named key, and the scale too if `sets_scale`.
void Words::name_key(Key key, bool sets_scale) {
  assign("root", key.root, Source::kKey);
  assign("auto-key", 0, Source::kKey);
  Slot& scale = slots_[index_of("scale")];
  if (sets_scale) {
    assign("scale", key.scale, Source::kKey);
  } else if (scale.source != Source::kOwnWord) {
    // A root alone drops the scale of an earlier `key`, and goes back to the preset's or to major.
    values_.scale = presets_scale_.value_or(kMajorScale);
    scale.source = Source::kPreset;
  }
  key_word_ = KeyWord::kNamed;
  named_key_ = key;
  resolve();
}

/// Sets the word `to`. Empty text turns it off.
void Words::set_destination(std::string_view text) {
  const std::optional<Destination> to = parse_destination(text);
  if (!to && !text.empty()) {
    throw std::invalid_argument(
        "to=" + shown(text) +
        " cannot be used: it must be a root or a key, such as A, Am or \"A major\"");
  }
  if (to) {
    if (!has_line_ended_ && is_given("pitch") && values_.pitch != 1) refuse_pitch_beside(*to);
    for (const char* name : {"root", "scale", "ties"}) yield_to_key(name);
    assign("pitch", 1, Source::kOwnWord);
    snaps_only_if_asked_ = true;
  }
  to_ = to;
  resolve();
}

void Words::set_harmony(const Harmony& harmony) {
  Settings wanted;
  wanted.harmony = harmony;
  for (const char* name : kHarmonyParameters)
    assign(name, parameter(name).get(wanted), Source::kOwnWord);
  resolve();
}

void Words::set_has_backing(bool has_backing) {
  has_backing_ = has_backing;
  resolve();
}

void Words::set_input_key(Key key) {
  input_key_ = key;
  resolve();
}

void Words::ask_for_notes() {
  has_word_about_notes_ = true;
  resolve();
}

void Words::snap_only_if_asked() {
  snaps_only_if_asked_ = true;
  resolve();
}

/// Collects what has to be done once the key of the input is known.
KeyChange Words::key_change() const {
  const auto given = [&](const char* name, auto value) {
    return is_given(name) ? std::optional(value) : std::nullopt;
  };
  // Together with `to`, `key` only says which key the input is in, and asks for no snapping.
  const bool key_snaps = key_word_ != KeyWord::kNone && !to_;
  return {
      .to = to_,
      .given_root = given("root", values_.root),
      .given_scale = given("scale", values_.scale),
      .given_ties = given("ties", values_.ties),
      .presets_scale = presets_scale_,
      .always_snaps = !snaps_only_if_asked_ || has_word_about_notes_ || has_backing_ || key_snaps};
}

/// Works out what is left for a backing to decide. A saved preset has a value for every setting, so
/// its values count as named by the user only where they differ from the defaults.
BackingUse Words::backing_use() const {
  if (!has_backing_) return {};
  const Settings defaults;
  const bool names_root =
      !values_.auto_key && (is_given("root") || named_key_ || values_.root != defaults.root);
  const bool names_notes =
      names_root || is_given("scale") || presets_scale_ || to_ || values_.notes || values_.scala;
  const bool names_concert_pitch = is_given("tuning") || values_.tuning_hz != defaults.tuning_hz;
  return {
      .is_there = true, .gives_notes = !names_notes, .gives_concert_pitch = !names_concert_pitch};
}

/// Works out the settings from the values that were set directly, by adding the effects of `key`,
/// `to`, `semitones` and a backing.
void Words::resolve() {
  settings_ = values_;
  if (job_ != Job::kShift) return;
  settings_.backing = backing_use();
  const KeyChange change = key_change();
  const std::optional<Key> from = source_key();

  // Going between major and minor needs the settings of the preset of that name. A stream has to
  // have them from the start, before it knows whether the input needs that change.
  const bool may_change_mode = to_ && to_->scale && (!from || change.changes_mode(*from));
  if (may_change_mode && preset_name_.empty()) {
    const Preset& preset = built_in_preset(*to_->scale == kMinorScale ? "minor" : "major");
    for (const auto& [each, value] : preset.values) {
      if (!is_given(each->name)) each->set(settings_, value);
    }
  }
  snaps_ = change.always_snaps || may_change_mode;
  if (!snaps_) settings_.strength = 0;

  if (!to_ && key_word_ != KeyWord::kAuto) return;
  settings_.auto_key = !to_ && values_.auto_key && (!from || is_given("auto-key"));
  if (from) {
    change.apply(*from, settings_);
  } else if (to_ || settings_.auto_key) {
    settings_.key_change = change;
  }
}

std::string Words::get_text(std::string_view name) const {
  if (const TuningParameter* tuning = find_tuning(job_, name)) {
    const auto& text = tuning_slots_[tuning - tunings(job_).data()].text;
    return text ? *text : "";
  }
  if (job_ == Job::kShift && name == "preset") return preset_name_;
  if (job_ == Job::kShift && name == "to") return to_ ? name_of(*to_) : "";
  if (job_ == Job::kShift && name == "harmony") return settings_.harmony.text();
  if (job_ == Job::kShift && name == "key") {
    const bool is_open =
        settings_.auto_key || settings_.key_change || settings_.backing.gives_notes;
    return is_open ? "auto" : name_of(Key{settings_.root, settings_.scale});
  }
  return parameter(name).text_of(get(name));
}

std::vector<const char*> Words::differences_from(const Words& earlier) const {
  const Settings& old = earlier.settings_;
  std::vector<const char*> names;
  for (const Parameter& each : parameters(job_)) {
    if (each.get(settings_) != each.get(old)) names.push_back(each.name);
  }
  for (const TuningParameter& each : tunings(job_)) {
    if (settings_.*each.field != old.*each.field) names.push_back(each.name);
  }
  if (settings_.pitch != old.pitch) names.push_back(semitones_parameter().name);
  for (const TextWord& each : text_words(job_)) {
    if (get_text(each.name) != earlier.get_text(each.name)) names.push_back(each.name);
  }
  return names;
}

Preset Words::as_preset() const {
  Preset preset{.name = preset_name_};
  for (const Parameter& each : parameters(job_))
    preset.values.emplace_back(&each, each.get(settings_));
  for (const TuningParameter& each : tunings(job_))
    preset.tunings.push_back({&each, get_text(each.name), settings_.*each.field});
  // While the key of the input is unknown, `to` cannot be saved as a pitch, and is saved as it is.
  if (settings_.key_change) preset.to = to_;
  return preset;
}

}  // namespace hpshift
