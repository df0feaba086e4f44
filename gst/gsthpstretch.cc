// SPDX-License-Identifier: GPL-2.0-or-later

/**
 * SECTION:element-hpstretch
 * @title: hpstretch
 *
 * Changes the speed and the pitch of audio, each without the other. It also applies the playback
 * rate of a segment, so as playbin's audio-filter it gives variable speed at constant pitch.
 *
 * Positions, durations and seeks downstream count in the stretched stream.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=song.flac ! decodebin ! audioconvert ! \
 *     hpstretch tempo=0.8 semitones=-2 ! audioconvert ! autoaudiosink
 * ]|
 */
#include "gsthpfilter.h"
#include "tempo/retiming.h"

using hpshift::gst::EventPtr;
using hpshift::gst::Timeline;
using hpshift::gst::Times;

struct GstHpStretch {
  GstHpFilter parent;
};

struct GstHpStretchClass {
  GstHpFilterClass parent_class;
};

G_DEFINE_TYPE(GstHpStretch, gst_hp_stretch, GST_TYPE_HP_FILTER)
GST_ELEMENT_REGISTER_DEFINE(hpstretch, "hpstretch", GST_RANK_NONE, gst_hp_stretch_get_type())

static Timeline& gst_hp_stretch_get_timeline(GstBaseTransform* transform) {
  return gst_hp_filter_get_element(transform).stream().timeline();
}

static Times gst_hp_stretch_get_times(GstBaseTransform* transform) {
  const double tempo = gst_hp_filter_get_element(transform).properties().settings().tempo;
  return gst_hp_stretch_get_timeline(transform).times(tempo);
}

/// The stream time from which a flushing seek throws away what has been made but not heard.
static std::optional<GstClockTime> gst_hp_stretch_get_cut(GstBaseTransform* transform,
                                                          GstEvent* event, const Times& times) {
  if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK) return std::nullopt;
  GstSeekFlags flags{};
  gint64 position = -1;
  gst_event_parse_seek(event, nullptr, nullptr, &flags, nullptr, nullptr, nullptr, nullptr);
  if ((flags & GST_SEEK_FLAG_FLUSH) == 0) return std::nullopt;
  gst_pad_peer_query_position(transform->srcpad, GST_FORMAT_TIME, &position);
  return std::min(static_cast<GstClockTime>(position), times.map.reached().output);
}

static gboolean gst_hp_stretch_src_event(GstBaseTransform* transform, GstEvent* event) {
  Times times = gst_hp_stretch_get_times(transform);
  const std::optional<GstClockTime> cut = gst_hp_stretch_get_cut(transform, event, times);
  if (cut) {
    times.map.reach({times.to_input(*cut), *cut});
    gst_hp_stretch_get_timeline(transform).expect_seek(cut);
  }
  event = hpshift::gst::retime_upstream(EventPtr(event), times).release();
  GST_LOG_OBJECT(transform, "sending %" GST_PTR_FORMAT, event);
  const gboolean done =
      GST_BASE_TRANSFORM_CLASS(gst_hp_stretch_parent_class)->src_event(transform, event);
  if (cut && !done) gst_hp_stretch_get_timeline(transform).expect_seek(std::nullopt);
  return done;
}

/// Each side knows its own position in time, once it has a segment.
static bool gst_hp_stretch_knows_position(GstBaseTransform* transform, GstPadDirection direction,
                                          GstQuery* query) {
  if (GST_QUERY_TYPE(query) != GST_QUERY_POSITION) return false;
  GstFormat format = GST_FORMAT_UNDEFINED;
  gst_query_parse_position(query, &format, nullptr);
  return format == GST_FORMAT_TIME &&
         (direction == GST_PAD_SINK
              ? transform->segment.format == GST_FORMAT_TIME
              : GST_CLOCK_TIME_IS_VALID(gst_hp_filter_get_element(transform).stream().position()));
}

static gboolean gst_hp_stretch_query(GstBaseTransform* transform, GstPadDirection direction,
                                     GstQuery* query) {
  const bool own = gst_hp_stretch_knows_position(transform, direction, query);
  if (!GST_BASE_TRANSFORM_CLASS(gst_hp_stretch_parent_class)->query(transform, direction, query))
    return FALSE;
  if (!own) hpshift::gst::retime_answer(query, direction, gst_hp_stretch_get_times(transform));
  return TRUE;
}

static void gst_hp_stretch_init(GstHpStretch* /*self*/) {}

static void gst_hp_stretch_class_init(GstHpStretchClass* klass) {
  gst_hp_filter_class_set_job(&klass->parent_class, hpshift::Job::kStretch);
  gst_element_class_set_static_metadata(
      GST_ELEMENT_CLASS(klass), "Time stretcher and pitch shifter", "Filter/Effect/Audio",
      "Changes speed and pitch, each without the other", "The hpshift project");

  auto* transform_class = GST_BASE_TRANSFORM_CLASS(klass);
  transform_class->src_event = GST_DEBUG_FUNCPTR(gst_hp_stretch_src_event);
  transform_class->query = GST_DEBUG_FUNCPTR(gst_hp_stretch_query);
}
