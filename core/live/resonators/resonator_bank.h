// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>
#include <vector>

#include "engine/guide.h"
#include "engine/partial.h"
#include "live/resonators/oscillators.h"
#include "live/resonators/recent_spectrum.h"

namespace hpshift {

/// Tracks the partials of an analytic signal with no delay. Blocks of the signal go in. The
/// frequency and the complex amplitudes of each partial come out, and the residual that they do not
/// explain.
///
/// It is an adaptive filter with sinusoids as its inputs (a Fourier linear combiner), updated by
/// the block LMS rule. Each resonator i has a frequency f[i], and in each channel an amplitude
/// a[i]. For every block of the signal z:
///
///     e[n]  = z[n] - sum over i of a[i] exp(2 pi j f[i] t[n])
///     a[i] += step[i] * sum over n of e[n] exp(-2 pi j f[i] t[n])
///
/// All resonators share the one error e. So each sees the signal with the others' partials taken
/// out, which is what separates partials that are too close for one block to resolve. The angle by
/// which the update turns a[i] is a frequency error, and retunes f[i] as in a frequency-locked
/// loop.
///
/// Every few blocks there is a search: peaks in the spectrum of the residual get new resonators,
/// and resonators that have died away or met a neighbour are removed.
class ResonatorBank {
 public:
  /// The most resonators that run at once.
  static constexpr std::size_t kCapacity = 64;
  /// A search comes once in this many blocks, every 6 ms. Only a search changes the number or the
  /// order of the resonators.
  static constexpr std::uint32_t kBlocksPerSearch = 4;

  struct Resonator {
    /// The frequency that it runs at.
    double hz;
    /// The same with less jitter. It is given out as the partial's frequency, and chooses the note.
    double smoothed_hz;
    /// Its squared amplitude, summed over the channels.
    float power;
    std::uint32_t age_blocks;
    /// Its index when take_partials() was last called, or Partial::kNew.
    std::int32_t previous;
    /// It is being faded out, and the next search removes it. Removed at once, it would leave a
    /// step in the sound.
    bool is_fading_out = false;
  };

  ResonatorBank(Format format, std::size_t block_frames, std::size_t window_frames);

  void reset() noexcept;
  /// Takes in one block, whose mean power is `signal_power`.
  void follow(const ComplexPlanes& signal, float signal_power) noexcept;
  /// Whether the last block had a search.
  bool has_searched() const { return blocks_ % kBlocksPerSearch == 0; }

  /// Lists the resonators as partials. It has to be called after every search, since each partial's
  /// `previous` refers to the list before.
  std::span<const Partial> take_partials() noexcept;
  /// The list that was last taken.
  std::span<const Partial> partials() const { return partials_; }

  /// The resonators, in the order of that list. The arrays below have the same order.
  std::span<const Resonator> resonators() const { return resonators_; }
  /// The amplitudes in one channel before the last update, which hold at the start of the block.
  /// Their phases are those at the middle of the block.
  simd::ConstSplit starts(std::size_t channel) const { return oscillators_.starts(channel); }
  /// The amplitudes after that update, which hold at the end of the block.
  simd::ConstSplit ends(std::size_t channel) const { return ends_[channel]; }
  /// The angle, in turns, by which the last update turned each amplitude.
  const float* corrected_turns() const { return rows_[kCorrectedTurns]; }

  /// The last block minus all the resonators.
  const ComplexPlanes& residual() const { return residual_; }
  /// The residual's share of the signal's power, over the last 50 ms or so.
  float residual_share() const { return recent_residual_power_ / (recent_power_ + 1e-20F); }

 private:
  /// The arrays in `rows_`, each with a value for every resonator.
  enum Row {
    /// The LMS step size: the share of the error that a resonator takes up in one frame.
    kStepSize,
    kPower,
    kCorrectedTurns,
    kScratch,
    kRows
  };

  void retune_and_advance();
  void search();
  void correct(const ComplexPlanes& signal);
  void fade_out_resonators();
  void mark_for_removal();
  void add_new_partials();
  void normalise_step_sizes();
  bool has_room(double hz, float power) const;
  std::vector<Resonator>::iterator weakest();

  std::size_t channels_;
  double rate_;
  std::size_t block_frames_;
  double block_seconds_;
  double bin_hz_;
  /// The one-pole coefficient, for a block, of the two recent powers.
  float power_smoothing_;
  /// The one-pole coefficient, for a block, of each `smoothed_hz`.
  double frequency_smoothing_;

  /// Sorted by frequency at each search.
  std::vector<Resonator> resonators_;
  std::vector<Partial> partials_;
  Oscillators oscillators_;
  ComplexPlanes ends_;
  ComplexPlanes residual_;
  /// Scratch: one complex number for each resonator.
  ComplexPlanes phasors_;
  Planes rows_;
  RecentSpectrum residual_spectrum_;
  /// Scratch: the bins at which the residual's spectrum has a peak.
  std::vector<std::size_t> peaks_;
  /// The number of blocks since the last reset.
  std::uint32_t blocks_ = 0;
  /// The smoothed power of the signal. The thresholds for adding and removing are shares of it.
  float recent_power_ = 0;
  float recent_residual_power_ = 0;
};

}  // namespace hpshift
