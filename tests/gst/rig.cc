// SPDX-License-Identifier: GPL-2.0-or-later

#include "rig.h"

#include <utility>

namespace hpshift::test {
namespace {

/// Calls visit(sample in the buffer, its index when interleaved, full scale).
template <class Visit>
void for_each_sample(GstBuffer* buffer, const GstAudioInfo& info, GstMapFlags flags, Visit visit) {
  GstAudioBuffer audio;
  fail_unless(gst_audio_buffer_map(&audio, &info, buffer, flags));
  const auto channels = static_cast<std::size_t>(info.channels);
  const auto as = [&]<class Sample>(Sample /*tag*/, double full_scale) {
    for (std::size_t i = 0; i < audio.n_samples * channels; ++i) {
      visit(audio.n_planes == 1 ? static_cast<Sample*>(audio.planes[0])[i]
                                : static_cast<Sample*>(audio.planes[i % channels])[i / channels],
            i, full_scale);
    }
  };
  if (info.finfo->format == GST_AUDIO_FORMAT_F32) as(float{}, 1);
  if (info.finfo->format == GST_AUDIO_FORMAT_F64) as(double{}, 1);
  if (info.finfo->format == GST_AUDIO_FORMAT_S16) as(gint16{}, 32768);
  if (info.finfo->format == GST_AUDIO_FORMAT_S24_32) as(gint32{}, 8388608);
  if (info.finfo->format == GST_AUDIO_FORMAT_S32) as(gint32{}, 2147483648.0);
  gst_audio_buffer_unmap(&audio);
}

}  // namespace

GstAudioInfo audio_info(const Audio& like, GstAudioFormat format, bool planar) {
  GstAudioInfo info;
  gst_audio_info_set_format(&info, format, like.rate, static_cast<gint>(like.channels), nullptr);
  if (planar) info.layout = GST_AUDIO_LAYOUT_NON_INTERLEAVED;
  return info;
}

GstBuffer* to_buffer(const Audio& audio, const GstAudioInfo& info) {
  GstBuffer* buffer = gst_buffer_new_and_alloc(audio.frames() * static_cast<gsize>(info.bpf));
  if (audio.frames() == 0) return buffer;
  if (info.layout == GST_AUDIO_LAYOUT_NON_INTERLEAVED)
    gst_buffer_add_audio_meta(buffer, &info, audio.frames(), nullptr);
  for_each_sample(buffer, info, GST_MAP_WRITE,
                  [&]<class Sample>(Sample& sample, std::size_t i, double full_scale) {
                    sample = static_cast<Sample>(full_scale == 1
                                                     ? audio.samples[i]
                                                     : std::round(audio.samples[i] * full_scale));
                  });
  return buffer;
}

Audio from_buffer(GstBuffer* buffer, const GstAudioInfo& info) {
  Audio audio{{}, static_cast<std::size_t>(info.channels), info.rate};
  for_each_sample(buffer, info, GST_MAP_READ,
                  [&](auto sample, std::size_t /*i*/, double full_scale) {
                    audio.samples.push_back(static_cast<float>(sample / full_scale));
                  });
  return audio;
}

GstSegment time_segment(GstClockTime start, GstClockTime base, double rate) {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.start = segment.time = segment.position = start;
  segment.base = base;
  segment.rate = rate;
  return segment;
}

std::string value_of(gpointer element, const char* name) {
  g_auto(GValue) value = G_VALUE_INIT;
  g_object_get_property(G_OBJECT(element), name, &value);
  if (G_VALUE_HOLDS_STRING(&value))
    return g_value_get_string(&value) != nullptr ? g_value_get_string(&value) : "unset";
  g_autofree gchar* text = gst_value_serialize(&value);
  return text;
}

void Recorder::listen_to(GstPad* pad) {
  const auto probe = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer self) {
    static_cast<Recorder*>(self)->note(info);
    return GST_PAD_PROBE_OK;
  };
  gst_pad_add_probe(pad,
                    static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM |
                                                 GST_PAD_PROBE_TYPE_EVENT_FLUSH),
                    probe, this, nullptr);
}

void Recorder::note(GstPadProbeInfo* probe) {
  Item item;
  if (GST_IS_EVENT(probe->data)) {
    GstEvent* event = gst_pad_probe_info_get_event(probe);
    if (!GST_EVENT_IS_SERIALIZED(event)) return;
    item.event = event->type;
    if (event->type == GST_EVENT_SEGMENT) gst_event_copy_segment(event, &segment_);
    if (event->type == GST_EVENT_GAP) gst_event_parse_gap(event, &item.pts, &item.duration);
    if (event->type == GST_EVENT_CAPS) {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event, &caps);
      fail_unless(gst_audio_info_from_caps(&info_, caps));
    }
  } else {
    GstBuffer* buffer = gst_pad_probe_info_get_buffer(probe);
    item.audio = from_buffer(buffer, info_);
    fail_unless(item.audio.frames() > 0, "an empty buffer");
    item.pts = buffer->pts;
    item.duration = buffer->duration;
    item.offset = buffer->offset;
    item.flags = GST_BUFFER_FLAGS(buffer);
  }
  item.segment = segment_;
  item.frame = std::exchange(frames, frames + item.audio.frames());
  items.push_back(item);
}

