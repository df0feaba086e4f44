// SPDX-License-Identifier: GPL-2.0-or-later

#include "gsthpfilter.h"

#include "settings/preset_interface.h"

using hpshift::gst::BufferPtr;
using hpshift::gst::divided;
using hpshift::gst::Element;
using hpshift::gst::EventPtr;

// clang-format off
#define HP_FILTER_CAPS                                                     \
  "audio/x-raw, "                                                          \
  "format = (string) { " GST_AUDIO_NE(F32) ", " GST_AUDIO_NE(F64) ", "     \
                         GST_AUDIO_NE(S32) ", " GST_AUDIO_NE(S24_32) ", "  \
                         GST_AUDIO_NE(S24) ", " GST_AUDIO_NE(S16) " }, "   \
  "layout = (string) { interleaved, non-interleaved }, "                   \
  "rate = (int) [ 8000, 384000 ], channels = (int) [ 1, 64 ]"
// clang-format on

G_DEFINE_ABSTRACT_TYPE_WITH_CODE(GstHpFilter, gst_hp_filter, GST_TYPE_AUDIO_FILTER,
                                 G_IMPLEMENT_INTERFACE(GST_TYPE_PRESET, hpshift::gst::init_presets))

Element& gst_hp_filter_get_element(gpointer filter) {
  return *static_cast<GstHpFilter*>(filter)->element;
}

static GstBaseTransformClass* parent_transform_class() {
  return GST_BASE_TRANSFORM_CLASS(gst_hp_filter_parent_class);
}

/// Calls `action` with the filter's Element. No exception may cross into C, so one is posted as an
/// error on the bus, and `failed` is returned.
template <class Result, class Action>
static Result guarded(gpointer filter, Result failed, Action action) {
  try {
    return action(gst_hp_filter_get_element(filter));
  } catch (const std::bad_alloc&) {
    GST_ELEMENT_ERROR(filter, RESOURCE, NO_SPACE_LEFT,
                      ("There is not enough memory for this format and these settings."),
                      (nullptr));
  } catch (const std::exception& error) {
    GST_ELEMENT_ERROR(filter, STREAM, FAILED, ("Processing failed: %s.", error.what()), (nullptr));
  }
  return failed;
}

/* GObject */

static void gst_hp_filter_constructed(GObject* object) {
  const auto* klass = reinterpret_cast<GstHpFilterClass*>(G_OBJECT_GET_CLASS(object));
  reinterpret_cast<GstHpFilter*>(object)->element =
      new Element(GST_BASE_TRANSFORM(object), klass->job, parent_transform_class()->sink_event);
  G_OBJECT_CLASS(gst_hp_filter_parent_class)->constructed(object);
}

static void gst_hp_filter_finalize(GObject* object) {
  delete &gst_hp_filter_get_element(object);
  G_OBJECT_CLASS(gst_hp_filter_parent_class)->finalize(object);
}

static void gst_hp_filter_set_property(GObject* object, guint /*id*/, const GValue* value,
                                       GParamSpec* spec) {
  guarded(object, false, [&](Element& element) {
    element.set_property(spec, value);
    return true;
  });
}

static void gst_hp_filter_get_property(GObject* object, guint /*id*/, GValue* value,
                                       GParamSpec* spec) {
  gst_hp_filter_get_element(object).properties().get(spec, value);
}

/* GstBaseTransform and GstAudioFilter */

static gboolean gst_hp_filter_start(GstBaseTransform* transform) {
  return guarded(transform, false, [](Element& element) { return element.start(); });
}

static gboolean gst_hp_filter_stop(GstBaseTransform* transform) {
  gst_hp_filter_get_element(transform).stop();
  return TRUE;
}

static gboolean gst_hp_filter_setup(GstAudioFilter* filter, const GstAudioInfo* info) {
  return guarded(filter, false, [&](Element& element) {
    element.stream().set_format(*info);
    element.renew_allocator();
    return true;
  });
}

/// Hands the input buffer to the stream, and never returns any output. The stream pushes its output
/// itself, so that it can put the events that it has delayed between the right frames. The base
/// class would also flag DISCONT at the wrong frame.
static GstFlowReturn gst_hp_filter_generate_output(GstBaseTransform* transform,
                                                   GstBuffer** output) {
  *output = nullptr;
  BufferPtr input(std::exchange(transform->queued_buf, nullptr));
  if (!input) return GST_FLOW_OK;
  // Position queries on the sink pad read this. The base class updates it only when it pushes
  // output itself.
  if (transform->segment.format == GST_FORMAT_TIME && GST_BUFFER_PTS_IS_VALID(input.get())) {
    const bool has_end = transform->segment.rate > 0 && GST_BUFFER_DURATION_IS_VALID(input.get());
    transform->segment.position =
        std::min(input->pts + (has_end ? input->duration : 0), transform->segment.stop);
  }
  return guarded(transform, GST_FLOW_ERROR,
                 [&](Element& element) { return element.push_input(std::move(input)); });
}

static gboolean gst_hp_filter_sink_event(GstBaseTransform* transform, GstEvent* event) {
  const GstEventType type = GST_EVENT_TYPE(event);
  if (!GST_EVENT_IS_SERIALIZED(event) || type == GST_EVENT_CAPS)
    return parent_transform_class()->sink_event(transform, event);

  // The event is delayed with the audio. But the base class clips the input to its segment, and so
  // needs the new one now.
  if (type == GST_EVENT_SEGMENT) {
    gst_event_copy_segment(event, &transform->segment);
    transform->have_segment = TRUE;
  }
  return guarded(transform, false, [&](Element& element) {
    const bool result = element.push_input(EventPtr(event));
    // A failure to push normally goes upstream as the result of the next buffer. After EOS there is
    // none, so it has to be posted.
    if (type == GST_EVENT_EOS && element.stream().take_flow() == GST_FLOW_NOT_NEGOTIATED) {
      GST_ELEMENT_FLOW_ERROR(transform, GST_FLOW_NOT_NEGOTIATED);
    }
    return result;
  });
}

