// SPDX-License-Identifier: GPL-2.0-or-later

/**
 * SECTION:element-hpshift
 * @title: hpshift
 * @short_description: Shifts the frequencies of audio, and snaps them to a musical scale
 * @see_also: hpstretch, pitch, level
 *
 * Takes audio apart into its partials, and moves each of them. It transposes them by a ratio
 * (#GstHpShift:pitch), shifts them by a number of Hz (#GstHpShift:shift), and then snaps them to
 * the nearest notes of a scale (#GstHpShift:key, #GstHpShift:strength). With #GstHpShift:harmonics
 * it moves whole notes instead, and so can tune a singer, or turn a song from major to minor.
 * #GstHpShift:preset has ready-made settings, and #GstHpShift:harmony adds harmony parts to a
 * voice.
 *
 * The notes can also come from the key that is heard in the input (#GstHpShift:auto-key), from MIDI
 * on the request pad `midi`, or from a backing track on the request pad `backing`.
 *
 * The same frames come out as went in, with the same timestamps. The element reports its latency,
 * which #GstHpShift:mode sets between about 1.5 ms and 186 ms. Every property can be changed while
 * playing. All are controllable, except #GstHpShift:mode, #GstHpShift:window and those whose value
 * is text.
 *
 * ## Messages
 *
 * If #GstHpShift:post-messages is %TRUE, the element posts an element message named `hpshift` for
 * each #GstHpShift:interval. It describes the middle of that interval, and is posted before that
 * audio is played. Its structure has these fields:
 *
 * * #GstClockTime `timestamp`: the timestamp of the start of the interval. Like the next two
 *   fields, it is %GST_CLOCK_TIME_NONE if the stream does not give it. (Since: 1.0)
 * * #GstClockTime `stream-time`: the stream time of the start of the interval. (Since: 1.0)
 * * #GstClockTime `running-time`: the running time of the start of the interval. (Since: 1.0)
 * * #GstClockTime `duration`: the length of the interval. (Since: 1.0)
 * * string `root`: the nick of the root in use, such as `c-sharp`. (Since: 1.0)
 * * string `scale`: the nick of the scale in use, or `midi`, `scala-file` or `notes` if the notes
 *   come from one of those. It is `chromatic` while a singer's key is too uncertain to use.
 *   (Since: 1.0)
 * * #gdouble `confidence`: how sure a key that is heard in the input or in the backing is, from 0
 *   to 1. For a key that is set or tagged, it is 1. (Since: 1.0)
 * * #gboolean `midi`: whether MIDI notes are held, and are the notes to snap to. (Since: 1.1)
 * * #gboolean `backing`: whether a backing gives the notes. `root` and `scale` are then its key,
 *   once that is known. (Since: 1.4)
 * * #GstValueArray of #gdouble `input-frequency`: the frequencies of up to 16 partials of the input
 *   in Hz, the strongest first. (Since: 1.0)
 * * #GstValueArray of #gdouble `output-frequency`: the frequency that each of those partials is
 *   moved to. (Since: 1.0)
 * * #GstValueArray of #gdouble `level`: the level of each of those partials in dB, where 0 is a
 *   full-scale sine in every channel. (Since: 1.0)
 * * #GstValueArray of #gdouble `voice-input-frequency`: the fundamental of each voice in Hz, the
 *   loudest first. It is empty without #GstHpShift:harmonics. (Since: 1.1)
 * * #GstValueArray of #gdouble `voice-output-frequency`: the fundamental that each voice is moved
 *   to. (Since: 1.1)
 * * #GstValueArray of #gdouble `voice-note-frequency`: the frequency of the note that each voice is
 *   being tuned to. (Since: 1.4)
 * * #GstValueArray of #gdouble `voice-level`: the level of all the harmonics of each voice
 *   together, in dB. (Since: 1.1)
 * * #gdouble `gain-reduction`: the limiter's greatest gain reduction since the last message, in dB.
 *   (Since: 1.1)
 * * #gboolean `talk`: whether talk is being let through unchanged: see #GstHpShift:talk.
 *   (Since: 1.4)
 * * #gdouble `concert-pitch`: the frequency of A4 in Hz that the backing plays at, or that
 *   #GstHpShift:auto-key has heard in the input. Otherwise it is #GstHpShift:tuning. (Since: 1.4)
 *
 * ## Example launch lines
 * |[
 * gst-launch-1.0 filesrc location=song.flac ! decodebin ! audioconvert ! \
 *     hpshift shift=100 key=Am ! audioconvert ! autoaudiosink
 * ]|
 * This shifts a song up by 100 Hz, and snaps its partials to A minor, which gives bell-like chords.
 * |[
 * gst-launch-1.0 -m filesrc location=voice.wav ! decodebin ! audioconvert ! \
 *     hpshift preset=tune key=Am post-messages=true ! audioconvert ! autoaudiosink
 * ]|
 * This tunes a singer to A minor, and prints the messages with the pitch before and after.
 * |[
 * gst-launch-1.0 filesrc location=song.flac ! decodebin ! audioconvert ! \
 *     hpshift name=effect harmonics=1 ! audioconvert ! autoaudiosink \
 *     filesrc location=chords.mid ! effect.midi
 * ]|
 * This makes a song follow the chords of a MIDI file.
 * |[
 * gst-launch-1.0 filesrc location=voice.wav ! decodebin ! audioconvert ! \
 *     hpshift name=effect preset=choir ! audioconvert ! autoaudiosink \
 *     filesrc location=band.flac ! decodebin ! audioconvert ! effect.backing
 * ]|
 * This adds two harmony parts to a singer, which fit the chords of a backing track. The backing
 * itself is not played.
 *
 * Since: 1.0
 */

