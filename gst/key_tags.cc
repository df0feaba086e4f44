// SPDX-License-Identifier: GPL-2.0-or-later

#include "key_tags.h"

#include <algorithm>
#include <string>

#include "music/note_names.h"
#include "stream/key_follower.h"
#include "support/text.h"

namespace hpshift::gst {
namespace {

/// The value of GST_TAG_MUSICAL_KEY, which ID3's TKEY becomes. The macro belongs to GStreamer's tag
/// library, which the plugin does not otherwise need.
constexpr const char* kMusicalKeyTag = "musical-key";

GstTagList* tags_of(GstEvent* event) {
  GstTagList* tags = nullptr;
  gst_event_parse_tag(event, &tags);
  return tags;
}

std::vector<std::string> strings_in(const GstTagList* tags, const char* tag) {
  std::vector<std::string> strings;
  const gchar* text = nullptr;
  for (guint i = 0; gst_tag_list_peek_string_index(tags, tag, i, &text); ++i)
    strings.emplace_back(text);
  return strings;
}

/// Whether an "extended comment" names the key. GStreamer passes on the Vorbis comments that it has
/// no tag for in that form, as in INITIALKEY=Am.
bool is_key_comment(std::string_view comment) {
  const std::string_view name = comment.substr(0, comment.find('='));
  return name != comment &&
         (is_same_in_any_case(name, "initialkey") || is_same_in_any_case(name, "key"));
}

/// The values of all key tags in an event, whether or not they can be understood.
std::vector<std::string> key_texts(GstEvent* event) {
  if (GST_EVENT_TYPE(event) != GST_EVENT_TAG) return {};
  std::vector<std::string> texts = strings_in(tags_of(event), kMusicalKeyTag);
  for (const std::string& comment : strings_in(tags_of(event), GST_TAG_EXTENDED_COMMENT)) {
    if (is_key_comment(comment)) texts.push_back(comment.substr(comment.find('=') + 1));
  }
  return texts;
}

/// A copy of a tag event in which every key tag has the value `text`. With no text, the copy has no
/// key tags.
EventPtr with_key_text(GstEvent* event, const std::optional<std::string>& text) {
  const GstTagList* old = tags_of(event);
  GstTagList* tags = gst_tag_list_copy(old);
  const auto add = [&](const char* tag, const std::string& value) {
    gst_tag_list_add(tags, GST_TAG_MERGE_APPEND, tag, value.c_str(), nullptr);
  };
  gst_tag_list_remove_tag(tags, kMusicalKeyTag);
  gst_tag_list_remove_tag(tags, GST_TAG_EXTENDED_COMMENT);
  if (text && !strings_in(old, kMusicalKeyTag).empty()) add(kMusicalKeyTag, *text);
  for (const std::string& comment : strings_in(old, GST_TAG_EXTENDED_COMMENT)) {
    if (!is_key_comment(comment)) {
      add(GST_TAG_EXTENDED_COMMENT, comment);
    } else if (text) {
      add(GST_TAG_EXTENDED_COMMENT, comment.substr(0, comment.find('=') + 1) + *text);
    }
  }
  EventPtr copy(gst_event_new_tag(tags));
  gst_event_set_seqnum(copy.get(), gst_event_get_seqnum(event));
  return copy;
}

/// The tag event as it has to go downstream. A key tag that cannot be understood is kept only if
/// the settings change no key at all.
EventPtr with_key_of_output(GstEvent* event, const Settings& settings) {
  const std::optional<Key> from = key_in_tags(event);
  const std::optional<Key> to = from ? key_of_output(*from, settings) : std::nullopt;
  if (from ? to == from : keeps_every_key(settings)) return EventPtr(gst_event_ref(event));
  return with_key_text(event, to ? key_tag_of(*to) : std::nullopt);
}

}  // namespace

std::optional<Key> key_in_tags(GstEvent* event) {
  for (const std::string& text : key_texts(event)) {
    if (const std::optional<Key> key = parse_key_tag(text)) return key;
  }
  return std::nullopt;
}

EventPtr KeyTags::pass(EventPtr event, const Settings& settings) {
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_STREAM_START) sent_ = {};
  if (GST_EVENT_TYPE(event.get()) != GST_EVENT_TAG) return event;
  Sent& sent = sent_.at(gst_tag_list_get_scope(tags_of(event.get())));
  sent = {};
  if (key_texts(event.get()).empty()) return event;
  sent.corrected = with_key_of_output(event.get(), settings);
  sent.original = std::move(event);
  return EventPtr(gst_event_ref(sent.corrected.get()));
}

bool KeyTags::has_any() const {
  return std::ranges::any_of(sent_, [](const Sent& sent) { return sent.original != nullptr; });
}

std::vector<EventPtr> KeyTags::renew(const Settings& settings) {
  std::vector<EventPtr> events;
  for (Sent& sent : sent_) {
    if (!sent.original) continue;
    EventPtr corrected = with_key_of_output(sent.original.get(), settings);
    if (key_texts(corrected.get()) == key_texts(sent.corrected.get())) continue;
    events.emplace_back(gst_event_ref(corrected.get()));
    sent.corrected = std::move(corrected);
  }
  return events;
}

}  // namespace hpshift::gst
