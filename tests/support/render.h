// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <hpshift/hpshift.h>

#include <string>

#include "audio.h"

namespace hpshift::test {

/// Runs audio through the public library and collects the output. A test can feed it in several
/// pieces, and change settings between them.
class Renderer {
 public:
  /// `like` gives the rate and the channels. `settings` are words such as "shift=100 root=A". If
  /// `tempo` is among them, the effect is the time stretcher.
  Renderer(const Audio& like, const std::string& settings);

  Effect& effect() { return effect_; }
  Renderer& set(const std::string& settings);
  /// Opens a backing, and gives it all of this audio at once. Throws if it is too long.
  Renderer& back_with(const Audio& backing);
  /// Passes the audio to Effect::process(), in pieces of this size.
  Renderer& feed(const Audio& audio, std::size_t piece_frames = 4096);
  /// Passes the audio to Effect::run() in place, as an audio callback would.
  Renderer& run(const Audio& audio, std::size_t block_frames);
  /// The output so far.
  const Audio& output() const { return output_; }
  /// Drains the effect, and returns the whole output.
  Audio finish();

 private:
  Effect effect_;
  Audio output_;
};

inline Audio render(const Audio& audio, const std::string& settings) {
  return Renderer(audio, settings).feed(audio).finish();
}

/// Shifts a chord of sinusoids and snaps it to C major. Returns the purity() of the output at the
/// notes where they should land.
double chord_purity(std::vector<double> hz, double shift_hz, const std::string& settings = "");

/// The settings that recordings are measured with.
inline const std::string kSnap = " shift=83 scale=pentatonic-minor root=F# ";
/// The degrees of kSnap's scale, in semitones above its root.
inline const std::vector<int> kPentatonic{0, 3, 5, 7, 10};

/// The setting " name=value " at full precision, with spaces so that it can be joined to others.
std::string word(const std::string& name, double value);

}  // namespace hpshift::test
