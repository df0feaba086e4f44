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

/// The effect of the hpshift or the hpstretch element.
///
/// Audio goes in and out in pieces of any size, and the result does not depend on those sizes. A
/// stream goes through either process() or run(): a call of the other one starts a new stream.
///
/// Use an Effect from one thread at a time. Different ones may run side by side.
class HPSHIFT_API Effect {
 public:
  enum class Kind { kShift, kStretch };

  /// In frames.
  struct Progress {
    std::size_t consumed;
    std::size_t produced;
    /// Some samples were not numbers, or absurdly large, and counted as silence.
    bool damaged;
  };

  /// All that a panel needs. A preset's nick is its name, and its name says what it is for.
  static std::span<const hpshift_setting> settings(Kind kind);
  static std::span<const hpshift_choice> presets();

  /// Takes 8000 to 384000 Hz and 1 to 64 channels, or throws std::invalid_argument.
  Effect(Kind kind, int rate, int channels);
  Effect(Effect&& other) noexcept;
  Effect& operator=(Effect&& other) noexcept;
  ~Effect();

  /// Settings have the names and values of the element's properties, but for post-messages and
  /// interval: set("shift", 100), set("root", "Db"), set("notes", "C Eb G"). A change takes effect
  /// without a click. Throws std::invalid_argument with the cause, and the old value stays.
  ///
  /// That includes "semitones", and for a shift a built-in "preset", a "key" such as "Am" or
  /// "auto", "to", and a "harmony" such as "2,4". Before the first audio their order does not
  /// matter: a preset lies underneath the other settings. From then on, each call replaces whatever
  /// it stands for.
  ///
  /// May allocate for mode, fft-size, overlap, window, lookahead, notes, scala-file (which is read
  /// here), the first echo-feedback above 0, a band that comes or goes in live mode, and a preset
  /// that changes one of those. For any other setting it neither allocates nor frees.
  void set(std::string_view name, double value);
  void set(std::string_view name, std::string_view value);
  /// Allocates now for every mode, band, echo and preset of a shift, so that set() need not later.
  /// Call it before the stream, and after setting fft-size, overlap, window or lookahead.
  void prepare();

  /// What set() would take, or std::invalid_argument.
  double get(std::string_view name) const;
  std::string get_text(std::string_view name) const;
  /// What has been heard in the latest input. Neither allocates nor locks.
  hpshift_findings findings() const noexcept;

  /// Takes one MIDI message, status byte first, which counts from the next frame of input. While
  /// notes are held they are the targets. After finish(), that frame is the first of the next
  /// stream. A stretch ignores them. Neither allocates nor locks.
  void midi(std::span<const std::uint8_t> message) noexcept;

  /// Gives a shift a backing track, which is only listened to. It gives the notes and the concert
  /// pitch, unless settings name those, and harmony parts fit its chords. Its rate and its channels
  /// need not be those of the effect. Its first frame goes with the next frame of input. Allocates,
  /// and throws std::invalid_argument for a stretch, or if a number is not positive.
  void open_backing(int rate, int channels);
  void close_backing();
  /// Takes interleaved samples of the backing, and returns how many frames it has taken. That is
  /// all of them, unless the backing is 15 s or more ahead of the input, or is not open.
  ///
  /// Give each stretch of the backing before the input that goes with it. Nothing waits for a
  /// backing that comes later: the last notes then stay. After finish() or reset(), the backing
  /// begins anew with the next stream. Neither allocates nor locks.
  std::size_t backing(std::span<const float> samples) noexcept;

  /// Takes interleaved samples, until the input is used up or the output is full. Call again with
  /// what is left. The delay is trimmed: output frame n belongs to input frame n (or n times the
  /// tempo), so the first calls give less than they take, and finish() gives the rest. The input
  /// and the output must not overlap; only run() works in place.
  ///
  /// Neither allocates nor locks, with one exception: if set() asked for a new mode, window or
  /// lookahead while the last one was still being faded in, it is built here.
  Progress process(std::span<const float> input, std::span<float> output) noexcept;

  /// Ends the stream. Call until it returns 0 frames; the next process() then starts a new one.
  std::size_t finish(std::span<float> output) noexcept;

  /// For audio callbacks: takes a buffer for each channel, and gives as many frames as it takes,
  /// late by latency_frames(). Outputs may be the inputs. It allocates only as process() does. A
  /// stretch cannot keep step, and throws std::invalid_argument.
  void run(const float* const* inputs, float* const* outputs, std::size_t frames);

  /// Forgets the audio, its key and the MIDI notes that are held. The settings stay.
  void reset() noexcept;

  /// The most frames of output that are ever held back, with the present settings.
  std::size_t latency_frames() const noexcept;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace hpshift
