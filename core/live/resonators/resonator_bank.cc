// SPDX-License-Identifier: GPL-2.0-or-later

#include "live/resonators/resonator_bank.h"

#include <utility>

namespace hpshift {
namespace {

using simd::kernels;

/// The time constant with which a resonator's amplitude takes up the error. With a shorter one,
/// partials 35 Hz apart keep disturbing each other.
constexpr double kAmplitudeSeconds = 0.0095;
/// The time constant with which a resonator's frequency follows its partial. A shorter one also
/// keeps close partials from coming to rest.
constexpr double kRetuneSeconds = 0.02;
/// The time constant that takes the jitter out of the frequency by which a note is chosen.
constexpr double kFrequencySmoothingSeconds = 0.004;

/// Resonators that one block cannot tell apart all take up the same error, so their step sizes add
/// up. The sum for a block is held under this. At 2, the LMS rule would be unstable.
constexpr float kMostSummedStep = 1.5F;

/// A new resonator keeps at least this far from all others.
constexpr double kLeastGapHz = 26;
/// Above 1 kHz the least gap is this share of the frequency instead. Without that, the resonators
/// would crowd into a few places in noise, too few for it to sound in key.
constexpr double kLeastGapRatio = 0.025;
/// Two resonators that come within this share of the least gap are on one partial, and are merged.
constexpr double kMergeShare = 0.6;
/// Two resonators are merged within this wider share of the gap if one is far weaker than the
/// other.
constexpr double kUnequalMergeShare = 1.2;
/// A resonator counts as far weaker if it has less than this share of its neighbour's power, -15
/// dB.
constexpr float kFarWeakerShare = 0.03F;
/// No resonator starts below this frequency, and one that sinks to half of it is removed.
constexpr double kLowestHz = 25;

/// The most resonators that one search adds.
constexpr std::size_t kMostNewPerSearch = 3;
/// A resonator starts from silence. For this many blocks, 17 ms, it is not removed for being weak.
constexpr std::uint32_t kGraceBlocks = 12;

/// A peak in the residual gets a resonator if it has this share of the signal's power, -37 dB.
constexpr float kBirthPowerShare = 2e-4F;
/// A resonator is removed when it falls under this share of the signal's power, -53 dB.
constexpr float kDeathPowerShare = 5e-6F;
/// A peak with less than this share of the power of the strongest new one, -17 dB, has to wait. It
/// may be only a side lobe, whose resonator would sound out of key.
constexpr float kSideLobeShare = 0.02F;
/// A partial that has just begun has a spectral skirt: at a distance of d Hz, its amplitude times
/// this over d. Peaks under the skirt get no resonator, since those would keep a new note from
/// settling within 60 ms.
constexpr double kSkirtHz = 10;
/// A power under this, -120 dBFS, is silence.
constexpr float kSilentPower = 1e-12F;
/// The time constant of the smoothed powers of the signal and of the residual.
constexpr double kRecentSeconds = 0.05;

/// The power that a new partial has to exceed to take this resonator's place in a full bank.
float power_to_replace(const ResonatorBank::Resonator& r) {
  return r.age_blocks > kGraceBlocks && !r.is_fading_out ? r.power : HUGE_VALF;
}

double least_gap_hz(double hz) {
  return std::max(kLeastGapHz, kLeastGapRatio * hz);
}

/// Whether two neighbours have come so close that they are tracking the same partial.
bool share_a_partial(const ResonatorBank::Resonator& low, const ResonatorBank::Resonator& high) {
  const double gap_hz = high.hz - low.hz;
  const auto [weaker, stronger] = std::minmax(low.power, high.power);
  return gap_hz < (weaker < kFarWeakerShare * stronger ? kUnequalMergeShare : kMergeShare) *
                      least_gap_hz(high.hz);
}

}  // namespace

ResonatorBank::ResonatorBank(Format format, std::size_t block_frames, std::size_t window_frames)
    : channels_(format.channels),
      rate_(format.rate),
      block_frames_(block_frames),
      block_seconds_(static_cast<double>(block_frames) / format.rate),
      bin_hz_(format.rate / static_cast<double>(window_frames)),
      power_smoothing_(smoothing(block_seconds_, kRecentSeconds)),
      frequency_smoothing_(smoothing(block_seconds_, kFrequencySmoothingSeconds)),
      oscillators_(kCapacity, format.channels, block_frames),
      ends_(format.channels, kCapacity),
      residual_(format.channels, block_frames),
      phasors_(1, kCapacity),
      rows_(kRows, kCapacity),
      residual_spectrum_(window_frames, format.channels, block_frames),
      peaks_(window_frames / 4 + 1) {
  resonators_.reserve(kCapacity);
  partials_.reserve(kCapacity);
}

void ResonatorBank::reset() noexcept {
  resonators_.clear();
  partials_.clear();
  residual_spectrum_.reset();
  blocks_ = 0;
  recent_power_ = recent_residual_power_ = 0;
}

void ResonatorBank::follow(const ComplexPlanes& signal, float signal_power) noexcept {
  recent_power_ += power_smoothing_ * (signal_power - recent_power_);

  retune_and_advance();
  if (++blocks_ % kBlocksPerSearch == 0) search();
  correct(signal);
  residual_spectrum_.append(residual_);
  recent_residual_power_ +=
      power_smoothing_ * (mean_power(residual_.rows()) - recent_residual_power_);
}

std::span<const Partial> ResonatorBank::take_partials() noexcept {
  partials_.resize(resonators_.size());
  for (std::size_t i = 0; i < resonators_.size(); ++i) {
    Resonator& r = resonators_[i];
    partials_[i] = {r.smoothed_hz, r.power,
                    std::exchange(r.previous, static_cast<std::int32_t>(i))};
  }
  return partials_;
}

/// Retunes each resonator by the angle of its last update. Then predicts its amplitudes for the new
/// block, by advancing their phases from the middle of the last block to the middle of this one.
void ResonatorBank::retune_and_advance() {
  const float* corrected = rows_[kCorrectedTurns];
  float* turns = rows_[kScratch];
  const double nyquist_hz = rate_ / 2;
  const double half_block = block_seconds_ / 2;
  const double smooth_step = frequency_smoothing_;
  for (Resonator& r : resonators_) {
    // A new resonator's first updates only find the phase, and say nothing of the frequency.
    const double correction_hz = *corrected++ * (++r.age_blocks > 2 ? 1 / kRetuneSeconds : 0);
    const double hz = std::min(std::max(r.hz + correction_hz, 0.0), nyquist_hz);
    *turns++ = static_cast<float>(wrap_turns((r.hz + hz) * half_block));
    r.hz = hz;
    r.smoothed_hz += smooth_step * (hz - r.smoothed_hz);
  }
  kernels().phasors(rows_[kScratch], phasors_[0], resonators_.size());
  for (std::size_t c = 0; c < channels_; ++c)
    kernels().rotate(ends_[c], phasors_[0], oscillators_.starts(c), resonators_.size());
}

/// Removes the resonators that have faded out, chooses the next to go, and adds new ones.
void ResonatorBank::search() {
  std::erase_if(resonators_, [](const Resonator& r) { return r.is_fading_out; });
  std::ranges::sort(resonators_, {}, &Resonator::hz);
  mark_for_removal();
  // In a dense mix one more partial matters little, so every other search saves the FFT.
  const bool skips_new_partials =
      resonators_.size() > kCapacity / 2 && blocks_ % (2 * kBlocksPerSearch) != 0;
  if (recent_power_ > kSilentPower && !skips_new_partials) add_new_partials();

  // The arrays are put into the resonators' new order. A new resonator reads index -1, which lies
  // in the row's margin and holds 0.
  static_assert(Partial::kNew == -1);
  const auto reorder = [&](float* row) {
    std::ranges::transform(resonators_, rows_[kScratch],
                           [&](const Resonator& r) { return row[r.previous]; });
    std::copy_n(rows_[kScratch], resonators_.size(), row);
  };
  for (std::size_t c = 0; c < channels_; ++c) {
    reorder(oscillators_.starts(c).re);
    reorder(oscillators_.starts(c).im);
  }
  if (skips_new_partials) {
    reorder(rows_[kStepSize]);
  } else {
    normalise_step_sizes();
  }
}

/// The LMS update: subtracts the prediction from the block, and corrects each amplitude by the
/// correlation of that error with its wave. Also measures each resonator's power, and the angle of
/// its update over all channels.
void ResonatorBank::correct(const ComplexPlanes& signal) {
  const std::size_t count = resonators_.size();
  oscillators_.clear();
  for (const Resonator& r : resonators_) oscillators_.add(r.hz * block_seconds_);
  oscillators_.generate();
  residual_ = signal;
  oscillators_.add_starts(-1, residual_);
  oscillators_.correlate(residual_);

  const float* steps = rows_[kStepSize];
  const auto update = [&](const float* start, float* change, float* end) {
    for (std::size_t i = 0; i < count; ++i) end[i] = start[i] + (change[i] *= steps[i]);
  };
  for (std::size_t c = 0; c < channels_; ++c) {
    update(starts(c).re, oscillators_.changes(c).re, ends_[c].re);
    update(starts(c).im, oscillators_.changes(c).im, ends_[c].im);
    kernels().power(ends_[c], c > 0, rows_[kPower], count);
    // The angle of the update is that of end conj(start), summed over the channels.
    const simd::Split products = phasors_[0], end = ends_[c];
    const simd::ConstSplit start = starts(c);
    for (std::size_t i = 0; i < count; ++i)
      products.set(
          i, (c > 0 ? products[i] : 0) + end[i] * std::conj(start[static_cast<std::ptrdiff_t>(i)]));
  }
  kernels().angles(phasors_[0], rows_[kCorrectedTurns], count);
  for (std::size_t i = 0; i < count; ++i) resonators_[i].power = rows_[kPower][i];
  fade_out_resonators();

  // The update is ramped in over the block, and the residual is what that leaves. A step in
  // amplitude at each block would have side bands, which the search would take for partials.
  oscillators_.add_changes(-1, residual_);
}

/// Takes the resonators that are being removed to zero by the next search. If a neighbour is on the
/// same partial, it is given the amplitude that they lose, so that the sum stays as it was.
void ResonatorBank::fade_out_resonators() {
  // The share of the remaining amplitude that goes in each block. That makes an S-curve, with steps
  // of 0.18, 0.36, 0.29 and 0.17 of the whole. A straight line has sharper corners, which click
  // when a loud resonator is played at another frequency.
  constexpr std::array<float, kBlocksPerSearch> kFadeShares{0.18F, 0.44F, 0.63F, 1};
  const float share = kFadeShares.at(blocks_ % kBlocksPerSearch);
  for (std::size_t i = 0; i < resonators_.size(); ++i) {
    if (!resonators_[i].is_fading_out) continue;
    const auto can_take_over = [&](std::size_t j) {
      return j < resonators_.size() && !resonators_[j].is_fading_out &&
             std::abs(resonators_[j].hz - resonators_[i].hz) < least_gap_hz(resonators_[i].hz);
    };
    const std::size_t neighbour = can_take_over(i - 1) ? i - 1 : i + 1;
    for (std::size_t c = 0; c < channels_; ++c) {
      const Complex lost = share * ends_[c][i];
      const auto give = [&](std::size_t j, Complex amplitude) {
        oscillators_.changes(c).add(static_cast<std::ptrdiff_t>(j), amplitude);
        ends_[c].add(static_cast<std::ptrdiff_t>(j), amplitude);
      };
      give(i, -lost);
      if (can_take_over(neighbour)) give(neighbour, lost);
    }
  }
}

/// Starts to fade out each resonator that is too weak or too low, or is the weaker of two on one
/// partial.
void ResonatorBank::mark_for_removal() {
  Resonator* below = nullptr;
  for (Resonator& r : resonators_) {
    const bool faded =
        r.age_blocks > kGraceBlocks && r.power < kDeathPowerShare * recent_power_ + kSilentPower;
    r.is_fading_out = faded || r.hz < kLowestHz / 2;
    if (below != nullptr && !r.is_fading_out && share_a_partial(*below, r)) {
      // The weaker takes the stronger one's frequency, so that it fades out on the same note.
      const auto [weaker, stronger] =
          r.power > below->power ? std::pair(below, &r) : std::pair(&r, below);
      weaker->is_fading_out = true;
      weaker->smoothed_hz = stronger->smoothed_hz;
    }
    if (!r.is_fading_out) below = &r;
  }
}

/// Whether a peak of the residual is high enough, and far enough from all resonators, to get its
/// own.
bool ResonatorBank::has_room(double hz, float power) const {
  const auto is_too_close = [&](const Resonator& r) {
    return std::abs(hz - r.hz) < least_gap_hz(hz) ||
           power * square(hz - r.hz) < square(kSkirtHz) * r.power;
  };
  // The two neighbours rule out nearly every peak, so they are tested first.
  const auto above = std::ranges::lower_bound(resonators_, hz, {}, &Resonator::hz);
  const bool beside = (above != resonators_.end() && is_too_close(*above)) ||
                      (above != resonators_.begin() && is_too_close(above[-1]));
  return hz >= kLowestHz && !beside && std::ranges::none_of(resonators_, is_too_close);
}

std::vector<ResonatorBank::Resonator>::iterator ResonatorBank::weakest() {
  return std::ranges::min_element(resonators_, {}, power_to_replace);
}

/// Gives resonators to the strongest peaks in the residual's spectrum that have room.
void ResonatorBank::add_new_partials() {
  const std::span<const float> power = residual_spectrum_.measure();
  struct Candidate {
    double hz;
    float power;
  };
  // The strongest peaks so far, in descending order of power.
  std::array<Candidate, kMostNewPerSearch> best{};
  float threshold = std::max(kBirthPowerShare * recent_power_,
                             resonators_.size() == kCapacity ? power_to_replace(*weakest()) : 0);
  // Lists the local maxima above the threshold. It has no branch, since none could be predicted.
  std::size_t count = 0;
  for (std::size_t k = 1; k + 1 < power.size(); ++k) {
    peaks_[count] = k;
    count += power[k] > std::max(std::max(power[k - 1], power[k + 1]), threshold) ? 1 : 0;
  }
  for (const std::size_t k : std::span(peaks_).first(count)) {
    if (power[k] <= threshold) continue;
    // The peak's frequency is the top of a parabola through the log powers of three bins.
    const double below = std::log(power[k - 1] / power[k] + 1e-12F);
    const double above = std::log(power[k + 1] / power[k] + 1e-12F);
    const double hz =
        bin_hz_ * (static_cast<double>(k) + (below - above) / (2 * (below + above) - 1e-12));
    if (!has_room(hz, power[k])) continue;
    best.back() = {hz, power[k]};
    for (std::size_t i = best.size() - 1; i > 0 && best[i].power > best[i - 1].power; --i)
      std::swap(best[i], best[i - 1]);
    threshold = std::max(threshold, best.back().power);
  }

  for (const Candidate& candidate : best) {
    if (candidate.power <= kSideLobeShare * best[0].power) break;
    if (resonators_.size() == kCapacity) {
      // The weakest resonator is faded out, so that a later search has room for this partial.
      if (Resonator& r = *weakest(); candidate.power > power_to_replace(r)) r.is_fading_out = true;
      continue;
    }
    resonators_.insert(std::ranges::lower_bound(resonators_, candidate.hz, {}, &Resonator::hz),
                       {candidate.hz, candidate.hz, 0, 0, Partial::kNew});
  }
}

/// Sets each resonator's step size. Where many waves are alike over a block, the step is divided by
/// their summed overlap to keep the bank stable, much as NLMS divides by the power of its input.
void ResonatorBank::normalise_step_sizes() {
  const float step = smoothing(block_seconds_, kAmplitudeSeconds);
  std::array<float, kCapacity> cycles{};
  for (std::size_t i = 0; i < resonators_.size(); ++i)
    cycles[i] = static_cast<float>(resonators_[i].hz * block_seconds_);
  // Two waves that differ by d cycles in a block have a squared correlation of sinc^2(d).
  // A smooth stand-in for that is 1 / (1 + 4 d^2).
  std::array<float, kCapacity> overlap{};
  for (std::size_t j = 0; j < resonators_.size(); ++j) {
    for (std::size_t i = 0; i < kCapacity; ++i)
      overlap[i] += 1 / (1 + 4 * square(cycles[i] - cycles[j]));
  }
  for (std::size_t i = 0; i < resonators_.size(); ++i)
    rows_[kStepSize][i] =
        std::min(step, kMostSummedStep / overlap[i]) / static_cast<float>(block_frames_);
}

}  // namespace hpshift
