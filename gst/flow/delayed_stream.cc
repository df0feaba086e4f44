// SPDX-License-Identifier: GPL-2.0-or-later

#include "flow/delayed_stream.h"

#include <limits>
#include <utility>

#include "settings/parameters.h"
#include "tempo/retiming.h"

namespace hpshift::gst {
namespace {

/// With this many events held back, the stream is drained. Otherwise events that keep coming with
/// no audio between them would pile up.
constexpr std::size_t kMostHeldEvents = 4096;

/// Tells emit() to push all the output that is ready.
constexpr Frame kNoEnd = std::numeric_limits<Frame>::max();

GstClockTime clock_time(double seconds) {
  return static_cast<GstClockTime>(std::max(seconds, 0.0) * GST_SECOND);
}

}  // namespace

DelayedStream::DelayedStream(Job job, Host& host)
    : job_(job), host_(host), settings_(default_settings(job)), timeline_(job), outlet_(host) {}

void DelayedStream::set_format(const GstAudioInfo& info) {
  if (processor_ && gst_audio_info_is_equal(&info, &info_)) return;
  GST_INFO_OBJECT(host_.object(), "caps: %s, %d Hz, %d channels", info.finfo->name, info.rate,
                  info.channels);
  drain();
  aligner_.reset();
  host_.update(settings_);
  const std::optional<Processor> earlier = std::exchange(processor_, std::nullopt);
  processor_.emplace(
      job_, Format{static_cast<double>(info.rate), static_cast<std::size_t>(info.channels)},
      settings_);
  if (earlier) processor_->continue_track_of(*earlier);
  info_ = info;
  clock_.set_rate(info.rate);
  timeline_.set_sample_rate(info.rate);
  outlet_.set_format(info);
  latency_frames_.reset();
  publish_latency();
}

void DelayedStream::stop() {
  forget();
  outlet_.reset();
  outlet_.set_allocation({});
  timeline_.start_stream();
  notices_.reset();
  logged_framing_.reset();
  processor_.reset();
  warned_of_samples_ = warned_of_clipping_ = false;
  latency_ = GST_CLOCK_TIME_NONE;
}

/// Drops the audio that is held, without draining it, as a flush requires.
void DelayedStream::forget() {
  if (processor_) processor_->restart();
  aligner_.reset();
  clock_.stop();
  timeline_.flush();
  automated_frame_.reset();
  empty_discont_ = false;
}

GstFlowReturn DelayedStream::push(BufferPtr buffer) {
  if (!processor_) return GST_FLOW_NOT_NEGOTIATED;
  buffer = aligner_.align(std::move(buffer), info_);
  if (gst_buffer_get_size(buffer.get()) == 0) {
    empty_discont_ |= GST_BUFFER_IS_DISCONT(buffer.get());
    return outlet_.take_flow();
  }
  const MappedAudio audio(buffer.get(), info_, GST_MAP_READ);
  join(*buffer);
  if (BufferPtr carrier = lasting_metas(buffer.get()))
    outlet_.hold(processor_->output_due(), std::move(carrier));
  feed(audio, GST_BUFFER_FLAG_IS_SET(buffer.get(), GST_BUFFER_FLAG_GAP));
  timeline_.reach(clock_.at(processor_->frames_written()).pts);
  return outlet_.take_flow();
}

/// Decides how a buffer follows the last one, and drains the stream at a discontinuity. If the
/// timestamps count anew, it tells the outlet the timestamp and the flags for that place in the
/// output.
void DelayedStream::join(const GstBuffer& buffer) {
  using Join = InputClock::Join;
  const bool discont = std::exchange(empty_discont_, false) || GST_BUFFER_IS_DISCONT(&buffer);
  const Join join = clock_.judge(processor_->frames_written(), buffer.pts, discont);
  guint flags = 0;
  if (join == Join::kDiscontinuity) {
    if (discont || clock_.is_running()) flags = GST_BUFFER_FLAG_DISCONT;
    drain();
  } else if (!clock_.is_in_new_segment()) {
    flags = discont ? GST_BUFFER_FLAG_DISCONT : GST_BUFFER_FLAG_RESYNC;
  }
  clock_.accept(processor_->frames_written(), buffer.pts, join);
  if (join == Join::kContinuous) return;

  GST_DEBUG_OBJECT(
      host_.object(), "%s at %" GST_TIME_FORMAT,
      join == Join::kDiscontinuity ? "starting anew after a hole" : "timestamps count anew",
      GST_TIME_ARGS(buffer.pts));
  // An offset is passed on only if it counts frames. In a stream without times it counts bytes, and
  // a stretch changes the count.
  const bool keeps_offset =
      job_ == Job::kShift &&
      GST_CLOCK_TIME_IS_VALID(clock_.at(processor_->frames_written()).running_time);
  outlet_.hold(processor_->output_due(),
               {timeline_.to_output(buffer.pts),
                keeps_offset ? buffer.offset : GST_BUFFER_OFFSET_NONE, flags});
}

/// Writes a buffer to the processor, up to one hop at a time, and pushes the output. With `silent`,
/// it writes silence of the same length.
void DelayedStream::feed(const MappedAudio& audio, bool silent) {
  const InputView input = audio.input();
  has_controllers_ = host_.has_controllers();
  clock_.forget_before(processor_->control_frame() - info_.rate);
  for (std::size_t done = 0; done < audio.frames() && outlet_.flow() != GST_FLOW_FLUSHING;) {
    prepare_write(*processor_, false);
    const std::size_t frames = std::min(processor_->frames_wanted(), audio.frames() - done);
    if (silent) {
      processor_->write_silence(frames);
    } else if (!processor_->write(input, done, frames) &&
               !std::exchange(warned_of_samples_, true)) {
      host_.warn(
          "The input has samples that are not numbers, or absurdly large. They count as silence.");
    }
    done += frames;
    host_.after_write(*processor_, clock_);
    if (done == audio.frames() || processor_->frames_wanted() == 0) emit(*processor_, kNoEnd);
  }
}

/// Pushes the output that is ready, up to the position `end`.
void DelayedStream::emit(Processor& processor, Frame end) {
  outlet_.emit(processor, end);
  if (outlet_.take_clipped() && !std::exchange(warned_of_clipping_, true))
    host_.warn("The output goes over full scale and is clipped. Set limiter=true to prevent that.");
}

/// Pushes exactly the frames that are still owed, and the events among them. The processor then
/// starts afresh.
void DelayedStream::drain() {
  if (!clock_.is_running()) return;
  const Frame input_end = processor_->frames_written();
  const Frame end = processor_->output_due();
  GST_DEBUG_OBJECT(host_.object(), "draining %" G_GINT64_FORMAT " frames",
                   end - processor_->frames_read());
  emit(*processor_, end);
  while (processor_->frames_read() < end) {
    prepare_write(*processor_, true);
    const bool still_input = processor_->control_frame() < input_end;
    processor_->write_silence(processor_->frames_wanted());
    if (still_input) host_.after_write(*processor_, clock_);
    emit(*processor_, end);
  }
  outlet_.finish_reverse_run();
  processor_->interrupt(end);
  clock_.stop();
  automated_frame_.reset();
}

/// Like drain(), but for an end after which more input may follow. The owed frames are made from a
/// prediction of the input, and the processor keeps its state, so the sound can continue without a
/// break.
void DelayedStream::drain_by_prediction() {
  if (!clock_.is_running()) return;
  const Frame end = processor_->output_due();
  GST_DEBUG_OBJECT(host_.object(), "finishing %" G_GINT64_FORMAT " frames by prediction",
                   end - processor_->frames_read());
  const Frame input_end = processor_->frames_written();
  Processor guess = processor_->finish_early([&](Processor& copy) {
    if (copy.control_frame() - static_cast<Frame>(copy.hop_frames()) < input_end)
      host_.after_write(copy, clock_);
    // Do not wait for MIDI beyond the end of the input. An application may send that only after it
    // has seen this end.
    if (copy.keys_frame() <= input_end) prepare_write(copy, true);
  });
  automated_frame_.reset();
  emit(guess, end);
}

bool DelayedStream::push(EventPtr event) {
  switch (GST_EVENT_TYPE(event.get())) {
    case GST_EVENT_FLUSH_STOP:
      GST_DEBUG_OBJECT(host_.object(), "flushing");
      forget();
      return outlet_.flush(std::move(event));
    case GST_EVENT_EOS:
      if (clock_.is_running()) publish_duration(0);
      drain();
      aligner_.reset();
      break;
    case GST_EVENT_SEGMENT_DONE:
    case GST_EVENT_STREAM_GROUP_DONE:
      drain_by_prediction();
      break;
    case GST_EVENT_GAP:
      drain();
      break;
    case GST_EVENT_STREAM_START:
      if (processor_) processor_->start_track();
      timeline_.start_stream();
      notices_.reset();
      break;
    case GST_EVENT_SEGMENT:
      return pass_in_turn(enter_segment(std::move(event)));
    default:
      break;
  }
  return pass_in_turn(job_ == Job::kStretch ? retime(std::move(event)) : std::move(event));
}

/// Takes note of a new segment of the input, and returns the segment event for the output.
EventPtr DelayedStream::enter_segment(EventPtr event) {
  const GstSegment* segment = nullptr;
  gst_event_parse_segment(event.get(), &segment);
  clock_.set_segment(*segment);
  // After a seek backwards, audio that was played at another tempo is played again at this one,
  // which changes the duration. That shows in where a time far in the future lands in the output.
  const auto far_end = [&] { return timeline_.times(settings_.tempo).to_output(GST_SECOND << 20); };
  update_settings();
  const GstClockTime before = far_end();
  event = timeline_.enter(std::move(event), settings_.tempo);
  if (std::abs(GST_CLOCK_DIFF(before, far_end())) > GST_MSECOND) notices_.note_change();
  return event;
}

/// Converts the times in an event to those of a stretch's output.
EventPtr DelayedStream::retime(EventPtr event) {
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_TOC) notices_.remember(event.get());
  if (!clock_.is_running()) update_settings();
  return retime_downstream(std::move(event), timeline_, settings_.tempo);
}

