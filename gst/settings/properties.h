// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <mutex>

#include "handles.h"
#include "settings/words.h"

namespace hpshift::gst {

/// Installs a property for each of the core's words, and those of the bus messages.
void install_properties(GObjectClass* klass, Job job);

/// The values of an element's properties, which the core's Words turn into Settings. One property
/// may change others, and each of those gets a notification. For any thread.
class Properties {
 public:
  using Warn = std::function<void(const std::string&)>;

  Properties(GObject* owner, Job job, Warn warn);

  /// A value that cannot be used gets a warning, and the old one stays. Text that is bad before the
  /// element has started is kept instead, for start() to refuse.
  void set(GParamSpec* spec, const GValue* value);
  /// The same for a controller, which passes through unusable values on its way: it gets the
  /// nearest that will do. Only a real change is notified.
  void follow(GParamSpec* spec, const GValue* value);
  void get(const GParamSpec* spec, GValue* value) const;

  /// Loads a preset as GstPreset does, or else as the property `preset` does. Returns false if
  /// there is none of that name, and throws if it cannot be used.
  bool load_preset(const std::string& name, bool is_over_line);
  Words words() const;

  /// Ends the line of words. Returns why the element cannot start, if it cannot.
  std::optional<std::string> start();
  void stop();

  /// Whether the element has the pad `backing`.
  void set_has_backing(bool has_backing);
  /// The key that the tags of the current track name, which `to` starts from.
  void set_tagged_key(std::optional<Key> key);
  /// The key that is in use while it depends on the stream, for reading `key`.
  void set_heard_key(std::optional<Key> key);

  Settings settings() const;
  /// Rises with every change of the settings.
  unsigned version() const { return version_; }
  /// The time between bus messages, if they are wanted.
  std::optional<GstClockTime> message_interval() const;

 private:
  template <class Action>
  void change(Action action);
  void read_text(const std::string& name, const std::string& text);
  void set_text(const std::string& name, const std::string& text);

  GObject* owner_;
  Job job_;
  Warn warn_;
  mutable std::mutex mutex_;
  Words words_;
  /// By the name of the property.
  std::map<std::string, std::string> bad_texts_;
  std::optional<Key> tagged_key_;
  std::optional<Key> heard_key_;
  bool started_ = false;
  std::atomic<unsigned> version_ = 1;
  std::atomic<bool> post_messages_ = false;
  std::atomic<guint64> interval_;
};

}  // namespace hpshift::gst
