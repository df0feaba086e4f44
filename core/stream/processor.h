// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <functional>
#include <optional>

#include "listener/listener.h"
#include "midi/midi_queue.h"
#include "stream/audio_view.h"
#include "stream/backing/backing_queue.h"
#include "stream/echo.h"
#include "stream/key_follower.h"
#include "stream/lanes.h"
#include "stream/lfo.h"
#include "stream/limiter.h"
#include "stream/mixer.h"
#include "stream/note_source.h"
#include "stream/prediction_crossfade.h"
#include "stream/talk_gate.h"

namespace hpshift {

/// The whole effect on one stream. Audio is written in pieces of any size, and read when it is
/// ready; the delay is trimmed, so output frame n belongs to input frame n (or n / tempo). The
/// result does not depend on the sizes of the pieces.
///
/// One thread at a time. The constructor, set(), maintain() and finish_early() may allocate
/// and throw; nothing else allocates or locks.
class Processor {
 public:
  /// Output must be read before more is written once this much is ready.
  static constexpr std::size_t kBatchFrames = 1024;

  Processor(Job job, Format format, const Settings& settings);

  /// Takes effect from the next hop. Allocates only for a new framing, or for the first echo.
  void set(const Settings& settings);
  /// Call between writes to finish a change of framing that had to wait, and to free the old
  /// engine.
  void maintain();
  /// Allocates the echo and the engines of all modes now. From then on set() and maintain() do not,
  /// unless the size, the overlap or the window changes. Returns the greatest latency there can be.
  std::size_t prepare_for_any_mode();
  /// maintain(), only if a change of framing has had to wait. If that fails the old engine goes on.
  void start_waiting_engine() noexcept;
  /// A change of framing has not been started yet.
  bool is_waiting() const { return lanes_.latest() != framing_; }
  /// Those that are in force, with the key that a KeyChange has found so far.
  const Settings& settings() const { return settings_; }
  Framing framing() const { return framing_; }
  Format format() const { return format_; }
  Job job() const { return job_; }

  /// Forgets everything. The next frame written is number `first`, and so is the next one read.
  void reset(Frame first = 0) noexcept;
  /// The same for a seek within a track, but the key is remembered, and whether there was talk.
  void restart(Frame first = 0) noexcept;
  /// The same for a hole in the stream, through which the LFO runs on as well.
  void interrupt(Frame first) noexcept;
  /// Takes over what another processor has heard of the track, when the format changes within it.
  void continue_track_of(const Processor& earlier) noexcept;
  /// Another piece of music begins.
  void start_track() noexcept {
    if (notes_.auto_key()) notes_.auto_key()->start_track();
    key_follower_.start_track();
    if (asked_.key_change) follow_key(0);
  }

  /// The most that the next write may take: the rest of the hop, or 0 until output has been read.
  std::size_t frames_wanted() const noexcept;
  /// The frame of input at which the settings for the hop that is being written take effect.
  Frame control_frame() const noexcept;
  /// Tells the LFO the stream time of control_frame(). Otherwise it counts from frame 0.
  void set_control_time(double stream_seconds) noexcept;
  /// The hop that is being written goes by the keys that are held just before this frame.
  Frame keys_frame() const noexcept {
    return std::max(control_frame() + static_cast<Frame>(hop_frames() / 2), first_ + 1);
  }
  /// While any are held, they are the notes. Call it after set().
  void set_keys(const Keyboard& keyboard) noexcept { notes_.set_keys(keyboard, settings_); }
  /// The same for messages whose times are frames.
  void follow(MidiQueue& midi) noexcept {
    midi.play_before(keys_frame());
    set_keys(midi.keyboard());
  }
  bool has_keys() const { return notes_.has_keys(); }
  /// Keys are held, and are the notes.
  bool follows_keys() const { return notes_.follows_keys(settings_); }
  /// The hop that is being written goes by what a backing has played up to this frame. That is as
  /// far ahead as helps, and never beyond the input that has been written.
  Frame backing_frame() const noexcept;
  /// It counts only while the settings say that there is a backing.
  void set_backing(const Backing& backing) noexcept { notes_.set_backing(backing); }
  /// The same for states whose times are frames.
  void follow(BackingQueue& backing) noexcept {
    backing.play_up_to(backing_frame());
    set_backing(backing.now());
  }