/// Sends an event downstream once the audio that came before it has gone out. It is held back until
/// then, because draining the stream for it would be audible.
bool DelayedStream::pass_in_turn(EventPtr event) {
  if (outlet_.held_events() >= kMostHeldEvents) drain();
  if (!clock_.is_running() ||
      (!outlet_.holds_anything() && processor_->frames_read() == processor_->output_due())) {
    GST_DEBUG_OBJECT(host_.object(), "passing on %" GST_PTR_FORMAT, event.get());
    return outlet_.push(std::move(event));
  }
  outlet_.hold(processor_->output_due(), std::move(event));
  return true;
}

/// Reads the controllers for the hop that is being written, and tells the LFO its stream time.
void DelayedStream::follow_stream_time(Processor& processor) {
  const Frame centre = processor.control_frame();
  if (std::exchange(automated_frame_, centre) == centre) return;
  const double seconds = clock_.stream_seconds(centre);
  if (has_controllers_)
    host_.automate(clock_time(seconds),
                   clock_time(clock_.stream_seconds(processor.frames_written())));
  processor.set_control_time(seconds);
}

/// Brings the processor's settings, MIDI keys and backing up to date for its next write. `draining`
/// says that it is about to get padding, and not real input.
void DelayedStream::prepare_write(Processor& processor, bool draining) {
  update_settings();
  if (has_controllers_ || settings_.lfo_depth_hz != 0) follow_stream_time(processor);
  follow_settings(processor, draining);
  host_.follow_side_inputs(processor, clock_);
  if (!draining) publish_duration(info_.rate);
  publish_latency();
}

