// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>

#include "recipe/chain.h"
#include "views/pitch_curves.h"
#include "views/spectrogram.h"

namespace hpshift::tool {

/// Draws the PNG file of --picture. The audio before and after the effect goes in, and two
/// spectrograms come out, with marks at the notes that the effect snaps to. If a voice is tuned, a
/// third panel above them shows its pitch as sung and as tuned.
class Picture {
 public:
  /// Throws a Failure if the name does not end in .png, or the file cannot be written.
  explicit Picture(const Path& path);

  /// Call this before any audio is added. The Chain has to call the result after each hop, so that
  /// the picture learns the target notes and the pitch of the voice.
  Chain::Watcher start(Layout layout, bool tunes_a_voice);
  void add_input(std::span<const float> samples) { before_->add(samples); }
  void add_output(std::span<const float> samples) { after_->add(samples); }

  /// Writes the image after the last audio. `caption` goes into the title of the output's panel.
  void draw(bool marks_notes, const std::string& caption);
  /// Gives the file its name.
  void commit() { file_.commit(); }

 private:
  void watch(const Processor& processor);

  AtomicFile file_;
  std::optional<Spectrogram> before_;
  std::optional<Spectrogram> after_;
  std::optional<PitchCurves> pitch_;
  /// The pitch curves are on the input's time axis, not the output's. That is so with MIDI notes,
  /// for which a voice is tuned before its tempo is changed.
  bool pitch_has_input_times_ = false;
  /// The notes to mark, as MIDI note numbers, which may have a fraction.
  std::vector<double> notes_;
  /// The key that `notes_` was worked out for.
  std::optional<Key> key_;
};

}  // namespace hpshift::tool
