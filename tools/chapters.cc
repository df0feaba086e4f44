#include "chapters.h"

#include <gst/tag/tag.h>

#include <algorithm>
#include <array>
#include <map>

namespace hpshift::tool {
namespace {

constexpr std::size_t kFrameHeaderBytes = 10;

void read_toc(GList* entries, std::vector<Chapter>& chapters) {
  for (; entries != nullptr; entries = entries->next) {
    auto* entry = static_cast<GstTocEntry*>(entries->data);
    gint64 start = -1;
    gint64 end = -1;
    gst_toc_entry_get_start_stop_times(entry, &start, &end);
    if (gst_toc_entry_is_sequence(entry) && start >= 0) {
      gchar* title = nullptr;
      if (const GstTagList* tags = gst_toc_entry_get_tags(entry))
        gst_tag_list_get_string(tags, GST_TAG_TITLE, &title);
      chapters.push_back({.start = static_cast<GstClockTime>(start),
                          .end = end > start ? static_cast<GstClockTime>(end) : GST_CLOCK_TIME_NONE,
                          .title = take(title)});
    } else {
      read_toc(gst_toc_entry_get_sub_entries(entry), chapters);
    }
  }
}

/// CHAPTER001=00:01:30.500 and CHAPTER001NAME=Title
std::vector<Chapter> read_comments(const GstTagList* tags) {
  g_autoptr(GRegex) pattern =
      g_regex_new(R"(^CHAPTER(\d+)(?:NAME=(.*)|=(\d{1,4}):(\d\d):(\d\d(?:\.\d+)?))$)",
                  G_REGEX_CASELESS, GRegexMatchFlags{}, nullptr);
  std::map<std::string, Chapter> numbered;
  const gchar* comment = nullptr;
  for (guint i = 0; gst_tag_list_peek_string_index(tags, GST_TAG_EXTENDED_COMMENT, i, &comment);
       ++i) {
    g_autoptr(GMatchInfo) match = nullptr;
    if (!g_regex_match(pattern, comment, GRegexMatchFlags{}, &match)) continue;
    const auto part = [&](int number) { return take(g_match_info_fetch(match, number)); };
    const auto number = [&](int at) { return g_ascii_strtod(part(at).c_str(), nullptr); };
    Chapter& chapter = numbered[part(1)];
    if (part(3).empty()) {
      chapter.title = part(2);
    } else {
      chapter.start = static_cast<GstClockTime>(
          (3600 * number(3) + 60 * number(4) + number(5)) * GST_SECOND + GST_USECOND);
    }
  }
  std::vector<Chapter> chapters;
  chapters.reserve(numbered.size());
  for (const auto& [name, chapter] : numbered) chapters.push_back(chapter);
  return chapters;
}

/// The text of a TIT2 among the frames in `bytes`, whose sizes have seven or eight bits to a byte.
std::string title_in(std::string_view bytes, unsigned size_bits) {
  while (bytes.size() > kFrameHeaderBytes) {
    std::size_t size = 0;
    for (const char byte : bytes.substr(4, 4)) size = size << size_bits | static_cast<guint8>(byte);
    const std::string_view body = bytes.substr(kFrameHeaderBytes, size);
    if (bytes.starts_with("TIT2") && !body.empty()) {
      constexpr std::array kCharsets{"ISO-8859-1", "UTF-16", "UTF-16BE", "UTF-8"};
      return take(g_convert(body.data() + 1, static_cast<gssize>(body.size() - 1), "UTF-8",
                            kCharsets.at(static_cast<guint8>(body[0]) % 4), nullptr, nullptr,
                            nullptr));
    }
    bytes.remove_prefix(kFrameHeaderBytes + body.size());
  }
  return "";
}

/// A CHAP has a name, two times in milliseconds, two offsets, and frames of its own.
std::vector<Chapter> read_id3_frames(const GstTagList* tags) {
  constexpr std::size_t kNumberBytes = 16;
  std::vector<Chapter> chapters;
  for (guint i = 0; i < gst_tag_list_get_tag_size(tags, kId3FrameTag); ++i) {
    const GValue* value = gst_tag_list_get_value_index(tags, kId3FrameTag, i);
    const std::string frame = frame_bytes(value);
    const std::size_t name_end = frame.find('\0', kFrameHeaderBytes);
    if (!frame.starts_with("CHAP") || name_end == std::string::npos ||
        frame.size() <= name_end + kNumberBytes)
      continue;
    int version = 4;
    if (const GstCaps* caps = gst_sample_get_caps(gst_value_get_sample(value)))
      gst_structure_get_int(gst_caps_get_structure(caps, 0), "version", &version);
    const char* times = frame.data() + name_end + 1;
    chapters.push_back(
        {.start = GstClockTime{GST_READ_UINT32_BE(times)} * GST_MSECOND,
         .end = GstClockTime{GST_READ_UINT32_BE(times + 4)} * GST_MSECOND,
         .title = title_in(frame.substr(name_end + 1 + kNumberBytes), version < 4 ? 8 : 7)});
  }
  return chapters;
}

std::string four_bytes(std::size_t number, unsigned bits_each) {
  std::string bytes;
  for (const unsigned place : {3, 2, 1, 0})
    bytes += static_cast<char>(number >> (place * bits_each) & ((1U << bits_each) - 1));
  return bytes;
}

/// Of ID3v2.4.
std::string id3_frame(const std::string& name, const std::string& body) {
  return name + four_bytes(body.size(), 7) + std::string(2, '\0') + body;
}

void add_frame(const std::string& frame, GstTagList* tags) {
  g_autoptr(GstBuffer) buffer = gst_buffer_new_memdup(frame.data(), frame.size());
  const std::string type = "application/x-gst-id3v2-" + lower_case(frame.substr(0, 4)) + "-frame";
  const Owned<GstCaps> caps(gst_caps_new_simple(type.c_str(), "version", G_TYPE_INT, 4, nullptr));
  g_autoptr(GstSample) sample = gst_sample_new(buffer, caps.get(), nullptr, nullptr);
  gst_tag_list_add(tags, GST_TAG_MERGE_APPEND, kId3FrameTag, sample, nullptr);
}

}  // namespace

std::string frame_bytes(const GValue* value) {
  GstBuffer* buffer = gst_sample_get_buffer(gst_value_get_sample(value));
  std::string bytes(buffer != nullptr ? gst_buffer_get_size(buffer) : 0, '\0');
  if (!bytes.empty()) gst_buffer_extract(buffer, 0, bytes.data(), bytes.size());
  return bytes;
}

std::vector<Chapter> read_chapters(const Source& source, double tempo) {
  std::vector<Chapter> chapters = read_comments(source.tags.get());
  if (chapters.empty()) chapters = read_id3_frames(source.tags.get());
  if (chapters.empty() && source.toc) read_toc(gst_toc_get_entries(source.toc.get()), chapters);
  std::ranges::stable_sort(chapters, {}, &Chapter::start);
  const auto scaled = [&](GstClockTime time) {
    return static_cast<GstClockTime>(static_cast<double>(time) / tempo);
  };
  for (std::size_t i = 0; i < chapters.size(); ++i) {
    Chapter& chapter = chapters[i];
    if (!GST_CLOCK_TIME_IS_VALID(chapter.end))
      chapter.end = i + 1 < chapters.size()
                        ? chapters[i + 1].start
                        : static_cast<GstClockTime>(source.seconds * GST_SECOND);
    chapter.end = scaled(std::max(chapter.start, chapter.end));
    chapter.start = scaled(chapter.start);
  }
  return chapters;
}

Owned<GstToc> as_toc(const std::vector<Chapter>& chapters) {
  GstTocEntry* edition = gst_toc_entry_new(GST_TOC_ENTRY_TYPE_EDITION, "edition");
  for (std::size_t i = 0; i < chapters.size(); ++i) {
    GstTocEntry* entry =
        gst_toc_entry_new(GST_TOC_ENTRY_TYPE_CHAPTER, std::to_string(i + 1).c_str());
    gst_toc_entry_set_start_stop_times(entry, static_cast<gint64>(chapters[i].start),
                                       static_cast<gint64>(chapters[i].end));
    if (!chapters[i].title.empty())
      gst_toc_entry_set_tags(entry,
                             gst_tag_list_new(GST_TAG_TITLE, chapters[i].title.c_str(), nullptr));
    gst_toc_entry_append_sub_entry(edition, entry);
  }
  Owned<GstToc> toc(gst_toc_new(GST_TOC_SCOPE_GLOBAL));
  gst_toc_append_entry(toc.get(), edition);
  return toc;
}

void add_as_comments(const std::vector<Chapter>& chapters, GstTagList* tags) {
  const auto add = [&](const std::string& comment) {
    gst_tag_list_add(tags, GST_TAG_MERGE_APPEND, GST_TAG_EXTENDED_COMMENT, comment.c_str(),
                     nullptr);
  };
  for (std::size_t i = 0; i < chapters.size(); ++i) {
    const auto ms = static_cast<unsigned>(chapters[i].start / GST_MSECOND);
    add(take(g_strdup_printf("CHAPTER%03zu=%02u:%02u:%02u.%03u", i, ms / 3600000, ms / 60000 % 60,
                             ms / 1000 % 60, ms % 1000)));
    if (!chapters[i].title.empty())
      add(take(g_strdup_printf("CHAPTER%03zuNAME=", i)) + chapters[i].title);
  }
}

void add_as_id3_frames(const std::vector<Chapter>& chapters, GstTagList* tags) {
  constexpr std::size_t kMostListed = 255;
  constexpr char kTopAndOrdered = 3;
  constexpr char kUtf8 = 3;
  if (chapters.empty()) return;
  gst_tag_register(kId3FrameTag, GST_TAG_FLAG_META, GST_TYPE_SAMPLE, "ID3v2 frame", "ID3v2 frame",
                   gst_tag_merge_use_first);
  std::string contents = std::string("toc") + '\0' + kTopAndOrdered +
                         static_cast<char>(std::min(chapters.size(), kMostListed));
  for (std::size_t i = 0; i < chapters.size(); ++i) {
    std::string body = "ch" + std::to_string(i) + '\0';
    if (i < kMostListed) contents += body;
    body += four_bytes(chapters[i].start / GST_MSECOND, 8) +
            four_bytes(chapters[i].end / GST_MSECOND, 8) + std::string(8, '\xFF');
    if (!chapters[i].title.empty()) body += id3_frame("TIT2", kUtf8 + chapters[i].title);
    add_frame(id3_frame("CHAP", body), tags);
  }
  add_frame(id3_frame("CTOC", contents), tags);
}

}  // namespace hpshift::tool
