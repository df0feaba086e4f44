// SPDX-License-Identifier: GPL-2.0-or-later

/**
 * SECTION:element-hpshift
 * @title: hpshift
 *
 * Shifts every frequency by a fixed number of Hz, then snaps the partials to a musical scale. The
 * same frames come out as went in, at the same timestamps.
 *
 * With #GstHpShift:post-messages it posts an element message named `hpshift` for each
 * #GstHpShift:interval, with the key in use, the strongest partials, the voices and their notes,
 * and whether talk is being passed.
 *
 * The notes that are held on the request pad `midi` take the place of the scale. It takes
 * single messages, or a whole MIDI file straight from `filesrc`.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=song.flac ! decodebin ! audioconvert ! \
 *     hpshift shift=100 key=Am ! audioconvert ! autoaudiosink
 * gst-launch-1.0 filesrc location=voice.wav ! decodebin ! audioconvert ! \
 *     hpshift preset=tune key=Am ! audioconvert ! autoaudiosink
 * ]|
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
  gst_hp_filter_class_set_job(&klass->parent_class, hpshift::Job::kShift);

  auto* transform_class = GST_BASE_TRANSFORM_CLASS(klass);
  transform_class->sink_event = GST_DEBUG_FUNCPTR(gst_hp_shift_sink_event);
  transform_class->src_event = GST_DEBUG_FUNCPTR(gst_hp_shift_src_event);

  auto* element_class = GST_ELEMENT_CLASS(klass);
  element_class->request_new_pad = GST_DEBUG_FUNCPTR(gst_hp_shift_request_new_pad);
  element_class->release_pad = GST_DEBUG_FUNCPTR(gst_hp_shift_release_pad);
  element_class->change_state = GST_DEBUG_FUNCPTR(gst_hp_shift_change_state);
  gst_element_class_add_static_pad_template(element_class, &midi_template);
  gst_element_class_add_static_pad_template(element_class, &backing_template);
  gst_element_class_set_static_metadata(
      element_class, "Harmonic frequency shifter", "Filter/Effect/Audio",
      "Shifts every frequency by a number of Hz, then snaps the partials to a musical scale",
      "The hpshift project");
}
