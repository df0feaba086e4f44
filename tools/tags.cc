#include "tags.h"

#include <gst/tag/tag.h>

#include <algorithm>

#include "chapters.h"

namespace hpshift::tool {
namespace {

/// Patterns for a tag's name in GStreamer, the name of a comment, or an ID3 frame and its
/// description. The first is for what describes the old file, or is written anew.
constexpr const char* kOfTheOldFile =
    "^(.*codec|.*bitrate|container-.*|encoder.*|application-name|duration|serial|has-crc|channel-"
    "mode|"
    "private-qt-tag|chapter\\d+.*|waveformatextensible.*|major_brand|minor_version|compatible_"
    "brands|"
    "itunsmpb|(CHAP|CTOC|TLEN|TSSE|MLLT|SEEK|ASPI).*|(COMM|TXXX).*itunsmpb.*)$";
constexpr const char* kLoudness = "replaygain|r128_|itunnorm|mp3gain|fingerprint|^(RVA2|RVAD|RGAD)";
constexpr const char* kKey = "^(musical-key|(initial)?key|TKEY.*)$";
constexpr const char* kTempo = "^(beats-per-minute|bpm|tempo|cuesheet|(TBPM|SYLT|SYTC|ETCO).*)$";

bool matches(const std::string& name, const char* pattern) {
  return g_regex_match_simple(pattern, name.c_str(),
                              static_cast<GRegexCompileFlags>(G_REGEX_CASELESS | G_REGEX_RAW),
                              GRegexMatchFlags{});
}

std::string name_of(const std::string& tag, const GValue* value) {
  constexpr std::size_t kTellingBytes = 90;
  if (tag == kId3FrameTag) {
    // Leaving out all but plain letters reads every encoding well enough.
    std::string text = frame_bytes(value).substr(0, kTellingBytes);
    std::erase_if(text, [](char letter) { return !g_ascii_isgraph(letter); });
    return text;
  }
  if (tag != GST_TAG_EXTENDED_COMMENT && tag != GST_TAG_COMMENT) return tag;
  const std::string text = g_value_get_string(value);
  return tag == GST_TAG_COMMENT ? tag : text.substr(0, text.find_first_of("=["));
}

Owned<GstTagList> true_tags(const GstTagList* all, const Effects& effects, Remarks& remarks) {
  Owned<GstTagList> kept(gst_tag_list_new_empty());
  std::vector<std::string> untrue;
  for (int t = 0; t < gst_tag_list_n_tags(all); ++t) {
    const char* tag = gst_tag_list_nth_tag_name(all, static_cast<guint>(t));
    for (guint i = 0; i < gst_tag_list_get_tag_size(all, tag); ++i) {
      const GValue* value = gst_tag_list_get_value_index(all, tag, i);
      const std::string name = name_of(tag, value);
      const char* kind = matches(name, kLoudness)                        ? "loudness"
                         : matches(name, kKey) && !effects.keeps_key()   ? "key"
                         : matches(name, kTempo) && effects.tempo() != 1 ? "tempo"
                                                                         : nullptr;
      if (kind != nullptr && std::ranges::count(untrue, kind) == 0) untrue.emplace_back(kind);
      if (kind == nullptr && !matches(name, kOfTheOldFile))
        gst_tag_list_add_value(kept.get(), GST_TAG_MERGE_APPEND, tag, value);
    }
  }
  std::string kinds;
  for (const std::string& kind : untrue) kinds += (kinds.empty() ? "" : " and ") + kind;
  if (!kinds.empty())
    remarks.push_back("the tags for " + kinds + " no longer hold, and are dropped");
  return kept;
}

bool has(const GstTagList* tags, const char* tag) {
  return gst_tag_list_get_tag_size(tags, tag) > 0;
}

}  // namespace

void pass_on_tags(const Source& source, const Effects& effects, const Container& container,
                  Encoding::Parts writer, Remarks& remarks) {
  using Tags = Container::Tags;
  const Owned<GstTagList> tags = true_tags(source.tags.get(), effects, remarks);
  // An M4A's cover comes as a preview, which not every writer takes.
  if (!has(tags.get(), GST_TAG_IMAGE) && has(tags.get(), GST_TAG_PREVIEW_IMAGE)) {
    gst_tag_list_add_value(tags.get(), GST_TAG_MERGE_APPEND, GST_TAG_IMAGE,
                           gst_tag_list_get_value_index(tags.get(), GST_TAG_PREVIEW_IMAGE, 0));
    gst_tag_list_remove_tag(tags.get(), GST_TAG_PREVIEW_IMAGE);
  }
  const std::string kind = container.ending;
  if (has(tags.get(), GST_TAG_IMAGE) &&
      (container.tags == Tags::kRiff || container.tags == Tags::kMatroska))
    remarks.push_back("the cover cannot be written to " + kind + ", and is left out");

  const bool by_encoder = container.tags == Tags::kVorbis || container.tags == Tags::kRiff;
  GstElement* tagger = by_encoder ? writer.encoder : writer.last;
  const std::vector<Chapter> chapters = read_chapters(source, effects.tempo());
  if (container.tags == Tags::kVorbis) {
    add_as_comments(chapters, tags.get());
  } else if (container.tags == Tags::kId3) {
    add_as_id3_frames(chapters, tags.get());
  } else if (!chapters.empty() && GST_IS_TOC_SETTER(tagger) && kind != ".webm") {
    gst_toc_setter_set_toc(GST_TOC_SETTER(tagger), as_toc(chapters).get());
  } else if (!chapters.empty()) {
    remarks.push_back("the chapters cannot be written to " + kind + ", and are left out");
  }
  gst_tag_setter_merge_tags(GST_TAG_SETTER(tagger), tags.get(), GST_TAG_MERGE_REPLACE_ALL);

  const Owned<GstPad> sink(gst_element_get_static_pad(writer.encoder, "sink"));
  Pipeline::on_data(sink.get(), GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
                    [](GstPad*, GstPadProbeInfo* info) {
                      const GstEventType type = GST_EVENT_TYPE(GST_PAD_PROBE_INFO_EVENT(info));
                      if (type != GST_EVENT_TAG && type != GST_EVENT_TOC) return GST_PAD_PROBE_OK;
                      // A sticky event that is only dropped would be sent again and again.
                      gst_event_unref(GST_PAD_PROBE_INFO_EVENT(info));
                      return GST_PAD_PROBE_HANDLED;
                    });
}

}  // namespace hpshift::tool
