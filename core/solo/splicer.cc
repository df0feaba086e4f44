// SPDX-License-Identifier: GPL-2.0-or-later

#include "solo/splicer.h"

#include <numeric>
#include <utility>

#include "simd/kernels.h"
#include "support/shared_cache.h"
#include "transform/sinc_taps.h"

namespace hpshift {
namespace {

using simd::SincTaps;

/// The filter reads this far on either side.
constexpr double kReachFrames = SincTaps::kTaps / 2.0 + 1;
/// A place this near to a whole frame is taken to be on it.
constexpr double kWholeFrameError = 1e-4;
/// The lead stays within this many periods: more than one, so that it does not dither. While it
/// waits for a better moment it may stray by this many more.
constexpr double kRangePeriods = 1.15;
constexpr double kPatiencePeriods = 0.5;
/// A fade takes a period of the output, and at least this long.
constexpr double kLeastFadeSeconds = 0.003;

/// A fade is straight, which moves the level of a changing sound most evenly. Its ends are rounded
/// over this long, or they would click.
constexpr double kFadeCornerSeconds = 0.0005;

/// A jump that is found by comparing waveforms is at least this long.
constexpr double kShortestJumpSeconds = 0.004;
/// It is no longer than this, one period of the lowest voice, unless the tempo asks for more.
constexpr double kLongestJumpSeconds = 0.02;
/// Its fade lasts up to this many times as long as the jump, if the next jump leaves time for that.
constexpr double kFadeJumps = 2;
/// Waveforms that are less alike than this at their best jump are noise.
constexpr float kPeriodicLikeness = 0.7F;
/// Hiss may be repeated from this many times as far back, where a repeat no longer has a pitch.
constexpr double kHissJumps = 1.5;

/// A block with this many times the power of the recent past is an attack. Jumps are then this
/// short, and grow with what has been heard of the new sound.
constexpr double kAttackRatio = 8;
constexpr double kRecentPowerSeconds = 0.015;
constexpr double kHurriedSeconds = 0.0007;

/// A grain is drawn towards its pulse by this share of the way, and by this share of a period at
/// the most, which bends the pitch. The first few of a note go all the way.
constexpr double kPulsePull = 0.3;
constexpr double kMostPull = 0.002;
constexpr std::size_t kFreeGrains = 2;

/// Grains can have a DC offset. The filter that removes it goes this share of the way in a period
/// of the output, which leaves the fundamental alone.
constexpr double kOffsetPace = 0.5;

/// The speeds up to which each filter serves. At a higher speed, more of the treble would pass half
/// the rate.
constexpr std::array kFilterSpeeds{1.08, 1.3, 1.6, 2.1, Splicer::kMostRatio};
constexpr std::array kFilterCutoffs{1.0, 0.78, 0.62, 0.46, 0.3};

/// Rises from 0 at x <= 0 to 1 at x >= 1. It is straight but for this share at either end.
float rounded_ramp(float x, float rounded) {
  // Without comparisons, the compiler makes vector code of it.
  const auto above = [x](float edge) { return (x - edge + std::abs(x - edge)) / 2; };
  const float start = above(0) - above(rounded);
  const float end = above(1 - rounded) - above(1);
  return (above(rounded) - above(1) + (start * start - end * end) * (0.5F / rounded)) *
         (1 / (1 - rounded));
}

/// The circular centroid of the power in the period before `end`. Its angle says how far back from
/// there the glottal pulse lies, and its length, from 0 to 1, how sharp that pulse is.
Complex find_pulse(const SampleQueue& source, Frame end, double period) {
  // Eight sums side by side become vector code.
  constexpr std::size_t kSums = 8;
  const auto frames = static_cast<std::size_t>(nearest_whole(period));
  const Complex step = phasor(-1 / static_cast<double>(frames));
  std::array<Complex, kSums + 1> turns{1};
  for (std::size_t i = 0; i < kSums; ++i) turns[i + 1] = turns[i] * step;

  std::array<float, kSums> real{};
  std::array<float, kSums> imaginary{};
  std::array<float, kSums> totals{1e-30F};
  for (std::size_t r = 0; r < source.channels(); ++r) {
    const float* samples = source.at(r, end - static_cast<Frame>(frames), frames);
    Complex turn = 1;
    const auto add = [&](std::size_t first, std::size_t count) {
      for (std::size_t i = 0; i < count; ++i) {
        const float power = square(samples[first + i]);
        real[i] += power * turn.real();
        imaginary[i] += power * turn.imag();
        totals[i] += power;
      }
      turn *= turns[kSums];
    };
    for (std::size_t n = 0; n + kSums <= frames; n += kSums) add(n, kSums);
    add(frames - frames % kSums, frames % kSums);
  }
  Complex centre;
  for (std::size_t i = 0; i < kSums; ++i) centre += Complex(real[i], imaginary[i]) * turns[i];
  return centre / std::reduce(totals.begin(), totals.end());
}

/// At a speed of 1, the same filter serves every frame, which is several times quicker than
/// resampling. `fraction` is how far the first frame lies after `start`.
void read_at_unit_speed(const SampleQueue& source, Frame start, double fraction,
                        const SincTaps& filters, std::size_t frames, Planes& output) {
  const double phase = fraction * SincTaps::kPhases;
  const auto row = static_cast<std::size_t>(phase);
  const auto share = static_cast<float>(phase - static_cast<double>(row));
  std::array<float, SincTaps::kTaps> taps = filters.rows[row];
  for (std::size_t t = 0; t < taps.size(); ++t)
    taps[t] += share * (filters.rows[row + 1][t] - taps[t]);
  for (std::size_t r = 0; r < output.count(); ++r) {
    simd::kernels().filter(source.at(r, start, frames) - (SincTaps::kTaps / 2 - 1), taps.data(),
                           taps.size(), output[r], whole_vectors(frames));
  }
}

}  // namespace

float power_at(const SampleQueue& input, double place, std::size_t frames) {
  const Frame first = std::clamp<Frame>(std::llround(place), input.begin(),
                                        input.end() - static_cast<Frame>(frames));
  float sum = 0;
  for (std::size_t c = 0; c < input.channels(); ++c)
    sum += simd::kernels().dot(input.at(c, first, frames), input.at(c, first, frames), frames);
  return sum / static_cast<float>(frames);
}

struct Splicer::Filters {
  explicit Filters(double beta) {
    for (std::size_t f = 0; f < taps.size(); ++f) taps[f] = make_sinc_taps(kFilterCutoffs[f], beta);
  }