  /// Returns false if any samples were not numbers, or absurdly large. They count as silence.
  bool write(InputView audio, std::size_t offset, std::size_t frames) noexcept;
  /// Also how to get the last frames out: write silence until output_due() can be read.
  void write_silence(std::size_t frames) noexcept;

  /// For when the output is needed now, though the input may go on. Returns a copy that has been
  /// given a guess at how it does, from which to read up to output_due(). This one then goes on
  /// from there, without a seam. The copy is shown to `before_write` for each of its hops.
  Processor finish_early(const std::function<void(Processor&)>& before_write);

  std::size_t frames_ready() const { return static_cast<std::size_t>(finished_ - ready_.begin()); }
  /// Returns false if any samples were too large for an integer format.
  bool read(OutputView audio, std::size_t offset, std::size_t frames) noexcept;

  Frame frames_written() const { return dry_.end(); }
  Frame frames_read() const {
    return crossfade_ ? std::max(crossfade_->frame(), ready_.begin()) : ready_.begin();
  }
  /// The position in the output that the input has reached.
  Frame output_due() const { return std::llround(time_.to_output(frames_written())); }
  /// The most frames of output that are ever due and not ready.
  std::size_t latency_frames() const { return latency_frames(settings_.limiter); }
  std::size_t latency_frames(bool with_limiter) const;
  std::size_t hop_frames() const { return lanes_.current().timing.hop; }

  /// The notes that are snapped to, from whichever source is in charge.
  Notes notes() const { return notes_.notes(settings_); }
  /// The key that `root` and `scale`, a backing or `auto-key` give, and how sure it is from 0 to 1.
  Key key() const { return notes_.key(settings_); }
  double key_confidence() const { return notes_.key_confidence(settings_); }
  /// A singer is tuned to the nearest semitone, because the guess at the key is weak.
  bool doubts_key() const { return notes_.doubts_key(settings_); }
  /// The frequency of A4 that a backing or an ensemble in the input plays at, or else `tuning`.
  double concert_pitch_hz() const { return notes_.concert_pitch_hz(settings_); }
  /// Whether `talk=pass` has found talk, and leaves it alone.
  bool passes_talk() const { return talk_gate_.is_open(); }
  double take_gain_reduction_db() noexcept { return limiter_.take_reduction_db(); }
  /// What the last hop found. Looking changes nothing in the sound.
  Findings findings(Findings::Detail detail = Findings::kWithPartials) const {
    return lanes_.current().findings(detail);
  }

 private:
  void apply(const Settings& settings);
  void follow_tempo() noexcept;
  void note_new_lookahead() noexcept;
  void follow_key(double seconds) noexcept;
  void advance(std::size_t frames) noexcept;
  void run_hop(Lane& lane) noexcept;
  void listen(const Lane& lane, const Guide& guide) noexcept;
  void hear_key(double seconds) noexcept;
  double wet_share() const { return settings_.mix * talk_gate_.effect_share(); }
  bool is_solo(SoloRule rule) const noexcept;
  Guide guide_at(Frame frame) noexcept;
  Frame control_frame(const Lane& lane) const noexcept;

  Job job_;
  Format format_;
  /// As they were set, and as they are in force.
  Settings asked_;
  Settings settings_;
  KeyFollower key_follower_;
  Framing framing_;
  /// The frame from which the latest `lookahead` counts as steady, and whether it waits for that.
  Frame lookahead_settled_ = 0;
  bool lookahead_waits_ = false;
  TimeMap time_;
  Lanes lanes_;
  SampleQueue dry_;
  SampleQueue ready_;
  Frame finished_ = 0;  // in ready_, the limiter has yet to decide on the frames from here
  Mixer mixer_;
  Limiter limiter_;
  Lfo lfo_;
  NoteSource notes_;
  std::optional<Echo> echo_;
  std::optional<PredictionCrossfade> crossfade_;
  Listener listener_;
  TalkGate talk_gate_;
  /// The listener was asked something in the last hop.
  bool listens_ = false;
  Frame first_ = 0;
  double seconds_at_frame_zero_ = 0;
};

}  // namespace hpshift