std::vector<Item> Recorder::all(GstEventType event) const {
  std::vector<Item> found;
  for (const Item& item : items) {
    if (item.event == event) found.push_back(item);
  }
  return found;
}

std::vector<std::size_t> Recorder::frames_before(GstEventType event) const {
  std::vector<std::size_t> counts;
  for (const Item& item : all(event)) counts.push_back(item.frame);
  return counts;
}

Audio Recorder::audio(std::size_t first, std::size_t end) const {
  Audio whole;
  for (const Item& item : items) {
    if (item.event != GST_EVENT_UNKNOWN || item.frame < first || item.frame >= end) continue;
    whole.channels = item.audio.channels;
    whole.rate = item.audio.rate;
    whole.samples.insert(whole.samples.end(), item.audio.samples.begin(), item.audio.samples.end());
  }
  return whole;
}

Rig::Rig(const std::string& description)
    : element(GST_ELEMENT(gst_object_ref_sink(gst_parse_launch(description.c_str(), nullptr)))),
      bus_(gst_bus_new()) {
  gst_element_set_bus(element, bus_);
  harness = gst_harness_new_with_element(element, "sink", "src");
  gst_harness_set_drop_buffers(harness, TRUE);
  listen_to(harness->sinkpad);
}

Rig::~Rig() {
  gst_harness_teardown(harness);
  for (GstMessage* message : taken_) gst_message_unref(message);
  gst_bus_set_flushing(bus_, TRUE);
  gst_object_unref(bus_);
  gst_object_unref(element);
}

Rig& Rig::caps(const GstAudioInfo& info) {
  info_ = info;
  g_autoptr(GstCaps) caps = gst_audio_info_to_caps(&info);
  return event(gst_event_new_caps(caps));
}

Rig& Rig::segment(const GstSegment& segment) {
  if (info_.rate == 0) caps(audio_info({}));
  format_ = segment.format;
  return jump(segment.start).event(gst_event_new_segment(&segment));
}

Rig& Rig::event(GstEvent* event) {
  fail_unless(gst_harness_push_event(harness, event));
  return *this;
}

Rig& Rig::flush() {
  format_ = GST_FORMAT_UNDEFINED;
  return event(gst_event_new_flush_start()).event(gst_event_new_flush_stop(TRUE));
}

Rig& Rig::set(const char* property, const std::string& value) {
  gst_util_set_object_arg(G_OBJECT(element), property, value.c_str());
  return *this;
}

Rig& Rig::jump(GstClockTime pts) {
  clock = pts;
  discont_ = true;
  return *this;
}

Rig& Rig::push(const Audio& audio, std::size_t piece_frames, guint flags) {
  if (info_.rate != audio.rate || info_.channels != static_cast<gint>(audio.channels))
    caps(audio_info(audio));
  if (format_ == GST_FORMAT_UNDEFINED) segment(time_segment());
  const GstClockTime origin = clock;
  for (std::size_t n = 0; n < audio.frames();) {
    const Audio piece = audio.frames_between(n, n + piece_frames);
    n += piece.frames();
    sent += piece.frames();
    GstBuffer* buffer = to_buffer(piece, info_);
    const GstClockTime end =
        origin + static_cast<GstClockTime>(static_cast<double>(n) * 1e9 * clock_speed / audio.rate);
    if (format_ == GST_FORMAT_TIME) {
      buffer->pts = clock;
      buffer->duration = end - clock;
    }
    clock = end;
    GST_BUFFER_FLAG_SET(buffer,
                        flags | (std::exchange(discont_, false) ? GST_BUFFER_FLAG_DISCONT : 0));
    fail_unless_equals_int(gst_harness_push(harness, buffer), GST_FLOW_OK);
    if (sent > frames) most_held = std::max(most_held, sent - frames);
  }
  return *this;
}

Audio Rig::finish() {
  return event(gst_event_new_eos()).audio();
}

GstClockTime Rig::latency() const {
  return gst_harness_query_latency(harness);
}

std::vector<GstMessage*> Rig::messages(GstMessageType type) {
  std::vector<GstMessage*> found;
  while (GstMessage* message = gst_bus_pop_filtered(bus_, type)) found.push_back(message);
  taken_.insert(taken_.end(), found.begin(), found.end());
  return found;
}

std::string Rig::complaints(GstMessageType type) {
  std::string lines;
  for (GstMessage* message : messages(type)) {
    g_autoptr(GError) error = nullptr;
    (type == GST_MESSAGE_ERROR ? gst_message_parse_error : gst_message_parse_warning)(
        message, &error, nullptr);
    lines += std::string(error->message) + "\n";
  }
  return lines;
}

}  // namespace hpshift::test