void DelayedStream::update_settings() {
  const double old_tempo = settings_.tempo;
  host_.update(settings_);
  if (settings_.tempo != old_tempo && processor_) notices_.note_change();
}

void DelayedStream::follow_settings(Processor& processor, bool draining) {
  update_settings();
  if (job_ == Job::kStretch) {
    // The padding that drains the stream is not part of it, so a change of tempo there is not
    // recorded.
    if (!draining) {
      EventPtr segment =
          timeline_.set_tempo(settings_.tempo, clock_.at(processor.frames_written()).pts);
      if (segment) outlet_.hold(processor.output_due(), std::move(segment));
    }
    Settings settings = settings_;
    settings.tempo = timeline_.speed();
    processor.set(settings);
  } else {
    processor.set(settings_);
  }
  processor.maintain();
  if (std::exchange(logged_framing_, processor.framing()) != processor.framing())
    GST_INFO_OBJECT(host_.object(), "engine: %s", processor.framing().description().c_str());
}

/// Tells the host if the latency has changed.
void DelayedStream::publish_latency() {
  const std::size_t frames = processor_->latency_frames();
  if (std::exchange(latency_frames_, frames) == frames) return;
  const GstClockTime latency = gst_util_uint64_scale_int_ceil(frames, GST_SECOND, info_.rate);
  if (latency == latency_) return;
  GST_INFO_OBJECT(host_.object(), "latency: %" GST_TIME_FORMAT, GST_TIME_ARGS(latency));
  latency_ = latency;
  host_.latency_changed();
}

/// If a change of tempo has changed the duration, tells the host and sends the chapters again. That
/// is done at most once in `spacing` frames.
void DelayedStream::publish_duration(Frame spacing) {
  if (!processor_ || !notices_.take_due(processor_->frames_written(), spacing)) return;
  host_.duration_changed();
  for (EventPtr& toc : notices_.tocs())
    outlet_.hold(processor_->output_due(),
                 retime_downstream(std::move(toc), timeline_, settings_.tempo));
}

}  // namespace hpshift::gst
