// SPDX-License-Identifier: GPL-2.0-or-later

#include "settings/properties.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "settings/preset_store.h"
#include "settings/suggestions.h"

namespace hpshift::gst {
namespace {

using Type = Parameter::Type;

constexpr std::string_view kPostMessages = "post-messages";
constexpr std::string_view kInterval = "interval";
constexpr guint64 kDefaultInterval = 100 * GST_MSECOND;

/// The flags of a property that can be changed while playing, but takes no controller.
constexpr auto kPlain =
    static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | G_PARAM_EXPLICIT_NOTIFY |
                             GST_PARAM_MUTABLE_PLAYING);
constexpr auto kControllable = static_cast<GParamFlags>(kPlain | GST_PARAM_CONTROLLABLE);

/// Registers the enum type of a parameter with named values. It is named after the class and the
/// parameter, as in GstHpShiftLfoShape.
GType register_enum(GObjectClass* klass, const Parameter& parameter) {
  std::string name = G_OBJECT_CLASS_NAME(klass);
  char previous = '-';
  for (const char c : std::string_view(parameter.name)) {
    if (c != '-') name += previous == '-' ? g_ascii_toupper(c) : c;
    previous = c;
  }
  // The registered type keeps this array for the life of the process, so it is never freed.
  auto* values = g_new0(GEnumValue, parameter.choices.size() + 1);
  for (std::size_t i = 0; i < parameter.choices.size(); ++i) {
    values[i] = {parameter.choices[i].value, parameter.choices[i].name, parameter.choices[i].nick};
  }
  const GType type = g_enum_register_static(name.c_str(), values);
  gst_type_mark_as_plugin_api(type, GstPluginAPIFlags{});
  return type;
}

GParamSpec* make_spec(GObjectClass* klass, const Parameter& p) {
  const double initial = p.default_value();
  switch (p.type) {
    case Type::kNumber:
      return g_param_spec_double(p.name, p.title, p.blurb, p.minimum, p.maximum, initial,
                                 kControllable);
    case Type::kCount:
      return g_param_spec_uint(p.name, p.title, p.blurb, static_cast<guint>(p.minimum),
                               static_cast<guint>(p.maximum), static_cast<guint>(initial),
                               kControllable);
    case Type::kInteger:
      return g_param_spec_int(p.name, p.title, p.blurb, static_cast<gint>(p.minimum),
                              static_cast<gint>(p.maximum), static_cast<gint>(initial),
                              kControllable);
    case Type::kSwitch:
      return g_param_spec_boolean(p.name, p.title, p.blurb, initial != 0, kControllable);
    case Type::kChoice:
      break;
  }
  return g_param_spec_enum(p.name, p.title, p.blurb, register_enum(klass, p),
                           static_cast<gint>(initial), p.needs_new_engine ? kPlain : kControllable);
}

/// The value of a property as the double that the core takes. GLib can convert a boolean, an enum
/// and an unsigned integer to an int.
double to_number(const Parameter& parameter, const GValue* value) {
  if (parameter.type == Type::kNumber) return g_value_get_double(value);
  GValue whole = G_VALUE_INIT;
  g_value_transform(value, g_value_init(&whole, G_TYPE_INT));
  return g_value_get_int(&whole);
}

/// The reverse of to_number().
void from_number(const Parameter& parameter, double number, GValue* value) {
  if (parameter.type == Type::kNumber) return g_value_set_double(value, number);
  GValue whole = G_VALUE_INIT;
  g_value_set_int(g_value_init(&whole, G_TYPE_INT), static_cast<gint>(number));
  g_value_transform(&whole, value);
}

/// The parameter behind a property. It is null for the properties that are text, and for
/// `post-messages` and `interval`.
const Parameter* parameter_of(Job job, const GParamSpec* spec) {
  const Parameter& semitones = semitones_parameter();
  return spec->name == std::string_view(semitones.name) ? &semitones
                                                        : find_parameter(job, spec->name);
}

}  // namespace

void install_properties(GObjectClass* klass, Job job) {
  guint id = 0;
  const auto install = [&](GParamSpec* spec) {
    g_object_class_install_property(klass, ++id, spec);
  };
  const auto install_text = [&](const auto& word) {
    const std::string initial = Words(job).get_text(word.name);
    install(g_param_spec_string(word.name, word.title, word.blurb,
                                initial.empty() ? nullptr : initial.c_str(), kPlain));
  };
  // The words that stand for several settings are installed first. An application that restores all
  // properties in their order then ends with the single settings, and gets the same sound.
  std::ranges::for_each(text_words(job), install_text);
  for (const Parameter& parameter : parameters(job)) install(make_spec(klass, parameter));
  install(make_spec(klass, semitones_parameter()));
  std::ranges::for_each(tunings(job), install_text);
  if (job != Job::kShift) return;
  install(g_param_spec_boolean(kPostMessages.data(), "Post messages",
                               "Post a 'hpshift' element message with the key, the strongest "
                               "partials and the voices for each interval",
                               FALSE, kControllable));
  install(g_param_spec_uint64(kInterval.data(), "Interval",
                              "Nanoseconds between messages; never less than a hop", 1, G_MAXUINT64,
                              kDefaultInterval, kControllable));
}

Properties::Properties(GObject* owner, Job job, Warn warn)
    : owner_(owner), job_(job), warn_(std::move(warn)), words_(job), interval_(kDefaultInterval) {}

/// Lets `action` change the words, and then notifies the properties whose values that has changed.
template <class Action>
void Properties::change(Action action) {
  std::unique_lock lock(mutex_);
  const Words old = words_;
  action(words_);
  if (words_.settings() != old.settings()) ++version_;
  const std::vector<const char*> changed = words_.differences_from(old);
  lock.unlock();
  for (const char* name : changed) g_object_notify(owner_, name);
}

