// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>
#include <vector>

#include "engine/guide.h"
#include "spectral/analysis/onset_detector.h"
#include "transform/stft.h"

namespace hpshift {

/// The layout of the short frame in which an attack is cut out and put back. It lasts about 23 ms
/// in every mode, but no more than half of the vocoder's window. All positions are in samples from
/// its start.
struct AttackFrame {
  AttackFrame(StftShape shape, double rate);

  std::size_t size;
  /// Where the onset lies: one eighth of the way in.
  std::size_t onset;
  /// Where the attack begins to fade out.
  std::size_t fade_start;
  /// How long that fade lasts.
  std::size_t fade_frames;
  /// The window that cuts the attack out. It rises just before the onset, and is flat up to the
  /// fade. It includes the 1 / size of the inverse transform.
  Floats window;
};

/// An attack that has been taken out of the input, for AttackShifter to put back.
struct Attack {
  /// Where the attack's short frame starts, in samples from the start of the vocoder's frame.
  std::size_t start;
  /// The attack's spectra, one row for each channel from `first_row` on. AttackFrame::window has
  /// yet to be applied to them.
  const Spectra* spectra;
  std::size_t first_row;
  /// The energy that the output lacks without the attack.
  double energy;
};

/// Separates the attacks from the input, so that snapping does not smear them over a whole window.
/// The input and its onsets go in. The attacks, and the input without them, come out.
///
/// At each onset it compares a short spectrum with the one just before, and takes from each bin the
/// share that is new, by a soft mask as in spectral subtraction. It does so only for about 16 ms.
/// Notes that were already sounding, and the tail of the hit, stay in the input and are snapped.
class AttackExtractor {
 public:
  AttackExtractor(StftShape shape, Format format);

  void reset() noexcept { started_ = false; }

  /// Reads on to the end of `input`, where the vocoder's frame ends. Returns the attacks whose
  /// short frames have become complete in this hop.
  std::span<const Attack> extract(const SampleQueue& input, std::span<const Onset> onsets,
                                  const Guide& guide) noexcept;

  /// The input without its attacks.
  const SampleQueue& rest() const { return rest_; }

  /// For each bin of the short frame at a recent onset, the power just before the onset over that
  /// just after. A small ratio marks a sound that began there. Empty if that onset has not been
  /// measured.
  std::span<const float> power_ratios(Frame onset) const;

 private:
  /// The power ratios are kept for this many onsets, since an onset stays in the vocoder's frames
  /// for several hops.
  static constexpr std::size_t kRemembered = 8;

  float masked_share() const;
  void append_input(const SampleQueue& input);
  void transform(Frame start, std::size_t first_row, float* power);
  void store_power_ratios(Frame onset);
  void make_mask(const Guide& guide);
  double subtract(Frame start, std::size_t first_row);

  StftShape shape_;
  std::shared_ptr<const WindowTables> windows_;
  double rate_;
  AttackFrame frame_;
  /// The analysis window of the short frame.
  Floats taper_;
  RealFft fft_;
  SampleQueue rest_;
  bool started_ = false;
  /// An onset before this sample lies within the last attack, and gets none of its own.
  Frame next_onset_ = 0;

  std::vector<Attack> attacks_;
  Spectra spectra_;
  Planes power_before_;
  Planes power_after_;
  Planes mask_;
  /// A ring of the latest onsets. Each has the row with the same index in `power_ratios_`.
  std::array<std::optional<Frame>, kRemembered> remembered_onsets_;
  Planes power_ratios_;
  std::size_t newest_ = 0;
};

}  // namespace hpshift
