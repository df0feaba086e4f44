#include "key_tags.h"

#include "music/note_names.h"
#include "support/text.h"

namespace hpshift::gst {
namespace {

/// GST_TAG_MUSICAL_KEY, which ID3's TKEY becomes. Its name is in a library that is not linked.
constexpr const char* kMusicalKeyTag = "musical-key";

}  // namespace

std::optional<Key> key_in_tags(GstEvent* event) {
  if (GST_EVENT_TYPE(event) != GST_EVENT_TAG) return std::nullopt;
  GstTagList* tags = nullptr;
  gst_event_parse_tag(event, &tags);
  const gchar* text = nullptr;
  if (gst_tag_list_peek_string_index(tags, kMusicalKeyTag, 0, &text)) return parse_key(text);

  // Vorbis comments that GStreamer has no name for come as they are, such as INITIALKEY=Am.
  for (guint i = 0; gst_tag_list_peek_string_index(tags, GST_TAG_EXTENDED_COMMENT, i, &text); ++i) {
    const std::string_view comment = text;
    const std::string_view name = comment.substr(0, comment.find('='));
    if (name != comment &&
        (is_same_in_any_case(name, "initialkey") || is_same_in_any_case(name, "key")))
      return parse_key(comment.substr(name.size() + 1));
  }
  return std::nullopt;
}

}  // namespace hpshift::gst
