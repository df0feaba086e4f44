// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <utility>

#include "rig.h"

namespace hpshift::test {

/// A source pad that is linked to a new request pad of an element, for as long as it lives.
class SidePlayer {
 public:
  SidePlayer(GstElement* element, const char* pad_name, bool live, const std::string& caps_text)
      : element_(element),
        source_(gst_pad_new("source", GST_PAD_SRC)),
        sink_(gst_element_request_pad_simple(element, pad_name)) {
    gst_pad_set_element_private(source_, live ? source_ : nullptr);
    gst_pad_set_query_function(source_, [](GstPad* pad, GstObject*, GstQuery* query) -> gboolean {
      if (query->type != GST_QUERY_LATENCY) return FALSE;
      gst_query_set_latency(query, gst_pad_get_element_private(pad) != nullptr, 0, kNone);
      return TRUE;
    });
    gst_pad_set_active(source_, TRUE);
    fail_unless_equals_int(gst_pad_link(source_, sink_), GST_PAD_LINK_OK);
    g_autoptr(GstCaps) caps = gst_caps_from_string(caps_text.c_str());
    const GstSegment segment = time_segment();
    event(gst_event_new_stream_start(pad_name)).event(gst_event_new_caps(caps));
    event(gst_event_new_segment(&segment));
  }
  SidePlayer(const SidePlayer&) = delete;
  SidePlayer& operator=(const SidePlayer&) = delete;

  ~SidePlayer() {
    release();
    gst_object_unref(sink_);
    gst_object_unref(source_);
  }

  SidePlayer& event(GstEvent* event) {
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

class MidiPlayer : public SidePlayer {
 public:
  MidiPlayer(GstElement* element, bool live, const char* type = "audio/x-midi-event")
      : SidePlayer(element, "midi", live, type) {}

  static GstBuffer* message(GstClockTime time, std::vector<guint8> bytes) {
    GstBuffer* buffer = gst_buffer_new_memdup(bytes.data(), bytes.size());
    buffer->pts = time;
    return buffer;
  }

  GstFlowReturn play(GstClockTime time, std::vector<guint8> bytes) {
    return gst_pad_push(pad(), message(time, std::move(bytes)));
  }
};

class BackingPlayer : public SidePlayer {
 public:
  BackingPlayer(GstElement* element, bool live, const GstAudioInfo& info)
      : SidePlayer(element, "backing", live, caps_text_of(info)), info_(info) {}

  GstFlowReturn play(GstClockTime time, const Audio& audio) {
    GstBuffer* buffer = to_buffer(audio, info_);
    buffer->pts = time;
    return gst_pad_push(pad(), buffer);
  }

 private:
  static std::string caps_text_of(const GstAudioInfo& info) {
    g_autoptr(GstCaps) caps = gst_audio_info_to_caps(&info);
    g_autofree gchar* text = gst_caps_to_string(caps);
    return text;
  }

  GstAudioInfo info_;
};

}  // namespace hpshift::test
