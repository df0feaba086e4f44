#include "pipeline.h"

#include <gst/pbutils/pbutils.h>

#include <map>

#include "terminal.h"

namespace hpshift::tool {
namespace {

/// The plugin of each element that is not named after it, and the set that it comes in.
std::string plugin_of(const std::string& factory) {
  static const std::map<std::string, std::string> plugins{
      {"audioconvert", "audioconvert (gst-plugins-base)"},
      {"audioresample", "audioresample (gst-plugins-base)"},
      {"autoaudiosink", "autodetect (gst-plugins-good)"},
      {"avenc_aac", "libav (gst-libav)"},
      {"avenc_alac", "libav (gst-libav)"},
      {"decodebin", "playback (gst-plugins-base)"},
      {"flacenc", "flac (gst-plugins-good)"},
      {"id3v2mux", "taglib (gst-plugins-good)"},
      {"lamemp3enc", "lame (gst-plugins-good)"},
      {"matroskamux", "matroska (gst-plugins-good)"},
      {"midiparse", "midi (gst-plugins-bad)"},
      {"mp4mux", "isomp4 (gst-plugins-good)"},
      {"oggmux", "ogg (gst-plugins-base)"},
      {"opusenc", "opus (gst-plugins-base)"},
      {"qtmux", "isomp4 (gst-plugins-good)"},
      {"vorbisenc", "vorbis (gst-plugins-base)"},
      {"wavenc", "wavenc (gst-plugins-good)"},
      {"webmmux", "matroska (gst-plugins-good)"}};
  const auto found = plugins.find(factory);
  return found != plugins.end() ? found->second : "with " + factory;
}

/// wavparse gives many channels without a mask, which audioconvert refuses. 0 says that they have
/// no places.
GstPadProbeReturn add_missing_mask(GstPad* /*pad*/, GstPadProbeInfo* info) {
  GstEvent* event = GST_PAD_PROBE_INFO_EVENT(info);
  if (GST_EVENT_TYPE(event) != GST_EVENT_CAPS) return GST_PAD_PROBE_OK;
  GstCaps* old = nullptr;
  gst_event_parse_caps(event, &old);
  const GstStructure* fields = gst_caps_get_structure(old, 0);
  int channels = 0;
  gst_structure_get_int(fields, "channels", &channels);
  if (channels <= 2 || gst_structure_has_field(fields, "channel-mask")) return GST_PAD_PROBE_OK;
  const Owned<GstCaps> caps(gst_caps_copy(old));
  gst_caps_set_simple(caps.get(), "channel-mask", GST_TYPE_BITMASK, guint64{0}, nullptr);
  info->data = gst_event_new_caps(caps.get());
  gst_event_unref(event);
  return GST_PAD_PROBE_OK;
}

void post_failure(GstPad* pad, const std::exception& failure) {
  g_autoptr(GstElement) element = gst_pad_get_parent_element(pad);
  GST_ELEMENT_ERROR(element, STREAM, FAILED, ("%s", failure.what()), (nullptr));
}

}  // namespace

bool has_element(const char* factory) {
  return Owned<GstElementFactory>(gst_element_factory_find(factory)) != nullptr;
}

Owned<GstElement> make_element(const char* factory) {
  GstElement* element = gst_element_factory_make(factory, nullptr);
  if (element == nullptr)
    throw Failure("the GStreamer plugin " + plugin_of(factory) + " is missing");
  return Owned<GstElement>(GST_ELEMENT(gst_object_ref_sink(element)));
}

void prepare_file_source(GstElement* source) {
  gchar* location = nullptr;
  g_object_get(source, "location", &location, nullptr);
  if (first_bytes(take(location), 4) != "FORM") return;
  // If aiffparse may pull, it often starts before decodebin has linked it, and the pipeline hangs.
  const Owned<GstPad> pad(gst_element_get_static_pad(source, "src"));
  Pipeline::on_data(pad.get(), GST_PAD_PROBE_TYPE_QUERY_UPSTREAM,
                    [](GstPad*, GstPadProbeInfo* info) {
                      return GST_QUERY_TYPE(GST_PAD_PROBE_INFO_QUERY(info)) == GST_QUERY_SCHEDULING
                                 ? GST_PAD_PROBE_DROP
                                 : GST_PAD_PROBE_OK;
                    });
}

std::string text_of(GstMessage* warning_or_error) {
  g_autoptr(GError) error = nullptr;
  const bool is_error = GST_MESSAGE_TYPE(warning_or_error) == GST_MESSAGE_ERROR;
  (is_error ? gst_message_parse_error : gst_message_parse_warning)(warning_or_error, &error,
                                                                   nullptr);
  std::string text = error->message;
  text = text.substr(0, text.find('\n'));
  if (text.ends_with('.')) text.pop_back();
  return text;
}

Pipeline::Pipeline() : element_(make_element("pipeline")) {}

Pipeline::~Pipeline() {
  stop();
}

void Pipeline::stop() {
  gst_element_set_state(element_.get(), GST_STATE_NULL);
}

GstElement* Pipeline::add(GstElement* after, GstElement* element) {
  gst_bin_add(GST_BIN(element_.get()), element);
  if (after != nullptr && !gst_element_link(after, element)) {
    throw Failure(std::string(GST_OBJECT_NAME(gst_element_get_factory(element))) +
                  " does not take audio of this kind");
  }
  return element;
}

GstElement* Pipeline::add(GstElement* after, const char* factory) {
  return add(after, make_element(factory).get());
}

GstElement* Pipeline::add_filter(GstElement* after, const std::string& caps) {
  const Owned<GstElement> filter = make_element("capsfilter");
  gst_util_set_object_arg(G_OBJECT(filter.get()), "caps", caps.c_str());
  return add(after, filter.get());
}

GstElement* Pipeline::add_file(const Path& path) {
  GstElement* source = add(nullptr, "filesrc");
  g_object_set(source, "location", path.c_str(), nullptr);
  prepare_file_source(source);
  return source;
}

GstElement* Pipeline::add_decoder(GstElement* after) {
  GstElement* decoder = add(after, "decodebin");
  gst_util_set_object_arg(G_OBJECT(decoder), "caps", "audio/x-raw");
  g_object_set(decoder, "expose-all-streams", FALSE, nullptr);
  GstElement* converter = add(nullptr, "audioconvert");
  on_new_pad(decoder, [converter](GstPad* pad) {
    // The next link of a chained Ogg comes as a new pad, once the last one has been let go.
    const Owned<GstPad> sink(gst_element_get_static_pad(converter, "sink"));
    on_data(pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, add_missing_mask);
    gst_pad_link(pad, sink.get());
  });
  return converter;
}

void Pipeline::on_new_pad(GstElement* element, OnPad action) {
  const auto call = +[](GstElement*, GstPad* pad, OnPad* held) {
    try {
      (*held)(pad);
    } catch (const std::exception& failure) {
      post_failure(pad, failure);
    }
  };
  g_signal_connect_data(
      element, "pad-added", G_CALLBACK(call), new OnPad(std::move(action)),
      [](gpointer held, GClosure*) { delete static_cast<OnPad*>(held); }, GConnectFlags{});
}

void Pipeline::on_data(GstPad* pad, int types, OnData action) {
  const auto call = [](GstPad* at, GstPadProbeInfo* info, gpointer held) {
    try {
      return (*static_cast<OnData*>(held))(at, info);
    } catch (const std::exception& failure) {
      post_failure(at, failure);
      return GST_PAD_PROBE_DROP;
    }
  };
  gst_pad_add_probe(pad, static_cast<GstPadProbeType>(types), call, new OnData(std::move(action)),
                    [](gpointer held) { delete static_cast<OnData*>(held); });
}

void Pipeline::on_floats(GstElement* element, OnFloats action) {
  const Owned<GstPad> source(gst_element_get_static_pad(element, "src"));
  on_data(
      source.get(), GST_PAD_PROBE_TYPE_BUFFER,
      [action = std::move(action)](GstPad* pad, GstPadProbeInfo* info) {
        GstAudioInfo audio;
        GstMapInfo map;
        GstBuffer* buffer = GST_PAD_PROBE_INFO_BUFFER(info);
        if (gst_audio_info_from_caps(&audio, Owned<GstCaps>(gst_pad_get_current_caps(pad)).get()) &&
            gst_buffer_map(buffer, &map, GST_MAP_READ)) {
          action(audio, {reinterpret_cast<const float*>(map.data), map.size / sizeof(float)});
          gst_buffer_unmap(buffer, &map);
        }
        return GST_PAD_PROBE_OK;
      });
}

std::string Pipeline::cause_of(GstMessage* error) const {
  if (!missing_.empty()) return "a GStreamer plugin is missing: " + missing_;
  g_autoptr(GError) details = nullptr;
  g_autofree gchar* debug = nullptr;
  gst_message_parse_error(error, &details, &debug);
  const std::string reason = debug != nullptr ? debug : "";
  if (details->domain == GST_RESOURCE_ERROR &&
      G_OBJECT_TYPE_NAME(error->src) == std::string("GstFileSink")) {
    // Its own text has the hidden name, and the rest ends in the cause.
    throw WriteFailure(details->code == GST_RESOURCE_ERROR_NO_SPACE_LEFT
                           ? g_strerror(ENOSPC)
                           : reason.substr(reason.rfind(": ") + 2));
  }
  if (reason.find("not-linked") != std::string::npos) return "it has no audio";
  if (reason.find("not-negotiated") != std::string::npos)
    return "the format cannot hold its rate or its arrangement of channels";
  if (reason.find("streaming stopped") != std::string::npos) return "it is damaged";
  return text_of(error);
}

void Pipeline::run(const std::function<void(GstMessage*)>& meanwhile) {
  constexpr gint64 kTickMicroseconds = 100000;
  const Owned<GstBus> bus(gst_element_get_bus(element_.get()));
  const bool started =
      gst_element_set_state(element_.get(), GST_STATE_PLAYING) != GST_STATE_CHANGE_FAILURE;
  for (gint64 next_tick = 0; !is_interrupted();) {
    const Owned<GstMessage> message(gst_bus_timed_pop(bus.get(), kTickMicroseconds * GST_USECOND));
    if (!message && !started) throw Failure("GStreamer could not start");
    switch (message ? GST_MESSAGE_TYPE(message.get()) : GST_MESSAGE_UNKNOWN) {
      case GST_MESSAGE_EOS:
        return stop();
      case GST_MESSAGE_ERROR:
        throw Failure(cause_of(message.get()));
      case GST_MESSAGE_LATENCY:
        gst_bin_recalculate_latency(GST_BIN(element_.get()));
        break;
      case GST_MESSAGE_ELEMENT:
      case GST_MESSAGE_WARNING:
        if (gst_is_missing_plugin_message(message.get()))
          missing_ = take(gst_missing_plugin_message_get_description(message.get()));
        meanwhile(message.get());
        break;
      default:
        break;
    }
    if (g_get_monotonic_time() < next_tick) continue;
    next_tick = g_get_monotonic_time() + kTickMicroseconds;
    meanwhile(nullptr);
  }
  throw Failure("it was interrupted");
}

}  // namespace hpshift::tool
