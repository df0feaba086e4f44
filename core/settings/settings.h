// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cstddef>
#include <memory>

#include "music/notes.h"
#include "music/scale.h"
#include "settings/band.h"
#include "settings/harmony.h"
#include "settings/key_change.h"
#include "transform/window.h"

namespace hpshift {

/// Which of the two effects a stream gets. A shift (hpshift) keeps the length of the stream, and a
/// stretch (hpstretch) changes it by `tempo`.
enum class Job { kShift, kStretch };

// These are the values of the properties of the same names. Their numbers are public.
enum class Mode { kLive, kLowLatency, kBalanced, kQuality };
enum class Edges { kDrop, kClamp, kReflect };
enum class MidiOctaves { kAll, kPlayed };
enum class MidiIdle { kScale, kPass };
enum class Content { kAuto, kVoice, kMusic };
enum class Talk { kProcess, kPass };
enum class LfoShape { kSine, kTriangle, kSaw, kSquare, kRandom };

/// The sample rate and the number of channels of a stream.
struct Format {
  static constexpr int kMinRate = 8000;
  static constexpr int kMaxRate = 384000;
  static constexpr std::size_t kMaxChannels = 64;

  double rate;
  std::size_t channels;
};

/// The upper limit of the property `voices`.
inline constexpr std::size_t kMostVoices = 16;

/// What a backing track decides. It decides only what the user has not named.
struct BackingUse {
  /// Whether there is a backing at all. If not, the other two are false as well.
  bool is_there = false;
  /// Whether the notes to snap to come from the backing, and not from `root` and `scale`.
  bool gives_notes = false;
  /// Whether the frequency of A4 comes from the backing, and not from `tuning`.
  bool gives_concert_pitch = false;

  bool operator==(const BackingUse&) const = default;
};

/// Everything that a user can set, with its default. Most fields are the property of the same name,
/// which parameter_table.cc describes. Words fills in the others.
struct Settings {
  double shift_hz = 0;
  double strength = 1;
  int scale = kMajorScale;
  int root = 0;
  double mix = 1;
  double pitch = 1;
  double tempo = 1;

  Mode mode = Mode::kBalanced;
  unsigned fft_size = 0;
  unsigned overlap = 4;
  Window window = Window::kHann;
  Edges edges = Edges::kDrop;

  double transients = 1;
  double snap_noise = 1;
  double formants = 0;
  double formant_shift = 1;
  double glide_ms = 0;
  int steps = 0;
  Ties ties = Ties::kNearest;

  double harmonics = 0;
  double vibrato = 0;
  unsigned voices = 6;
  double lookahead_ms = 0;
  Content content = Content::kAuto;
  Talk talk = Talk::kProcess;

  Harmony harmony;
  double harmony_level = 0.4;
  double harmony_spread = 0.7;

  BackingUse backing;
  double tuning_hz = 440;
  bool auto_key = false;
  /// The grid of the property `notes`, counted from C, or null. It overrides `scale` and `root`.
  std::shared_ptr<const NoteGrid> notes;
  /// The grid of `scala-file`, counted from `root`, or null. It overrides `scale` and `notes`.
  std::shared_ptr<const NoteGrid> scala;
  /// What `to` or `key=auto` still has to do, once the key of the input is known.
  std::optional<KeyChange> key_change;
  /// The key of the input, if a tag of the stream has named it. It overrides the key that is heard.
  std::optional<Key> tagged_key;
  MidiOctaves midi_octaves = MidiOctaves::kAll;
  unsigned midi_channel = 0;
  MidiIdle midi_idle = MidiIdle::kScale;

  double band_low_hz = 0;
  double band_high_hz = 0;

  double lfo_depth_hz = 0;
  double lfo_rate_hz = 1;
  LfoShape lfo_shape = LfoShape::kSine;

  double echo_time_ms = 250;
  double echo_feedback = 0;
  double echo_damping = 0.3;

  bool limiter = false;
  double ceiling_db = -1;

  Band band() const { return {.low_hz = band_low_hz, .high_hz = band_high_hz}; }
  /// Whether these settings tune a single singer, with all harmonics following the fundamental.
  bool tunes_a_voice() const { return voices == 1 && harmonics == 1 && strength > 0; }
  bool operator==(const Settings&) const = default;
};

}  // namespace hpshift