static gboolean gst_hp_filter_src_event(GstBaseTransform* transform, GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_RECONFIGURE)
    gst_hp_filter_get_element(transform).renew_allocator();
  return parent_transform_class()->src_event(transform, event);
}

/// The input is always copied, so upstream may allocate as it likes, and is not offered
/// downstream's pool.
static gboolean gst_hp_filter_propose_allocation(GstBaseTransform* /*transform*/,
                                                 GstQuery* /*decided*/, GstQuery* query) {
  gst_query_add_allocation_meta(query, GST_AUDIO_META_API_TYPE, nullptr);
  return TRUE;
}

/// Adds the element's latency to upstream's, which a stretch first converts to the time of its
/// output.
static gboolean gst_hp_filter_query_latency(GstBaseTransform* transform, GstQuery* query) {
  if (!gst_pad_peer_query(transform->sinkpad, query)) return FALSE;
  gboolean live = FALSE;
  GstClockTime least = 0;
  GstClockTime most = 0;
  gst_query_parse_latency(query, &live, &least, &most);
  const GstClockTime own = gst_hp_filter_get_element(transform).latency();
  const double tempo = gst_hp_filter_get_element(transform).properties().settings().tempo;
  GST_DEBUG_OBJECT(transform, "adding %" GST_TIME_FORMAT " of latency", GST_TIME_ARGS(own));
  gst_query_set_latency(query, live, divided(least, tempo) + own,
                        GST_CLOCK_TIME_IS_VALID(most) ? divided(most, tempo) + own : most);
  return TRUE;
}

/// Answers with the position of the output. The base class would give that of the input.
static gboolean gst_hp_filter_query_position(GstBaseTransform* transform, GstQuery* query) {
  GstFormat format = GST_FORMAT_UNDEFINED;
  gst_query_parse_position(query, &format, nullptr);
  const GstClockTime position = gst_hp_filter_get_element(transform).stream().position();
  if (format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID(position))
    return gst_pad_peer_query(transform->sinkpad, query);
  gst_query_set_position(query, format, static_cast<gint64>(position));
  return TRUE;
}

static gboolean gst_hp_filter_query(GstBaseTransform* transform, GstPadDirection direction,
                                    GstQuery* query) {
  switch (direction == GST_PAD_SRC ? GST_QUERY_TYPE(query) : GST_QUERY_UNKNOWN) {
    case GST_QUERY_LATENCY:
      return gst_hp_filter_query_latency(transform, query);
    case GST_QUERY_POSITION:
      return gst_hp_filter_query_position(transform, query);
    case GST_QUERY_SCHEDULING:
      gst_query_add_scheduling_mode(query, GST_PAD_MODE_PUSH);
      return TRUE;
    default:
      return parent_transform_class()->query(transform, direction, query);
  }
}

/// Keeps the source pad out of pull mode, since the element pushes its output itself.
static gboolean gst_hp_filter_refuse_pull(GstPad* /*pad*/, GstObject* /*parent*/, GstPadMode mode,
                                          gboolean active) {
  return mode != GST_PAD_MODE_PULL || !active;
}

static void gst_hp_filter_init(GstHpFilter* self) {
  auto* transform = GST_BASE_TRANSFORM(self);
  gst_base_transform_set_passthrough(transform, FALSE);
  gst_pad_set_activatemode_function(transform->srcpad, gst_hp_filter_refuse_pull);
}

static void gst_hp_filter_class_init(GstHpFilterClass* klass) {
  auto* object_class = G_OBJECT_CLASS(klass);
  object_class->constructed = gst_hp_filter_constructed;
  object_class->finalize = gst_hp_filter_finalize;

  auto* transform_class = GST_BASE_TRANSFORM_CLASS(klass);
  transform_class->start = GST_DEBUG_FUNCPTR(gst_hp_filter_start);
  transform_class->stop = GST_DEBUG_FUNCPTR(gst_hp_filter_stop);
  transform_class->generate_output = GST_DEBUG_FUNCPTR(gst_hp_filter_generate_output);
  transform_class->sink_event = GST_DEBUG_FUNCPTR(gst_hp_filter_sink_event);
  transform_class->src_event = GST_DEBUG_FUNCPTR(gst_hp_filter_src_event);
  transform_class->propose_allocation = GST_DEBUG_FUNCPTR(gst_hp_filter_propose_allocation);
  transform_class->query = GST_DEBUG_FUNCPTR(gst_hp_filter_query);

  auto* filter_class = GST_AUDIO_FILTER_CLASS(klass);
  filter_class->setup = GST_DEBUG_FUNCPTR(gst_hp_filter_setup);
  g_autoptr(GstCaps) caps = gst_caps_from_string(HP_FILTER_CAPS);
  GST_MINI_OBJECT_FLAG_SET(caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  gst_audio_filter_class_add_pad_templates(filter_class, caps);

  gst_type_mark_as_plugin_api(GST_TYPE_HP_FILTER, GstPluginAPIFlags{});
}

void gst_hp_filter_class_set_job(GstHpFilterClass* klass, hpshift::Job job) {
  klass->job = job;
  auto* object_class = G_OBJECT_CLASS(klass);
  object_class->set_property = gst_hp_filter_set_property;
  object_class->get_property = gst_hp_filter_get_property;
  hpshift::gst::install_properties(object_class, job);
}
