// SPDX-License-Identifier: GPL-2.0-or-later

#include "solo/splicer.h"

#include <utility>

#include "simd/kernels.h"
#include "support/shared_cache.h"
#include "transform/sinc_taps.h"

namespace hpshift {
namespace {

using simd::SincTaps;

/// The interpolation filter reads this far on either side of a place.
constexpr double kFilterReachFrames = SincTaps::kTaps / 2.0 + 1;
/// A place this near to a whole frame is taken to be on it.
constexpr double kWholeFrameError = 1e-4;
/// The read offset stays within a range of this many periods. It is more than one, so that a jump
/// does not land at the other end of the range, and set off a jump back.
constexpr double kRangePeriods = 1.15;
/// A crossfade takes one period of the output, and at least this long.
constexpr double kLeastFadeSeconds = 0.003;

/// A crossfade is linear, which moves the level of a changing sound most evenly. Its corners are
/// rounded over this long, or they would click.
constexpr double kFadeCornerSeconds = 0.0005;

/// A jump that is found by comparing waveforms is at least this long.
constexpr double kShortestJumpSeconds = 0.004;
/// Such a jump is no longer than this, one period of the lowest voice, unless the tempo asks for
/// more.
constexpr double kLongestJumpSeconds = 0.02;
/// The crossfade of such a jump lasts up to this many times as long as the jump itself, if the next
/// jump leaves time for that.
constexpr double kFadeJumps = 2;
/// If the waveforms correlate less than this even at the best jump, the sound is taken for noise.
constexpr float kPeriodicSimilarity = 0.7F;
/// Hiss may be repeated from this many times the longest jump back, where a repeat no longer gives
/// it a pitch.
constexpr double kHissJumps = 1.5;

/// A block with this many times the power of the recent past is an attack.
constexpr double kAttackRatio = 8;
/// The time constant over which that recent power is averaged.
constexpr double kRecentPowerSeconds = 0.015;
/// Right after an attack, jumps are this short. They then grow with the time since the attack, so
/// that none reaches back to before it.
constexpr double kAttackJumpSeconds = 0.0007;

/// Each grain is moved towards the nearest glottal pulse, by this share of the distance.
constexpr double kPulsePull = 0.3;
/// A grain is moved by no more than this share of a period, since that bends the pitch. This much
/// is 9 cents, which the quickly changing vowels of speech need to stay on their pulses.
constexpr double kMostPull = 0.005;
/// The same limit for a voice that has to stay in tune. It is 3.5 cents.
constexpr double kMostPullInTune = 0.002;
/// The first grains of a note are moved all the way to their pulses.
constexpr std::size_t kGrainsAlignedAtOnce = 2;

/// Grains can have a DC offset. The high-pass filter that removes it settles by this share in one
/// period of the output, which is slow enough to leave the fundamental alone.
constexpr double kDcFilterStep = 0.5;

/// Reading faster moves the treble up, and what passed half the rate would alias. So there are
/// several interpolation filters, and each serves up to one of these speeds.
constexpr std::array kFilterSpeeds{1.08, 1.3, 1.6, 2.1, Splicer::kMostRatio};
/// The cutoff of each of those filters, as a share of half the rate.
constexpr std::array kFilterCutoffs{1.0, 0.78, 0.62, 0.46, 0.3};

/// Finds the glottal pulse in the period before `end`, as the circular mean of the power. The angle
/// of the result says how far back from `end` the pulse lies. Its length, from 0 to 1, says how
/// sharp the pulse is.
Complex find_pulse(const SampleQueue& source, Frame end, double period) {
  const auto frames = static_cast<std::size_t>(nearest_whole(period));
  Complex centre;
  float total = 1e-30F;
  for (std::size_t r = 0; r < source.channels(); ++r) {
    const auto [around, power] = simd::kernels().power_around_circle(
        source.at(r, end - static_cast<Frame>(frames), frames), frames);
    centre += around;
    total += power;
  }
  return centre / total;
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
      attack_jump_frames_(std::max(kAttackJumpSeconds * rate, 4.0)),
      recent_step_(smoothing(static_cast<double>(block_frames) / rate, kRecentPowerSeconds)),
      filters_(shared_instance<Filters>(8.0)),
      finder_(periods == Periods::kMayBeUnknown ? std::optional<JumpFinder>(rate) : std::nullopt),
      new_reading_(rows, block_frames),
      old_reading_(rows, block_frames),
      dc_levels_(rows) {}

void Splicer::reset() noexcept {
  read_offset_ = recent_power_ = grain_remainder_ = 0;
  since_attack_frames_ = HUGE_VAL;
  splice_left_ = grains_ = 0;
  last_jump_ = kShortestJumpSeconds * rate_;
  random_.seed();
  std::ranges::fill(dc_levels_, 0.0F);
  has_dc_ = false;
}

void Splicer::play(const SampleQueue& source, Request request, Planes& output) noexcept {
  request.ratio = within_reach(request.ratio);
  request.speed = within_reach(request.speed);
  if (request.period_frames != 0 || request.ratio != request.speed || !finder_)
    request.period_frames = bounded(request.period_frames, 2.0, static_cast<double>(source.size()));
  input_ahead_ = static_cast<double>(source.end()) - request.position -
                 static_cast<double>(block_frames_) * request.tempo;
  // Only a sound without a period has attacks to catch.
  if (finder_) keep_up_with_attacks(source, request);
  const bool in_grains = request.ratio != request.speed;
  if (!in_grains) grains_ = 0;
  for (std::size_t done = 0; done < block_frames_;) {
    if (splice_left_ == 0 && in_grains) start_grain(source, request);
    if (splice_left_ == 0 && !in_grains) consider_a_jump(source, request);
    const std::size_t frames =
        std::min(block_frames_ - done, splice_left_ > 0 ? splice_left_ : block_frames_);
    read_offset_ = read(source, request, read_offset_, frames, new_reading_);
    if (splice_left_ > 0) {
      old_read_offset_ = read(source, request, old_read_offset_, frames, old_reading_);
      fade(frames);
    }
    for (std::size_t r = 0; r < output.count(); ++r)
      std::copy_n(new_reading_[r], frames, output[r] + done);
    done += frames;
    request.position += static_cast<double>(frames) * request.tempo;
  }
  if (in_grains || has_dc_)
    remove_dc(
        in_grains ? static_cast<float>(kDcFilterStep * request.ratio / request.period_frames) : 0,
        output);
}

/// Notes whether the block is an attack, and if so cuts short the splice that is under way.
void Splicer::keep_up_with_attacks(const SampleQueue& source, const Request& request) {
  const double power = power_at(source, request.position, block_frames_);
  const bool is_attack = request.catches_attacks && power > kAttackRatio * recent_power_;
  recent_power_ += recent_step_ * (power - recent_power_);
  since_attack_frames_ = is_attack ? 0 : since_attack_frames_ + static_cast<double>(block_frames_);
  const auto shortened = static_cast<std::size_t>(attack_jump_frames_);
  if (!is_attack || splice_left_ <= shortened) return;
  // The splice that is under way ends sooner.
  const double share = static_cast<double>(shortened) / static_cast<double>(splice_left_);
  fade_frames_ *= share;
  splice_frames_ = static_cast<std::size_t>(std::ceil(share * static_cast<double>(splice_frames_)));
  splice_left_ = shortened;
}

/// A one-pole high-pass filter with the coefficient `step`. With a step of 0, it only lets the DC
/// level that it is still subtracting die away.
void Splicer::remove_dc(float step, Planes& output) {
  constexpr float kGone = 1e-7F;
  const float kept = 1 - (step > 0 ? step : static_cast<float>(1 / least_fade_frames_));
  const float kept_twice = square(kept);
  has_dc_ = false;
  for (std::size_t r = 0; r < output.count(); ++r) {
    float offset = dc_levels_[r];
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
    dc_levels_[r] = offset;
    has_dc_ |= std::abs(offset) > kGone;
  }
}

/// Crossfades from the old reading to the new one, for the next `frames` of the splice.
void Splicer::fade(std::size_t frames) {
  const auto step = static_cast<float>(1 / fade_frames_);
  simd::kernels().crossfade(
      {.rising_from = 1 - step * static_cast<float>(splice_left_),
       .falling_from = 1 - step * static_cast<float>(splice_frames_ - splice_left_),
       .step = step,
       .corner_share = corner_share_,
       .correlation = similarity_},
      old_reading_, new_reading_, frames);
  splice_left_ -= frames;
}

/// Starts the next grain, which is one period of the output. A glottal pulse is to fall at its end.
void Splicer::start_grain(const SampleQueue& source, const Request& request) {
  const double period = request.period_frames;
  const double exact = period / request.ratio;
  const double grain = std::max(1.0, std::round(exact + grain_remainder_));
  grain_remainder_ = std::max(grain_remainder_ + exact - grain, -1.0);
  splice_left_ = splice_frames_ = static_cast<std::size_t>(grain);
  fade_frames_ = std::min(grain, period / request.speed);
  similarity_ = 1;
  corner_share_ = 0.5F;
  old_read_offset_ = read_offset_;
  // The new grain is read one period of the input after the old one.
  read_offset_ += exact * (request.ratio - request.speed);

  // The grain is moved towards the nearest pulse.
  const Frame end = std::clamp<Frame>(std::llround(request.position + period / 2),
                                      source.begin() + nearest_whole(period), source.end());
  const Complex pulse = find_pulse(source, end, period);
  const double pulse_place = (request.position - static_cast<double>(end)) + read_offset_ +
                             (grain + grain_remainder_) * request.speed;
  const double off = wrap_turns(pulse_place / period + std::arg(pulse) / kTwoPi);
  const double most_pull = request.stays_in_tune ? kMostPullInTune : kMostPull;
  read_offset_ -= period * (++grains_ <= kGrainsAlignedAtOnce
                                ? off
                                : std::clamp(kPulsePull * std::sqrt(std::norm(pulse)) * off,
                                             -most_pull, most_pull));

  // Whole periods are then added or taken away, so that the read offset is near 0 in the middle of
  // the time for which this reading is heard. That time is two grains: one fading in, and one
  // fading out. The reading must also not pass the end of the input.
  const double drift = grain * (request.speed - request.tempo);
  const double room = input_ahead_ - kFilterReachFrames - 2 * std::max(drift, 0.0);
  const double most = std::min(period / 2 - drift, room);
  read_offset_ -= period * std::ceil((read_offset_ - most) / period);
}

/// Just after an attack, a jump must not reach back to before it.
double Splicer::longest_jump(const Request& request) const {
  return request.catches_attacks ? std::max(since_attack_frames_, attack_jump_frames_) : HUGE_VAL;
}

/// Starts a splice if the read offset has left its range.
void Splicer::consider_a_jump(const SampleQueue& source, const Request& request) {
  const double drift = request.speed - request.tempo;
  if (drift == 0 && read_offset_ == 0) return;
  const bool has_period = request.period_frames > 0;
  const double period =
      has_period ? request.period_frames : std::min(last_jump_, longest_jump(request));
  const double least_fade =
      request.catches_attacks ? std::min(period, least_fade_frames_) : least_fade_frames_;
  // A crossfade has to end before the next jump is due.
  const double periods_of_fade = has_period || request.catches_attacks
                                     ? 1 / std::max({1.0, request.speed, std::abs(drift)})
                                     : std::min(kFadeJumps, 1 / std::abs(drift));
  const double fade = std::max(periods_of_fade * period, least_fade);
  if (request.returns_to_position) return start_splice(0, fade, 1);

  // The largest read offset that leaves enough input for a crossfade that begins a block from now.
  const double room = input_ahead_ - kFilterReachFrames -
                      std::max(drift, 0.0) * (fade + static_cast<double>(block_frames_));
  const double most = std::min(kRangePeriods / 2 * period - drift * fade / 2, room);
  const double least = most - kRangePeriods * period;
  const bool is_ahead = read_offset_ > most;
  if (!is_ahead && read_offset_ >= least) return;
  const double excess = (is_ahead ? most : least) - read_offset_;
  if (has_period) {
    start_splice(
        read_offset_ + std::copysign(period * std::ceil(std::abs(excess) / period), excess), fade,
        1);
  } else {
    start_matched_jump(source, request, excess);
  }
}

/// Starts a splice to the place where the waveform is most alike. `excess` is the shortest jump
/// that would bring the read offset back within its range.
void Splicer::start_matched_jump(const SampleQueue& source, const Request& request, double excess) {
  const double drift = request.speed - request.tempo;
  const bool goes_back = excess < 0;
  const double room = input_ahead_ - kFilterReachFrames - read_offset_;
  // The faster the reading drifts, the further it has to jump for a fade of any length.
  const double drifted = std::abs(drift) * least_fade_frames_;
  const double wanted = std::max({kShortestJumpSeconds * rate_, drifted, std::abs(excess)});
  double longest = std::min({std::max(kLongestJumpSeconds * rate_, 2 * wanted),
                             JumpFinder::kLongestSeconds * rate_, longest_jump(request)});
  if (!goes_back) longest = std::min(longest, room);
  const double shortest = std::min(wanted, longest / 2);

  const double place = request.position + read_offset_;
  const Frame least = std::llround(goes_back ? -longest : shortest);
  const Frame most = std::llround(goes_back ? -shortest : longest);
  auto [jump, similarity] = finder_->find(source, std::llround(place), least, most);
  if (similarity < kPeriodicSimilarity) {
    if (goes_back) {
      // Hiss that is repeated where it is most like itself, or at even distances, takes on a pitch.
      const double share = static_cast<double>(random_()) / std::minstd_rand::max();
      jump = -std::lerp(shortest, request.catches_attacks ? longest : kHissJumps * longest, share);
      similarity = 0;
    }
    // Reading between the samples dulls the top of a hiss, and only a periodic sound needs that
    // precision.
    jump = std::round(place + jump) - place;
  }
  last_jump_ = std::max(std::abs(jump), attack_jump_frames_);
  if (std::abs(jump) < std::abs(excess) && request.catches_attacks) jump = excess;

  double fade = last_jump_ * std::min(kFadeJumps, 1 / std::abs(drift));
  if (drift > 0) fade = std::min(fade, room / drift);
  start_splice(read_offset_ + jump, std::max(fade, attack_jump_frames_),
               std::clamp(similarity, 0.0F, 1.0F));
}

void Splicer::start_splice(double read_offset, double fade_frames, float similarity) {
  if (read_offset == read_offset_) return;
  old_read_offset_ = std::exchange(read_offset_, read_offset);
  splice_left_ = splice_frames_ = static_cast<std::size_t>(fade_frames);
  fade_frames_ = std::floor(fade_frames);
  similarity_ = similarity;
  corner_share_ = std::min(static_cast<float>(kFadeCornerSeconds * rate_ / fade_frames), 0.5F);
}

/// Resamples `frames` frames into `output`, starting at the given read offset. Returns the read
/// offset after them.
double Splicer::read(const SampleQueue& source, const Request& request, double read_offset,
                     std::size_t frames, Planes& output) const {
  const auto count = static_cast<double>(frames);
  // Places count from the frame at the position. Counted from the start of the stream, they would
  // lose their fractions as the days go by.
  const auto origin = static_cast<Frame>(request.position);
  const double position = request.position - static_cast<double>(origin);
  const auto end = static_cast<double>(source.end() - origin);
  const double earliest = static_cast<double>(source.begin() - origin) + kFilterReachFrames;
  // The reading may go no further than this, so that input is left for the rest of the block.
  const double latest = position + count * request.tempo + input_ahead_ - kFilterReachFrames;
  // Rounding errors must not take the reading off a whole frame.
  const double fraction = wrap_turns(position + read_offset);
  const bool is_whole = std::abs(fraction) < kWholeFrameError;
  const double first = position + read_offset - (is_whole ? fraction : 0);
  // Whole frames are copied if the speed is 1, or if the filter has too little input to go faster.
  const bool is_plain = is_whole && (request.speed == 1 || first + count * request.speed > latest);
  if (is_plain && first >= earliest && first + count <= end) {
    for (std::size_t r = 0; r < output.count(); ++r)
      std::copy_n(source.at(r, origin + static_cast<Frame>(first), frames), frames, output[r]);
    return first - position + count * (1 - request.tempo);
  }
  // A sudden change of speed can bring the reading to either end of the input. It then goes no
  // faster than that end moves.
  const double from = bounded(first, earliest, latest);
  const double start = std::floor(from);
  const double step =
      from + count * request.speed <= latest ? request.speed : std::max(latest - from, 0.0) / count;
  const double to = from + count * step;
  const auto span = static_cast<std::size_t>(to - start) + 1;
  simd::kernels().resample(source.at(0, origin + static_cast<Frame>(start), span), source.stride(),
                           filters_->for_speed(request.speed), from - start, step, output, frames);
  return to - (position + count * request.tempo);
}

}  // namespace hpshift
