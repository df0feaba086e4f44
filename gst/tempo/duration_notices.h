// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <map>
#include <optional>
#include <vector>

#include "handles.h"
#include "support/sample_queue.h"

namespace hpshift::gst {

/// Decides when hpstretch announces a new duration. A change of tempo changes the duration of the
/// stream and the times of its chapters. The element then has to post a duration-changed message,
/// and to send the tables of contents again. A gliding tempo changes at every hop, so these notices
/// are spaced out.
class DurationNotices {
 public:
  void reset() { *this = {}; }
  /// Records that the duration has changed.
  void note_change() { changed_ = true; }

  /// Keeps a table of contents from upstream, with the input's times, for sending again.
  void remember(GstEvent* event) {
    g_autoptr(GstToc) toc = nullptr;
    gst_event_parse_toc(event, &toc, nullptr);
    tocs_[gst_toc_get_scope(toc)].reset(gst_event_new_toc(toc, TRUE));
  }

  /// Returns true if the duration has changed and the last notice was at least `spacing` frames
  /// before `now`. The caller then has to give the notice.
  bool take_due(Frame now, Frame spacing) {
    if (!changed_ ||
        (last_notice_frame_ && now >= *last_notice_frame_ && now < *last_notice_frame_ + spacing))
      return false;
    last_notice_frame_ = now;
    changed_ = false;
    return true;
  }

  /// The latest table of contents of each scope, marked as an update. They have the input's times.
  std::vector<EventPtr> tocs() const {
    std::vector<EventPtr> events;
    for (const auto& [scope, event] : tocs_) events.emplace_back(gst_event_ref(event.get()));
    return events;
  }

 private:
  bool changed_ = false;
  std::optional<Frame> last_notice_frame_;
  std::map<GstTocScope, EventPtr> tocs_;
};

}  // namespace hpshift::gst
