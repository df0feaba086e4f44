#pragma once

#include <gst/audio/audio.h>

#include <functional>
#include <span>

#include "files.h"

namespace hpshift::tool {

/// Throws, with the name of the plugin to install, if there is no such element.
Owned<GstElement> make_element(const char* factory);
bool has_element(const char* factory);
/// For a filesrc that has its location, before it is decoded.
void prepare_file_source(GstElement* source);

/// A pipeline that is built from left to right, and run to its end.
class Pipeline {
 public:
  using OnPad = std::function<void(GstPad*)>;
  using OnData = std::function<GstPadProbeReturn(GstPad*, GstPadProbeInfo*)>;
  using OnFloats = std::function<void(const GstAudioInfo&, std::span<const float>)>;

  Pipeline();
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;
  ~Pipeline();

  /// These add an element, after another unless that is null, and return it.
  GstElement* add(GstElement* after, GstElement* element);
  GstElement* add(GstElement* after, const char* factory);
  GstElement* add_filter(GstElement* after, const std::string& caps);
  GstElement* add_file(const Path& path);
  /// Decodes the first audio of whatever comes before, and ends in a converter.
  GstElement* add_decoder(GstElement* after);

  /// These are called on streaming threads. What they throw becomes an error.
  static void on_new_pad(GstElement* element, OnPad action);
  static void on_data(GstPad* pad, int types, OnData action);
  /// For an element that gives interleaved floats.
  static void on_floats(GstElement* element, OnFloats action);

  /// Calls `meanwhile` about ten times a second with null, and with each warning and each message
  /// of an element. Throws the cause of an error.
  void run(const std::function<void(GstMessage*)>& meanwhile);
  void stop();

 private:
  std::string cause_of(GstMessage* error) const;

  Owned<GstElement> element_;
  std::string missing_;
};

/// The failure is that of the file that is written.
struct WriteFailure : Failure {
  using Failure::Failure;
};

/// The first line of its text, with no full stop.
std::string text_of(GstMessage* warning_or_error);

}  // namespace hpshift::tool
