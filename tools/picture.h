#pragma once

#include <optional>

#include "effects.h"
#include "spectrogram.h"

namespace hpshift::tool {

/// The spectrograms before and after the effect, with the notes that it snaps to.
class Picture {
 public:
  /// Throws if it cannot be written.
  explicit Picture(const Path& path);

  /// Takes in the floats that leave the two elements.
  void watch(GstElement* before, GstElement* after);
  /// For the key that `auto-key` finds.
  void hear(GstMessage* message);

  void draw(const Effects& effects, const std::string& caption);
  void commit() { file_.commit(); }

 private:
  std::vector<double> notes_of(const Effects& effects) const;

  WholeFile file_;
  std::optional<Spectrogram> before_;
  std::optional<Spectrogram> after_;
  std::string found_root_;
  std::string found_scale_;
};

}  // namespace hpshift::tool
