// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <mutex>

#include "handles.h"
#include "settings/words.h"

namespace hpshift::gst {

/// Installs a property for each of the core's words, and for a shift also `post-messages` and
/// `interval`. Those of hpshift are documented in gsthpshift-docs.h.
void install_properties(GObjectClass* klass, Job job);

/// Holds the values of an element's properties. GValues go in, the core's Words combines them, and
/// Settings come out for the streaming thread.
///
/// Setting one property can change others, as `preset` does, and each of those emits `notify`. Any
/// thread may call any function.
class Properties {
 public:
  using Warn = std::function<void(const std::string&)>;

  Properties(GObject* owner, Job job, Warn warn);

  /// Sets a property. If the value cannot be used, there is a warning and the old one stays. But
  /// bad text that is set before the element has started is kept, and makes start() fail.
  void set(GParamSpec* spec, const GValue* value);
  /// Sets a property for a controller. A ramp passes through values that cannot be used, so the
  /// nearest usable one is taken, without a warning. `notify` is emitted only for a real change.
  void follow(GParamSpec* spec, const GValue* value);
  void get(const GParamSpec* spec, GValue* value) const;

  /// Loads a built-in or a saved preset. With `is_over_line` it replaces properties that are
  /// already set, as GstPreset does, and otherwise it acts as the property `preset`. Returns false
  /// if there is none of that name, and throws if it cannot be used.
  bool load_preset(const std::string& name, bool is_over_line);
  /// A copy of the present values.
  Words words() const;

  /// Says that the element starts, after which the latest property always wins: see
  /// Words::end_line(). Returns an error message if the element cannot start.
  std::optional<std::string> start();
  void stop();

  /// Whether the element has the pad `backing`.
  void set_has_backing(bool has_backing);
  /// Sets the key that the tags of the current track name. `to` and `auto-key` use it instead of
  /// listening.
  void set_tagged_key(std::optional<Key> key);
  /// Sets the key that is heard in the input or the backing. Reading the property `key` gives it in
  /// place of `auto`.
  void set_heard_key(std::optional<Key> key);

  Settings settings() const;
  /// A counter that rises with every change of the settings. It takes no lock, so the streaming
  /// thread can check it in each hop.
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
  /// The unusable texts that were set before the start, by the name of their property.
  std::map<std::string, std::string> bad_texts_;
  std::optional<Key> tagged_key_;
  std::optional<Key> heard_key_;
  bool started_ = false;
  std::atomic<unsigned> version_ = 1;
  std::atomic<bool> post_messages_ = false;
  std::atomic<guint64> interval_;
};

}  // namespace hpshift::gst
