#pragma once

#include <optional>
#include <span>

#include "spectral/analysis/partial_finder.h"

namespace hpshift {

/// An attack is only shifted for this long, and then fades into its snapped version. Longer costs
/// tuning, and shorter costs punch.
inline constexpr double kSharpSeconds = 0.007;

/// The start of an attack that lies in a frame.
struct Onset {
  /// In frames from the start of the window.
  double position;
  /// The power that each bin had without the attack.
  std::span<const float> background;
};

/// Follows the latest onset as the window passes over it, and remembers the spectrum before it.
class OnsetTracker {
 public:
  OnsetTracker(StftShape shape, double rate);

  void reset() noexcept { active_ = false; }

  /// For the frame that begins at `first`.
  std::optional<Onset> find(std::span<const Frame> onsets, Frame first,
                            const Peaks& peaks) noexcept;

 private:
  std::size_t size_;
  double sharp_frames_;
  bool active_ = false;
  Frame last_onset_ = 0;
  Frame background_frame_ = 0;
  Planes background_;
};

}  // namespace hpshift
