// SPDX-License-Identifier: GPL-2.0-or-later

#include "tempo/retiming.h"

#include <cmath>

namespace hpshift::gst {
namespace {

/// The direction of a conversion: Times::to_output or Times::to_input.
using Convert = GstClockTime (Times::*)(GstClockTime) const;

/// Converts a position in nanoseconds or in frames. A position in any other format is returned as
/// it is, and so is -1, which means "none".
gint64 converted(gint64 value, GstFormat format, const Times& times, Convert convert) {
  if (value < 0 || (format != GST_FORMAT_TIME && format != GST_FORMAT_DEFAULT)) return value;
  const guint64 per_second =
      format == GST_FORMAT_TIME ? GST_SECOND : static_cast<guint64>(times.sample_rate);
  const GstClockTime time =
      gst_util_uint64_scale_round(static_cast<guint64>(value), GST_SECOND, per_second);
  return static_cast<gint64>(
      gst_util_uint64_scale_round((times.*convert)(time), per_second, GST_SECOND));
}

/// Takes ownership of a new event, and gives it the sequence number and the running-time offset of
/// the one that it replaces.
EventPtr in_place_of(const EventPtr& original, GstEvent* event) {
  gst_event_set_seqnum(event, gst_event_get_seqnum(original.get()));
  gst_event_set_running_time_offset(event, gst_event_get_running_time_offset(original.get()));
  return EventPtr(event);
}

GstEvent* retimed_gap(GstEvent* event, const Timeline& timeline) {
  GstClockTime pts = 0;
  GstClockTime duration = 0;
  GstGapFlags flags{};
  gst_event_parse_gap(event, &pts, &duration);
  gst_event_parse_gap_flags(event, &flags);
  GstEvent* gap = gst_event_new_gap(timeline.to_output(pts), divided(duration, timeline.speed()));
  gst_event_set_gap_flags(gap, flags);
  return gap;
}

GstEvent* retimed_segment_done(GstEvent* event, const Times& times) {
  GstFormat format = GST_FORMAT_UNDEFINED;
  gint64 position = 0;
  gst_event_parse_segment_done(event, &format, &position);
  return gst_event_new_segment_done(format, converted(position, format, times, &Times::to_output));
}

void retime_entries(GList* entries, const Times& times) {
  for (; entries != nullptr; entries = entries->next) {
    auto* entry = static_cast<GstTocEntry*>(entries->data);
    gint64 start = -1;
    gint64 stop = -1;
    gst_toc_entry_get_start_stop_times(entry, &start, &stop);
    gst_toc_entry_set_start_stop_times(entry,
                                       converted(start, GST_FORMAT_TIME, times, &Times::to_output),
                                       converted(stop, GST_FORMAT_TIME, times, &Times::to_output));
    retime_entries(gst_toc_entry_get_sub_entries(entry), times);
  }
}

GstEvent* retimed_toc(GstEvent* event, const Times& times) {
  g_autoptr(GstToc) original = nullptr;
  gboolean updated = FALSE;
  gst_event_parse_toc(event, &original, &updated);
  g_autoptr(GstToc) toc = gst_toc_copy(original);
  retime_entries(gst_toc_get_entries(toc), times);
  return gst_event_new_toc(toc, updated);
}

/// Returns null if the tags have no duration, and so need no change.
GstEvent* retimed_tags(GstEvent* event, const Times& times) {
  GstTagList* tags = nullptr;
  guint64 duration = 0;
  gst_event_parse_tag(event, &tags);
  if (!gst_tag_list_get_uint64(tags, GST_TAG_DURATION, &duration)) return nullptr;
  tags = gst_tag_list_copy(tags);
  gst_tag_list_add(tags, GST_TAG_MERGE_REPLACE, GST_TAG_DURATION, times.to_output(duration),
                   nullptr);
  return gst_event_new_tag(tags);
}

/// Returns null for a seek in a format other than time or frames, which needs no change.
GstEvent* retimed_seek(GstEvent* event, const Times& times) {
  double rate = 1;
  GstFormat format = GST_FORMAT_UNDEFINED;
  GstSeekFlags flags{};
  GstSeekType start_type{};
  GstSeekType stop_type{};
  gint64 start = 0;
  gint64 stop = 0;
  GstClockTime interval = 0;
  gst_event_parse_seek(event, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
  gst_event_parse_seek_trickmode_interval(event, &interval);
  if (format != GST_FORMAT_TIME && format != GST_FORMAT_DEFAULT) return nullptr;
  // A position that counts from the end is a distance, and is only scaled.
  const auto seek_position = [&](GstSeekType type, gint64 value) -> gint64 {
    return type == GST_SEEK_TYPE_END ? std::llround(static_cast<double>(value) * times.tempo)
                                     : converted(value, format, times, &Times::to_input);
  };
  GstEvent* seek =
      gst_event_new_seek(rate, format, flags, start_type, seek_position(start_type, start),
                         stop_type, seek_position(stop_type, stop));
  if (seek != nullptr)
    gst_event_set_seek_trickmode_interval(seek, divided(interval, 1 / times.tempo));
  return seek;
}

GstEvent* retimed_qos(GstEvent* event, const Times& times) {
  GstQOSType type{};
  double proportion = 1;
  GstClockTimeDiff lateness = 0;
  GstClockTime time = 0;
  gst_event_parse_qos(event, &type, &proportion, &lateness, &time);
  time = times.running_to_input(time);
  lateness = std::llround(static_cast<double>(lateness) * times.tempo);
  // gst_event_new_qos() refuses a lateness that would lead back to before time 0.
  if (GST_CLOCK_TIME_IS_VALID(time))
    lateness = std::max(lateness, -static_cast<GstClockTimeDiff>(time));
  return gst_event_new_qos(type, proportion, lateness, time);
}

GstEvent* retimed_latency(GstEvent* event, const Times& times) {
  GstClockTime latency = 0;
  gst_event_parse_latency(event, &latency);
  return gst_event_new_latency(divided(latency, 1 / times.tempo));
}

GstEvent* retimed_rate_change(GstEvent* event, const Times& times) {
  double multiplier = 1;
  GstClockTime running_time = 0;
  GstClockTime upstream_time = 0;
  gst_event_parse_instant_rate_sync_time(event, &multiplier, &running_time, &upstream_time);
  return gst_event_new_instant_rate_sync_time(multiplier, running_time,
                                              times.running_to_input(upstream_time));
}

}  // namespace

EventPtr retime_downstream(EventPtr event, const Timeline& timeline, double tempo) {
  GstEvent* retimed = nullptr;
  switch (GST_EVENT_TYPE(event.get())) {
    case GST_EVENT_GAP:
      retimed = retimed_gap(event.get(), timeline);
      break;
    case GST_EVENT_SEGMENT_DONE:
      retimed = retimed_segment_done(event.get(), timeline.times(tempo));
      break;
    case GST_EVENT_TOC:
      retimed = retimed_toc(event.get(), timeline.times(tempo));
      break;
    case GST_EVENT_TAG:
      retimed = retimed_tags(event.get(), timeline.times(tempo));
      break;
    default:
      break;
  }
  return retimed != nullptr ? in_place_of(event, retimed) : std::move(event);
}

EventPtr retime_upstream(EventPtr event, const Times& times) {
  GstEvent* retimed = nullptr;
  switch (GST_EVENT_TYPE(event.get())) {
    case GST_EVENT_SEEK:
      retimed = retimed_seek(event.get(), times);
      break;
    case GST_EVENT_QOS:
      // gst_event_parse_qos() has added the running-time offset to the time already, so the new
      // event must not carry that offset again.
      retimed = in_place_of(event, retimed_qos(event.get(), times)).release();
      gst_event_set_running_time_offset(retimed, 0);
      return EventPtr(retimed);
    case GST_EVENT_LATENCY:
      retimed = retimed_latency(event.get(), times);
      break;
    case GST_EVENT_INSTANT_RATE_SYNC_TIME:
      retimed = retimed_rate_change(event.get(), times);
      break;
    default:
      break;
  }
  return retimed != nullptr ? in_place_of(event, retimed) : std::move(event);
}

void retime_answer(GstQuery* query, GstPadDirection asked_at, const Times& times) {
  GstFormat format = GST_FORMAT_UNDEFINED;
  gint64 start = -1;
  gint64 end = -1;
  const auto convert = [&](gint64 value) {
    return converted(value, format, times,
                     asked_at == GST_PAD_SRC ? &Times::to_output : &Times::to_input);
  };
  if (GST_QUERY_TYPE(query) == GST_QUERY_DURATION) {
    gst_query_parse_duration(query, &format, &end);
    gst_query_set_duration(query, format, convert(end));
  } else if (GST_QUERY_TYPE(query) == GST_QUERY_POSITION) {
    gst_query_parse_position(query, &format, &end);
    gst_query_set_position(query, format, convert(end));
  } else if (GST_QUERY_TYPE(query) == GST_QUERY_SEEKING) {
    gboolean seekable = FALSE;
    gst_query_parse_seeking(query, &format, &seekable, &start, &end);
    gst_query_set_seeking(query, format, seekable, convert(start), convert(end));
  } else if (GST_QUERY_TYPE(query) == GST_QUERY_SEGMENT) {
    double rate = 1;
    gst_query_parse_segment(query, &rate, &format, &start, &end);
    gst_query_set_segment(query, rate, format, convert(start), convert(end));
  } else if (GST_QUERY_TYPE(query) == GST_QUERY_BUFFERING) {
    gint64 estimated_ms = -1;
    gst_query_parse_buffering_range(query, &format, &start, &end, &estimated_ms);
    gst_query_set_buffering_range(query, format, convert(start), convert(end), estimated_ms);
  }
}

}  // namespace hpshift::gst
