// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <gst/base/gstbasetransform.h>

#include <vector>

#include "flow/delayed_stream.h"
#include "key_tags.h"
#include "reporter.h"
#include "settings/properties.h"
#include "side/backing_input.h"
#include "side/midi_input.h"

namespace hpshift::gst {

/// The C++ half of a GstHpFilter: joins its properties, its bus and its source pad to the stream.
class Element final : private Host {
 public:
  /// The base class's sink_event.
  using ChainUp = gboolean (*)(GstBaseTransform*, GstEvent*);

  Element(GstBaseTransform* owner, Job job, ChainUp chain_up);

  Job job() const { return job_; }
  DelayedStream& stream() { return stream_; }
  MidiInput& midi() { return midi_; }
  BackingInput& backing() { return backing_; }
  Properties& properties() { return properties_; }

  void set_property(GParamSpec* spec, const GValue* value);
  /// On the bus, or while there is none in the log as well.
  void warn_of_setting(const std::string& message);

  bool start();
  void stop();

  /// Downstream will be asked for its allocator before the next buffer. For any thread.
  void renew_allocator() { needs_allocator_ = true; }
  GstFlowReturn push_input(BufferPtr buffer);
  /// Any serialized event but CAPS.
  bool push_input(EventPtr event);

  /// Before caps are known, this is the figure for 44.1 kHz.
  GstClockTime latency() const;

 private:
  GstFlowReturn push(BufferPtr buffer) override;
  bool push(EventPtr event) override;
  GstObject* object() const override { return GST_OBJECT_CAST(owner_); }
  bool has_controllers() const override { return gst_object_has_active_control_bindings(object()); }
  void automate(GstClockTime centre, GstClockTime next) override;
  void update(Settings& settings) override;
  void follow_side_inputs(Processor& processor, const InputClock& clock) override;
  void after_write(Processor& processor, const InputClock& clock) override;
  void latency_changed() override;
  void duration_changed() override;
  void warn(const std::string& message) override;

  void show_key(const Processor& processor);
  void post(GstMessage* message);

  GstBaseTransform* owner_;
  Job job_;
  ChainUp chain_up_;
  Properties properties_;
  MidiInput midi_;
  BackingInput backing_;
  DelayedStream stream_;
  Reporter reporter_;
  KeyTags key_tags_;
  /// The version of the properties that the key tags were last corrected for.
  unsigned tags_version_ = 0;
  unsigned settings_version_ = 0;
  std::optional<Way> way_;
  std::optional<Key> shown_key_;
  std::atomic<bool> needs_allocator_ = false;
  /// The last times that controllers were read for.
  GstClockTime synced_centre_ = GST_CLOCK_TIME_NONE;
  GstClockTime synced_next_ = GST_CLOCK_TIME_NONE;
  /// Warnings from before there was a bus. Guarded by the object lock.
  std::vector<std::string> unposted_;
};

}  // namespace hpshift::gst