#include "gsthpfilter.h"

using hpshift::gst::BufferPtr;
using hpshift::gst::EventPtr;
using hpshift::gst::SideInput;

struct GstHpShift {
  GstHpFilter parent;
};

struct GstHpShiftClass {
  GstHpFilterClass parent_class;
};

G_DEFINE_TYPE(GstHpShift, gst_hp_shift, GST_TYPE_HP_FILTER)
GST_ELEMENT_REGISTER_DEFINE(hpshift, "hpshift", GST_RANK_NONE, gst_hp_shift_get_type())

static GstStaticPadTemplate midi_template =
    GST_STATIC_PAD_TEMPLATE("midi", GST_PAD_SINK, GST_PAD_REQUEST,
                            GST_STATIC_CAPS("audio/x-midi-event; audio/midi; audio/riff-midi"));

static GstStaticPadTemplate backing_template = GST_STATIC_PAD_TEMPLATE(
    "backing", GST_PAD_SINK, GST_PAD_REQUEST,
    GST_STATIC_CAPS(GST_AUDIO_CAPS_MAKE(
        GST_AUDIO_FORMATS_ALL) ", layout = (string) { interleaved, non-interleaved }"));

/// The inputs behind the pads `midi` and `backing`, in that order.
static std::array<SideInput*, 2> side_inputs_of(gpointer element) {
  return {&gst_hp_filter_get_element(element).midi(),
          &gst_hp_filter_get_element(element).backing()};
}

static bool is_backing(const GstPadTemplate* pad_template) {
  return g_str_equal(pad_template->name_template, backing_template.name_template);
}

static SideInput& side_input_of(gpointer element, GstPad* pad) {
  return *side_inputs_of(element)[is_backing(GST_PAD_PAD_TEMPLATE(pad)) ? 1 : 0];
}

/* The request pads. Nothing that comes in on them goes any further. */

/// Posts the error for data on a request pad that cannot be read.
static void gst_hp_shift_refuse(GstPad* pad, GstObject* parent, const std::exception& error) {
  const char* what = is_backing(GST_PAD_PAD_TEMPLATE(pad)) ? "backing" : "MIDI file";
  GST_ELEMENT_ERROR(parent, STREAM, DECODE, ("The %s cannot be read: %s.", what, error.what()),
                    (nullptr));
}

static GstFlowReturn gst_hp_shift_side_chain(GstPad* pad, GstObject* parent, GstBuffer* buffer) {
  try {
    return side_input_of(parent, pad).receive_buffer(BufferPtr(buffer));
  } catch (const std::exception& error) {
    gst_hp_shift_refuse(pad, parent, error);
    return GST_FLOW_ERROR;
  }
}

