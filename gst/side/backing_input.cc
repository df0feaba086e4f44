// SPDX-License-Identifier: GPL-2.0-or-later

#include "side/backing_input.h"

#include <chrono>
#include <stdexcept>
#include <utility>

namespace hpshift::gst {
namespace {

/// The backing has stalled if the audio has waited this long, and nothing has arrived.
constexpr std::chrono::seconds kLongestStall{3};
/// The delay of Sync::kDelayed. It covers the element's latency and a buffer of usual length.
constexpr GstClockTimeDiff kBackingDelay = 400 * GST_MSECOND;
/// A backing that is this far ahead cannot be waiting for the audio, so it is followed exactly
/// again.
constexpr GstClockTimeDiff kClearLead = 10 * GST_SECOND;

/// Whether the whole pipeline is paused and has prerolled. The backing then stands still for a good
/// reason.
bool is_pipeline_paused(GstElement* element) {
  ObjectPtr<GstObject> top(GST_OBJECT_CAST(gst_object_ref(element)));
  while (GstObject* parent = gst_object_get_parent(top.get())) top.reset(parent);
  GST_OBJECT_LOCK(top.get());
  const bool is_paused = GST_STATE(top.get()) == GST_STATE_PAUSED &&
                         GST_STATE_PENDING(top.get()) == GST_STATE_VOID_PENDING;
  GST_OBJECT_UNLOCK(top.get());
  return is_paused;
}

/// Converts audio of any format and layout to interleaved floats. GStreamer unpacks every format to
/// one of two types, in which full scale is 1 / `scale`. Its GstAudioConverter would not take 64
/// channels or more.
template <class Unpacked>
void unpack(const GstAudioBuffer& audio, double scale, std::span<float> samples) {
  const GstAudioFormatInfo* format = audio.info.finfo;
  const auto planes = static_cast<std::size_t>(audio.n_planes);
  std::vector<Unpacked> plane(samples.size() / planes);
  for (std::size_t p = 0; p < planes; ++p) {
    format->unpack_func(format, GST_AUDIO_PACK_FLAG_TRUNCATE_RANGE, plane.data(), audio.planes[p],
                        static_cast<gint>(plane.size()));
    for (std::size_t n = 0; n < plane.size(); ++n)
      samples[n * planes + p] = static_cast<float>(scale * plane[n]);
  }
}

}  // namespace

void BackingInput::forget_stream(Restart cause) {
  // If the pad is only unlinked, the last notes stay in use.
  cause == Restart::kRelink ? queue_.drop_waiting() : queue_.reset();
  starts_anew_ = true;
  sync_ = Sync::kExact;
}

void BackingInput::audio_restarted() {
  // The running time starts again, so the states that a live source has queued would not come due.
  if (live_ == true) queue_.play_up_to(G_MAXINT64);
  audio_is_live_.reset();
}

/* The pad's thread */

/// Builds the analyser for new caps. What has been heard so far is kept.
void BackingInput::set_format(GstCaps* caps) {
  GstAudioInfo info;
  if (!gst_audio_info_from_caps(&info, caps))
    throw std::runtime_error("its caps do not describe raw audio");
  if (analyser_ && gst_audio_info_is_equal(&info, &info_)) return;
  const std::optional<BackingAnalyser> earlier = std::exchange(analyser_, std::nullopt);
  info_ = info;
  aligner_.reset();
  analyser_.emplace(Format{.rate = static_cast<double>(info.rate),
                           .channels = static_cast<std::size_t>(info.channels)});
  if (earlier) analyser_->continue_from(*earlier);
}

void BackingInput::receive_event(GstPad* /*pad*/, EventPtr event) {
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_CAPS) {
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event.get(), &caps);
    set_format(caps);
  }
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_STREAM_START && analyser_) analyser_->start_track();
  change_and_notify([&] { follow(event.get()); });
}

/// The samples of a buffer as interleaved floats. They are valid until the next call.
std::span<const float> BackingInput::samples_of(GstBuffer* buffer) {
  if (gst_buffer_get_size(buffer) == 0) return {};
  GstAudioBuffer audio;
  if (!gst_audio_buffer_map(&audio, &info_, buffer, GST_MAP_READ))
    throw std::runtime_error("a buffer does not hold the audio that its caps describe");
  samples_.assign(audio.n_samples * analyser_->format().channels, 0);
  if (!GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_GAP)) {
    GST_AUDIO_INFO_IS_FLOAT(&info_) ? unpack<gdouble>(audio, 1, samples_)
                                    : unpack<gint32>(audio, 0x1p-31, samples_);
  }
  gst_audio_buffer_unmap(&audio);
  return samples_;
}

