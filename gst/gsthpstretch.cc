// SPDX-License-Identifier: GPL-2.0-or-later

/**
 * SECTION:element-hpstretch
 * @title: hpstretch
 * @short_description: Changes the speed and the pitch of audio independently
 * @see_also: hpshift, scaletempo, pitch
 *
 * Changes the speed of audio without changing its pitch (#GstHpStretch:tempo), and its pitch
 * without changing its speed (#GstHpStretch:pitch or #GstHpStretch:semitones). Music goes through a
 * phase vocoder. A lone voice is resampled and spliced at whole periods, which keeps speech clear.
 *
 * The output is a new stream that is #GstHpStretch:tempo times shorter than the input. Downstream
 * of the element, timestamps, positions, durations, seeks and chapters all refer to that stream.
 * When the tempo changes, the element posts a duration-changed message.
 *
 * The element also applies the playback rate of a segment. So as the `audio-filter` of playbin, it
 * keeps the pitch when the application seeks with a rate other than 1.
 *
 * Every property can be changed while playing, and all but #GstHpStretch:mode are controllable.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=song.flac ! decodebin ! audioconvert ! \
 *     hpstretch tempo=0.8 semitones=-2 ! audioconvert ! autoaudiosink
 * ]|
 * This plays a song at 80% of its speed, and a whole tone lower.
 *
 * Since: 1.0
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

/// For a flushing seek: the output's stream time that playback has reached. The seek discards the
/// audio that has been made beyond it. Nothing for any other event.
static std::optional<GstClockTime> gst_hp_stretch_get_cut(GstBaseTransform* transform,
                                                          GstEvent* event, const Times& times) {
  if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK) return std::nullopt;
  GstSeekFlags flags{};
  gint64 position = -1;
  gst_event_parse_seek(event, nullptr, nullptr, &flags, nullptr, nullptr, nullptr, nullptr);
  if ((flags & GST_SEEK_FLAG_FLUSH) == 0) return std::nullopt;
  gst_pad_peer_query_position(transform->srcpad, GST_FORMAT_TIME, &position);
  // If downstream does not know, `position` is still -1, which as a clock time is the largest.
  return std::min(static_cast<GstClockTime>(position), times.map.reached().output);
}

/// Translates an event on its way upstream. The target of a flushing seek is converted as if the
/// discarded audio had never been made.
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

/// Whether this is a position query that the element answers itself, in the time of the pad that
/// was asked, so that the answer needs no translation. Each pad can do so once it has a segment.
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

/// Lets the base class answer a query, and then translates the times in the answer.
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
  /**
   * GstHpStretch!sink:
   *
   * Takes raw audio as floats, or as integers of 16 to 32 bits, interleaved or planar, at 8 to
   * 384 kHz and with 1 to 64 channels. Times on this pad are those of the original stream.
   *
   * Since: 1.0
   */
  /**
   * GstHpStretch!src:
   *
   * Gives audio with the same caps as the input. Times on this pad are those of the stretched
   * stream. It works in push mode only.
   *
   * Since: 1.0
   */

  // The base class has added those pads. The call below installs the following properties, from the
  // table in core/settings/parameters.cc.

  /**
   * GstHpStretch:tempo:
   *
   * The speed, from 0.25 to 4. At 2 the audio takes half as long. The pitch does not change.
   *
   * Since: 1.0
   */
  /**
   * GstHpStretch:pitch:
   *
   * The ratio that multiplies every frequency, from 0.25 to 4. At 2 the audio is an octave higher.
   * The speed does not change.
   *
   * Since: 1.0
   */
  /**
   * GstHpStretch:semitones:
   *
   * #GstHpStretch:pitch in semitones, from -24 to 24. Setting either of the two changes the other.
   *
   * Since: 1.4
   */
  /**
   * GstHpStretch:formants:
   *
   * How far the spectral envelope stays in place when the pitch changes, from 0 to 1. At 1 a voice
   * keeps its vowels. See #GstHpShift:formants.
   *
   * Since: 1.0
   */
  /**
   * GstHpStretch:formant-shift:
   *
   * The ratio by which the spectral envelope is moved, from 0.5 to 2, at the same pitch. See
   * #GstHpShift:formant-shift.
   *
   * Since: 1.2
   */
  /**
   * GstHpStretch:transients:
   *
   * How much of an attack, such as a drum hit, is kept sharp instead of being stretched, from 0
   * to 1.
   *
   * Since: 1.0
   */
  /**
   * GstHpStretch:mode:
   *
   * The length of the analysis window. A longer one tells close notes apart better, and has more
   * latency. It is like #GstHpShift:mode, but has no `live`.
   *
   * Since: 1.0
   */
  /**
   * GstHpStretch:content:
   *
   * Says whether the input is a lone voice or music, if the application knows. With `auto`, the
   * element decides by the sound. See #GstHpShift:content.
   *
   * Since: 1.4
   */
  /**
   * GstHpStretch:limiter:
   *
   * Holds the true peaks of the output under #GstHpStretch:ceiling, for 2 ms more latency.
   *
   * Since: 1.1
   */
  /**
   * GstHpStretch:ceiling:
   *
   * The highest true peak that #GstHpStretch:limiter lets through, from -24 to 0 dBTP.
   *
   * Since: 1.1
   */
  gst_hp_filter_class_set_job(&klass->parent_class, hpshift::Job::kStretch);
  gst_element_class_set_static_metadata(
      GST_ELEMENT_CLASS(klass), "Time stretcher and pitch shifter", "Filter/Effect/Audio",
      "Changes speed and pitch, each without the other", "The hpshift project");

  auto* transform_class = GST_BASE_TRANSFORM_CLASS(klass);
  transform_class->src_event = GST_DEBUG_FUNCPTR(gst_hp_stretch_src_event);
  transform_class->query = GST_DEBUG_FUNCPTR(gst_hp_stretch_query);
}