static gboolean gst_hp_shift_side_event(GstPad* pad, GstObject* parent, GstEvent* event) {
  try {
    side_input_of(parent, pad).receive_event(pad, EventPtr(event));
    return TRUE;
  } catch (const std::exception& error) {
    gst_hp_shift_refuse(pad, parent, error);
    return FALSE;
  }
}

static gboolean gst_hp_shift_side_activate(GstPad* pad, GstObject* parent, GstPadMode mode,
                                           gboolean active) {
  if (parent != nullptr) side_input_of(parent, pad).set_active(active);
  return mode == GST_PAD_MODE_PUSH;
}

static GstPadLinkReturn gst_hp_shift_side_link(GstPad* pad, GstObject* parent, GstPad* /*peer*/) {
  side_input_of(parent, pad).set_linked(true);
  return GST_PAD_LINK_OK;
}

static void gst_hp_shift_side_unlink(GstPad* pad, GstObject* parent) {
  if (parent != nullptr) side_input_of(parent, pad).set_linked(false);
}

/// Links the source pad to the sink pad alone, and a request pad to nothing. By default, queries
/// and events would be forwarded to and from the request pads too.
static GstIterator* gst_hp_shift_internal_links(GstPad* pad, GstObject* parent) {
  g_auto(GValue) other = G_VALUE_INIT;
  g_value_init(&other, GST_TYPE_PAD);
  if (GST_PAD_IS_SRC(pad)) g_value_set_object(&other, GST_BASE_TRANSFORM_SINK_PAD(parent));
  return gst_iterator_new_single(GST_TYPE_PAD, GST_PAD_IS_SRC(pad) ? &other : nullptr);
}

/* GstElement */

static GstPad* gst_hp_shift_request_new_pad(GstElement* element, GstPadTemplate* pad_template,
                                            const gchar* /*name*/, const GstCaps* /*caps*/) {
  GstPad* pad = gst_pad_new_from_template(pad_template, pad_template->name_template);
  if (!side_input_of(element, pad).attach(pad)) {
    GST_WARNING_OBJECT(element, "there is a pad %s already", pad_template->name_template);
    gst_object_unref(gst_object_ref_sink(pad));
    return nullptr;
  }
  gst_pad_set_chain_function(pad, gst_hp_shift_side_chain);
  gst_pad_set_event_function(pad, gst_hp_shift_side_event);
  gst_pad_set_activatemode_function(pad, gst_hp_shift_side_activate);
  gst_pad_set_link_function(pad, gst_hp_shift_side_link);
  gst_pad_set_unlink_function(pad, gst_hp_shift_side_unlink);
  gst_pad_set_iterate_internal_links_function(pad, gst_hp_shift_internal_links);
  GST_PAD_SET_ACCEPT_TEMPLATE(pad);
  if (is_backing(pad_template))
    gst_hp_filter_get_element(element).properties().set_has_backing(true);
  gst_element_add_pad(element, pad);
  return pad;
}

static void gst_hp_shift_release_pad(GstElement* element, GstPad* pad) {
  gst_pad_set_active(pad, FALSE);
  if (is_backing(GST_PAD_PAD_TEMPLATE(pad)))
    gst_hp_filter_get_element(element).properties().set_has_backing(false);
  side_input_of(element, pad).detach();
  gst_element_remove_pad(element, pad);
}

static GstStateChangeReturn gst_hp_shift_change_state(GstElement* element, GstStateChange change) {
  for (SideInput* side : side_inputs_of(element)) {
    if (change == GST_STATE_CHANGE_READY_TO_PAUSED) side->restart_audio();
    if (change == GST_STATE_CHANGE_PAUSED_TO_READY) side->interrupt_audio();
  }
  return GST_ELEMENT_CLASS(gst_hp_shift_parent_class)->change_state(element, change);
}

/* GstBaseTransform */

