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

/// The whole effect on one stream. Every front end drives one of these. The signal takes this path:
///
/// 1. The echo is added to the input.
/// 2. Lanes runs the engine and the solo stage, which make the wet signal.
/// 3. Mixer blends that with the dry input.
/// 4. Limiter holds the peaks under the ceiling.
///
/// For each hop, the settings, the notes from NoteSource and the LFO are made into a Guide, and
/// Listener says whether the input is a lone voice.
///
/// The caller writes up to frames_wanted() frames at a time, and reads the output when it is ready.
/// The delay is removed, so input frame n comes out as frame n, or n / tempo. The result does not
/// depend on the sizes of the writes.
///
/// Use it from one thread at a time. Only the constructor, set(), maintain(),
/// prepare_for_any_mode(), start_waiting_engine() and finish_early() may allocate, and nothing
/// locks.
class Processor {
 public:
  /// Once this much output is ready, it has to be read before more input is written.
  static constexpr std::size_t kBatchFrames = 1024;

  Processor(Job job, Format format, const Settings& settings);

  /// Changes the settings from the next hop on. It allocates only for a new framing, and when the
  /// echo is first turned on.
  void set(const Settings& settings);
  /// Starts a change of framing that has had to wait, and frees an engine that is no longer heard.
  /// Call it between writes.
  void maintain();
  /// Allocates the echo and the engines of all modes now. After that, set() and maintain() allocate
  /// only if the FFT size, the overlap, the window or the lookahead changes. Returns the greatest
  /// latency that any mode can have.
  std::size_t prepare_for_any_mode();
  /// Calls maintain() only if a change of framing is waiting. If that fails, the old engine carries
  /// on.
  void start_waiting_engine() noexcept;
  /// Whether the settings ask for a framing that has not been started yet.
  bool is_waiting() const { return lanes_.latest() != framing_; }
  /// The settings that are in force. They include what a KeyChange has done so far.
  const Settings& settings() const { return settings_; }
  Framing framing() const { return framing_; }
  Format format() const { return format_; }
  Job job() const { return job_; }

  /// Forgets everything. The next frame that is written, and the next one that is read, has the
  /// position `first`.
  void reset(Frame first = 0) noexcept;
  /// Like reset(), but for a seek within a track. The key is remembered, and so is whether there
  /// was talk.
  void restart(Frame first = 0) noexcept;
  /// Like restart(), but for a gap in the stream. The LFO keeps its timing as well.
  void interrupt(Frame first) noexcept;
  /// Takes over the key and the state of talk from another processor, when the format changes
  /// within a track.
  void continue_track_of(const Processor& earlier) noexcept;
  /// Says that another piece of music begins, whose key has to be found anew.
  void start_track() noexcept {
    if (notes_.auto_key()) notes_.auto_key()->start_track();
    key_follower_.start_track();
    if (requested_.key_change) follow_key(0);
  }

  /// The most frames that the next write may take. That is the rest of the hop, or 0 if output has
  /// to be read first.
  std::size_t frames_wanted() const noexcept;
  /// The position in the input at which the settings for the hop that is being written take effect.
  /// Controllers should be read for this position.
  Frame control_frame() const noexcept;
  /// Tells the LFO the stream time of control_frame(). Without that, its time counts from frame 0.
  void set_control_time(double stream_seconds) noexcept;
  /// The hop that is being written uses the MIDI keys that are held just before this position.
  Frame keys_frame() const noexcept {
    return std::max(control_frame() + static_cast<Frame>(hop_frames() / 2), first_ + 1);
  }
  /// Sets those MIDI keys. While any are held, they are the notes to snap to, or with
  /// `harmony=midi` the notes of the parts. Call it after set().
  void set_keys(const Keyboard& keyboard) noexcept { notes_.set_keys(keyboard, settings_); }
  /// Sets the keys from a queue whose times are positions in the input.
  void follow(MidiQueue& midi) noexcept {
    midi.play_before(keys_frame());
    set_keys(midi.keyboard());
  }
  bool has_keys() const { return notes_.has_keys(); }
  /// Whether MIDI keys are held, and are the notes to snap to.
  bool follows_keys() const { return notes_.follows_keys(settings_); }
  /// The hop that is being written uses the state of the backing at this position. It lies ahead of
  /// control_frame() as far as is useful, but never beyond the input that has been written.
  Frame backing_frame() const noexcept;
  /// Sets that state. It is ignored unless the settings say that there is a backing.
  void set_backing(const Backing& backing) noexcept { notes_.set_backing(backing); }
  /// Sets the state from a queue whose times are positions in the input.
  void follow(BackingQueue& backing) noexcept {
    backing.play_up_to(backing_frame());
    set_backing(backing.now());
  }

