#pragma once

#include <gst/base/gstbasetransform.h>

#include <vector>

#include "delayed_stream.h"
#include "properties.h"
#include "reporter.h"

namespace hpshift::gst {

/// The C++ half of a GstHpFilter: joins its properties, its bus and its source pad to the stream.
class Element final : private Host {
 public:
  /// The base class's sink_event.
  using ChainUp = gboolean (*)(GstBaseTransform*, GstEvent*);

  Element(GstBaseTransform* owner, Job job, ChainUp chain_up);

  Job job() const { return job_; }
  DelayedStream& stream() { return stream_; }
  const Properties& properties() const { return properties_; }

  void set_property(const GParamSpec* spec, const GValue* value);
  bool start();
  void stop();

  /// Before caps are known, this is the figure for 44.1 kHz.
  GstClockTime latency() const;

 private:
  GstFlowReturn push(BufferPtr buffer) override;
  bool push(EventPtr event) override;
  void automate(GstClockTime centre, GstClockTime next) override;
  void update(Settings& settings) override;
  void after_write(const Processor& processor, const InputClock& clock) override;
  void latency_changed() override;
  void duration_changed() override;
  void warn(const std::string& message) override;

  void refuse_value(const std::string& message);
  void post(GstMessage* message);

  GstBaseTransform* owner_;
  Job job_;
  ChainUp chain_up_;
  Properties properties_;
  DelayedStream stream_;
  Reporter reporter_;
  unsigned settings_version_ = 0;
  /// Warnings from before there was a bus. Guarded by the object lock.
  std::vector<std::string> unposted_;
};

}  // namespace hpshift::gst
