// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <utility>

#include "rig.h"

namespace hpshift::test {

/// A source pad that is linked to a new MIDI pad of an element, for as long as it lives.
class MidiPlayer {
 public:
  MidiPlayer(GstElement* element, bool live, const char* type = "audio/x-midi-event")
      : element_(element),
        source_(gst_pad_new("source", GST_PAD_SRC)),
        sink_(gst_element_request_pad_simple(element, "midi")) {
    gst_pad_set_element_private(source_, live ? source_ : nullptr);
    gst_pad_set_query_function(source_, [](GstPad* pad, GstObject*, GstQuery* query) -> gboolean {
      if (query->type != GST_QUERY_LATENCY) return FALSE;
      gst_query_set_latency(query, gst_pad_get_element_private(pad) != nullptr, 0, kNone);
      return TRUE;
    });
    gst_pad_set_active(source_, TRUE);
    fail_unless_equals_int(gst_pad_link(source_, sink_), GST_PAD_LINK_OK);
    g_autoptr(GstCaps) caps = gst_caps_new_empty_simple(type);
    const GstSegment segment = time_segment();
    event(gst_event_new_stream_start("midi")).event(gst_event_new_caps(caps));
    event(gst_event_new_segment(&segment));
  }
  MidiPlayer(const MidiPlayer&) = delete;
  MidiPlayer& operator=(const MidiPlayer&) = delete;

  ~MidiPlayer() {
    release();
    gst_object_unref(sink_);
    gst_object_unref(source_);
  }

  static GstBuffer* message(GstClockTime time, std::vector<guint8> bytes) {
    GstBuffer* buffer = gst_buffer_new_memdup(bytes.data(), bytes.size());
    buffer->pts = time;
    return buffer;
  }

  GstFlowReturn play(GstClockTime time, std::vector<guint8> bytes) {
    return gst_pad_push(source_, message(time, std::move(bytes)));
  }
  MidiPlayer& event(GstEvent* event) {
    gst_pad_push_event(source_, event);
    return *this;
  }
  void unlink() { gst_pad_unlink(source_, sink_); }
  void release() {
    if (!std::exchange(released_, true)) gst_element_release_request_pad(element_, sink_);
  }
  GstPad* pad() const { return source_; }

 private:
  GstElement* element_;
  GstPad* source_;
  GstPad* sink_;
  bool released_ = false;
};

}  // namespace hpshift::test
