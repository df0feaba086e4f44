// SPDX-License-Identifier: GPL-2.0-or-later

#include "system/pipeline.h"

#include <cstring>

#include "system/terminal.h"

namespace hpshift::tool {

Pipeline::Pipeline(const char* description) {
  g_autoptr(GError) error = nullptr;
  GstElement* element =
      gst_parse_launch_full(description, nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &error);
  if (element == nullptr)
    throw Failure(std::string("a GStreamer plugin is missing: ") + error->message);
  element_.reset(GST_ELEMENT(gst_object_ref_sink(element)));
}

Pipeline::~Pipeline() {
  gst_element_set_state(element_.get(), GST_STATE_NULL);
}

Owned<GstElement> Pipeline::operator[](const char* name) const {
  return Owned<GstElement>(gst_bin_get_by_name(GST_BIN(element_.get()), name));
}

void Pipeline::start() {
  if (gst_element_set_state(element_.get(), GST_STATE_PLAYING) != GST_STATE_CHANGE_FAILURE) return;
  // The cause is on the bus, and wait() throws it.
  wait();
  throw Failure("GStreamer could not start");
}

bool Pipeline::wait() {
  stop_if_interrupted();
  const Owned<GstBus> bus(gst_element_get_bus(element_.get()));
  const Owned<GstMessage> message(gst_bus_timed_pop_filtered(
      bus.get(), 10 * GST_MSECOND,
      static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR | GST_MESSAGE_WARNING)));
  if (!message) return true;
  if (GST_MESSAGE_TYPE(message.get()) == GST_MESSAGE_EOS) return false;
  g_autoptr(GError) error = nullptr;
  const bool is_error = GST_MESSAGE_TYPE(message.get()) == GST_MESSAGE_ERROR;
  (is_error ? gst_message_parse_error : gst_message_parse_warning)(message.get(), &error, nullptr);
  std::string first_line(error->message, std::strcspn(error->message, "\n"));
  if (first_line.ends_with('.')) first_line.pop_back();
  if (is_error) throw Failure(first_line);
  const bool is_from_sink = matches(G_OBJECT_TYPE_NAME(message->src), "sink");
  complain((is_from_sink ? "the sound card cannot be used: " : "") + first_line);
  return true;
}

AudioFile::AudioFile(const Path& name) : file_(name) {
  std::ifstream bytes(file_.path(), std::ios::binary);
  const std::string header = bytes_at(bytes, 0, 12);
  // A Standard MIDI File begins with MThd. RMID is the same inside a RIFF container.
  if (!header.starts_with("MThd") && !header.ends_with("RMID")) return;
  rendered_ = std::make_unique<AtomicFile>(kStandardStream);
  try {
    Pipeline pipeline("filesrc name=in ! decodebin ! audioconvert ! wavenc ! filesink name=out");
    g_object_set(pipeline["in"].get(), "location", file_.path().c_str(), nullptr);
    g_object_set(pipeline["out"].get(), "location", rendered_->temporary_path().c_str(), nullptr);
    for (pipeline.start(); pipeline.wait();) continue;
  } catch (const Failure& failure) {
    throw Failure(name.string() +
                  " is a MIDI file, which GStreamer could not play: " + failure.what());
  }
}

}  // namespace hpshift::tool
