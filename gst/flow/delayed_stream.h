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

/// What a DelayedStream needs of its element. All is called on the streaming thread, with no lock
/// held but the stream's.
class Host : public Sink {
 public:
  /// Asked once for each buffer.
  virtual bool has_controllers() const = 0;
  /// Lets controllers set the properties for a hop. The stream times are those of the centre of its
  /// frame, and of the next frame of input.
  virtual void automate(GstClockTime centre, GstClockTime next) = 0;
  /// Brings `settings` up to date with the properties.
  virtual void update(Settings& settings) = 0;
  /// Gives the processor the MIDI keys and the backing for its next hop. May wait for them.
  virtual void follow_side_inputs(Processor& processor, const InputClock& clock) = 0;

  virtual void after_write(Processor& processor, const InputClock& clock) = 0;
  virtual void latency_changed() = 0;
  virtual void duration_changed() = 0;
  virtual void warn(const std::string& message) = 0;
};

/// Takes buffers and serialized events through a Processor, so that the same frames come out as
/// went in, at the same times and between the same events.
///
/// For the streaming thread, but for the last three functions. Throws what the core throws.
class DelayedStream {
 public:
  DelayedStream(Job job, Host& host);

  /// Drains what is held in the old format first.
  void set_format(const GstAudioInfo& info);
  void set_allocation(Allocation allocation) { outlet_.set_allocation(std::move(allocation)); }
  GstFlowReturn push(BufferPtr buffer);
  /// Any serialized event but CAPS.
  bool push(EventPtr event);
  /// Frees everything.
  void stop();

  /// The result of pushing audio for an event, which otherwise goes to the next buffer.
  GstFlowReturn take_flow() { return outlet_.take_flow(); }

  /// GST_CLOCK_TIME_NONE until the format is known.
  GstClockTime latency() const { return latency_; }
  GstClockTime position() const { return outlet_.position(); }
  Timeline& timeline() { return timeline_; }

 private:
  void join(const GstBuffer& buffer);
  void feed(const MappedAudio& audio, bool silent);
  void emit(Processor& processor, Frame end);
  void drain();
  void drain_for_now();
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
  std::optional<Frame> automated_frame_;
  std::optional<Framing> logged_framing_;
  bool empty_discont_ = false;
  bool warned_of_samples_ = false;
  bool warned_of_clipping_ = false;
  std::optional<std::size_t> latency_frames_;
  std::atomic<GstClockTime> latency_ = GST_CLOCK_TIME_NONE;
};

}  // namespace hpshift::gst
