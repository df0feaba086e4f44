// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "flow/audio_buffer.h"
#include "side/side_input.h"
#include "stream/backing/backing_analyser.h"
#include "stream/backing/backing_queue.h"

namespace hpshift::gst {

/// The pad `backing`. Its own thread analyses the audio that comes in, and queues the results by
/// running time.
///
/// Live audio never waits for the backing. Other audio does, so that a render is the same every
/// time. But a backing is often heard as well, through a tee, and may then itself be waiting for
/// the audio. So if the backing stands still for too long, the audio gives way: see Timing.
class BackingInput final : public SideInput {
 public:
  /// `owner` is the element, whose audio comes in on its pad `sink`.
  explicit BackingInput(GstElement* owner) : owner_(owner) {}

  GstFlowReturn receive_buffer(BufferPtr buffer) override;
  void receive_event(GstPad* pad, EventPtr event) override;

  /// For the audio: what the backing has played up to a moment. May wait for that.
  Backing played_up_to(GstClockTimeDiff running_time);

 private:
  /// How the audio follows the backing. Each time that it gives way, it takes the next of these.
  enum class Timing {
    kExact,
    /// It reads the backing a fixed time late, which still gives the same render every time.
    kDelayed,
    /// It takes whatever has come, and never waits.
    kFree,
  };
  struct FreeConverter {
    void operator()(GstAudioConverter* converter) const { gst_audio_converter_free(converter); }
  };
  /// The backing may run this many states ahead of the audio, which is about ten minutes.
  static constexpr std::size_t kMostStatesAhead = 26000;

  void forget_stream(Restart cause) override;
  void audio_restarted() override;

  void set_format(GstCaps* caps);
  std::span<const float> samples_of(GstBuffer* buffer);
  void ask_if_audio_is_live(Lock& lock);
  void give_way(Lock& lock);

  GstElement* owner_;

  // Only the pad's own thread uses these.
  GstAudioInfo info_{};
  FrameAligner aligner_;
  /// It makes interleaved floats.
  std::unique_ptr<GstAudioConverter, FreeConverter> converter_;
  std::vector<float> samples_;
  std::optional<BackingAnalyser> analyser_;

  // The lock guards these.
  BackingQueue queue_{kMostStatesAhead};
  /// The analyser has to forget what it has heard, before the next buffer.
  bool starts_anew_ = false;
  std::optional<bool> audio_is_live_;
  Timing timing_ = Timing::kExact;
};

}  // namespace hpshift::gst
