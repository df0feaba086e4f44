#include "spectral/synthesis/attack_mixer.h"

namespace hpshift {
namespace {

using simd::kernels;

/// The handover from the sharp version to the snapped one takes this long.
constexpr double kFadeSeconds = 0.008;

/// So little of a frame is heard beyond this share of it that it needs no treatment.
constexpr double kUnheardEnd = 0.65;

/// Gains that are estimated from the energy in a part of the frame are trusted up to this.
constexpr float kMostEstimate = 2;

}  // namespace

AttackMixer::AttackMixer(Stft& stft, Format format)
    : stft_(stft),
      size_(stft.shape().size),
      rate_(format.rate),
      half_frames_(static_cast<double>(size_) / 2),
      fade_frames_(kFadeSeconds * format.rate),
      frames_(format.channels, size_),
      window_(size_) {
  sustains_.reserve(PartialFinder::capacity(stft.shape()));
}

void AttackMixer::begin(const Attack& attack, float amount) noexcept {
  attack_ = attack;
  amount_ = amount;
  handover_ = attack.position + kSharpSeconds * rate_;
}

bool AttackMixer::needs_snapped() const {
  return amount_ < 1 || handover_ < kUnheardEnd * static_cast<double>(size_);
}

/// Multiplies the window by `before`, by `after`, and for `length` frames by a curve between them.
void AttackMixer::fade(float* window, double start, double length, float before,
                       float after) const {
  const auto size = static_cast<double>(size_);
  const auto first = static_cast<int>(std::clamp(start, 0.0, size));
  const auto end = static_cast<int>(std::clamp(start + length, 0.0, size));
  const auto step = static_cast<float>(1 / length);
  const auto origin = static_cast<float>(start);
  if (before != 1) std::for_each(window, window + first, [before](float& w) { w *= before; });
  for (int n = first; n < end; ++n) {
    const float x = (static_cast<float>(n) - origin) * step;
    window[n] *= before + (after - before) * x * x * (3 - 2 * x);
  }
  if (after != 1) std::for_each(window + end, window + size_, [after](float& w) { w *= after; });
}

double AttackMixer::energy(const float* weight) const {
  double sum = 0;
  for (std::size_t c = 0; c < frames_.count(); ++c)
    sum += kernels().weighted_energy(frames_[c], weight, size_);
  return sum;
}

double AttackMixer::add_sharp(Spectra& sharp, bool exact) noexcept {
  stft_.invert(sharp, frames_);
  const Floats& synthesis = stft_.windows().synthesis;
  window_ = synthesis;
  float gain = amount_;
  if (!exact) {
    // What is taken from before the onset is given back after it.
    const double all = energy(window_.data());
    constexpr double kGateSeconds = 0.001;
    fade(window_.data(), attack_.position - kGateSeconds * rate_, kGateSeconds * rate_,
         attack_.background, 1);
    gain *= std::min(static_cast<float>(std::sqrt(all / (energy(window_.data()) + 1e-30))),
                     kMostEstimate);
  }
  if (needs_snapped()) fade(window_.data(), handover_, fade_frames_, 1, 0);
  return stft_.add(frames_, window_.data(), gain);
}

std::span<const float> AttackMixer::measure_sustains(const Plan& plan, Spectra& scratch) noexcept {
  // Snapping spreads a cluster's energy over the frame, and the click of a drum would go on
  // ringing. The sharp version shows how much of each cluster is really there after the handover.
  std::ranges::fill(window_,
                    1 / static_cast<float>(size_));  // the inverse transform is not normalised
  fade(window_.data(), handover_, fade_frames_, 0, 1);
  for (std::size_t c = 0; c < frames_.count(); ++c)
    stft_.transform(frames_[c], window_.data(), scratch[c]);
  const float* analysis = stft_.windows().analysis.data();
  kernels().multiply(window_.data(), window_.data(), window_.data(), size_);
  const auto size = static_cast<float>(size_);
  const float late_share = kernels().weighted_energy(analysis, window_.data(), size_) * size /
                           (4 * stft_.windows().unit_power);

  const double shift_bins = plan.controls.shift_hz / rate_ * size;
  const auto moved = [&](std::int32_t bin) {
    return static_cast<std::int32_t>(
        std::clamp(plan.controls.settings.pitch * bin + shift_bins + 0.5, 0.0, half_frames_ + 1));
  };
  sustains_.clear();
  for (const Cluster& cluster : plan.clusters.all()) {
    sustains_.push_back(1);
    if (!cluster.fresh) continue;
    float all = 0;
    float late = 0;
    for (std::size_t g = cluster.first_group; g < cluster.end_group; ++g) {
      const simd::Run run{moved(plan.clusters.bins()[g].first), moved(plan.clusters.bins()[g].end)};
      for (std::size_t c = 0; c < frames_.count(); ++c) {
        float power = 0;
        kernels().power_runs({&run, 1}, scratch[c], &power);
        late += power;
      }
      all += plan.clusters.power(g) * square(plan.gain(cluster.leader));
    }
    // Nothing is known of what was reflected or clamped at an edge.
    if (late == 0 || all == 0) continue;
    const float sustain =
        std::sqrt(std::min(late / all, 1.0F) / (size * size * late_share + 1e-30F));
    sustains_.back() = std::lerp(1.0F, std::min(sustain, kMostEstimate), amount_);
  }
  return sustains_;
}

double AttackMixer::add_snapped(Spectra& snapped, const GainCompensation& level) noexcept {
  stft_.invert(snapped, frames_);
  window_ = stft_.windows().synthesis;
  fade(window_.data(), handover_, fade_frames_, 1 - amount_, 1);

  double own = 0;
  for (std::size_t c = 0; c < frames_.count(); ++c) {
    kernels().multiply(frames_[c], window_.data(), frames_[c], size_);
    own += kernels().dot(frames_[c], frames_[c], size_);
  }
  std::ranges::fill(window_, 1.0F);
  return stft_.add(frames_, window_.data(),
                   level.settling_gain(own, stft_.dot_with_pending(frames_), 1));
}

}  // namespace hpshift
