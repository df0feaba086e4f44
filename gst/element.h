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

/// The C++ object behind a GstHpFilter. The GObject's virtual functions call into it.
///
/// It owns the properties, the two side inputs and the DelayedStream that does the processing. As
/// the Host of that stream, it supplies the settings for each hop, pushes the output on the source
/// pad, and posts the messages on the bus.
class Element final : private Host {
 public:
  /// The type of the base class's sink_event function, which passes an event downstream.
  using ChainUp = gboolean (*)(GstBaseTransform*, GstEvent*);

  Element(GstBaseTransform* owner, Job job, ChainUp chain_up);

  Job job() const { return job_; }
  DelayedStream& stream() { return stream_; }
  MidiInput& midi() { return midi_; }
  BackingInput& backing() { return backing_; }
  Properties& properties() { return properties_; }

  /// Sets a property, for the application or for a controller.
  void set_property(GParamSpec* spec, const GValue* value);
  /// Posts a warning about a property. If the element has no bus yet, the warning is logged now,
  /// and posted when the element starts.
  void warn_of_setting(const std::string& message);

  /// Returns false, and posts an error, if a property has a value that cannot be used.
  bool start();
  void stop();

  /// Makes the element ask downstream for its allocator before the next buffer. Any thread may call
  /// it.
  void renew_allocator() { needs_allocator_ = true; }
  GstFlowReturn push_input(BufferPtr buffer);
  /// Takes any serialized event but CAPS.
  bool push_input(EventPtr event);

  /// The element's own latency. Before the caps are known, it is that for 44.1 kHz.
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
  /// The version of the properties that the stream's settings were last copied from.
  unsigned settings_version_ = 0;
  /// The way that was last written to the debug log.
  std::optional<Way> way_;
  /// The heard key that the properties were last told of.
  std::optional<Key> shown_key_;
  std::atomic<bool> needs_allocator_ = false;
  /// The two stream times of the last call of automate(), which a control binding is given as its
  /// last sync.
  GstClockTime synced_centre_ = GST_CLOCK_TIME_NONE;
  GstClockTime synced_next_ = GST_CLOCK_TIME_NONE;
  /// The warnings from before there was a bus. The object lock guards them.
  std::vector<std::string> unposted_;
};

}  // namespace hpshift::gst
