// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "rig.h"

namespace hpshift::test {

/// Records what reaches the element named "sink".
class Pipeline : public Recorder {
 public:
  explicit Pipeline(const std::string& description)
      : element(gst_parse_launch(description.c_str(), nullptr)) {
    fail_unless(element != nullptr);
    gst_object_ref_sink(element);
    if (GstElement* sink = gst_bin_get_by_name(GST_BIN(element), "sink")) record(sink);
  }

  ~Pipeline() {
    gst_element_set_state(element, GST_STATE_NULL);
    gst_object_unref(element);
  }

  void reach(GstState state) const {
    gst_element_set_state(element, state);
    fail_unless_equals_int(gst_element_get_state(element, nullptr, nullptr, 60 * GST_SECOND),
                           GST_STATE_CHANGE_SUCCESS);
  }

  void play_until(GstMessageType type = GST_MESSAGE_EOS) const {
    gst_element_set_state(element, GST_STATE_PLAYING);
    g_autoptr(GstBus) bus = gst_element_get_bus(element);
    g_autoptr(GstMessage) message = gst_bus_timed_pop_filtered(
        bus, 60 * GST_SECOND, static_cast<GstMessageType>(type | GST_MESSAGE_ERROR));
    fail_unless(message != nullptr, "it stalled");
    fail_unless(message->type == type, "%s",
                gst_structure_to_string(gst_message_get_structure(message)));
  }

  void seek(double rate, double from, double to, int flags = GST_SEEK_FLAG_FLUSH) const {
    fail_unless(gst_element_seek(
        element, rate, GST_FORMAT_TIME, static_cast<GstSeekFlags>(flags | GST_SEEK_FLAG_ACCURATE),
        GST_SEEK_TYPE_SET, std::llround(from * 1e9), GST_SEEK_TYPE_SET, std::llround(to * 1e9)));
  }

  /// Of what came after the last flush.
  Audio since_flush() const { return audio(all(GST_EVENT_FLUSH_STOP).back().frame); }

  GstElement* element;

 protected:
  /// Takes the reference.
  void record(GstElement* sink) {
    g_autoptr(GstPad) pad = gst_element_get_static_pad(sink, "sink");
    listen_to(pad);
    gst_object_unref(sink);
  }
};

}  // namespace hpshift::test
