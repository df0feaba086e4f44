#include "spectral/attack.h"

namespace hpshift {
namespace {

using simd::kernels;

/// An attack is only shifted for this long, and then fades into its snapped version. Longer costs
/// tuning, and shorter costs punch.
constexpr double kSharpSeconds = 0.007;
constexpr double kFadeSeconds = 0.008;

/// A note is fresh if its power has risen by this factor since before the onset.
constexpr float kRise = 2.5F;

/// So little of the first and last parts of a frame is heard that they need no treatment.
constexpr double kUnheardStart = 0.08;
constexpr double kUnheardEnd = 0.65;

/// An onset this far into the frame is still an attack when the next one arrives.
constexpr double kStillAttacking = 0.15;

/// Gains that are estimated from the energy in a part of the frame are trusted up to this.
constexpr float kMostEstimate = 2;

}  // namespace

Attack::Attack(StftShape shape, std::size_t channels, double rate)
    : size_(shape.size),
      rate_(rate),
      half_frames_(static_cast<double>(shape.size) / 2),
      sharp_frames_(kSharpSeconds * rate),
      fade_frames_(kFadeSeconds * rate),
      reference_power_(1, shape.bins()),
      group_sums_(2, PartialFinder::capacity(shape)),
      frames_(channels, shape.size),
      window_(shape.size) {}

bool Attack::find(std::span<const Frame> onsets, Frame first, const PartialFinder& partials,
                  Notes& notes) noexcept {
  const auto size = static_cast<double>(size_);
  const auto after =
      std::lower_bound(onsets.begin(), onsets.end(), first + static_cast<Frame>(size_));
  const bool was_active = active_;
  active_ = after != onsets.begin() &&
            static_cast<double>(after[-1] - first) + sharp_frames_ > kUnheardStart * size;
  if (!active_) return false;

  const Frame onset = after[-1];
  if (!was_active || onset != last_onset_) {
    // In a flam, what rose with the first hit stays fresh. In a roll that cannot go on for ever.
    const bool follows_closely =
        was_active && static_cast<double>(last_onset_ - first) > kStillAttacking * size &&
        first - reference_frame_ < 2 * static_cast<Frame>(size_);
    if (!follows_closely) {
      std::ranges::copy(partials.last_power(), reference_power_[0]);
      reference_frame_ = first;
    }
  }
  // The lowest that each bin has been since: a held tone keeps its level there, while noise and the
  // tail of an earlier hit fall, and so count as fresh sooner.
  float* reference = reference_power_[0];
  const std::span<const float> power = partials.power();
  for (std::size_t k = 0; k < power.size(); ++k) reference[k] = std::min(reference[k], power[k]);
  last_onset_ = onset;
  onset_ = static_cast<double>(onset - first);
  handover_ = onset_ + sharp_frames_;
  return mark_fresh(partials, notes);
}

bool Attack::mark_fresh(const PartialFinder& partials, Notes& notes) {
  kernels().sum_runs(notes.bins(), partials.power().data(), group_sums_[0]);
  kernels().sum_runs(notes.bins(), reference_power_[0], group_sums_[1]);
  float fresh_now = 0;
  float fresh_before = 0;
  for (Notes::Note& note : notes.all()) {
    float now = 0;
    float before = 0;
    for (std::size_t g = note.first_group; g < note.end_group; ++g) {
      now += group_sums_[0][g];
      before += group_sums_[1][g];
    }
    note.fresh = now > kRise * before;
    fresh_now += note.fresh ? now : 0;
    fresh_before += note.fresh ? before : 0;
  }
  background_ = fresh_now > 0 ? std::sqrt(fresh_before / fresh_now) : 0;
  return fresh_now > 0;
}

bool Attack::needs_snapped(float amount) const {
  return amount < 1 || handover_ < kUnheardEnd * static_cast<double>(size_);
}

/// Multiplies the window by `before`, by `after`, and for `length` frames by a curve between them.
void Attack::fade(float* window, double start, double length, float before, float after) const {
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

double Attack::energy(const float* weight) const {
  double sum = 0;
  for (std::size_t c = 0; c < frames_.count(); ++c)
    sum += kernels().weighted_energy(frames_[c], weight, size_);
  return sum;
}

void Attack::add_sharp(Spectra& sharp, float amount, bool exact, Stft& stft,
                       LevelKeeper& level) noexcept {
  stft.invert(sharp, frames_);
  const Floats& synthesis = stft.windows().synthesis;
  window_ = synthesis;
  float gain = amount;
  if (!exact) {
    // What is taken from before the onset is given back after it.
    const double all = energy(window_.data());
    constexpr double kGateSeconds = 0.001;
    fade(window_.data(), onset_ - kGateSeconds * rate_, kGateSeconds * rate_, background_, 1);
    gain *= std::min(static_cast<float>(std::sqrt(all / (energy(window_.data()) + 1e-30))),
                     kMostEstimate);
  }
  if (needs_snapped(amount)) fade(window_.data(), handover_, fade_frames_, 1, 0);
  level.pay(stft.add(frames_, window_.data(), gain));
}

void Attack::measure_sustain(const FramePlan& plan, float amount, Stft& stft, Spectra& scratch,
                             Notes& notes) noexcept {
  // Snapping spreads a note's energy over the frame, and the click of a drum would go on ringing.
  // The sharp version shows how much of each note is really there after the change-over.
  std::ranges::fill(window_,
                    1 / static_cast<float>(size_));  // the inverse transform is not normalised
  fade(window_.data(), handover_, fade_frames_, 0, 1);
  for (std::size_t c = 0; c < frames_.count(); ++c)
    stft.transform(frames_[c], window_.data(), scratch[c]);
  const float* analysis = stft.windows().analysis.data();
  kernels().multiply(window_.data(), window_.data(), window_.data(), size_);
  const auto size = static_cast<float>(size_);
  const float late_share = kernels().weighted_energy(analysis, window_.data(), size_) * size /
                           (4 * stft.windows().unit_power);

  const double shift_bins = plan.controls.shift_hz / rate_ * size;
  const auto moved = [&](std::int32_t bin) {
    return static_cast<std::int32_t>(
        std::clamp(plan.controls.settings.pitch * bin + shift_bins + 0.5, 0.0, half_frames_ + 1));
  };
  for (Notes::Note& note : notes.all()) {
    if (!note.fresh) continue;
    float all = 0;
    float late = 0;
    for (std::size_t g = note.first_group; g < note.end_group; ++g) {
      const simd::Run run{moved(notes.bins()[g].first), moved(notes.bins()[g].end)};
      for (std::size_t c = 0; c < frames_.count(); ++c) {
        float power = 0;
        kernels().power_runs({&run, 1}, scratch[c], &power);
        late += power;
      }
      all += group_sums_[0][g] * square(plan.gain(note.leader));
    }
    // Nothing is known of what was reflected or clamped at an edge.
    if (late == 0 || all == 0) continue;
    const float sustain =
        std::sqrt(std::min(late / all, 1.0F) / (size * size * late_share + 1e-30F));
    note.sustain = std::lerp(1.0F, std::min(sustain, kMostEstimate), amount);
  }
}

void Attack::add_snapped(Spectra& snapped, float amount, Stft& stft, LevelKeeper& level) noexcept {
  stft.invert(snapped, frames_);
  window_ = stft.windows().synthesis;
  fade(window_.data(), handover_, fade_frames_, 1 - amount, 1);

  double own = 0;

  for (std::size_t c = 0; c < frames_.count(); ++c) {
    kernels().multiply(frames_[c], window_.data(), frames_[c], size_);
    own += kernels().dot(frames_[c], frames_[c], size_);
  }
  std::ranges::fill(window_, 1.0F);
  level.pay(stft.add(frames_, window_.data(),
                     level.settling_gain(own, stft.dot_with_pending(frames_), 1)));
}

}  // namespace hpshift
