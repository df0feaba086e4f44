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

/// Whether a stream keeps its length, or follows `tempo`.
enum class Job { kShift, kStretch };

// The order of each enum is public.
enum class Mode { kLive, kLowLatency, kBalanced, kQuality };
enum class Edges { kDrop, kClamp, kReflect };
enum class MidiOctaves { kAll, kPlayed };
enum class MidiIdle { kScale, kPass };
enum class Content { kAuto, kVoice, kMusic };
enum class Talk { kProcess, kPass };
enum class LfoShape { kSine, kTriangle, kSaw, kSquare, kRandom };

struct Format {
  static constexpr int kMinRate = 8000;
  static constexpr int kMaxRate = 384000;
  static constexpr std::size_t kMaxChannels = 64;

  double rate;
  std::size_t channels;
};

inline constexpr std::size_t kMostVoices = 16;

/// What is taken from a backing track, which is whatever the user has not named.
struct BackingUse {
  /// If there is none, the other two are false as well.
  bool is_there = false;
  bool gives_notes = false;
  bool gives_concert_pitch = false;

  bool operator==(const BackingUse&) const = default;
};

/// Everything that a user can set, with its default. parameters.cc names and describes each.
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
  /// Notes counted from C, which override `scale` and `root`.
  std::shared_ptr<const NoteGrid> notes;
  /// A tuning counted from `root`, which overrides `scale` and `notes`.
  std::shared_ptr<const NoteGrid> scala;
  /// What `to` or `key=auto` has left open until the key of the input is known.
  std::optional<KeyChange> key_change;
  /// The key of the input, if a tag of the stream has named it. It counts for more than a guess.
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
  /// One singer is tuned as a whole.
  bool tunes_a_voice() const { return voices == 1 && harmonics == 1 && strength > 0; }
  bool operator==(const Settings&) const = default;
};

}  // namespace hpshift
