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
  return r.age_blocks > kTrialBlocks ? r.power : HUGE_VALF;
}

double room_hz(double hz) {
  return std::max(kLeastGapHz, kLeastGapRatio * hz);
}

}  // namespace

ResonatorBank::ResonatorBank(Format format, std::size_t block_frames, std::size_t window_frames)
    : channels_(format.channels),
      rate_(format.rate),
      block_frames_(block_frames),
      block_seconds_(static_cast<double>(block_frames) / format.rate),
      bin_hz_(format.rate / static_cast<double>(window_frames)),
      recent_step_(smoothing(block_seconds_, kRecentSeconds)),
      parts_(kCapacity * format.channels),
      oscillators_(kCapacity, format.channels, block_frames),
      error_(format.channels, block_frames),
      phasors_(1, kCapacity),
      turns_(1, kCapacity),
      unexplained_(window_frames, format.channels, block_frames) {
  resonators_.reserve(kCapacity);
  partials_.reserve(kCapacity);
  free_slots_.reserve(kCapacity);
  reset();
}

void ResonatorBank::reset() noexcept {
  resonators_.clear();
  partials_.clear();
  free_slots_.clear();
  for (std::uint32_t slot = 0; slot < kCapacity; ++slot) free_slots_.push_back(slot);
  unexplained_.reset();
  blocks_ = 0;
  recent_power_ = recent_error_ = 0;
}

void ResonatorBank::follow(const ComplexPlanes& signal, float signal_power) noexcept {
  recent_power_ += recent_step_ * (signal_power - recent_power_);

  move_on();
  if (++blocks_ % kBlocksPerSearch == 0) {
    const auto lower = [](const Resonator& a, const Resonator& b) { return a.hz < b.hz; };
    std::ranges::sort(resonators_, lower);
    retire();
    // In a dense mix, one newcomer matters little, and half as often will do.
    const bool may_wait =
        free_slots_.size() < kCapacity / 2 && blocks_ % (2 * kBlocksPerSearch) != 0;
    if (recent_power_ > kSilence && !may_wait) recruit();
    share_out_steps();
  }
  correct(signal);
  unexplained_.append(error_);
  recent_error_ += recent_step_ * (mean_power(error_.rows()) - recent_error_);

  partials_.clear();
  for (Resonator& r : resonators_) {
    partials_.push_back({r.smooth_hz, r.power, r.previous});
    r.previous = static_cast<std::int32_t>(partials_.size()) - 1;
  }
}

/// Carries each resonator to the start of the new block, and retunes it.
void ResonatorBank::move_on() {
  for (std::size_t i = 0; i < resonators_.size(); ++i) {
    turns_[0][i] = static_cast<float>(wrap_turns(resonators_[i].hz * block_seconds_));
  }
  kernels().phasors(turns_[0], phasors_[0], resonators_.size());
  const double smooth = smoothing(block_seconds_, kSmoothSeconds);
  for (std::size_t i = 0; i < resonators_.size(); ++i) {
    Resonator& r = resonators_[i];
    const Complex advance = phasors_[0][i];
    for (Part& part : parts(r)) part = {(part.start + part.correction) * advance, {}};
    // The first corrections only find the phase, and say nothing of the frequency.
    if (++r.age_blocks > 2)
      r.hz = std::clamp(r.hz + r.corrected_turns / kRetuneSeconds, 0.0, rate_ / 2);
    r.smooth_hz += smooth * (r.hz - r.smooth_hz);
  }
}

void ResonatorBank::correct(const ComplexPlanes& signal) {
  oscillators_.clear();
  for (const Resonator& r : resonators_) {
    const std::size_t i = oscillators_.add(r.hz * block_seconds_);
    for (std::size_t c = 0; c < channels_; ++c) oscillators_.starts(c).set(i, parts(r)[c].start);
  }
  oscillators_.generate();
  error_ = signal;
  oscillators_.add_starts(-1, error_);
  oscillators_.correlate(error_);

  const float per_frame = 1 / static_cast<float>(block_frames_);
  for (std::size_t i = 0; i < resonators_.size(); ++i) {
    Resonator& r = resonators_[i];
    Complex turn;
    float power = 0;
    for (std::size_t c = 0; c < channels_; ++c) {
      const Complex start = parts(r)[c].start;
      const Complex correction = r.step * per_frame * oscillators_.changes(c)[i];
      oscillators_.changes(c).set(i, correction);
      parts(r)[c].correction = correction;
      turn += (start + correction) * std::conj(start);
      power += std::norm(start + correction);
    }
    r.power = power;
    phasors_[0].set(i, turn);
  }
  kernels().angles(phasors_[0], turns_[0], resonators_.size());
  for (std::size_t i = 0; i < resonators_.size(); ++i)
    resonators_[i].corrected_turns = turns_[0][i];

  // Spread over the block, the corrections leave no steps, whose images would pass for partials.
  oscillators_.add_changes(-1, error_);
}

void ResonatorBank::retire() {
  std::size_t kept = 0;
  for (const Resonator& r : resonators_) {
    const bool faded =
        r.age_blocks > kTrialBlocks && r.power < kRetireShare * recent_power_ + kSilence;
    if (faded || r.hz < kLowestHz / 2) {
      free_slots_.push_back(r.slot);
    } else if (kept > 0 && r.hz - resonators_[kept - 1].hz < kMergeShare * room_hz(r.hz)) {
      // Two have found the same partial. The stronger goes on with the sum of both.
      Resonator& survivor = resonators_[kept - 1];
      const Resonator absorbed = r.power > survivor.power ? std::exchange(survivor, r) : r;
      for (std::size_t c = 0; c < channels_; ++c)
        parts(survivor)[c].start += parts(absorbed)[c].start;
      free_slots_.push_back(absorbed.slot);
    } else {
      resonators_[kept++] = r;
    }
  }
  resonators_.resize(kept);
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
                             free_slots_.empty() ? power_to_replace(*weakest()) : 0);
  for (std::size_t k = 1; k + 1 < power.size(); ++k) {
    if (power[k] <= threshold || power[k] <= power[k - 1] || power[k] < power[k + 1]) continue;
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
    if (free_slots_.empty()) {
      const auto replaced = weakest();
      if (candidate.power < power_to_replace(*replaced)) break;
      free_slots_.push_back(replaced->slot);
      resonators_.erase(replaced);
    }
    add(candidate.hz);
  }
}

void ResonatorBank::add(double hz) {
  const Resonator r{hz, hz, 0, 0, 0, free_slots_.back(), 0, Partial::kNew};
  free_slots_.pop_back();
  std::ranges::fill(parts(r), Part{});
  resonators_.insert(std::ranges::lower_bound(resonators_, hz, {}, &Resonator::hz), r);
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
    resonators_[i].step = std::min(step, kMostLoad / crowd[i]);
}

}  // namespace hpshift