  /// Writes `frames` frames of `audio`, from `offset` on. Returns false if any samples were NaN,
  /// infinite or absurdly large. Those are replaced by silence.
  bool write(InputView audio, std::size_t offset, std::size_t frames) noexcept;
  /// Writes silence. To drain a stream, note output_due(), and write silence until the output has
  /// been read up to there.
  void write_silence(std::size_t frames) noexcept;

  /// Gives the output that is still owed, at a point where the input may yet continue, such as the
  /// end of a loop.
  ///
  /// It returns a copy of this processor that has been fed a linear prediction of the input. Read
  /// that copy up to this one's output_due(). If more input does come, this processor carries on
  /// from there, with a short crossfade. `before_write` is called with the copy before each of its
  /// hops.
  Processor finish_early(const std::function<void(Processor&)>& before_write);

  std::size_t frames_ready() const { return static_cast<std::size_t>(finished_ - ready_.begin()); }
  /// Reads `frames` of the frames that are ready into `audio`, from `offset` on. Returns false if
  /// any samples were clipped to fit an integer format.
  bool read(OutputView audio, std::size_t offset, std::size_t frames) noexcept;

  /// The position of the next frame of input.
  Frame frames_written() const { return dry_.end(); }
  /// The position of the next frame of output.
  Frame frames_read() const {
    return crossfade_ ? std::max(crossfade_->frame(), ready_.begin()) : ready_.begin();
  }
  /// The position in the output that corresponds to the end of the input.
  Frame output_due() const { return std::llround(time_.to_output(frames_written())); }
  /// The most frames of output that are ever due, but not yet ready.
  std::size_t latency_frames() const { return latency_frames(settings_.limiter); }
  /// What the latency would be with the limiter on, or off.
  std::size_t latency_frames(bool with_limiter) const;
  std::size_t hop_frames() const { return lanes_.current().timing.hop; }

  /// The notes that are snapped to, from whichever source is in charge.
  Notes notes() const { return notes_.notes(settings_); }
  /// The key in use, from `root` and `scale`, a tag, a backing or `auto-key`.
  Key key() const { return notes_.key(settings_); }
  /// How sure that key is, from 0 to 1.
  double key_confidence() const { return notes_.key_confidence(settings_); }
  /// Whether a singer is tuned to the nearest semitone, because the estimate of the key is too weak
  /// to use.
  bool ignores_weak_key() const { return notes_.ignores_weak_key(settings_); }
  /// The frequency of A4 that a backing or an ensemble in the input plays at, or else `tuning`.
  double concert_pitch_hz() const { return notes_.concert_pitch_hz(settings_); }
  /// Whether `talk=pass` has found talk, and leaves it alone.
  bool passes_talk() const { return talk_gate_.is_open(); }
  /// The limiter's greatest gain reduction since the last call.
  double take_gain_reduction_db() noexcept { return limiter_.take_reduction_db(); }
  /// The analysis of the last hop. Asking for it never changes the sound.
  Findings findings(Findings::Detail detail = Findings::kWithPartials) const {
    return lanes_.current().findings(detail);
  }

 private:
  void apply(const Settings& settings);
  void follow_tempo() noexcept;
  void debounce_lookahead() noexcept;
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
  /// The settings as the caller gave them.
  Settings requested_;
  /// The settings in force, after key_follower_ has applied any KeyChange.
  Settings settings_;
  KeyFollower key_follower_;
  /// The framing that the settings ask for. The lanes may not have reached it yet.
  Framing framing_;
  /// A `lookahead` that keeps changing is debounced. This is the position in the input up to which
  /// a further change has to wait.
  Frame lookahead_settled_ = 0;
  /// Whether that `lookahead` is being held back until then.
  bool lookahead_waits_ = false;
  TimeMap time_;
  Lanes lanes_;
  /// The input, which is kept until the mixer has used it.
  SampleQueue dry_;
  /// The output that has not been read yet.
  SampleQueue ready_;
  /// The end of the output that may be read. The later frames of ready_ are the limiter's
  /// look-ahead.
  Frame finished_ = 0;
  Mixer mixer_;
  Limiter limiter_;
  Lfo lfo_;
  NoteSource notes_;
  /// It is built when the echo is first turned on.
  std::optional<Echo> echo_;
  /// It is set by finish_early().
  std::optional<PredictionCrossfade> crossfade_;
  Listener listener_;
  TalkGate talk_gate_;
  /// Whether the listener ran in the last hop.
  bool listens_ = false;
  /// The position at which the stream began, or was last interrupted.
  Frame first_ = 0;
  /// The stream time of position 0, for the LFO.
  double seconds_at_frame_zero_ = 0;
};

}  // namespace hpshift
