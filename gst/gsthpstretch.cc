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
 *     hpstretch tempo=0.8 ! audioconvert ! autoaudiosink
 * ]|
 */
#include "gsthpfilter.h"

using hpshift::gst::EventPtr;
using hpshift::gst::scaled;

struct GstHpStretch {
  GstHpFilter parent;
};

struct GstHpStretchClass {
  GstHpFilterClass parent_class;
};

G_DEFINE_TYPE(GstHpStretch, gst_hp_stretch, GST_TYPE_HP_FILTER)
GST_ELEMENT_REGISTER_DEFINE(hpstretch, "hpstretch", GST_RANK_NONE, gst_hp_stretch_get_type())

static double gst_hp_stretch_get_tempo(GstBaseTransform* transform) {
  return gst_hp_filter_get_element(transform).properties().settings().tempo;
}

static gboolean gst_hp_stretch_src_event(GstBaseTransform* transform, GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK) {
    event =
        hpshift::gst::scale_seek(EventPtr(event), gst_hp_stretch_get_tempo(transform)).release();
  }
  return GST_BASE_TRANSFORM_CLASS(gst_hp_stretch_parent_class)->src_event(transform, event);
}

/// Turns upstream's answer into one about the stretched stream.
static void gst_hp_stretch_scale_answer(GstBaseTransform* transform, GstQuery* query) {
  const double tempo = gst_hp_stretch_get_tempo(transform);
  GstFormat format = GST_FORMAT_UNDEFINED;
  gint64 start = -1;
  gint64 end = -1;
  const auto convert = [&](gint64 value) {
    if (format == GST_FORMAT_DEFAULT) return scaled(value, 1 / tempo);
    return format == GST_FORMAT_TIME
               ? gst_hp_filter_get_element(transform).stream().timeline().duration(value, tempo)
               : value;
  };
  if (GST_QUERY_TYPE(query) == GST_QUERY_DURATION) {
    gst_query_parse_duration(query, &format, &end);
    gst_query_set_duration(query, format, convert(end));
  } else if (GST_QUERY_TYPE(query) == GST_QUERY_POSITION) {
    gst_query_parse_position(query, &format, &end);
    if (format == GST_FORMAT_DEFAULT) gst_query_set_position(query, format, convert(end));
  } else if (GST_QUERY_TYPE(query) == GST_QUERY_SEEKING) {
    gboolean seekable = FALSE;
    gst_query_parse_seeking(query, &format, &seekable, &start, &end);
    if (format != GST_FORMAT_TIME && format != GST_FORMAT_DEFAULT) return;
    gst_query_set_seeking(query, format, seekable, scaled(start, 1 / tempo),
                          scaled(end, 1 / tempo));
  } else if (GST_QUERY_TYPE(query) == GST_QUERY_SEGMENT) {
    double rate = 1;
    gst_query_parse_segment(query, &rate, &format, &start, &end);
    if (format != GST_FORMAT_TIME && format != GST_FORMAT_DEFAULT) return;
    gst_query_set_segment(query, rate, format, scaled(start, 1 / tempo), scaled(end, 1 / tempo));
  }
}

static gboolean gst_hp_stretch_query(GstBaseTransform* transform, GstPadDirection direction,
                                     GstQuery* query) {
  if (!GST_BASE_TRANSFORM_CLASS(gst_hp_stretch_parent_class)->query(transform, direction, query))
    return FALSE;
  if (direction == GST_PAD_SRC) gst_hp_stretch_scale_answer(transform, query);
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