void Properties::set(GParamSpec* spec, const GValue* value) {
  try {
    if (const Parameter* parameter = parameter_of(job_, spec)) {
      change([&](Words& words) { words.set(spec->name, to_number(*parameter, value)); });
    } else if (G_VALUE_HOLDS_STRING(value)) {
      const gchar* text = g_value_get_string(value);
      set_text(spec->name, text != nullptr ? text : "");
    } else if (spec->name == kPostMessages) {
      post_messages_ = g_value_get_boolean(value);
    } else {
      interval_ = g_value_get_uint64(value);
    }
  } catch (const std::invalid_argument& error) {
    warn_(std::string(error.what()) + ". The old value stays.");
  }
  g_object_notify_by_pspec(owner_, spec);
}

void Properties::follow(GParamSpec* spec, const GValue* value) {
  const Parameter* parameter = parameter_of(job_, spec);
  if (parameter == nullptr) return set(spec, value);
  const double number = parameter->nearest_usable(to_number(*parameter, value));
  change([&](Words& words) { words.set(spec->name, number); });
}

/// Sets a property whose value is text, or throws. Any file is read before the lock is taken, so
/// that the streaming thread never waits for a disk.
void Properties::read_text(const std::string& name, const std::string& text) {
  if (const TuningParameter* parameter = find_tuning(job_, name)) {
    const Tuning tuning = parameter->read(text);
    change([&](Words& words) { words.set(tuning); });
  } else if (name == "preset") {
    if (!text.empty() && !load_preset(text, false)) refuse_preset(text, PresetStore(job_).names());
  } else if (!text.empty() || name == "to" || name == "harmony") {
    change([&](Words& words) { words.set(name, text); });
  }
}

/// Like read_text(), but before the start it keeps text that cannot be used, instead of throwing.
void Properties::set_text(const std::string& name, const std::string& text) {
  try {
    read_text(name, text);
    const std::scoped_lock lock(mutex_);
    bad_texts_.erase(name);
  } catch (const std::invalid_argument&) {
    const std::scoped_lock lock(mutex_);
    if (started_) throw;
    bad_texts_[name] = text;
  }
}

bool Properties::load_preset(const std::string& name, bool is_over_line) {
  std::vector<std::string> complaints;
  const std::optional<StoredPreset> stored = PresetStore(job_).find(name, complaints);
  std::ranges::for_each(complaints, warn_);
  if (!stored) return false;
  change([&](Words& words) {
    is_over_line ? words.load_over_line(stored->preset) : words.load(stored->preset);
    for (const Tuning& tuning : stored->preset.tunings) {
      if (is_over_line) bad_texts_.erase(tuning.parameter->name);
    }
  });
  // Setting these reports the cause, as for any other value that cannot be used.
  for (const auto& [property, text] : stored->unusable_texts)
    g_object_set(owner_, property.c_str(), text.c_str(), nullptr);
  return true;
}

void Properties::get(const GParamSpec* spec, GValue* value) const {
  const std::scoped_lock lock(mutex_);
  if (const Parameter* parameter = parameter_of(job_, spec)) {
    from_number(*parameter, words_.get(spec->name), value);
  } else if (G_VALUE_HOLDS_STRING(value)) {
    std::string text = words_.get_text(spec->name);
    if (heard_key_ && text == "auto" && spec->name == std::string_view("key"))
      text = name_of(*heard_key_);
    if (bad_texts_.contains(spec->name)) text = bad_texts_.at(spec->name);
    g_value_set_string(value, text.empty() ? nullptr : text.c_str());
  } else if (spec->name == kPostMessages) {
    g_value_set_boolean(value, post_messages_);
  } else {
    g_value_set_uint64(value, interval_);
  }
}

Words Properties::words() const {
  const std::scoped_lock lock(mutex_);
  return words_;
}

std::optional<std::string> Properties::start() {
  std::unique_lock lock(mutex_);
  const auto bad_texts = bad_texts_;
  started_ = true;
  lock.unlock();
  try {
    // Try the bad texts again, since a file may have been put right in the meantime.
    for (const auto& [name, text] : bad_texts) set_text(name, text);
  } catch (const std::invalid_argument& error) {
    stop();
    return error.what();
  }
  std::string replaced;
  change([&](Words& words) { replaced = words.end_line(); });
  if (!replaced.empty()) {
    warn_("A preset was loaded after these properties, and has replaced them:" + replaced +
          ". To keep them, write preset=NAME in place of @preset=NAME.");
  }
  return std::nullopt;
}

void Properties::stop() {
  const std::scoped_lock lock(mutex_);
  started_ = false;
  tagged_key_ = heard_key_ = std::nullopt;
  ++version_;
}

void Properties::set_has_backing(bool has_backing) {
  change([&](Words& words) { words.set_has_backing(has_backing); });
}

void Properties::set_tagged_key(std::optional<Key> key) {
  const std::scoped_lock lock(mutex_);
  if (std::exchange(tagged_key_, key) != key) ++version_;
}

void Properties::set_heard_key(std::optional<Key> key) {
  std::unique_lock lock(mutex_);
  if (std::exchange(heard_key_, key) == key) return;
  lock.unlock();
  g_object_notify(owner_, "key");
}

Settings Properties::settings() const {
  const std::scoped_lock lock(mutex_);
  Settings settings = words_.settings();
  settings.tagged_key = tagged_key_;
  return settings;
}

std::optional<GstClockTime> Properties::message_interval() const {
  return post_messages_ ? std::optional<GstClockTime>(interval_) : std::nullopt;
}

}  // namespace hpshift::gst
