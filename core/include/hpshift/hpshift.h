// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <hpshift/hpshift-c.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

namespace hpshift {

/// The effect of the hpshift or the hpstretch element, without GStreamer. Audio goes in and comes
/// out as 32-bit floats.
///
/// There are two ways to drive it. process() and finish() suit a recording, and remove the delay.
/// run() suits an audio callback, and has a fixed delay. A stream uses only one of the two, and a
/// call of the other starts a new stream. Either takes pieces of any size, and the result does not
/// depend on those sizes.
///
/// Use an Effect from one thread at a time. Different ones may run side by side.
class HPSHIFT_API Effect {
 public:
  /// A shift is hpshift, which keeps the length of the audio. A stretch is hpstretch.
  enum class Kind { kShift, kStretch };

  /// What one call of process() has done.
  struct Progress {
    /// Frames of input that were taken.
    std::size_t consumed;
    /// Frames of output that were written.
    std::size_t produced;
    /// Whether any samples were NaN, infinite or absurdly large. They were replaced by silence.
    bool damaged;
  };

  /// Describes the settings of a kind of effect, with all that is needed to build a control panel.
  /// The words that stand for several settings, such as "preset" and "key", are not listed.
  static std::span<const hpshift_setting> settings(Kind kind);
  /// The built-in presets. The `nick` of each is the value for set("preset", ...), and the `name`
  /// describes its sound.
  static std::span<const hpshift_choice> presets();

  /// Takes 8000 to 384000 Hz and 1 to 64 channels, or throws std::invalid_argument.
  Effect(Kind kind, int rate, int channels);
  Effect(Effect&& other) noexcept;
  Effect& operator=(Effect&& other) noexcept;
  ~Effect();

  /// Changes a setting, without a click. The names and values are those of the element's
  /// properties, except post-messages and interval: set("shift", 100), set("root", "Db"),
  /// set("notes", "C Eb G"). If the name or the value cannot be used, it throws
  /// std::invalid_argument with the cause, and the old value stays.
  ///
  /// It also takes "semitones", and for a shift the words that stand for several settings: "preset"
  /// with the name of a built-in one, "key" with a value such as "Am" or "auto", "to", and
  /// "harmony" with a value such as "2,4". Before the first audio, the order of the calls does not
  /// matter, and a preset never overrides another setting. From then on, the latest call wins.
  ///
  /// It may allocate for these changes, and for a preset that makes one of them:
  ///
  /// - mode, fft-size, overlap, window or lookahead;
  /// - notes, or scala-file, which is read during the call;
  /// - the first echo-feedback above 0;
  /// - band-low or band-high being turned on or off in live mode.
  ///
  /// For any other change it neither allocates nor frees.
  void set(std::string_view name, double value);
  void set(std::string_view name, std::string_view value);
  /// Allocates now what a shift needs for every mode, for band-low and band-high, for the echo and
  /// so for every preset, so that set() does not have to later. Call it before the stream, and
  /// again after setting fft-size, overlap, window or lookahead.
  void prepare();

  /// The present value of a setting, in a form that set() takes. Throws std::invalid_argument for
  /// an unknown name, and get() also throws for a setting whose value is text.
  double get(std::string_view name) const;
  std::string get_text(std::string_view name) const;
  /// The key and the strongest voice of the latest input. It neither allocates nor locks.
  hpshift_findings findings() const noexcept;

  /// Takes one MIDI message, status byte first. While notes are held, they are the notes to snap
  /// to. The message takes effect at the next frame of input, which after finish() is the first of
  /// the next stream. A stretch ignores MIDI. It neither allocates nor locks.
  void midi(std::span<const std::uint8_t> message) noexcept;

  /// Gives a shift a backing track, which is analysed but is not part of the output. The backing
  /// supplies the notes and the concert pitch, unless settings name those, and harmony parts fit
  /// its chords. Its rate and its channels may differ from those of the effect. Its first frame
  /// goes with the next frame of input.
  ///
  /// It allocates. It throws std::invalid_argument for a stretch, or if a number is not positive.
  void open_backing(int rate, int channels);
  /// Removes the backing, so that the notes come from the settings again.
  void close_backing();
  /// Takes interleaved samples of the backing, and returns how many frames it has taken. That is
  /// all of them, unless the backing is 15 s or more ahead of the input, or is not open.
  ///
  /// Pass each piece of the backing before the input that goes with it. Processing never waits for
  /// a backing that is late, and keeps its last notes instead. After finish() or reset(), the next
  /// samples are the start of the next stream's backing. It neither allocates nor locks.
  std::size_t backing(std::span<const float> samples) noexcept;

  /// Processes interleaved samples, until the input is used up or the output is full. Call it again
  /// with the input that is left. The input and the output must not overlap.
  ///
  /// The delay is removed: output frame n belongs to input frame n, or to n times the tempo. So the
  /// first calls give fewer frames than they take, and finish() gives the rest.
  ///
  /// It neither allocates nor locks, with one exception. If set() asked for a new mode, window or
  /// lookahead while the last such change was still being faded in, the new engine is built here.
  Progress process(std::span<const float> input, std::span<float> output) noexcept;

  /// Ends the stream, writes output that is still held, and returns the number of frames. Call it
  /// until that is 0. The next process() then starts a new stream.
  std::size_t finish(std::span<float> output) noexcept;

  /// Processes one block of an audio callback, with a separate buffer for each channel. It gives as
  /// many frames as it takes, delayed by latency_frames(). The outputs may be the same buffers as
  /// the inputs. It allocates only where process() would. A stretch changes the number of frames,
  /// and so throws std::invalid_argument.
  void run(const float* const* inputs, float* const* outputs, std::size_t frames);

  /// Forgets the audio, its key and the MIDI notes that are held. The settings stay.
  void reset() noexcept;

  /// The latency with the present settings. For run() it is the exact delay, and for process() it
  /// is the most frames of output that are ever held back.
  std::size_t latency_frames() const noexcept;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace hpshift
