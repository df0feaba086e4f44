// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <map>
#include <optional>
#include <vector>

#include "handles.h"
#include "support/sample_queue.h"

namespace hpshift::gst {

/// Keeps track of what has to be said again when hpstretch's duration changes: a message, and the
/// tables of contents. While the tempo glides that is due once a second, and once at the end.
class DurationNotices {
 public:
  void reset() { *this = {}; }
  void note_change() { changed_ = true; }

  /// Takes a table of contents in the times of the input.
  void remember(GstEvent* event) {
    g_autoptr(GstToc) toc = nullptr;
    gst_event_parse_toc(event, &toc, nullptr);
    tocs_[gst_toc_get_scope(toc)].reset(gst_event_new_toc(toc, TRUE));
  }

  /// Returns true, once, if a notice is due. `spacing` is 0 at the end of the stream.
  bool take_due(Frame now, Frame spacing) {
    if (!changed_ || (last_ && now >= *last_ && now < *last_ + spacing)) return false;
    last_ = now;
    changed_ = false;
    return true;
  }

  std::vector<EventPtr> tocs() const {
    std::vector<EventPtr> events;
    for (const auto& [scope, event] : tocs_) events.emplace_back(gst_event_ref(event.get()));
    return events;
  }

 private:
  bool changed_ = false;
  std::optional<Frame> last_;
  std::map<GstTocScope, EventPtr> tocs_;
};

}  // namespace hpshift::gst