  const SincTaps& for_speed(double speed) const {
    return taps[static_cast<std::size_t>(
        std::lower_bound(kFilterSpeeds.begin(), kFilterSpeeds.end() - 1, speed) -
        kFilterSpeeds.begin())];
  }

  std::array<SincTaps, kFilterSpeeds.size()> taps{};
};

Splicer::Splicer(std::size_t rows, std::size_t block_frames, double rate, Periods periods)
    : block_frames_(block_frames),
      rate_(rate),
      least_fade_frames_(kLeastFadeSeconds * rate),
      hurried_frames_(std::max(kHurriedSeconds * rate, 4.0)),
      recent_step_(smoothing(static_cast<double>(block_frames) / rate, kRecentPowerSeconds)),
      filters_(shared_instance<Filters>(8.0)),
      finder_(periods == Periods::kMayBeUnknown ? std::optional<JumpFinder>(rate) : std::nullopt),
      entering_(rows, block_frames),
      leaving_(rows, block_frames),
      gains_(2, block_frames),
      offsets_(rows) {}

void Splicer::reset() noexcept {
  lead_ = recent_power_ = grain_remainder_ = 0;
  since_attack_frames_ = HUGE_VAL;
  splice_left_ = grains_ = 0;
  last_jump_ = kShortestJumpSeconds * rate_;
  random_.seed();
  std::ranges::fill(offsets_, 0.0F);
  has_offset_ = false;
}

void Splicer::play(const SampleQueue& source, Move move, Planes& output) noexcept {
  move.ratio = within_reach(move.ratio);
  move.speed = within_reach(move.speed);
  if (move.period_frames != 0 || move.ratio != move.speed || !finder_)
    move.period_frames = bounded(move.period_frames, 2.0, static_cast<double>(source.size()));
  heard_ahead_ = static_cast<double>(source.end()) - move.due -
                 static_cast<double>(block_frames_) * move.tempo;
  keep_up_with_attacks(source, move);
  const bool in_grains = move.ratio != move.speed;
  if (!in_grains) grains_ = 0;
  for (std::size_t done = 0; done < block_frames_;) {
    if (splice_left_ == 0 && in_grains) start_grain(source, move);
    if (splice_left_ == 0 && !in_grains) consider_a_jump(source, move);
    const std::size_t frames =
        std::min(block_frames_ - done, splice_left_ > 0 ? splice_left_ : block_frames_);
    lead_ = read(source, move, lead_, frames, entering_);
    if (splice_left_ > 0) {
      old_lead_ = read(source, move, old_lead_, frames, leaving_);
      fade(frames);
    }
    for (std::size_t r = 0; r < output.count(); ++r)
      std::copy_n(entering_[r], frames, output[r] + done);
    done += frames;
    move.due += static_cast<double>(frames) * move.tempo;
  }
  if (in_grains || has_offset_)
    remove_offset(in_grains ? static_cast<float>(kOffsetPace * move.ratio / move.period_frames) : 0,
                  output);
}

void Splicer::keep_up_with_attacks(const SampleQueue& source, const Move& move) {
  const double power = power_at(source, move.due, block_frames_);
  const bool is_attack = move.catches_attacks && power > kAttackRatio * recent_power_;
  recent_power_ += recent_step_ * (power - recent_power_);
  since_attack_frames_ = is_attack ? 0 : since_attack_frames_ + static_cast<double>(block_frames_);
  const auto hurried = static_cast<std::size_t>(hurried_frames_);
  if (!is_attack || splice_left_ <= hurried) return;
  // The splice that is under way ends sooner.
  const double share = static_cast<double>(hurried) / static_cast<double>(splice_left_);
  fade_frames_ *= share;
  splice_frames_ = static_cast<std::size_t>(std::ceil(share * static_cast<double>(splice_frames_)));
  splice_left_ = hurried;
}

/// With a step of 0, what is left of it dies away.
void Splicer::remove_offset(float step, Planes& output) {
  constexpr float kGone = 1e-7F;
  const float kept = 1 - (step > 0 ? step : static_cast<float>(1 / least_fade_frames_));
  const float kept_twice = square(kept);
  has_offset_ = false;
  for (std::size_t r = 0; r < output.count(); ++r) {
    float offset = offsets_[r];
    // A one-pole low-pass follows the offset. It takes four frames at a time, so that only one
    // step in four has to wait for the last.
    for (float* x = output[r]; x < output[r] + block_frames_; x += 4) {
      const float first_pair = step * (kept * x[0] + x[1]);
      const float second_pair = step * (kept * x[2] + x[3]);
      const float halfway = kept_twice * offset + first_pair;
      x[1] -= kept * offset + step * x[0];
      x[3] -= kept * halfway + step * x[2];
      x[0] -= offset;
      x[2] -= halfway;
      offset = square(kept_twice) * offset + (kept_twice * first_pair + second_pair);
    }
    offsets_[r] = offset;
    has_offset_ |= std::abs(offset) > kGone;
  }
}

void Splicer::fade(std::size_t frames) {
  const auto step = static_cast<float>(1 / fade_frames_);
  const float since = step * static_cast<float>(splice_frames_ - splice_left_);
  const float until = step * static_cast<float>(splice_left_);
  // Waveforms that are unlike add by their power, so the middle of their fade is raised.
  const float unlikeness = 2 * (1 - likeness_);
  const float rounded = rounded_share_;
  float* in = gains_[0];
  float* out = gains_[1];
  for (int n = 0; n < static_cast<int>(frames); ++n) {
    const float on = step * static_cast<float>(n);
    const float rising = rounded_ramp(1 - until + on, rounded);
    const float falling = rounded_ramp(1 - since - on, rounded);
    // Within 1% of 1 / sqrt(1 - lost), and far quicker.
    const float lost = unlikeness * rising * falling;
    const float gain = 1 + lost * (0.46F + 0.72F * lost);
    in[n] = gain * rising;
    out[n] = gain * falling;
  }
  for (std::size_t r = 0; r < entering_.count(); ++r) {
    float* row = entering_[r];
    const float* old = leaving_[r];
    for (std::size_t n = 0; n < frames; ++n) row[n] = in[n] * row[n] + out[n] * old[n];
  }
  splice_left_ -= frames;
}

/// A grain is one period of the output. It ends on a pulse.
void Splicer::start_grain(const SampleQueue& source, const Move& move) {
  const double period = move.period_frames;
  const double exact = period / move.ratio;
  const double grain = std::max(1.0, std::round(exact + grain_remainder_));
  grain_remainder_ = std::max(grain_remainder_ + exact - grain, -1.0);
  splice_left_ = splice_frames_ = static_cast<std::size_t>(grain);
  fade_frames_ = std::min(grain, period / move.speed);
  likeness_ = 1;
  rounded_share_ = 0.5F;
  old_lead_ = lead_;
  // The new grain is read one period of the input after the old one.
  lead_ += exact * (move.ratio - move.speed);

  // It is drawn towards the nearest pulse.
  const Frame end = std::clamp<Frame>(std::llround(move.due + period / 2),
                                      source.begin() + nearest_whole(period), source.end());
  const Complex pulse = find_pulse(source, end, period);
  const double pulse_place =
      (move.due - static_cast<double>(end)) + lead_ + (grain + grain_remainder_) * move.speed;
  const double off = wrap_turns(pulse_place / period + std::arg(pulse) / kTwoPi);
  lead_ -= period * (++grains_ <= kFreeGrains
                         ? off
                         : std::clamp(kPulsePull * std::abs(pulse) * off, -kMostPull, kMostPull));

  // Whole periods are then added or taken away, so that it is on time halfway through the two
  // grains for which it is read, and never reads past the end of the input.
  const double drift = grain * (move.speed - move.tempo);
  const double room = heard_ahead_ - kReachFrames - 2 * std::max(drift, 0.0);
  const double most = std::min(period / 2 - drift, room);
  lead_ -= period * std::ceil((lead_ - most) / period);
}

/// Just after an attack, a jump stays within what has been heard of the new sound.
double Splicer::longest_jump(const Move& move) const {
  return move.catches_attacks ? std::max(since_attack_frames_, hurried_frames_) : HUGE_VAL;
}

void Splicer::consider_a_jump(const SampleQueue& source, const Move& move) {
  const double drift = move.speed - move.tempo;
  if (drift == 0 && lead_ == 0) return;
  const bool has_period = move.period_frames > 0;
  const double period = has_period ? move.period_frames : std::min(last_jump_, longest_jump(move));
  const double least_fade =
      move.catches_attacks ? std::min(period, least_fade_frames_) : least_fade_frames_;
  // A fade has to end before the next jump is due.
  const double periods_of_fade = has_period || move.catches_attacks
                                     ? 1 / std::max({1.0, move.speed, std::abs(drift)})
                                     : std::min(kFadeJumps, 1 / std::abs(drift));
  const double fade = std::max(periods_of_fade * period, least_fade);
  if (move.returns_to_due) return start_splice(0, fade, 1);

  // It has to be able to read on to the end of a fade that begins a block from now.
  const double room = heard_ahead_ - kReachFrames -
                      std::max(drift, 0.0) * (fade + static_cast<double>(block_frames_));
  const double patience = move.defers_splice ? kPatiencePeriods * period : 0;
  const double most = std::min(kRangePeriods / 2 * period - drift * fade / 2, room);
  const double least = most - kRangePeriods * period;
  const bool is_ahead = lead_ > std::min(most + patience, room);
  if (!is_ahead && lead_ >= least - patience) return;
  const double overdue = (is_ahead ? most : least) - lead_;
  if (has_period) {
    start_splice(lead_ + std::copysign(period * std::ceil(std::abs(overdue) / period), overdue),
                 fade, 1);
  } else {
    start_matched_jump(source, move, overdue);
  }
}

/// `overdue` is the least jump that would bring the lead back within its range.
void Splicer::start_matched_jump(const SampleQueue& source, const Move& move, double overdue) {
  const double drift = move.speed - move.tempo;
  const bool goes_back = overdue < 0;
  const double room = heard_ahead_ - kReachFrames - lead_;
  // The faster the reading drifts, the further it has to jump for a fade of any length.
  const double drifted = std::abs(drift) * least_fade_frames_;
  const double wanted = std::max({kShortestJumpSeconds * rate_, drifted, std::abs(overdue)});
  double longest = std::min({std::max(kLongestJumpSeconds * rate_, 2 * wanted),
                             JumpFinder::kLongestSeconds * rate_, longest_jump(move)});
  if (!goes_back) longest = std::min(longest, room);
  const double shortest = std::min(wanted, longest / 2);

  const double place = move.due + lead_;
  const Frame least = std::llround(goes_back ? -longest : shortest);
  const Frame most = std::llround(goes_back ? -shortest : longest);
  auto [jump, likeness] = finder_->find(source, std::llround(place), least, most);
  if (likeness < kPeriodicLikeness) {
    if (goes_back) {
      // Hiss that is repeated where it is most like itself, or at even distances, takes on a pitch.
      const double share = static_cast<double>(random_()) / std::minstd_rand::max();
      jump = -std::lerp(shortest, move.catches_attacks ? longest : kHissJumps * longest, share);
      likeness = 0;
    }
    // Reading between the samples dulls the top of a hiss, and only a period needs it.
    jump = std::round(place + jump) - place;
  }
  last_jump_ = std::max(std::abs(jump), hurried_frames_);
  if (std::abs(jump) < std::abs(overdue) && move.catches_attacks) jump = overdue;

  double fade = last_jump_ * std::min(kFadeJumps, 1 / std::abs(drift));
  if (drift > 0) fade = std::min(fade, room / drift);
  start_splice(lead_ + jump, std::max(fade, hurried_frames_), std::clamp(likeness, 0.0F, 1.0F));
}

void Splicer::start_splice(double lead, double fade_frames, float likeness) {
  if (lead == lead_) return;
  old_lead_ = std::exchange(lead_, lead);
  splice_left_ = splice_frames_ = static_cast<std::size_t>(fade_frames);
  fade_frames_ = std::floor(fade_frames);
  likeness_ = likeness;
  rounded_share_ = std::min(static_cast<float>(kFadeCornerSeconds * rate_ / fade_frames), 0.5F);
}

/// Returns the lead after those frames.
double Splicer::read(const SampleQueue& source, const Move& move, double lead, std::size_t frames,
                     Planes& output) const {
  const auto count = static_cast<double>(frames);
  // Places count from the frame that is due. Counted from the start of the stream, they would lose
  // their fractions as the days go by.
  const auto origin = static_cast<Frame>(move.due);
  const double due = move.due - static_cast<double>(origin);
  const auto end = static_cast<double>(source.end() - origin);
  const double earliest = static_cast<double>(source.begin() - origin) + kReachFrames;
  // The reading may go no further than this, so that input is left for the rest of the block.
  const double latest = due + count * move.tempo + heard_ahead_ - kReachFrames;
  // Rounding errors must not take the reading off a whole frame.
  const double whole = std::round(due + lead);
  const double first = std::abs(due + lead - whole) < kWholeFrameError ? whole : due + lead;
  // Whole frames are copied if the speed is 1, or if the filter has too little input to go faster.
  const bool is_plain =
      first == std::floor(first) && (move.speed == 1 || first + count * move.speed > latest);
  if (is_plain && first >= earliest && first + count <= end) {
    for (std::size_t r = 0; r < output.count(); ++r)
      std::copy_n(source.at(r, origin + static_cast<Frame>(first), frames), frames, output[r]);
    return first - due + count * (1 - move.tempo);
  }
  // A sudden change of speed can bring it to either end, where it has to keep pace.
  const double from = bounded(first, earliest, latest);
  const double to = bounded(from + count * move.speed, from, std::max(from, latest));
  const double start = std::floor(from);
  if (move.speed == 1 && from + count <= latest) {
    read_at_unit_speed(source, origin + static_cast<Frame>(start), from - start,
                       filters_->for_speed(1), frames, output);
    return from - due + count * (1 - move.tempo);
  }
  const auto span = static_cast<std::size_t>(to - start) + 1;
  simd::kernels().resample(source.at(0, origin + static_cast<Frame>(start), span), source.stride(),
                           filters_->for_speed(move.speed), from - start, (to - from) / count,
                           output, frames);
  return to - (due + count * move.tempo);
}

}  // namespace hpshift
