// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>
#include <vector>

#include "engine/guide.h"
#include "engine/partial.h"
#include "live/resonators/oscillators.h"
#include "live/resonators/recent_spectrum.h"

namespace hpshift {

/// Follows the partials of an analytic signal with no delay.
///
/// Each has a resonator that predicts the next block. All are corrected by the error that they
/// leave together, which is what separates close partials, and each is retuned by the phase of its
/// corrections. A long look at the past of that error finds the partials that have no resonator
/// yet.
class ResonatorBank {
 public:
  static constexpr std::size_t kCapacity = 64;
  /// How often new partials are looked for. In between, the lists keep their order.
  static constexpr std::uint32_t kBlocksPerSearch = 4;

  struct Resonator {
    double hz;
    double smooth_hz;
    float power;
    std::uint32_t age_blocks;
    /// Its place before the last search.
    std::int32_t previous;
    /// It fades out, and goes at the next search. Taken out at once, it would leave a step in the
    /// sound.
    bool is_leaving = false;
  };

  ResonatorBank(Format format, std::size_t block_frames, std::size_t window_frames);

  void reset() noexcept;
  void follow(const ComplexPlanes& signal, float signal_power) noexcept;
  bool has_searched() const { return blocks_ % kBlocksPerSearch == 0; }

  /// The resonators as they are now. The list has to be taken after every search.
  std::span<const Partial> take_partials() noexcept;
  /// The list that was last taken.
  std::span<const Partial> partials() const { return partials_; }

  /// These match that list, and so do the rows below.
  std::span<const Resonator> resonators() const { return resonators_; }
  /// The amplitudes in one channel, at the start of the last block and at its end.
  simd::ConstSplit starts(std::size_t channel) const { return oscillators_.starts(channel); }
  simd::ConstSplit ends(std::size_t channel) const { return ends_[channel]; }
  /// The phases, in turns, that the last correction added.
  const float* corrected_turns() const { return rows_[kCorrectedTurns]; }

  /// What the resonators leave of the last block.
  const ComplexPlanes& residual() const { return error_; }
  /// The same as a share of the power, over the recent past.
  float unexplained_share() const { return recent_error_ / (recent_power_ + 1e-20F); }

 private:
  /// A step is the share of the error that a resonator takes up in a frame.
  enum Row { kStep, kPower, kCorrectedTurns, kScratch, kRows };

  void move_on();
  void search();
  void correct(const ComplexPlanes& signal);
  void fade_those_leaving();
  void retire();
  void recruit();
  void share_out_steps();
  bool has_room(double hz, float power) const;
  std::vector<Resonator>::iterator weakest();

  std::size_t channels_;
  double rate_;
  std::size_t block_frames_;
  double block_seconds_;
  double bin_hz_;
  float recent_step_;
  double smooth_step_;

  std::vector<Resonator> resonators_;
  std::vector<Partial> partials_;
  Oscillators oscillators_;
  ComplexPlanes ends_;
  ComplexPlanes error_;
  ComplexPlanes phasors_;
  Planes rows_;
  RecentSpectrum unexplained_;
  std::vector<std::size_t> peaks_;
  std::uint32_t blocks_ = 0;
  float recent_power_ = 0;
  float recent_error_ = 0;
};

}  // namespace hpshift
