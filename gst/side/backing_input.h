// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "flow/audio_buffer.h"
#include "side/side_input.h"
#include "stream/backing/backing_analyser.h"
#include "stream/backing/backing_queue.h"

namespace hpshift::gst {

/// The pad `backing`. Raw audio goes in, and the chord and the key at any moment of the main audio
/// come out. The pad's streaming thread runs a BackingAnalyser, and queues its results by running
/// time.
///
/// If the audio or the backing is live, the audio never waits. Otherwise it does, so that a render
/// is the same every time. That could deadlock: a backing is often also played, through a tee and a
/// mixer, and may then itself be waiting for the audio. So if the backing stalls for too long, the
/// audio relaxes its timing, as Sync describes.
class BackingInput final : public SideInput {
 public:
  /// `owner` is the element, whose audio comes in on its pad `sink`.
  explicit BackingInput(GstElement* owner) : owner_(owner) {}

  GstFlowReturn receive_buffer(BufferPtr buffer) override;
  void receive_event(GstPad* pad, EventPtr event) override;

  /// The state of the backing at a running time. The audio's thread calls this, and may have to
  /// wait in it.
  Backing played_up_to(GstClockTimeDiff running_time);

 private:
  /// How closely the audio follows the backing. Each stall moves it on to the next of these.
  enum class Sync {
    /// It waits until the backing has reached the same running time.
    kExact,
    /// It reads the backing a fixed time late, which still gives the same render every time.
    kDelayed,
    /// It takes whatever has arrived, and never waits.
    kFree,
  };
  /// The backing may run this many states ahead of the audio, which is about ten minutes.
  static constexpr std::size_t kMostStatesAhead = 26000;

  void forget_stream(Restart cause) override;
  void audio_restarted() override;

  void set_format(GstCaps* caps);
  std::span<const float> samples_of(GstBuffer* buffer);
  void ask_if_audio_is_live(Lock& lock);
  void relax_sync(Lock& lock);

  GstElement* owner_;

  // Only the pad's own thread uses these.
  GstAudioInfo info_{};
  FrameAligner aligner_;
  /// The converted samples of the latest buffer.
  std::vector<float> samples_;
  std::optional<BackingAnalyser> analyser_;

  // The lock guards these.
  BackingQueue queue_{kMostStatesAhead};
  /// Whether the analyser has to be reset before the next buffer.
  bool starts_anew_ = false;
  /// Whether the source of the main audio is live. It is empty until that has been asked.
  std::optional<bool> audio_is_live_;
  Sync sync_ = Sync::kExact;
};

}  // namespace hpshift::gst
