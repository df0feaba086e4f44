#include "source.h"

#include <gst/audio/audio.h>
#include <gst/pbutils/pbutils.h>

#include <algorithm>
#include <array>

#include "pipeline.h"

namespace hpshift::tool {
namespace {

constexpr GstClockTime kPatience = 120 * GST_SECOND;

std::string media_type(const GstCaps* caps) {
  return caps == nullptr || gst_caps_get_size(caps) == 0
             ? ""
             : gst_structure_get_name(gst_caps_get_structure(caps, 0));
}

/// The details are fields between bars, of which the fourth is for people.
std::string missing_plugin(GstDiscovererInfo* info) {
  std::string found;
  for (const gchar** details = gst_discoverer_info_get_missing_elements_installer_details(info);
       *details != nullptr; ++details) {
    g_auto(GStrv) fields = g_strsplit(*details, "|", 5);
    if (g_strv_length(fields) == 5 &&
        (found.empty() || g_str_has_prefix(fields[4], "decoder-audio")))
      found = fields[3];
  }
  return "a GStreamer plugin is missing: " + found;
}

bool is_cut_off_wav(const Path& path) {
  const std::string header = first_bytes(path, 8);
  const guint32 size = GST_READ_UINT32_LE(header.data() + 4);
  // A file that was written to a pipe has no size, or one near the largest.
  constexpr guint32 kUnknownSize = 0x7FFF0000;
  return header.starts_with("RIFF") && size < kUnknownSize &&
         size > std::filesystem::file_size(path);
}

/// What the file takes, less its pictures.
double mean_bits_per_second(const Path& path, const Source& source) {
  auto bytes = static_cast<double>(std::filesystem::file_size(path));
  for (const char* tag : {GST_TAG_IMAGE, GST_TAG_PREVIEW_IMAGE}) {
    for (guint i = 0; i < gst_tag_list_get_tag_size(source.tags.get(), tag); ++i) {
      GstSample* image =
          gst_value_get_sample(gst_tag_list_get_value_index(source.tags.get(), tag, i));
      bytes -= static_cast<double>(gst_buffer_get_size(gst_sample_get_buffer(image)));
    }
  }
  // Headers and framing are no audio.
  constexpr double kHeaderBytes = 4000;
  constexpr double kPayloadShare = 0.97;
  return kPayloadShare * 8 * (bytes - kHeaderBytes) / source.seconds;
}

void read_audio(GstDiscovererAudioInfo* audio, Source& source) {
  const Owned<GstCaps> caps(gst_discoverer_stream_info_get_caps(GST_DISCOVERER_STREAM_INFO(audio)));
  source.rate = static_cast<int>(gst_discoverer_audio_info_get_sample_rate(audio));
  source.channels = static_cast<int>(gst_discoverer_audio_info_get_channels(audio));
  source.is_placed = source.channels <= 2 || gst_discoverer_audio_info_get_channel_mask(audio) != 0;
  source.codec = media_type(caps.get());
  constexpr std::array kLossless{
      "audio/x-raw",  "audio/x-wav",     "audio/x-aiff", "audio/x-flac",
      "audio/x-alac", "audio/x-wavpack", "audio/x-tta",  "audio/x-ffmpeg-parsed-ape"};
  source.is_lossless = std::ranges::count(kLossless, source.codec) > 0;
  source.bits_per_second = gst_discoverer_audio_info_get_bitrate(audio);
  if (source.is_lossless)
    source.depth = static_cast<int>(gst_discoverer_audio_info_get_depth(audio));
  // ALAC of 24 bits is decoded to 32.
  if (source.codec == "audio/x-alac") source.depth = std::min(source.depth, 24);
}

/// The discoverer does not tell floats from integers of the same size.
bool decodes_to_floats(const Path& path) {
  Pipeline pipeline;
  GstElement* converter = pipeline.add_decoder(pipeline.add_file(path));
  g_object_set(pipeline.add(converter, "fakesink"), "num-buffers", 1, nullptr);
  bool floats = false;
  Pipeline::on_data(GST_BASE_TRANSFORM_SINK_PAD(converter), GST_PAD_PROBE_TYPE_BUFFER,
                    [&](GstPad* pad, GstPadProbeInfo*) {
                      GstAudioInfo info;
                      gst_audio_info_from_caps(&info,
                                               Owned<GstCaps>(gst_pad_get_current_caps(pad)).get());
                      floats = GST_AUDIO_INFO_IS_FLOAT(&info);
                      return GST_PAD_PROBE_REMOVE;
                    });
  pipeline.run([](GstMessage*) {});
  return floats;
}

}  // namespace

Source Source::discover(const Path& path) {
  make_element("decodebin");
  if (std::filesystem::file_size(path) == 0) throw Failure("it is empty");
  const Owned<GstDiscoverer> discoverer(gst_discoverer_new(kPatience, nullptr));
  g_signal_connect(
      discoverer.get(), "source-setup",
      G_CALLBACK(+[](GstDiscoverer*, GstElement* file, gpointer) { prepare_file_source(file); }),
      nullptr);
  g_autoptr(GError) error = nullptr;
  const Owned<GstDiscovererInfo> info(gst_discoverer_discover_uri(
      discoverer.get(),
      take(g_filename_to_uri(std::filesystem::absolute(path).c_str(), nullptr, nullptr)).c_str(),
      &error));
  const GstDiscovererResult result =
      info ? gst_discoverer_info_get_result(info.get()) : GST_DISCOVERER_ERROR;
  if (result != GST_DISCOVERER_OK && result != GST_DISCOVERER_MISSING_PLUGINS) {
    const bool unknown = g_error_matches(error, GST_STREAM_ERROR, GST_STREAM_ERROR_TYPE_NOT_FOUND);
    throw Failure(unknown ? "it is no kind of audio that GStreamer knows"
                          : "it is damaged or cut off");
  }

  Source source;
  source.tags.reset(gst_tag_list_new_empty());
  GList* streams = gst_discoverer_info_get_stream_list(info.get());
  const auto add_tags = [&](const GstTagList* tags) {
    if (tags != nullptr) gst_tag_list_insert(source.tags.get(), tags, GST_TAG_MERGE_KEEP);
  };
  for (GList* link = streams; link != nullptr; link = link->next) {
    auto* stream = GST_DISCOVERER_STREAM_INFO(link->data);
    const bool is_wrapper =
        Owned<GstDiscovererStreamInfo>(gst_discoverer_stream_info_get_next(stream)) != nullptr;
    if (is_wrapper) {
      add_tags(gst_discoverer_stream_info_get_tags(stream));
    } else if (GST_IS_DISCOVERER_AUDIO_INFO(stream) && source.codec.empty()) {
      read_audio(GST_DISCOVERER_AUDIO_INFO(stream), source);
      add_tags(gst_discoverer_stream_info_get_tags(stream));
    } else if (GST_IS_DISCOVERER_VIDEO_INFO(stream)) {
      source.has_video |= !gst_discoverer_video_info_is_image(GST_DISCOVERER_VIDEO_INFO(stream));
    } else if (GST_IS_DISCOVERER_AUDIO_INFO(stream) || GST_IS_DISCOVERER_SUBTITLE_INFO(stream)) {
      ++source.other_tracks;
    }
  }
  gst_discoverer_stream_info_list_free(streams);
  const Owned<GstDiscovererStreamInfo> top(gst_discoverer_info_get_stream_info(info.get()));
  if (top && GST_IS_DISCOVERER_CONTAINER_INFO(top.get()))
    add_tags(gst_discoverer_container_info_get_tags(GST_DISCOVERER_CONTAINER_INFO(top.get())));
  if (source.rate == 0 || source.channels == 0)
    throw Failure(result == GST_DISCOVERER_OK ? "it has no audio" : missing_plugin(info.get()));

  if (const GstToc* toc = gst_discoverer_info_get_toc(info.get()))
    source.toc.reset(gst_toc_copy(toc));
  const GstClockTime duration = gst_discoverer_info_get_duration(info.get());
  if (GST_CLOCK_TIME_IS_VALID(duration))
    source.seconds = static_cast<double>(duration) / GST_SECOND;
  source.is_cut_off = is_cut_off_wav(path);
  source.is_float = source.depth >= 32 && decodes_to_floats(path);
  if (source.seconds > 0 && !source.has_video && source.other_tracks == 0)
    source.bits_per_second = std::max(source.bits_per_second, mean_bits_per_second(path, source));
  return source;
}

}  // namespace hpshift::tool