GstFlowReturn BackingInput::receive_buffer(BufferPtr buffer) {
  if (!analyser_) return GST_FLOW_NOT_NEGOTIATED;
  Lock lock(mutex_);
  ask_if_live(lock);
  changed_.wait(lock, [&] { return !queue_.is_full() || !may_wait_for_audio(); });
  if (is_flushing()) return GST_FLOW_FLUSHING;
  queue_.play_overflow();
  const bool starts_anew = std::exchange(starts_anew_, false);
  lock.unlock();

  if (starts_anew) {
    aligner_.reset();
    analyser_->reset();
  }
  buffer = aligner_.align(std::move(buffer), info_);
  const Frame first = analyser_->frames_heard();
  std::optional<GstClockTimeDiff> start;
  std::span<const float> rest = samples_of(buffer.get());
  while (!rest.empty()) {
    const bool has_state = analyser_->hear(rest);
    const GstClockTime offset = gst_util_uint64_scale_int(
        static_cast<guint64>(analyser_->frames_heard() - first), GST_SECOND, info_.rate);
    change_and_notify([&] {
      // The analysis runs without the lock, so the pad may have been flushed or unlinked meanwhile.
      if (starts_anew_) return;
      // A buffer without a timestamp goes on from the last.
      start = start.value_or(reached_);
      const GstClockTimeDiff time = GST_BUFFER_PTS_IS_VALID(buffer.get())
                                        ? running_time(buffer->pts + offset).value_or(*start)
                                        : *start + static_cast<GstClockTimeDiff>(offset);
      if (has_state) queue_.push(time, analyser_->backing());
      reached_ = std::max(reached_, time);
    });
  }
  return GST_FLOW_OK;
}

/* The audio's thread */

void BackingInput::ask_if_audio_is_live(Lock& lock) {
  if (audio_is_live_) return;
  lock.unlock();
  const ObjectPtr<GstPad> sink(gst_element_get_static_pad(owner_, "sink"));
  const bool is_live = is_upstream_live(sink.get()).value_or(false);
  lock.lock();
  audio_is_live_ = is_live;
}

/// Handles a stall of the backing by moving on to the next kind of Sync, unless the pipeline is
/// only paused. It releases the lock to ask that, and to post the warning.
void BackingInput::relax_sync(Lock& lock) {
  const GstClockTimeDiff reached = reached_;
  lock.unlock();
  const bool is_paused = is_pipeline_paused(owner_);
  lock.lock();
  // The backing may have moved, or have been flushed, while the lock was let go.
  if (is_paused || reached_ != reached) return;
  sync_ = sync_ == Sync::kExact ? Sync::kDelayed : Sync::kFree;
  const char* outcome = sync_ == Sync::kDelayed ? "followed late" : "no longer waited for";
  lock.unlock();
  GST_ELEMENT_WARNING(owner_, STREAM, FAILED,
                      ("The backing has stood still for three seconds, so it is %s. If it comes "
                       "from a tee, put a queue in each branch of that.",
                       outcome),
                      (nullptr));
  lock.lock();
}

Backing BackingInput::played_up_to(GstClockTimeDiff running_time) {
  Lock lock(mutex_);
  ask_if_audio_is_live(lock);
  while (true) {
    if (reached_ - kClearLead > running_time) sync_ = Sync::kExact;
    const GstClockTimeDiff time = running_time - (sync_ == Sync::kDelayed ? kBackingDelay : 0);
    const auto waits = [&] {
      // A backing whose source cannot tell yet whether it is live, such as a decodebin that is
      // starting, is taken for a file.
      return is_connected() && audio_is_live_ == false && live_ != true && sync_ != Sync::kFree &&
             is_short_of(time);
    };
    if (waits()) ask_if_live(lock);
    if (!audio_seek_done_) {
      if (queue_.is_full()) changed_.notify_all();
      queue_.play_up_to(time);
    }
    if (!waits()) return queue_.now();
    if (changed_.wait_for(lock, kLongestStall) == std::cv_status::timeout && waits())
      relax_sync(lock);
  }
}

}  // namespace hpshift::gst
