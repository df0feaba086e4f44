#include "live/solo/period_tracker.h"

#include "effect/voice.h"

namespace hpshift {
namespace {

constexpr double kLowestPitchHz = 55;
constexpr double kHighestPitchHz = 1400;
/// Of each of two poles. They favour the fundamental, and keep hiss out.
constexpr double kLowPassHz = 900;
/// A block has this many frames at the low rate.
constexpr std::size_t kCoarseFrames = kVectorFloats;

/// The correlation at a lag remembers this share of that lag, and no less than this long.
constexpr double kMemoryShare = 0.7;
constexpr double kLeastMemorySeconds = 0.004;
/// The refinement looks at whole periods, and at least this long.
constexpr double kLeastWindowSeconds = 0.004;

/// Every multiple of a period is one too, so the shortest lag wins that leaves no more unexplained
/// than this many times what the best does, plus a margin. The last winner has a wider one.
constexpr float kLeniency = 1.5F;
constexpr float kLagMargin = 0.03F;
constexpr float kHeldLagMargin = 0.12F;
constexpr double kSlopeSeconds = 0.005;

/// A sine is like itself at any lag, and so at this share of its period.
constexpr double kOddShare = 0.41;
constexpr float kLeastOvertones = 0.002F;

constexpr float kNoEnergy = 1e-20F;

}  // namespace

PeriodTracker::PeriodTracker(Format format, std::size_t block_frames)
    : rate_(format.rate),
      block_frames_(block_frames),
      stride_(block_frames / kCoarseFrames),
      lags_(whole_vectors(static_cast<std::size_t>(format.rate / kLowestPitchHz) / stride_ + 2)),
      history_(2 * (lags_ + 2) * stride_),
      low_pass_(smoothing(1 / format.rate, 1 / (kTwoPi * kLowPassHz))),
      poles_(2 * format.channels),
      full_(2 * format.channels, history_ + block_frames),
      low_(2 * format.channels, history_ + block_frames),
      coarse_(format.channels, lags_ + kCoarseFrames),
      memory_(lags_),
      cross_(lags_),
      energy_now_(lags_),
      energy_then_(lags_),
      likeness_(lags_) {
  for (std::size_t j = 0; j < lags_; ++j) {
    const double seconds = static_cast<double>((lags_ - j) * stride_) / rate_;
    memory_[j] = 1 - smoothing(static_cast<double>(block_frames) / rate_,
                               std::max(kMemoryShare * seconds, kLeastMemorySeconds));
  }
  reset();
}

void PeriodTracker::reset() noexcept {
  std::ranges::fill(poles_, Complex{});
  for (SampleQueue* queue : {&full_, &low_, &coarse_}) {
    queue->restart(0);
    queue->append_silence(queue == &coarse_ ? lags_ : history_);
  }
  for (Floats* sums : {&cross_, &energy_now_, &energy_then_}) std::ranges::fill(*sums, 0.0F);
  period_ = {.frames = rate_ / kHighestPitchHz};
}

const Period& PeriodTracker::follow(const ComplexPlanes& signal) noexcept {
  append(signal);
  correlate();
  Period next = refine(choose_lag());
  if (std::abs(next.frames / period_.frames - 1) < kSamePitchShare) {
    const auto frames = static_cast<double>(block_frames_);
    next.slope = period_.slope + smoothing(frames / rate_, kSlopeSeconds) *
                                     ((next.frames - period_.frames) / frames - period_.slope);
  }
  return period_ = next;
}

void PeriodTracker::append(const ComplexPlanes& signal) {
  full_.discard_before(full_.end() - static_cast<Frame>(history_));
  low_.discard_before(full_.begin());
  coarse_.discard_before(coarse_.end() - static_cast<Frame>(lags_));
  const Frame first = full_.extend(block_frames_);
  low_.extend(block_frames_);
  const Frame first_coarse = coarse_.extend(kCoarseFrames);
  for (std::size_t c = 0; c < signal.channels(); ++c) {
    std::copy_n(signal[c].re, block_frames_, full_.at(2 * c, first));
    std::copy_n(signal[c].im, block_frames_, full_.at(2 * c + 1, first));
    const simd::Split low{low_.at(2 * c, first), low_.at(2 * c + 1, first)};
    Complex once = poles_[2 * c];
    Complex twice = poles_[2 * c + 1];
    for (std::size_t n = 0; n < block_frames_; ++n) {
      once += low_pass_ * (signal[c][static_cast<std::ptrdiff_t>(n)] - once);
      twice += low_pass_ * (once - twice);
      low.set(n, twice);
    }
    poles_[2 * c] = once;
    poles_[2 * c + 1] = twice;
    for (std::size_t n = 0; n < kCoarseFrames; ++n)
      coarse_.at(c, first_coarse)[n] = low.re[(n + 1) * stride_ - 1];
  }
}

void PeriodTracker::correlate() {
  float now = 0;
  for (std::size_t c = 0; c < coarse_.channels(); ++c) {
    const float* past = coarse_.at(c, coarse_.begin());
    const float* block = past + lags_;
    now += simd::kernels().dot(block, block, kCoarseFrames);
    simd::kernels().lag_products(block, past, cross_.data(), energy_then_.data(), lags_);
  }
  for (std::size_t j = 0; j < lags_; ++j) {
    energy_now_[j] += now;
    likeness_[j] = cross_[j] / (std::sqrt(energy_now_[j]) * std::sqrt(energy_then_[j]) + kNoEnergy);
    cross_[j] *= memory_[j];
    energy_now_[j] *= memory_[j];
    energy_then_[j] *= memory_[j];
  }
}

/// In frames at the full rate.
double PeriodTracker::choose_lag() {
  struct Peak {
    double frames;
    float unexplained;
  };
  const auto stride = static_cast<double>(stride_);
  const auto for_each_peak = [&](auto visit) {
    const std::size_t shortest =
        std::max(static_cast<std::size_t>(rate_ / kHighestPitchHz) / stride_, std::size_t{2});
    for (std::size_t j = lags_ - shortest; j > 0; --j) {
      const float longer = likeness_[j - 1];
      const float top = likeness_[j];
      const float shorter = likeness_[j + 1];
      if (top <= longer || top < shorter) continue;
      const float offset = (longer - shorter) / (2 * (2 * top - longer - shorter));
      visit(Peak{(static_cast<double>(lags_ - j) + offset) * stride,
                 std::max(0.0F, 1 - top - offset * (longer - shorter) / 4)});
    }
  };
  float least = 1;
  for_each_peak([&](Peak peak) { least = std::min(least, peak.unexplained); });
  double chosen = 0;
  for_each_peak([&](Peak peak) {
    const bool held = std::abs(peak.frames / period_.frames - 1) < kSamePitchShare;
    if (chosen == 0 && peak.unexplained <= kLeniency * least + (held ? kHeldLagMargin : kLagMargin))
      chosen = peak.frames;
  });
  return chosen > 0 ? chosen : period_.frames;
}

/// The sum over `frames` of the signal as it was `ago`, times its conjugate `other_ago`.
Complex PeriodTracker::product(const SampleQueue& signal, Frame frames, Frame ago,
                               Frame other_ago) const {
  const auto from = [&](std::size_t row, Frame before) {
    const Frame first = full_.end() - frames - before;
    return simd::ConstSplit{signal.at(row, first), signal.at(row + 1, first)};
  };
  Complex sum;
  for (std::size_t row = 0; row < signal.channels(); row += 2) {
    sum += simd::kernels().cross_run({0, static_cast<std::int32_t>(frames)}, from(row, ago),
                                     from(row, other_ago));
  }
  return sum;
}

float PeriodTracker::likeness(const SampleQueue& signal, Frame frames, Frame lag) const {
  return std::abs(product(signal, frames, 0, lag)) /
         (std::sqrt(product(signal, frames, 0, 0).real()) *
              std::sqrt(product(signal, frames, lag, lag).real()) +
          kNoEnergy);
}

Period PeriodTracker::refine(double lag) const {
  const double longest = longest_frames();
  const Frame window =
      nearest_whole(std::min(longest, lag * std::ceil(kLeastWindowSeconds * rate_ / lag)));
  const Frame whole = nearest_whole(std::min(longest, lag));
  // Near the period, the phase of the correlation runs through zero at the mean frequency.
  const Complex at_lag = product(low_, window, 0, whole);
  const double per_frame = std::arg(product(low_, window, 0, whole + 1) * std::conj(at_lag));
  const auto reach = static_cast<double>(stride_) + 1;
  const double excess = per_frame > 0 ? std::clamp(std::arg(at_lag) / per_frame, -reach, reach) : 0;
  const double frames = std::clamp(static_cast<double>(whole) - excess, 2.0, longest);

  const float clarity = likeness(low_, window, whole);
  const float unlike_sine = 1 - likeness(low_, window, nearest_whole(kOddShare * frames));
  const bool overtones = unlike_sine > 2 * (1 - clarity) + kLeastOvertones;
  return {.frames = frames,
          .clarity = clarity,
          .full_clarity = likeness(full_, window, whole),
          .overtones = overtones,
          .is_sine = !overtones && per_frame * frames < 1.5 * kTwoPi,
          .power = product(full_, window, 0, 0).real() / static_cast<float>(window),
          .age_frames = (static_cast<double>(window) + frames) / 2};
}

double PeriodTracker::pulse_frames_ago() const noexcept {
  const Frame frames = nearest_whole(period_.frames);
  const Complex step = phasor(1 / static_cast<double>(frames));
  Complex centre;
  for (std::size_t row = 0; row < full_.channels(); ++row) {
    Complex turn = 1;
    for (Frame ago = 1; ago <= frames; ++ago) {
      turn *= step;
      centre += square(*full_.at(row, full_.end() - ago)) * turn;
    }
  }
  return std::arg(centre) / kTwoPi * static_cast<double>(frames);
}

}  // namespace hpshift
