#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "handles.h"
#include "settings/settings.h"
#include "settings/tunings.h"

namespace hpshift::gst {

/// Installs a property for each of the core's parameters, and those of the bus messages.
void install_properties(GObjectClass* klass, Job job);

/// The values of an element's properties. For any thread.
class Properties {
 public:
  explicit Properties(Job job);

  /// Returns a warning if the value cannot be used, and the old one stays. A tuning that is bad
  /// before the element has started is kept instead, for start() to refuse.
  std::optional<std::string> set(const GParamSpec* spec, const GValue* value);
  /// The same for a controller, which passes through unusable values on its way: it gets the
  /// nearest that will do. Returns true if the property has changed.
  bool follow(const GParamSpec* spec, const GValue* value);
  void get(const GParamSpec* spec, GValue* value) const;

  /// Returns why the element cannot start, if it cannot.
  std::optional<std::string> start();
  void stop();

  Settings settings() const;
  /// Rises with every change of the settings.
  unsigned version() const { return version_; }
  /// The time between bus messages, if they are wanted.
  std::optional<GstClockTime> message_interval() const;

 private:
  struct Tuning {
    std::string text;
    bool bad = false;
  };

  std::optional<std::string> load(const TuningParameter& tuning, const std::string& text);

  Job job_;
  mutable std::mutex mutex_;
  Settings settings_;
  std::map<const TuningParameter*, Tuning> tunings_;
  bool started_ = false;
  std::atomic<unsigned> version_ = 1;
  std::atomic<bool> post_messages_ = false;
  std::atomic<guint64> interval_;
};

}  // namespace hpshift::gst