/// Tells the side inputs when the audio flushes, starts or ends, so that neither thread waits for
/// the other in vain.
static gboolean gst_hp_shift_sink_event(GstBaseTransform* transform, GstEvent* event) {
  const GstEventType type = GST_EVENT_TYPE(event);
  for (SideInput* side : side_inputs_of(transform)) {
    if (type == GST_EVENT_FLUSH_START) side->interrupt_audio();
    if (type == GST_EVENT_FLUSH_STOP) side->restart_audio();
    if (type == GST_EVENT_STREAM_START) side->set_audio_ended(false);
  }
  const gboolean result =
      GST_BASE_TRANSFORM_CLASS(gst_hp_shift_parent_class)->sink_event(transform, event);
  for (SideInput* side : side_inputs_of(transform)) {
    if (type == GST_EVENT_EOS) side->set_audio_ended(true);
  }
  return result;
}

/// Sends a seek to the source of the audio, and then to those of the side inputs.
static gboolean gst_hp_shift_src_event(GstBaseTransform* transform, GstEvent* event) {
  const auto chain_up = [&] {
    return GST_BASE_TRANSFORM_CLASS(gst_hp_shift_parent_class)->src_event(transform, event) !=
           FALSE;
  };
  if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK) return chain_up();
  const std::array sides = side_inputs_of(transform);
  return sides[0]->seek(EventPtr(gst_event_ref(event)),
                        [&] { return sides[1]->seek(EventPtr(gst_event_ref(event)), chain_up); });
}

static void gst_hp_shift_init(GstHpShift* self) {
  gst_pad_set_iterate_internal_links_function(GST_BASE_TRANSFORM_SRC_PAD(self),
                                              gst_hp_shift_internal_links);
}

static void gst_hp_shift_class_init(GstHpShiftClass* klass) {
  /**
   * GstHpShift!sink:
   *
   * Takes raw audio as floats, or as integers of 16 to 32 bits, interleaved or planar, at 8 to 384
   * kHz and with 1 to 64 channels.
   *
   * Since: 1.0
   */
  /**
   * GstHpShift!src:
   *
   * Gives audio with the same caps and the same timestamps as the input. The buffers may have other
   * sizes. It works in push mode only.
   *
   * Since: 1.0
   */

  // The base class has added those pads. This call installs the properties, which are documented in
  // gsthpshift-docs.h.
  gst_hp_filter_class_set_job(&klass->parent_class, hpshift::Job::kShift);

  auto* transform_class = GST_BASE_TRANSFORM_CLASS(klass);
  transform_class->sink_event = GST_DEBUG_FUNCPTR(gst_hp_shift_sink_event);
  transform_class->src_event = GST_DEBUG_FUNCPTR(gst_hp_shift_src_event);

  auto* element_class = GST_ELEMENT_CLASS(klass);
  element_class->request_new_pad = GST_DEBUG_FUNCPTR(gst_hp_shift_request_new_pad);
  element_class->release_pad = GST_DEBUG_FUNCPTR(gst_hp_shift_release_pad);
  element_class->change_state = GST_DEBUG_FUNCPTR(gst_hp_shift_change_state);

  /**
   * GstHpShift!midi:
   *
   * A request pad for MIDI, of which there can be one. While notes are held on it, they take the
   * place of the scale, or with #GstHpShift:harmony-midi are sung by the harmony parts.
   *
   * It takes single messages (`audio/x-midi-event`), which act at their running times. Unless their
   * source is live, the audio waits for them. Since 1.2 it also takes a whole Standard MIDI File,
   * straight from filesrc, whose notes go by the stream time of the audio.
   *
   * Since: 1.1
   */
  gst_element_class_add_static_pad_template(element_class, &midi_template);
  /**
   * GstHpShift!backing:
   *
   * A request pad for a backing track, of which there can be one. It takes raw audio in any format,
   * which is analysed and is not part of the output. The backing gives the notes and the concert
   * pitch, unless properties name those, and the harmony parts fit its chords.
   *
   * It is synchronised with the audio by running time. Unless one of the two is live, the audio
   * waits for the backing. If the backing comes from a tee, put a queue in each branch of that.
   *
   * Since: 1.4
   */
  gst_element_class_add_static_pad_template(element_class, &backing_template);
  gst_element_class_set_static_metadata(
      element_class, "Harmonic frequency shifter", "Filter/Effect/Audio",
      "Shifts every frequency by a number of Hz, then snaps the partials to a musical scale",
      "The hpshift project");
}
