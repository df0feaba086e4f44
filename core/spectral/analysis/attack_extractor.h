// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>
#include <vector>

#include "engine/guide.h"
#include "spectral/analysis/onset_detector.h"
#include "transform/stft.h"

namespace hpshift {

/// The short frame in which an attack is handled. It does not depend on the mode, unless the
/// vocoder's own window is very short.
struct AttackFrame {
  AttackFrame(StftShape shape, double rate);

  std::size_t size;
  /// Counted from its start: the onset, and the start and the length of the attack's fade.
  std::size_t onset;
  std::size_t fade_start;
  std::size_t fade_frames;
  /// 1 during the attack and 0 around it, over `size` for the inverse transform.
  Floats cut;
};

/// What has been taken out of the input at an onset.
struct Attack {
  /// Where its short frame starts, counted from the start of the vocoder's.
  std::size_t start;
  /// One row for each channel, from `first_row` on. They have yet to be cut.
  const Spectra* spectra;
  std::size_t first_row;
  /// The energy that the vocoder's frames will no longer account for.
  double energy;
};

/// Takes attacks out of the input, so that the vocoder does not smear them. Only what has risen
/// since just before the onset is taken, and only for a few milliseconds: held notes and reverb go
/// on to be snapped.
class AttackExtractor {
 public:
  AttackExtractor(StftShape shape, Format format);

  void reset() noexcept { started_ = false; }

  /// Reads on to the end of `input`, where the vocoder's frame ends, and returns the attacks that
  /// have become complete.
  std::span<const Attack> extract(const SampleQueue& input, std::span<const Onset> onsets,
                                  const Guide& guide) noexcept;

  /// The input without its attacks.
  const SampleQueue& rest() const { return rest_; }

  /// For each bin of the short frame at a recent onset, its power just before over that just after.
  /// Empty if that has not been measured.
  std::span<const float> shares_before(Frame onset) const;

 private:
  static constexpr std::size_t kRemembered = 8;

  float masked_share() const;
  void take_in(const SampleQueue& input);
  void measure(Frame start, std::size_t first_row, float* power);
  void compare(Frame onset);
  void make_mask(const Guide& guide);
  double subtract(Frame start, std::size_t first_row);

  StftShape shape_;
  std::shared_ptr<const WindowTables> windows_;
  double rate_;
  AttackFrame frame_;
  Floats taper_;
  RealFft fft_;
  SampleQueue rest_;
  bool started_ = false;
  Frame next_onset_ = 0;

  std::vector<Attack> attacks_;
  Spectra spectra_;
  Planes power_before_;
  Planes power_after_;
  Planes mask_;
  /// A ring, with a row of shares for each onset.
  std::array<std::optional<Frame>, kRemembered> remembered_;
  Planes shares_;
  std::size_t newest_ = 0;
};

}  // namespace hpshift
