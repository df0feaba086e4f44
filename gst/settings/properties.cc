#include "settings/properties.h"

#include <stdexcept>
#include <string_view>

#include "settings/parameters.h"

namespace hpshift::gst {
namespace {

using Type = Parameter::Type;

constexpr std::string_view kPostMessages = "post-messages";
constexpr std::string_view kInterval = "interval";
constexpr guint64 kDefaultInterval = 100 * GST_MSECOND;

constexpr auto kPlain =
    static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | G_PARAM_EXPLICIT_NOTIFY |
                             GST_PARAM_MUTABLE_PLAYING);
constexpr auto kControllable = static_cast<GParamFlags>(kPlain | GST_PARAM_CONTROLLABLE);

/// GstHpShift and lfo-shape make GstHpShiftLfoShape.
GType register_enum(GObjectClass* klass, const Parameter& parameter) {
  std::string name = G_OBJECT_CLASS_NAME(klass);
  char previous = '-';
  for (const char c : std::string_view(parameter.name)) {
    if (c != '-') name += previous == '-' ? g_ascii_toupper(c) : c;
    previous = c;
  }
  // The type keeps these for the life of the process.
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
                           static_cast<gint>(initial), p.reframes ? kPlain : kControllable);
}

double to_number(Type type, const GValue* value) {
  switch (type) {
    case Type::kNumber:
      return g_value_get_double(value);
    case Type::kCount:
      return g_value_get_uint(value);
    case Type::kInteger:
      return g_value_get_int(value);
    case Type::kSwitch:
      return g_value_get_boolean(value) ? 1 : 0;
    case Type::kChoice:
      break;
  }
  return g_value_get_enum(value);
}

void from_number(Type type, double number, GValue* value) {
  switch (type) {
    case Type::kNumber:
      return g_value_set_double(value, number);
    case Type::kCount:
      return g_value_set_uint(value, static_cast<guint>(number));
    case Type::kInteger:
      return g_value_set_int(value, static_cast<gint>(number));
    case Type::kSwitch:
      return g_value_set_boolean(value, number != 0);
    case Type::kChoice:
      return g_value_set_enum(value, static_cast<gint>(number));
  }
}

}  // namespace

void install_properties(GObjectClass* klass, Job job) {
  guint id = 0;
  const auto install = [&](GParamSpec* spec) {
    g_object_class_install_property(klass, ++id, spec);
  };
  for (const Parameter& parameter : parameters(job)) install(make_spec(klass, parameter));
  for (const TuningParameter& tuning : tunings(job)) {
    install(g_param_spec_string(tuning.name, tuning.title, tuning.blurb, nullptr, kPlain));
  }
  if (job != Job::kShift) return;
  install(g_param_spec_boolean(kPostMessages.data(), "Post messages",
                               "Post a 'hpshift' element message with the key, the strongest "
                               "partials and the voices for each interval",
                               FALSE, kControllable));
  install(g_param_spec_uint64(kInterval.data(), "Interval",
                              "Nanoseconds between messages; never less than a hop", 1, G_MAXUINT64,
                              kDefaultInterval, kControllable));
}

Properties::Properties(Job job)
    : job_(job), settings_(default_settings(job)), interval_(kDefaultInterval) {
  for (const TuningParameter& tuning : tunings(job)) tunings_[&tuning] = {};
}

std::optional<std::string> Properties::set(const GParamSpec* spec, const GValue* value) {
  if (const Parameter* parameter = find_parameter(job_, spec->name)) {
    const double number = to_number(parameter->type, value);
    if (auto objection = parameter->objection(number)) return objection;
    const std::scoped_lock lock(mutex_);
    parameter->set(settings_, number);
    ++version_;
  } else if (const TuningParameter* tuning = find_tuning(job_, spec->name)) {
    const gchar* given = g_value_get_string(value);
    const std::string text = given != nullptr ? given : "";
    auto error = load(*tuning, text);
    const std::scoped_lock lock(mutex_);
    if (!error || started_) return error;
    tunings_[tuning] = {text, true};
  } else if (spec->name == kPostMessages) {
    post_messages_ = g_value_get_boolean(value);
  } else {
    interval_ = g_value_get_uint64(value);
  }
  return std::nullopt;
}

bool Properties::follow(const GParamSpec* spec, const GValue* value) {
  const Parameter* parameter = find_parameter(job_, spec->name);
  if (parameter == nullptr) return !set(spec, value);
  const double number = parameter->nearest_usable(to_number(parameter->type, value));
  const std::scoped_lock lock(mutex_);
  if (parameter->get(settings_) == number) return false;
  parameter->set(settings_, number);
  ++version_;
  return true;
}

/// Reads the file with no lock held, so that the streaming thread never waits for a disk.
std::optional<std::string> Properties::load(const TuningParameter& tuning,
                                            const std::string& text) {
  try {
    std::shared_ptr<const NoteGrid> grid = tuning.load(text);
    const std::scoped_lock lock(mutex_);
    grid.swap(settings_.*tuning.field);
    tunings_[&tuning] = {text, false};
    ++version_;
    return std::nullopt;
  } catch (const std::exception& error) {
    return error.what();
  }
}

void Properties::get(const GParamSpec* spec, GValue* value) const {
  const std::scoped_lock lock(mutex_);
  if (const Parameter* parameter = find_parameter(job_, spec->name)) {
    from_number(parameter->type, parameter->get(settings_), value);
  } else if (const TuningParameter* tuning = find_tuning(job_, spec->name)) {
    const std::string& text = tunings_.at(tuning).text;
    g_value_set_string(value, text.empty() ? nullptr : text.c_str());
  } else if (spec->name == kPostMessages) {
    g_value_set_boolean(value, post_messages_);
  } else {
    g_value_set_uint64(value, interval_);
  }
}

std::optional<std::string> Properties::start() {
  std::unique_lock lock(mutex_);
  const auto given = tunings_;
  started_ = true;
  lock.unlock();
  for (const auto& [tuning, state] : given) {
    // The file may have been mended since.
    if (auto error = state.bad ? load(*tuning, state.text) : std::nullopt) {
      stop();
      return error;
    }
  }
  return std::nullopt;
}

void Properties::stop() {
  const std::scoped_lock lock(mutex_);
  started_ = false;
}

Settings Properties::settings() const {
  const std::scoped_lock lock(mutex_);
  return settings_;
}

std::optional<GstClockTime> Properties::message_interval() const {
  return post_messages_ ? std::optional<GstClockTime>(interval_) : std::nullopt;
}

}  // namespace hpshift::gst
