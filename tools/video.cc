#include "video.h"

namespace hpshift::tool {
namespace {

/// The tracks of a file lie no further apart than this.
constexpr GstClockTime kQueueTime = 10 * GST_SECOND;
constexpr guint kQueueBytes = 256 << 20;

void divide(guint64& time, double tempo) {
  if (GST_CLOCK_TIME_IS_VALID(time)) time = static_cast<guint64>(static_cast<double>(time) / tempo);
}

GstEvent* retimed(GstEvent* event, double tempo) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) {
    GstSegment segment;
    gst_event_copy_segment(event, &segment);
    for (guint64* time : {&segment.base, &segment.offset, &segment.start, &segment.stop,
                          &segment.time, &segment.position, &segment.duration})
      divide(*time, tempo);
    return gst_event_new_segment(&segment);
  }
  if (GST_EVENT_TYPE(event) == GST_EVENT_GAP) {
    GstClockTime start = 0;
    GstClockTime duration = 0;
    gst_event_parse_gap(event, &start, &duration);
    divide(start, tempo);
    divide(duration, tempo);
    return gst_event_new_gap(start, duration);
  }
  if (GST_EVENT_TYPE(event) != GST_EVENT_CAPS) return gst_event_ref(event);
  GstCaps* old = nullptr;
  gst_event_parse_caps(event, &old);
  const Owned<GstCaps> caps(gst_caps_copy(old));
  int frames = 0;
  int seconds = 1;
  if (gst_structure_get_fraction(gst_caps_get_structure(old, 0), "framerate", &frames, &seconds)) {
    gst_util_double_to_fraction(tempo * frames / seconds, &frames, &seconds);
    gst_caps_set_simple(caps.get(), "framerate", GST_TYPE_FRACTION, frames, seconds, nullptr);
  }
  return gst_event_new_caps(caps.get());
}

void retime(GstPad* pad, double tempo) {
  Pipeline::on_data(pad, GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
                    [tempo](GstPad*, GstPadProbeInfo* info) {
                      if (GST_IS_EVENT(info->data)) {
                        g_autoptr(GstEvent) old = GST_PAD_PROBE_INFO_EVENT(info);
                        info->data = retimed(old, tempo);
                      } else {
                        GstBuffer* buffer =
                            gst_buffer_make_writable(GST_PAD_PROBE_INFO_BUFFER(info));
                        for (guint64* time : {&buffer->pts, &buffer->dts, &buffer->duration})
                          divide(*time, tempo);
                        info->data = buffer;
                      }
                      return GST_PAD_PROBE_OK;
                    });
}

}  // namespace

TrackCopier::TrackCopier(Pipeline& pipeline, GstElement* file, double tempo)
    : pipeline_(pipeline), tempo_(tempo), audio_(add_queue()) {
  Pipeline::on_new_pad(pipeline.add(file, "parsebin"), [this](GstPad* pad) { route(pad); });
}

GstElement* TrackCopier::add_queue() {
  GstElement* queue = pipeline_.add(nullptr, "queue");
  g_object_set(queue, "max-size-buffers", 0, "max-size-time", kQueueTime, "max-size-bytes",
               kQueueBytes, nullptr);
  return queue;
}

void TrackCopier::route(GstPad* pad) {
  Owned<GstCaps> caps(gst_pad_get_current_caps(pad));
  if (!caps) caps.reset(gst_pad_query_caps(pad, nullptr));
  const std::string type = take(gst_caps_to_string(caps.get()));
  const bool is_audio = type.starts_with("audio/");
  if (is_audio &&
      gst_pad_link(pad, Owned<GstPad>(gst_element_get_static_pad(audio_, "sink")).get()) ==
          GST_PAD_LINK_OK)
    return;

  // Other audio would not keep up with a new tempo, and Theora in Ogg is timed by its own header.
  const bool can_follow = tempo_ == 1 || !(is_audio || type.starts_with("video/x-theora"));
  const Owned<GstPad> track(can_follow ? gst_element_get_compatible_pad(muxer_, pad, nullptr)
                                       : nullptr);
  if (!track && type.starts_with("video/")) {
    throw Failure(can_follow ? "its picture (" + type.substr(0, type.find(',')) +
                                   ") cannot be copied into this format"
                             : "a Theora picture cannot be copied at another tempo");
  }
  if (!track) {
    ++left_out_;
    return;
  }
  GstElement* queue = add_queue();
  const Owned<GstPad> out(gst_element_get_static_pad(queue, "src"));
  const Owned<GstPad> in(gst_element_get_static_pad(queue, "sink"));
  if (tempo_ != 1) retime(in.get(), tempo_);
  gst_pad_link(out.get(), track.get());
  gst_pad_link(pad, in.get());
  gst_element_sync_state_with_parent(queue);
}

}  // namespace hpshift::tool
