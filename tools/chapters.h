#pragma once

#include "source.h"

namespace hpshift::tool {

struct Chapter {
  GstClockTime start = 0;
  GstClockTime end = GST_CLOCK_TIME_NONE;
  std::string title;
};

/// From a table of contents, Vorbis comments or ID3 frames, at the times that they have after a
/// change of tempo. GStreamer reads only the first as chapters, and passes the others on as text.
std::vector<Chapter> read_chapters(const Source& source, double tempo);

Owned<GstToc> as_toc(const std::vector<Chapter>& chapters);
void add_as_comments(const std::vector<Chapter>& chapters, GstTagList* tags);
void add_as_id3_frames(const std::vector<Chapter>& chapters, GstTagList* tags);

/// The tag for an ID3 frame that GStreamer does not read, and the bytes of one.
inline constexpr const char* kId3FrameTag = "private-id3v2-frame";
std::string frame_bytes(const GValue* value);

}  // namespace hpshift::tool
