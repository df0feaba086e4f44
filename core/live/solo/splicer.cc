#include "live/solo/splicer.h"

#include "support/shared_cache.h"

namespace hpshift {
namespace {

using simd::SincTaps;

/// The filter reads this far ahead.
constexpr double kLeastDelayFrames = SincTaps::kTaps / 2.0 + 1;
/// It falls this many periods behind before it skips one. Above 1, so that it does not dither.
constexpr double kMostPeriodsBehind = 1.15;
/// Each grain goes this share of the way to having a pulse in its middle.
constexpr double kPulsePull = 0.15;

void design(SincTaps& taps, double cutoff) {
  constexpr double kKaiserBeta = 8;
  constexpr double kHalf = SincTaps::kTaps / 2.0;
  for (std::size_t phase = 0; phase < taps.rows.size(); ++phase) {
    auto& row = taps.rows[phase];
    float sum = 0;
    for (std::size_t t = 0; t < row.size(); ++t) {
      const double x =
          static_cast<double>(t) + 1 - kHalf - static_cast<double>(phase) / SincTaps::kPhases;
      const double inside = std::sqrt(std::max(0.0, 1 - square(x / kHalf)));
      row[t] = static_cast<float>(std::cyl_bessel_i(0, kKaiserBeta * inside) *
                                  (x == 0 ? cutoff : std::sin(kPi * cutoff * x) / (kPi * x)));
      sum += row[t];
    }
    for (float& tap : row) tap /= sum;
  }
}

}  // namespace

/// Up to twice the speed, what passes Nyquist turns into negative frequencies, which the shifter
/// deals with. Beyond that it would come round again, so the upper half is left out.
struct Splicer::Filters {
  explicit Filters(double lower_share) {
    design(whole_band, 1);
    design(lower_band, lower_share);
  }
  SincTaps whole_band{};
  SincTaps lower_band{};
};

Splicer::Splicer(Format format, std::size_t block_frames, double longest_period_frames)
    : block_frames_(block_frames),
      // The slowest falls three periods behind in each of the two grains that it is heard in.
      history_frames_(static_cast<std::size_t>((2 * kMostRatio + 1) * longest_period_frames) +
                      2 * SincTaps::kTaps),
      filters_(shared_instance<Filters>(0.45)),
      history_(2 * format.channels, history_frames_ + block_frames),
      played_(2 * format.channels, block_frames),
      faded_(2 * format.channels, block_frames),
      gains_(2, block_frames) {
  reset();
}

void Splicer::reset() noexcept {
  history_.restart(0);
  history_.append_silence(history_frames_);
  leaving_ = entering_ = 0;
  grain_frames_ = done_frames_ = 0;
}

void Splicer::process(const Move& move, ComplexPlanes& signal) noexcept {
  const auto row = [&](std::size_t r) { return r % 2 == 0 ? signal[r / 2].re : signal[r / 2].im; };
  history_.discard_before(history_.end() - static_cast<Frame>(history_frames_));
  const Frame first = history_.extend(block_frames_);
  for (std::size_t r = 0; r < history_.channels(); ++r)
    std::copy_n(row(r), block_frames_, history_.at(r, first));

  for (std::size_t done = 0; done < block_frames_;) {
    if (done_frames_ == grain_frames_) start_grain(move, block_frames_ - done);
    const std::size_t frames = std::min(block_frames_ - done, grain_frames_ - done_frames_);
    const Frame at = first + static_cast<Frame>(done);
    play(entering_, move.speed, at, frames, played_);
    if (splices_) {
      play(leaving_, move.speed, at, frames, faded_);
      fade(frames);
    } else {
      leaving_ = entering_;
    }
    for (std::size_t r = 0; r < played_.count(); ++r)
      std::copy_n(played_[r], frames, row(r) + done);
    done += frames;
    done_frames_ += frames;
  }
}

void Splicer::start_grain(const Move& move, std::size_t frames_left) {
  const double period = move.period_frames;
  leaving_ = entering_;
  done_frames_ = 0;
  grain_frames_ = static_cast<std::size_t>(std::max(1, nearest_whole(period / move.ratio)));
  const auto grain = static_cast<double>(grain_frames_);
  fade_frames_ = std::min(grain_frames_, static_cast<std::size_t>(period / move.speed) + 1);

  if (move.ratio == 1 && move.speed == 1) {
    entering_ = 0;
    if (leaving_ == 0) grain_frames_ = frames_left;
  } else {
    entering_ -= grain * (move.ratio - move.speed);
    if (move.ratio != move.speed) {
      const double pulse_ago = move.pulse_frames_ago - static_cast<double>(frames_left);
      const double off = wrap_turns((entering_ - move.speed * grain - pulse_ago) / period);
      entering_ -= std::min(kPulsePull, std::abs(1 - move.speed / move.ratio)) * off * period;
    }
    const double least = kLeastDelayFrames + 2 * grain * std::max(0.0, move.speed - 1);
    if (entering_ < least || entering_ > least + kMostPeriodsBehind * period)
      entering_ -= period * std::floor((entering_ - least) / period);
  }
  splices_ = entering_ != leaving_;
}

void Splicer::play(double& delay, double speed, Frame first, std::size_t frames,
                   Planes& output) const {
  if (delay == 0) {
    for (std::size_t r = 0; r < output.count(); ++r)
      std::copy_n(history_.at(r, first), frames, output[r]);
    return;
  }
  // A sudden change of speed can bring it to either end, where it has to keep pace.
  const auto count = static_cast<double>(frames);
  const double next = std::clamp(delay + count * (1 - speed), kLeastDelayFrames,
                                 static_cast<double>(history_frames_ - SincTaps::kTaps));
  const double whole = std::ceil(delay);
  for (std::size_t r = 0; r < output.count(); ++r) {
    simd::kernels().resample(history_.at(r, first - static_cast<Frame>(whole)),
                             speed > 2 ? filters_->lower_band : filters_->whole_band, whole - delay,
                             1 - (next - delay) / count, output[r], frames);
  }
  delay = next;
}

void Splicer::fade(std::size_t frames) {
  const auto length = static_cast<float>(fade_frames_);
  for (std::size_t n = 0; n < frames; ++n) {
    const auto since = static_cast<float>(done_frames_ + n);
    gains_[0][n] = 1 - smoothstep(since / length);
    gains_[1][n] = 1 - smoothstep((static_cast<float>(grain_frames_) - since) / length);
  }
  for (std::size_t r = 0; r < played_.count(); ++r) {
    for (std::size_t n = 0; n < frames; ++n)
      played_[r][n] = gains_[0][n] * faded_[r][n] + gains_[1][n] * played_[r][n];
  }
}

}  // namespace hpshift
