// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <hpshift/hpshift.h>

#include <string>

#include "audio.h"

namespace hpshift::test {

/// Runs audio through the public library, in as many steps as a test likes.
class Renderer {
 public:
  /// `settings` are words such as "shift=100 root=A". With a tempo among them, it stretches.
  Renderer(const Audio& like, const std::string& settings);

  Effect& effect() { return effect_; }
  Renderer& set(const std::string& settings);
  /// Opens a backing, and gives it all of this audio, which has to be short enough to wait.
  Renderer& back_with(const Audio& backing);
  Renderer& feed(const Audio& audio, std::size_t piece_frames = 4096);
  /// The same through the call for audio callbacks, in place.
  Renderer& run(const Audio& audio, std::size_t block_frames);
  /// What has come out so far, and all of it.
  const Audio& output() const { return output_; }
  Audio finish();

 private:
  Effect effect_;
  Audio output_;
};

inline Audio render(const Audio& audio, const std::string& settings) {
  return Renderer(audio, settings).feed(audio).finish();
}

/// The purity of a chord that is shifted and snapped to C major.
double chord_purity(std::vector<double> hz, double shift_hz, const std::string& settings = "");

/// The settings that recordings are measured with, and the degrees of that scale.
inline const std::string kSnap = " shift=83 scale=pentatonic-minor root=F# ";
inline const std::vector<int> kPentatonic{0, 3, 5, 7, 10};

/// "name=value", with every digit of the value.
std::string word(const std::string& name, double value);

}  // namespace hpshift::test
