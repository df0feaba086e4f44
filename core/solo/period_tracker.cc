// SPDX-License-Identifier: GPL-2.0-or-later

#include "solo/period_tracker.h"

#include "engine/durations.h"
#include "engine/voice.h"
#include "simd/kernels.h"
#include "transform/window.h"

namespace hpshift {
namespace {

using simd::kernels;

/// The analysis runs on every fourth sample, at about 11 kHz.
constexpr std::size_t kStrideAt44100 = 4;
/// The length of the anti-aliasing filter, in low-rate samples.
constexpr std::size_t kTapsPerStride = 8;
/// The cutoff of the anti-aliasing filter.
constexpr double kDecimationHz = 1800;
/// A gentle low-pass at this frequency favours the fundamental over the formants and hiss.
constexpr double kLowPassHz = 1000;
/// A high-pass at this frequency keeps hum and rumble out.
constexpr double kHighPassHz = 70;

/// The correlation at a lag is averaged over this many times that lag.
constexpr double kMemoryShare = 1.2;
/// No correlation is averaged over less than this time.
constexpr double kLeastMemorySeconds = 0.012;
/// The least-squares fit looks at this many periods.
constexpr double kFitPeriods = 1.5;
/// The fit looks at no less than this time.
constexpr double kLeastFitSeconds = 0.008;

/// Every multiple of a period is a period too. So the shortest lag wins whose aperiodicity is no
/// more than this many times that of the best lag, plus a margin.
constexpr double kAperiodicityRatio = 1.5;
/// That margin, for any lag but the last winner.
constexpr double kLagMargin = 0.03;
/// The margin for the last winner. Without a wider one, a singer in a room would be lost four times
/// as often.
constexpr double kHeldLagMargin = 0.2;

/// Above this, the ringing of a formant or a hiss is likelier than a sung pitch.
constexpr double kHighestVoiceHz = 1400;
/// A very periodic sound above this frequency, such as a whistle, is fitted over several periods at
/// once.
constexpr double kHighestFittedHz = 1200;
/// A sound counts as that periodic if its aperiodicity is under this.
constexpr float kMostPureAperiodicity = 0.08F;

/// A lag with a greater aperiodicity than this, as in a mix, is not worth a fit.
constexpr float kMostFittedAperiodicity = 0.4F;

constexpr float kNoEnergy = 1e-30F;

/// The length of the filter that delays the signal by a fraction of a sample, for the fit.
constexpr std::size_t kFitTaps = 8;

/// The taps of a Lagrange interpolator, which is the most exact kind at low frequencies. A steady
/// note needs its period to a millionth.
std::array<float, kFitTaps> interpolating_taps(double fraction) {
  constexpr std::array<double, kFitTaps> kDenominators{-5040, 720, -240, 144,
                                                       -144,  240, -720, 5040};
  std::array<double, kFitTaps> products{};
  double below = 1;
  for (std::size_t t = 0; t < kFitTaps; ++t) {
    products[t] = below / kDenominators[t];
    below *= fraction + 3 - static_cast<double>(t);
  }
  std::array<float, kFitTaps> taps{};
  double above = 1;
  for (std::size_t t = kFitTaps; t-- > 0;) {
    taps[t] = static_cast<float>(products[t] * above);
    above *= fraction + 3 - static_cast<double>(t);
  }
  return taps;
}

}  // namespace

PeriodTracker::PeriodTracker(Format format, std::size_t step_frames_at_44100)
    : format_(format),
      stride_(std::max<std::size_t>(frames_at(format.rate, kStrideAt44100), 1)),
      step_(frames_at(format.rate, step_frames_at_44100) / stride_),
      lags_(whole_vectors(static_cast<std::size_t>(format.rate / kLowestHz) / stride_)),
      low_rate_(format.rate / static_cast<double>(stride_)),
      decimation_(whole_vectors(kTapsPerStride * stride_)),
      low_pass_(smoothing(1 / low_rate_, 1 / (kTwoPi * kLowPassHz))),
      high_pass_(smoothing(1 / low_rate_, 1 / (kTwoPi * kHighPassHz))),
      mixed_(decimation_.size() + step_frames()),
      downmix_(format.channels, static_cast<double>(step_) / low_rate_),
      low_(1, 3 * lags_ + step_),
      memory_(1, lags_),
      sums_(3, lags_),
      similarity_(1, lags_),
      energies_(1, lags_ + 1),
      ones_(step_, 1),
      peaks_(2 * (lags_ + kVectorFloats)),
      scratch_(1, 2 * lags_ + step_) {
  const double half = static_cast<double>(decimation_.size()) / 2;
  for (std::size_t t = 0; t < decimation_.size(); ++t) {
    decimation_[t] = static_cast<float>(windowed_sinc(static_cast<double>(t) + 0.5 - half,
                                                      2 * kDecimationHz / format.rate, half, 7));
  }
  for (std::size_t j = 0; j < lags_; ++j) {
    const double seconds =
        std::max(kMemoryShare * static_cast<double>(lags_ - j) / low_rate_, kLeastMemorySeconds);
    memory_[0][j] = 1 - smoothing(static_cast<double>(step_) / low_rate_, seconds);
  }
  // Below any correlation, as the search for peaks needs it.
  std::fill_n(similarity_[0] - 1, lags_ + 2, -2.0F);
  reset(0);
}

void PeriodTracker::reset(Frame first) noexcept {
  end_ = first;
  poles_ = {};
  downmix_.reset();
  low_.restart(0);
  low_.append_silence(3 * lags_);
  sums_.clear();
  energies_.clear();
  held_lag_ = low_rate_ / 200;
}

const Period& PeriodTracker::follow(const SampleQueue& audio) noexcept {
  end_ += static_cast<Frame>(step_frames());
  downmix_.mix(audio, end_, mixed_);
  decimate();
  correlate();
  auto [lag, aperiodicity] = choose_lag();
  // A whistle is fitted over several periods, since one is only a few samples long.
  const bool is_pure = aperiodicity < kMostPureAperiodicity && lag >= low_rate_ / kHighestHz;
  const double periods = is_pure ? std::ceil(low_rate_ / kHighestFittedHz / lag) : 1;
  lag *= periods;
  const bool is_pitch = lag >= low_rate_ / kHighestVoiceHz;
  // The last fit is the better start, if the note has not moved.
  constexpr double kUnmovedLags = 0.2;
  if (!is_pitch || std::abs(lag - held_lag_) < kUnmovedLags) lag = held_lag_;
  const auto window =
      static_cast<std::size_t>(std::max(kFitPeriods * lag, kLeastFitSeconds * low_rate_));
  period_ = {};
  if (aperiodicity > kMostFittedAperiodicity) {
    held_lag_ = lag;
  } else if (is_pitch) {
    const double first_fit = fit(lag, window);
    held_lag_ = std::abs(first_fit - lag) < kUnmovedLags ? first_fit : fit(first_fit, window);
  }
  const auto stride = static_cast<double>(stride_);
  const double filter_delay =
      static_cast<double>(decimation_.size()) / 2 + stride * (1 / low_pass_ - 1);
  period_.frames = held_lag_ * stride / periods;
  period_.centre = static_cast<double>(end_) - filter_delay -
                   (static_cast<double>(window) + held_lag_) / 2 * stride;
  compare_full_band(audio);
  return period_;
}

/// Appends the step to the signal at the low rate.
void PeriodTracker::decimate() {
  low_.discard_before(low_.end() - static_cast<Frame>(3 * lags_));
  float* low = low_.at(0, low_.extend(step_), step_);
  kernels().decimate(mixed_.data() + stride_, stride_, decimation_, low, step_);
  auto [smooth, rumble, more_rumble] = poles_;
  for (std::size_t n = 0; n < step_; ++n) {
    smooth += low_pass_ * (low[n] - smooth);
    rumble += high_pass_ * (smooth - rumble);
    more_rumble += high_pass_ * (smooth - rumble - more_rumble);
    low[n] = smooth - rumble - more_rumble;
  }
  poles_ = {smooth, rumble, more_rumble};
}

/// The last `count` samples at the low rate. A caller may also read the older ones before them.
const float* PeriodTracker::latest(std::size_t count) const {
  return low_.at(0, low_.begin(), low_.size()) + (low_.size() - count);
}

/// Adds the step to the running correlation at every lag.
void PeriodTracker::correlate() {
  const float* now = latest(step_);
  // The energies at most lags are those of the last step, moved along. Only those of the shortest
  // lags are new.
  float* newest = std::copy(energies_[0] + step_, energies_[0] + lags_ + 1, energies_[0]);
  kernels().multiply(now + 1 - step_, now + 1 - step_, scratch_[0], 2 * step_);
  kernels().filter(scratch_[0], ones_.data(), step_, newest, step_);
  kernels().filter(now - lags_, now, step_, scratch_[0], lags_);
  kernels().running_correlation(scratch_[0], energies_[0], memory_[0], sums_, similarity_[0]);
}

/// The lag is 0 if the signal is like itself at no lag.
PeriodTracker::Peak PeriodTracker::choose_lag() {
  constexpr std::size_t kMostPeaks = 64;
  constexpr float kLeastSimilarity = 0.3F;
  std::array<Peak, kMostPeaks> peaks;  // NOLINT(*-member-init): filled as far as used
  std::size_t count = 0;
  float least = 1;
  const float* similarity = similarity_[0];
  for (std::size_t i =
           kernels().find_peaks(similarity, lags_, peaks_.data(), &peaks_[peaks_.size() / 2]);
       i-- > 0 && count < kMostPeaks;) {
    const auto j = static_cast<std::size_t>(peaks_[i]);
    const float top = similarity[j];
    if (top <= kLeastSimilarity || j == 0 || j + 1 == lags_) continue;
    const float longer = similarity[j - 1];
    const float shorter = similarity[j + 1];
    const float offset = (longer - shorter) / (2 * (2 * top - longer - shorter));
    peaks[count] = {.lag = static_cast<double>(lags_ - j) + offset,
                    .aperiodicity = std::max(0.0F, 1 - top - offset * (longer - shorter) / 4)};
    least = std::min(least, peaks[count++].aperiodicity);
  }
  for (const Peak& peak : std::span(peaks).first(count)) {
    if (peak.aperiodicity <= kAperiodicityRatio * least +
                                 (is_same_pitch(peak.lag, held_lag_) ? kHeldLagMargin : kLagMargin))
      return peak;
  }
  return {};
}

/// Refines a lag by one Gauss-Newton step. It models the last `window` samples as a weighted sum of
/// the signal one `lag` earlier and of that signal's slope. The weight of the slope tells by how
/// much the lag is off. Returns the better lag, and sets the clarity.
double PeriodTracker::fit(double lag, std::size_t window) {
  const float* now = latest(window);
  const double whole = std::ceil(lag);
  const std::array taps = interpolating_taps(whole - lag);
  float* then = scratch_[0] + 2;
  kernels().filter(now - static_cast<std::ptrdiff_t>(whole) - (kFitTaps / 2 - 1) - 2, taps.data(),
                   kFitTaps, then - 2, whole_vectors(window + 4));
  const auto [now_now, now_then, then_then, error_slope, then_slope, slope_slope] =
      kernels().fit_sums(now, then, window);
  const double now_slope = double{error_slope} + then_slope;
  const double determinant = double{then_then} * slope_slope - square(double{then_slope});
  const double gain = now_then * double{slope_slope} - now_slope * then_slope;
  const double advance = now_slope * then_then - double{now_then} * then_slope;
  if (gain <= 0 || determinant <= 0) return lag;
  period_.clarity = static_cast<float>(std::sqrt(
      std::clamp((gain * now_then + advance * now_slope) / determinant / now_now, 0.0, 1.0)));
  return std::clamp(lag - std::clamp(advance / gain, -1.0, 1.0), low_rate_ / kHighestVoiceHz,
                    static_cast<double>(lags_));
}

/// Sets the period's `full_clarity` and its power, from the input at its own rate.
void PeriodTracker::compare_full_band(const SampleQueue& audio) {
  const Frame lag = nearest_whole(period_.frames);
  const std::size_t window = whole_vectors(
      static_cast<std::size_t>(std::max(period_.frames, kLeastFitSeconds * format_.rate)));
  std::array<float, 3> crosses{};
  float energy_now = 0;
  float energy_then = 0;
  for (std::size_t c = 0; c < format_.channels; ++c) {
    const std::size_t span = window + static_cast<std::size_t>(lag) + 1;
    const float* now = audio.at(c, end_ - static_cast<Frame>(span), span) + lag + 1;
    for (std::size_t i = 0; i < crosses.size(); ++i)
      crosses[i] += kernels().dot(now, now - (lag - 1) - i, window);
    energy_now += kernels().dot(now, now, window);
    energy_then += kernels().dot(now - lag, now - lag, window);
  }
  const auto part = static_cast<float>(period_.frames - static_cast<double>(lag));
  const auto [shorter, nearest, longer] = crosses;
  const float cross =
      nearest + part / 2 * (longer - shorter + part * (longer - 2 * nearest + shorter));
  period_.full_clarity = cross / std::sqrt(energy_now * energy_then + kNoEnergy);
  period_.power = 2 * energy_now / static_cast<float>(window);
}

}  // namespace hpshift
