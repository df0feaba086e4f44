// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>
#include <string>

#include "flow/audio_buffer.h"
#include "flow/input_clock.h"
#include "flow/outlet.h"
#include "tempo/duration_notices.h"
#include "tempo/timeline.h"

namespace hpshift::gst {

/// What a DelayedStream needs from its element. Every function is called on the streaming thread,
/// with no lock held but the pad's stream lock.
class Host : public Sink {
 public:
  /// Whether any property has an active controller. It is asked once for each buffer.
  virtual bool has_controllers() const = 0;
  /// Lets the controllers set the properties for a hop. `centre` is the stream time at which the
  /// hop's settings take effect, and `next` is that of the next frame of input.
  virtual void automate(GstClockTime centre, GstClockTime next) = 0;
  /// Brings `settings` up to date with the properties.
  virtual void update(Settings& settings) = 0;
  /// Gives the processor the MIDI keys and the backing for its next hop. May wait for them.
  virtual void follow_side_inputs(Processor& processor, const InputClock& clock) = 0;

  /// Is called after each write to the processor, so that its findings can be reported.
  virtual void after_write(Processor& processor, const InputClock& clock) = 0;
  virtual void latency_changed() = 0;
  virtual void duration_changed() = 0;
  virtual void warn(const std::string& message) = 0;
};

/// Runs a GStreamer stream through a Processor, and hides the processor's delay. Buffers and
/// serialized events go in, and the same frames come out, with the same timestamps and between the
/// same events. For a stretch, all of these are scaled by the tempo.
///
/// InputClock keeps the times of the input. Outlet holds each event back until the audio before it
/// has come out. Timeline converts the times of a stretch. At EOS, a gap or a discontinuity, the
/// stream is *drained*: the processor is fed silence until it has given all the frames that it
/// owes.
///
/// Only latency(), position() and timeline() may be called from other threads than the streaming
/// thread. Exceptions from the core are passed on.
class DelayedStream {
 public:
  DelayedStream(Job job, Host& host);

  /// Changes the format, after draining the audio of the old one. It does nothing if the format is
  /// the same.
  void set_format(const GstAudioInfo& info);
  void set_allocation(Allocation allocation) { outlet_.set_allocation(std::move(allocation)); }
  GstFlowReturn push(BufferPtr buffer);
  /// Takes any serialized event but CAPS.
  bool push(EventPtr event);
  /// Drops everything that is held, and frees the processor.
  void stop();

  /// Returns and clears the result of pushing the audio that an event has drained. Otherwise the
  /// next push() of a buffer returns it.
  GstFlowReturn take_flow() { return outlet_.take_flow(); }

  /// The processor's latency, or GST_CLOCK_TIME_NONE until the format is known.
  GstClockTime latency() const { return latency_; }
  GstClockTime position() const { return outlet_.position(); }
  Timeline& timeline() { return timeline_; }

 private:
  void join(const GstBuffer& buffer);
  void feed(const MappedAudio& audio, bool silent);
  void emit(Processor& processor, Frame end);
  void drain();
  void drain_by_prediction();
  void forget();
  EventPtr enter_segment(EventPtr event);
  EventPtr retime(EventPtr event);
  bool pass_in_turn(EventPtr event);

  void prepare_write(Processor& processor, bool draining);
  void follow_stream_time(Processor& processor);
  void update_settings();
  void follow_settings(Processor& processor, bool draining);
  void publish_latency();
  void publish_duration(Frame spacing);

  Job job_;
  Host& host_;
  GstAudioInfo info_{};
  Settings settings_;
  std::optional<Processor> processor_;
  FrameAligner aligner_;
  InputClock clock_;
  Timeline timeline_;
  DurationNotices notices_;
  Outlet outlet_;

  bool has_controllers_ = false;
  /// The control frame that the controllers were last read for, so that they are read once in a
  /// hop.
  std::optional<Frame> automated_frame_;
  /// The framing that was last written to the debug log.
  std::optional<Framing> logged_framing_;
  /// Whether an empty buffer was flagged DISCONT. The flag then applies to the next buffer that has
  /// audio.
  bool empty_discont_ = false;
  bool warned_of_samples_ = false;
  bool warned_of_clipping_ = false;
  /// The latency that was last published, in frames.
  std::optional<std::size_t> latency_frames_;
  std::atomic<GstClockTime> latency_ = GST_CLOCK_TIME_NONE;
};

}  // namespace hpshift::gst
