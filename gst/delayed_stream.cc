#include "delayed_stream.h"

#include <limits>
#include <utility>

#include "effect/parameters.h"

namespace hpshift::gst {
namespace {

/// Events that keep coming with no audio between them are not held for ever.
constexpr std::size_t kMostHeldEvents = 4096;

constexpr Frame kNoEnd = std::numeric_limits<Frame>::max();

GstClockTime clock_time(double seconds) {
  return static_cast<GstClockTime>(std::max(seconds, 0.0) * GST_SECOND);
}

}  // namespace

DelayedStream::DelayedStream(Job job, Host& host)
    : job_(job), host_(host), settings_(default_settings(job)), timeline_(job), outlet_(host) {}

void DelayedStream::set_format(const GstAudioInfo& info) {
  if (processor_ && gst_audio_info_is_equal(&info, &info_)) return;
  drain();
  aligner_.reset();
  host_.update(settings_);
  processor_.emplace(
      job_, Format{static_cast<double>(info.rate), static_cast<std::size_t>(info.channels)},
      settings_);
  info_ = info;
  clock_.set_rate(info.rate);
  outlet_.set_format(info);
  publish_latency();
}

void DelayedStream::stop() {
  forget();
  outlet_.reset();
  processor_.reset();
  warned_of_samples_ = false;
  latency_ = GST_CLOCK_TIME_NONE;
}

void DelayedStream::forget() {
  if (processor_) processor_->reset();
  aligner_.reset();
  clock_.stop();
  timeline_.reset();
  automated_frame_.reset();
  empty_discont_ = warned_of_speed_ = false;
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
  feed(audio, GST_BUFFER_FLAG_IS_SET(buffer.get(), GST_BUFFER_FLAG_GAP));
  timeline_.reach(clock_.at(processor_->frames_written()).pts);
  return outlet_.take_flow();
}

/// Decides how the buffer follows the last, and gives its first frame an anchor if it needs one.
void DelayedStream::join(const GstBuffer& buffer) {
  using Join = InputClock::Join;
  const bool discont = std::exchange(empty_discont_, false) || GST_BUFFER_IS_DISCONT(&buffer);
  const Join join = clock_.judge(processor_->frames_written(), buffer.pts, discont);
  guint flags = 0;
  if (join == Join::kHole) {
    if (discont || clock_.is_running()) flags = GST_BUFFER_FLAG_DISCONT;
    drain();
  } else if (!clock_.is_in_new_segment()) {
    flags = discont ? GST_BUFFER_FLAG_DISCONT : GST_BUFFER_FLAG_RESYNC;
  }
  clock_.accept(processor_->frames_written(), buffer.pts, join);
  if (join == Join::kSeamless) return;

  GST_DEBUG("%s at %" GST_TIME_FORMAT, join == Join::kHole ? "starting anew" : "moving the anchor",
            GST_TIME_ARGS(buffer.pts));
  // The offsets of a byte stream count bytes.
  const bool keeps_offset =
      job_ == Job::kShift &&
      GST_CLOCK_TIME_IS_VALID(clock_.at(processor_->frames_written()).running_time);
  outlet_.hold(processor_->output_due(),
               {timeline_.to_output(buffer.pts),
                keeps_offset ? buffer.offset : GST_BUFFER_OFFSET_NONE, flags});
}

void DelayedStream::feed(const MappedAudio& audio, bool silent) {
  for (std::size_t done = 0; done < audio.frames() && outlet_.flow() != GST_FLOW_FLUSHING;) {
    prepare_write(false);
    const std::size_t frames = std::min(processor_->frames_wanted(), audio.frames() - done);
    if (silent) {
      processor_->write_silence(frames);
    } else if (!processor_->write(audio.input(), done, frames) &&
               !std::exchange(warned_of_samples_, true)) {
      host_.warn(
          "The input has samples that are not numbers, or absurdly large. They count as silence.");
    }
    done += frames;
    host_.after_write(*processor_, clock_);
    if (done == audio.frames() || processor_->frames_wanted() == 0)
      outlet_.emit(*processor_, kNoEnd);
  }
}

/// Pushes exactly the frames that are owed, and the events among them.
void DelayedStream::drain() {
  if (!clock_.is_running()) return;
  const Frame input_end = processor_->frames_written();
  const Frame end = processor_->output_due();
  outlet_.emit(*processor_, end);
  while (processor_->frames_read() < end) {
    prepare_write(true);
    const bool still_input = processor_->control_frame() < input_end;
    processor_->write_silence(processor_->frames_wanted());
    if (still_input) host_.after_write(*processor_, clock_);
    outlet_.emit(*processor_, end);
  }
  outlet_.finish_run();
  processor_->interrupt(end);
  clock_.stop();
  automated_frame_.reset();
}

bool DelayedStream::push(EventPtr event) {
  switch (GST_EVENT_TYPE(event.get())) {
    case GST_EVENT_FLUSH_STOP:
      forget();
      return outlet_.flush(std::move(event));
    case GST_EVENT_EOS:
      drain();
      aligner_.reset();
      break;
    case GST_EVENT_SEGMENT_DONE:
      drain();
      event = timeline_.map_segment_done(std::move(event));
      break;
    case GST_EVENT_GAP:
      drain();
      event = timeline_.map_gap(std::move(event));
      break;
    case GST_EVENT_STREAM_START:
      if (processor_) processor_->start_track();
      break;
    case GST_EVENT_SEGMENT: {
      const GstSegment* segment = nullptr;
      gst_event_parse_segment(event.get(), &segment);
      clock_.set_segment(*segment);
      host_.update(settings_);
      event = timeline_.enter(std::move(event), settings_.tempo);
      warned_of_speed_ = false;
      break;
    }
    default:
      break;
  }
  return pass_in_turn(std::move(event));
}

/// Holds the event back with the audio that came before it. Draining for it would be heard.
bool DelayedStream::pass_in_turn(EventPtr event) {
  if (outlet_.held() >= kMostHeldEvents) drain();
  if (!clock_.is_running() ||
      (outlet_.held() == 0 && processor_->frames_read() == processor_->output_due())) {
    return outlet_.push(std::move(event));
  }
  outlet_.hold(processor_->output_due(), std::move(event));
  return true;
}

void DelayedStream::prepare_write(bool draining) {
  const Frame centre = processor_->control_frame();
  if (std::exchange(automated_frame_, centre) != centre) {
    const double seconds = clock_.stream_seconds(centre);
    host_.automate(clock_time(seconds),
                   clock_time(clock_.stream_seconds(processor_->frames_written())));
    processor_->set_control_time(seconds);
    clock_.forget_before(centre - info_.rate);
  }
  follow_settings(draining);
  publish_latency();
}

void DelayedStream::follow_settings(bool draining) {
  const double old_tempo = settings_.tempo;
  host_.update(settings_);
  if (settings_.tempo != old_tempo) host_.duration_changed();
  // The silence that drains the stream is no part of it.
  if (!draining) {
    EventPtr segment =
        timeline_.set_tempo(settings_.tempo, clock_.at(processor_->frames_written()).pts);
    if (segment) outlet_.hold(processor_->output_due(), std::move(segment));
  }
  if (timeline_.speed() != timeline_.wanted_speed() && !std::exchange(warned_of_speed_, true)) {
    g_autofree gchar* message = g_strdup_printf(
        "The playback rate and tempo ask for %g times the speed. The range is 0.25 to 4, so it "
        "plays at %g.",
        timeline_.wanted_speed(), timeline_.speed());
    host_.warn(message);
  }
  Settings settings = settings_;
  settings.tempo = timeline_.speed();
  processor_->set(settings);
}

void DelayedStream::publish_latency() {
  const GstClockTime latency =
      gst_util_uint64_scale_int_ceil(processor_->latency_frames(), GST_SECOND, info_.rate);
  if (latency == latency_) return;
  latency_ = latency;
  host_.latency_changed();
}

}  // namespace hpshift::gst
