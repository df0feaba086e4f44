// SPDX-License-Identifier: GPL-2.0-or-later

#include "live/resonators/resonator_bank.h"

#include <utility>

namespace hpshift {
namespace {

using simd::kernels;

/// How quickly a resonator takes up the error, how quickly it is retuned, and how quickly the
/// frequency that chooses its note follows. Quicker, and partials 35 Hz apart no longer come to
/// rest.
constexpr double kFollowSeconds = 0.0095;
constexpr double kRetuneSeconds = 0.02;
constexpr double kSmoothSeconds = 0.004;

/// Resonators that one block cannot tell apart all take up the same error. Their steps together
/// stay under this; at 2 the bank would be unstable.
constexpr float kMostLoad = 1.5F;

/// Two resonators keep this far apart.
constexpr double kLeastGapHz = 26;
/// Without this, noise would draw resonators to too few places to sound in key.
constexpr double kLeastGapRatio = 0.025;
/// Within this share of that gap they have found the same partial.
constexpr double kMergeShare = 0.6;
/// Two resonators merge within this wider share of the gap if one of them is dwarfed.
constexpr double kDwarfedMergeShare = 1.2;
/// A resonator is dwarfed if it has less than this share of its neighbour's power.
constexpr float kDwarfedShare = 0.03F;
constexpr double kLowestHz = 25;

/// How many new partials a search takes, and how long each has to prove itself.
constexpr std::size_t kRecruitsPerSearch = 3;
constexpr std::uint32_t kTrialBlocks = 12;

/// Shares of the recent power, for a partial to get a resonator and to lose it.
constexpr float kRecruitShare = 2e-4F;
constexpr float kRetireShare = 5e-6F;
/// A peak under this share of the strongest one in the error may be only its side lobe, whose
/// resonator would sound out of key.
constexpr float kSideLobeShare = 0.02F;
/// The skirt of a partial is this many Hz over the distance, times its amplitude. Resonators in
/// there would keep a new note from settling within 60 ms.
constexpr double kSkirtHz = 10;
constexpr float kSilence = 1e-12F;
constexpr double kRecentSeconds = 0.05;

/// What a new partial has to beat to take a resonator's place.
float power_to_replace(const ResonatorBank::Resonator& r) {
  return r.age_blocks > kTrialBlocks && !r.is_leaving ? r.power : HUGE_VALF;
}

double room_hz(double hz) {
  return std::max(kLeastGapHz, kLeastGapRatio * hz);
}

bool share_a_partial(const ResonatorBank::Resonator& low, const ResonatorBank::Resonator& high) {
  const double gap_hz = high.hz - low.hz;
  const auto [weaker, stronger] = std::minmax(low.power, high.power);
  return gap_hz <
         (weaker < kDwarfedShare * stronger ? kDwarfedMergeShare : kMergeShare) * room_hz(high.hz);
}

}  // namespace

ResonatorBank::ResonatorBank(Format format, std::size_t block_frames, std::size_t window_frames)
    : channels_(format.channels),
      rate_(format.rate),
      block_frames_(block_frames),
      block_seconds_(static_cast<double>(block_frames) / format.rate),
      bin_hz_(format.rate / static_cast<double>(window_frames)),
      recent_step_(smoothing(block_seconds_, kRecentSeconds)),
      smooth_step_(smoothing(block_seconds_, kSmoothSeconds)),
      oscillators_(kCapacity, format.channels, block_frames),
      ends_(format.channels, kCapacity),
      error_(format.channels, block_frames),
      phasors_(1, kCapacity),
      rows_(kRows, kCapacity),
      unexplained_(window_frames, format.channels, block_frames),
      peaks_(window_frames / 4 + 1) {
  resonators_.reserve(kCapacity);
  partials_.reserve(kCapacity);
}

void ResonatorBank::reset() noexcept {
  resonators_.clear();
  partials_.clear();
  unexplained_.reset();
  blocks_ = 0;
  recent_power_ = recent_error_ = 0;
}

void ResonatorBank::follow(const ComplexPlanes& signal, float signal_power) noexcept {
  recent_power_ += recent_step_ * (signal_power - recent_power_);

  move_on();
  if (++blocks_ % kBlocksPerSearch == 0) search();
  correct(signal);
  unexplained_.append(error_);
  recent_error_ += recent_step_ * (mean_power(error_.rows()) - recent_error_);
}

std::span<const Partial> ResonatorBank::take_partials() noexcept {
  partials_.resize(resonators_.size());
  for (std::size_t i = 0; i < resonators_.size(); ++i) {
    Resonator& r = resonators_[i];
    partials_[i] = {r.smooth_hz, r.power, std::exchange(r.previous, static_cast<std::int32_t>(i))};
  }
  return partials_;
}

/// Retunes each resonator, and carries it to the middle of the new block.
void ResonatorBank::move_on() {
  const float* corrected = rows_[kCorrectedTurns];
  float* turns = rows_[kScratch];
  const double nyquist_hz = rate_ / 2;
  const double half_block = block_seconds_ / 2;
  const double smooth_step = smooth_step_;
  for (Resonator& r : resonators_) {
    // The first corrections only find the phase, and say nothing of the frequency.
    const double retuned_hz = *corrected++ * (++r.age_blocks > 2 ? 1 / kRetuneSeconds : 0);
    const double hz = std::min(std::max(r.hz + retuned_hz, 0.0), nyquist_hz);
    *turns++ = static_cast<float>(wrap_turns((r.hz + hz) * half_block));
    r.hz = hz;
    r.smooth_hz += smooth_step * (hz - r.smooth_hz);
  }
  kernels().phasors(rows_[kScratch], phasors_[0], resonators_.size());
  for (std::size_t c = 0; c < channels_; ++c)
    kernels().rotate(ends_[c], phasors_[0], oscillators_.starts(c), resonators_.size());
}

void ResonatorBank::search() {
  std::erase_if(resonators_, [](const Resonator& r) { return r.is_leaving; });
  std::ranges::sort(resonators_, {}, &Resonator::hz);
  retire();
  // In a dense mix, one newcomer matters little, and half as often will do.
  const bool may_wait = resonators_.size() > kCapacity / 2 && blocks_ % (2 * kBlocksPerSearch) != 0;
  if (recent_power_ > kSilence && !may_wait) recruit();

  // The rows follow to the new places. A newcomer's values come from the margin, and are 0.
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
  if (may_wait) {
    reorder(rows_[kStep]);
  } else {
    share_out_steps();
  }
}

void ResonatorBank::correct(const ComplexPlanes& signal) {
  const std::size_t count = resonators_.size();
  oscillators_.clear();
  for (const Resonator& r : resonators_) oscillators_.add(r.hz * block_seconds_);
  oscillators_.generate();
  error_ = signal;
  oscillators_.add_starts(-1, error_);
  oscillators_.correlate(error_);

  const float* steps = rows_[kStep];
  const auto take_up = [&](const float* start, float* change, float* end) {
    for (std::size_t i = 0; i < count; ++i) end[i] = start[i] + (change[i] *= steps[i]);
  };
  for (std::size_t c = 0; c < channels_; ++c) {
    take_up(starts(c).re, oscillators_.changes(c).re, ends_[c].re);
    take_up(starts(c).im, oscillators_.changes(c).im, ends_[c].im);
    kernels().power(ends_[c], c > 0, rows_[kPower], count);
    const simd::Split turns = phasors_[0], end = ends_[c];
    const simd::ConstSplit start = starts(c);
    for (std::size_t i = 0; i < count; ++i)
      turns.set(i,
                (c > 0 ? turns[i] : 0) + end[i] * std::conj(start[static_cast<std::ptrdiff_t>(i)]));
  }
  kernels().angles(phasors_[0], rows_[kCorrectedTurns], count);
  for (std::size_t i = 0; i < count; ++i) resonators_[i].power = rows_[kPower][i];
  fade_those_leaving();

  // Spread over the block, the corrections leave no steps, whose images would pass for partials.
  oscillators_.add_changes(-1, error_);
}

/// What one lets go, a neighbour on the same partial takes up.
void ResonatorBank::fade_those_leaving() {
  // These shares of what is left make steps of 0.18, 0.36, 0.29 and 0.17. Even steps
  // would have sharper corners, which click when a loud resonator is played at another frequency.
  constexpr std::array<float, kBlocksPerSearch> kShares{0.18F, 0.44F, 0.63F, 1};
  const float share = kShares.at(blocks_ % kBlocksPerSearch);
  for (std::size_t i = 0; i < resonators_.size(); ++i) {
    if (!resonators_[i].is_leaving) continue;
    const auto inherits = [&](std::size_t j) {
      return j < resonators_.size() && !resonators_[j].is_leaving &&
             std::abs(resonators_[j].hz - resonators_[i].hz) < room_hz(resonators_[i].hz);
    };
    const std::size_t heir = inherits(i - 1) ? i - 1 : i + 1;
    for (std::size_t c = 0; c < channels_; ++c) {
      const Complex lost = share * ends_[c][i];
      const auto give = [&](std::size_t j, Complex amplitude) {
        oscillators_.changes(c).add(static_cast<std::ptrdiff_t>(j), amplitude);
        ends_[c].add(static_cast<std::ptrdiff_t>(j), amplitude);
      };
      give(i, -lost);
      if (inherits(heir)) give(heir, lost);
    }
  }
}

void ResonatorBank::retire() {
  Resonator* below = nullptr;
  for (Resonator& r : resonators_) {
    const bool faded =
        r.age_blocks > kTrialBlocks && r.power < kRetireShare * recent_power_ + kSilence;
    r.is_leaving = faded || r.hz < kLowestHz / 2;
    if (below != nullptr && !r.is_leaving && share_a_partial(*below, r)) {
      // Two have found the same partial. The stronger goes on, and chooses the note for both.
      const auto [weaker, stronger] =
          r.power > below->power ? std::pair(below, &r) : std::pair(&r, below);
      weaker->is_leaving = true;
      weaker->smooth_hz = stronger->smooth_hz;
    }
    if (!r.is_leaving) below = &r;
  }
}

bool ResonatorBank::has_room(double hz, float power) const {
  const auto crowds = [&](const Resonator& r) {
    return std::abs(hz - r.hz) < room_hz(hz) ||
           power * square(hz - r.hz) < square(kSkirtHz) * r.power;
  };
  // Its two neighbours rule out nearly every candidate, so they are asked first.
  const auto above = std::ranges::lower_bound(resonators_, hz, {}, &Resonator::hz);
  const bool beside = (above != resonators_.end() && crowds(*above)) ||
                      (above != resonators_.begin() && crowds(above[-1]));
  return hz >= kLowestHz && !beside && std::ranges::none_of(resonators_, crowds);
}

std::vector<ResonatorBank::Resonator>::iterator ResonatorBank::weakest() {
  return std::ranges::min_element(resonators_, {}, power_to_replace);
}

void ResonatorBank::recruit() {
  const std::span<const float> power = unexplained_.measure();
  struct Candidate {
    double hz;
    float power;
  };
  std::array<Candidate, kRecruitsPerSearch> best{};
  float threshold = std::max(kRecruitShare * recent_power_,
                             resonators_.size() == kCapacity ? power_to_replace(*weakest()) : 0);
  // No branch here could be predicted.
  std::size_t count = 0;
  for (std::size_t k = 1; k + 1 < power.size(); ++k) {
    peaks_[count] = k;
    count += power[k] > std::max(std::max(power[k - 1], power[k + 1]), threshold) ? 1 : 0;
  }
  for (const std::size_t k : std::span(peaks_).first(count)) {
    if (power[k] <= threshold) continue;
    // A parabola through the logarithms of three bins.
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
      // That makes room for the next search.
      if (Resonator& r = *weakest(); candidate.power > power_to_replace(r)) r.is_leaving = true;
      continue;
    }
    resonators_.insert(std::ranges::lower_bound(resonators_, candidate.hz, {}, &Resonator::hz),
                       {candidate.hz, candidate.hz, 0, 0, Partial::kNew});
  }
}

void ResonatorBank::share_out_steps() {
  const float step = smoothing(block_seconds_, kFollowSeconds);
  std::array<float, kCapacity> cycles{};
  for (std::size_t i = 0; i < resonators_.size(); ++i)
    cycles[i] = static_cast<float>(resonators_[i].hz * block_seconds_);
  // How alike two waves are over a block, as a smooth bound on sinc^2.
  std::array<float, kCapacity> crowd{};
  for (std::size_t j = 0; j < resonators_.size(); ++j) {
    for (std::size_t i = 0; i < kCapacity; ++i)
      crowd[i] += 1 / (1 + 4 * square(cycles[i] - cycles[j]));
  }
  for (std::size_t i = 0; i < resonators_.size(); ++i)
    rows_[kStep][i] = std::min(step, kMostLoad / crowd[i]) / static_cast<float>(block_frames_);
}

}  // namespace hpshift
