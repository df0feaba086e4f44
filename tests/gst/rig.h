// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <gst/audio/audio.h>
#include <gst/check/gstcheck.h>
#include <gst/check/gstharness.h>

#undef fail  // it is also a member of the standard streams

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "measures.h"

#define assert_near(actual, wanted, tolerance)                                                  \
  do {                                                                                          \
    const auto actual_value = static_cast<double>(actual);                                      \
    const auto wanted_value = static_cast<double>(wanted);                                      \
    fail_unless(std::abs(actual_value - wanted_value) <= (tolerance), "%s is %.10g, not %.10g", \
                #actual, actual_value, wanted_value);                                           \
  } while (false)

#define assert_above(actual, bound)                                                               \
  do {                                                                                            \
    const auto actual_value = static_cast<double>(actual);                                        \
    fail_unless(actual_value > (bound), "%s is %g, not above %s", #actual, actual_value, #bound); \
  } while (false)

/// A gst-check test that adds itself to the suite named after its file.
#define HP_TEST(name)                                                                     \
  static void name##_body();                                                              \
  GST_START_TEST(name)                                                                    \
  { name##_body(); }                                                                      \
  GST_END_TEST                                                                            \
  static const bool name##_added =                                                        \
      hpshift::test::add_test(__FILE__, [](TCase* into) { tcase_add_test(into, name); }); \
  static void name##_body()

namespace hpshift::test {

bool add_test(const char* file, void (*add)(TCase*));

inline constexpr GstClockTime kSecond = GST_SECOND;
inline constexpr GstClockTime kNone = GST_CLOCK_TIME_NONE;

GstAudioInfo audio_info(const Audio& like, GstAudioFormat format = GST_AUDIO_FORMAT_F32,
                        bool planar = false);
GstBuffer* to_buffer(const Audio& audio, const GstAudioInfo& info);
Audio from_buffer(GstBuffer* buffer, const GstAudioInfo& info);
GstSegment time_segment(GstClockTime start = 0, GstClockTime base = 0, double rate = 1);

/// A property, as text.
std::string value_of(gpointer element, const char* name);

/// A buffer or an event that came out.
struct Item {
  GstEventType event = GST_EVENT_UNKNOWN;
  /// The frames that came before it.
  std::size_t frame = 0;
  /// The one that it is, or lies in.
  GstSegment segment{};
  Audio audio;
  GstClockTime pts = kNone;
  GstClockTime duration = kNone;
  guint64 offset = 0;
  guint flags = 0;

  GstClockTime end() const { return pts + duration; }
  bool is_discont() const { return (flags & GST_BUFFER_FLAG_DISCONT) != 0; }
};

/// Notes all that passes a pad, in order.
class Recorder {
 public:
  Recorder() = default;
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;

  void listen_to(GstPad* pad);
  void clear() { items.clear(), frames = 0; }

  /// GST_EVENT_UNKNOWN gives the buffers.
  std::vector<Item> all(GstEventType event = GST_EVENT_UNKNOWN) const;
  /// The frames that had come before each event of this type.
  std::vector<std::size_t> frames_before(GstEventType event) const;
  /// Of the buffers that begin in this range of frames.
  Audio audio(std::size_t first = 0, std::size_t end = SIZE_MAX) const;

  std::vector<Item> items;
  std::size_t frames = 0;

 private:
  void note(GstPadProbeInfo* probe);

  GstAudioInfo info_{};
  GstSegment segment_{};
};

/// An element in a GstHarness, with a clock for its input and a bus.
class Rig : public Recorder {
 public:
  explicit Rig(const std::string& description);
  ~Rig();

  Rig& caps(const GstAudioInfo& info);
  Rig& segment(const GstSegment& segment);
  Rig& event(GstEvent* event);
  Rig& flush();
  Rig& set(const char* property, const std::string& value);
  /// Sends the caps and a segment first if need be.
  Rig& push(const Audio& audio, std::size_t piece_frames = 1024, guint flags = 0);
  /// Jumps to this timestamp, with a DISCONT.
  Rig& jump(GstClockTime pts);
  Audio finish();

  GstClockTime latency() const;
  /// Takes the messages of this type, and drops the others. The rig owns them.
  std::vector<GstMessage*> messages(GstMessageType type);
  /// The texts of the warnings or errors, one to a line.
  std::string complaints(GstMessageType type = GST_MESSAGE_WARNING);

  GstElement* element;
  GstHarness* harness;
  GstClockTime clock = 0;
  double clock_speed = 1;
  std::size_t sent = 0;
  std::size_t most_held = 0;

 private:
  GstBus* bus_;
  GstAudioInfo info_{};
  GstFormat format_ = GST_FORMAT_UNDEFINED;
  bool discont_ = true;
  std::vector<GstMessage*> taken_;
};

inline bool contains(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

}  // namespace hpshift::test
