// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>

#include "recipe/chain.h"
#include "views/pitch_curves.h"
#include "views/spectrogram.h"

namespace hpshift::tool {

/// The spectrograms before and after the effect, with the notes that it snaps to. A voice that is
/// tuned has its pitch drawn above them.
class Picture {
 public:
  /// Throws if it cannot be written.
  explicit Picture(const Path& path);

  /// Returns what is to watch the effect, for its notes and the voice.
  Chain::Watcher start(Layout layout, bool tunes_a_voice);
  void add_input(std::span<const float> samples) { before_->add(samples); }
  void add_output(std::span<const float> samples) { after_->add(samples); }

  void draw(bool marks_notes, const std::string& caption);
  void commit() { file_.commit(); }

 private:
  void watch(const Processor& processor);

  WholeFile file_;
  std::optional<Spectrogram> before_;
  std::optional<Spectrogram> after_;
  std::optional<PitchCurves> pitch_;
  /// With MIDI, a voice is tuned before its tempo is changed.
  bool pitch_is_of_input_ = false;
  /// As MIDI numbers.
  std::vector<double> notes_;
  std::optional<Key> key_;
};

}  // namespace hpshift::tool
