#include "solo/splicer.h"

#include <utility>

#include "simd/kernels.h"
#include "support/shared_cache.h"
#include "transform/window.h"

namespace hpshift {
namespace {

using simd::SincTaps;

/// The filter reads this far on either side.
constexpr double kReachFrames = SincTaps::kTaps / 2.0 + 1;
/// The lead stays within this many periods: more than one, so that it does not dither. While it
/// waits for a better moment it may stray by this many more.
constexpr double kRangePeriods = 1.15;
constexpr double kPatiencePeriods = 0.5;
/// A fade takes a period of the output, and at least this long.
constexpr double kLeastFadeSeconds = 0.003;

/// A block with this many times the power of the recent past is an attack. Jumps are then this
/// short, and grow with what has been heard of the new sound.
constexpr double kAttackRatio = 8;
constexpr double kRecentPowerSeconds = 0.015;
constexpr double kHurriedSeconds = 0.0007;

/// A grain is drawn towards its pulse by this share of the way, and by this share of a period at
/// the most, which bends the pitch. The first few of a note go all the way.
constexpr double kPulsePull = 0.3;
constexpr double kMostPull = 0.005;
constexpr std::size_t kFreeGrains = 2;

/// The offset follows by this share in a period of the output, which leaves the fundamental alone.
constexpr double kOffsetPace = 0.5;

/// The speeds up to which each filter serves. At a higher speed, more of the treble would pass half
/// the rate.
constexpr std::array kFilterSpeeds{1.08, 1.3, 1.6, 2.1, Splicer::kMostRatio};
constexpr std::array kFilterCutoffs{1.0, 0.78, 0.62, 0.46, 0.3};

/// Where the power of the period before `end` is gathered: an angle back from there, and a length
/// from 0 to 1 for how closely.
Complex find_pulse(const SampleQueue& source, Frame end, double period) {
  const int frames = nearest_whole(period);
  const Complex step = phasor(1.0 / frames);
  Complex turn = 1;
  Complex centre;
  float total = 1e-30F;
  for (int ago = 1; ago <= frames; ++ago) {
    float power = 0;
    for (std::size_t r = 0; r < source.channels(); ++r) power += square(*source.at(r, end - ago));
    turn *= step;
    centre += power * turn;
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
    sum += simd::kernels().dot(input.at(c, first), input.at(c, first), frames);
  return sum / static_cast<float>(frames);
}

struct Splicer::Filters {
  explicit Filters(double beta) {
    constexpr double kHalf = SincTaps::kTaps / 2.0;
    for (std::size_t f = 0; f < taps.size(); ++f) {
      for (std::size_t phase = 0; phase <= SincTaps::kPhases; ++phase) {
        auto& row = taps[f].rows[phase];
        const double first = 1 - kHalf - static_cast<double>(phase) / SincTaps::kPhases;
        float sum = 0;
        for (std::size_t t = 0; t < row.size(); ++t)
          sum += row[t] = static_cast<float>(
              windowed_sinc(first + static_cast<double>(t), kFilterCutoffs[f], kHalf, beta));
        for (float& tap : row) tap /= sum;
      }
    }
  }

  const SincTaps& for_speed(double speed) const {
    return taps[static_cast<std::size_t>(
        std::lower_bound(kFilterSpeeds.begin(), kFilterSpeeds.end() - 1, speed) -
        kFilterSpeeds.begin())];
  }

  std::array<SincTaps, kFilterSpeeds.size()> taps{};
};

Splicer::Splicer(std::size_t rows, std::size_t block_frames, double rate)
    : block_frames_(block_frames),
      least_fade_frames_(kLeastFadeSeconds * rate),
      hurried_frames_(std::max(kHurriedSeconds * rate, 4.0)),
      recent_step_(smoothing(static_cast<double>(block_frames) / rate, kRecentPowerSeconds)),
      filters_(shared_instance<Filters>(8.0)),
      entering_(rows, block_frames),
      leaving_(rows, block_frames),
      offsets_(rows) {}

void Splicer::reset() noexcept {
  lead_ = recent_power_ = grain_remainder_ = 0;
  since_attack_frames_ = HUGE_VAL;
  joint_left_ = grains_ = 0;
  std::ranges::fill(offsets_, 0.0F);
  has_offset_ = false;
}

void Splicer::play(const SampleQueue& source, Move move, Planes& output) noexcept {
  move.ratio = within_reach(move.ratio);
  move.speed = within_reach(move.speed);
  move.period_frames = bounded(move.period_frames, 2.0, static_cast<double>(source.size()));
  heard_ahead_ = static_cast<double>(source.end()) - move.due -
                 static_cast<double>(block_frames_) * move.tempo;
  keep_up_with_attacks(source, move);
  const bool in_grains = move.ratio != move.speed;
  if (!in_grains) grains_ = 0;
  for (std::size_t done = 0; done < block_frames_;) {
    if (joint_left_ == 0 && in_grains) start_grain(source, move);
    if (joint_left_ == 0 && !in_grains) consider_a_jump(move);
    const std::size_t frames =
        std::min(block_frames_ - done, joint_left_ > 0 ? joint_left_ : block_frames_);
    lead_ = read(source, move, lead_, frames, entering_);
    if (joint_left_ > 0) {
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

void Splicer::keep_up_with_attacks(const SampleQueue& source, Move& move) {
  const double power = power_at(source, move.due, block_frames_);
  const bool is_attack = move.hurries && power > kAttackRatio * recent_power_;
  recent_power_ += recent_step_ * (power - recent_power_);
  since_attack_frames_ = is_attack ? 0 : since_attack_frames_ + static_cast<double>(block_frames_);
  if (!move.hurries) return;
  move.period_frames =
      std::min(move.period_frames, std::max(since_attack_frames_, hurried_frames_));
  const auto hurried = static_cast<std::size_t>(hurried_frames_);
  if (!is_attack || joint_left_ <= hurried) return;
  // The joint that is under way ends sooner.
  const double share = static_cast<double>(hurried) / static_cast<double>(joint_left_);
  fade_frames_ *= share;
  joint_frames_ = static_cast<std::size_t>(std::ceil(share * static_cast<double>(joint_frames_)));
  joint_left_ = hurried;
}

/// With a step of 0, what is left of it dies away.
void Splicer::remove_offset(float step, Planes& output) {
  constexpr float kGone = 1e-7F;
  const float kept = step > 0 ? 1 : 1 - static_cast<float>(1 / least_fade_frames_);
  has_offset_ = false;
  for (std::size_t r = 0; r < output.count(); ++r) {
    float offset = offsets_[r];
    for (float& sample : std::span(output[r], block_frames_)) {
      sample -= offset;
      offset = kept * offset + step * sample;
    }
    offsets_[r] = offset;
    has_offset_ |= std::abs(offset) > kGone;
  }
}

void Splicer::fade(std::size_t frames) {
  const auto step = static_cast<float>(1 / fade_frames_);
  const float since = step * static_cast<float>(joint_frames_ - joint_left_);
  const float until = step * static_cast<float>(joint_left_);
  for (std::size_t r = 0; r < entering_.count(); ++r) {
    float* row = entering_[r];
    const float* old = leaving_[r];
    for (int n = 0; n < static_cast<int>(frames); ++n) {
      const float on = step * static_cast<float>(n);
      row[n] = smoothstep(1 - until + on) * row[n] + smoothstep(1 - since - on) * old[n];
    }
  }
  joint_left_ -= frames;
}

/// A grain is one period of the output. It ends on a pulse.
void Splicer::start_grain(const SampleQueue& source, const Move& move) {
  const double period = move.period_frames;
  const double exact = period / move.ratio;
  const double grain = std::max(1.0, std::round(exact + grain_remainder_));
  grain_remainder_ = std::max(grain_remainder_ + exact - grain, -1.0);
  joint_left_ = joint_frames_ = static_cast<std::size_t>(grain);
  fade_frames_ = std::min(grain, period / move.speed);
  old_lead_ = lead_;
  lead_ += exact * (move.ratio - move.speed);

  const Frame end = std::clamp<Frame>(std::llround(move.due + period / 2),
                                      source.begin() + nearest_whole(period), source.end());
  const Complex pulse = find_pulse(source, end, period);
  const double pulse_place =
      (move.due - static_cast<double>(end)) + lead_ + (grain + grain_remainder_) * move.speed;
  const double off = wrap_turns(pulse_place / period + std::arg(pulse) / kTwoPi);
  lead_ -= period * (++grains_ <= kFreeGrains
                         ? off
                         : std::clamp(kPulsePull * std::abs(pulse) * off, -kMostPull, kMostPull));

  // It is read for two grains, and is due in their middle.
  const double drift = grain * (move.speed - move.tempo);
  const double room = heard_ahead_ - kReachFrames - 2 * std::max(drift, 0.0);
  const double most = std::min(period / 2 - drift, room);
  lead_ -= period * std::ceil((lead_ - most) / period);
}

void Splicer::consider_a_jump(const Move& move) {
  const double period = move.period_frames;
  const auto block = static_cast<double>(block_frames_);
  const double drift = move.speed - move.tempo;
  if (drift == 0 && lead_ == 0) return;
  const double least_fade =
      move.hurries ? std::min(period, least_fade_frames_) : least_fade_frames_;
  const double fade = std::max(period / std::max({1.0, move.speed, std::abs(drift)}), least_fade);
  // It has to be able to read on to the end of a fade that begins a block from now.
  const double room = heard_ahead_ - kReachFrames - std::max(drift, 0.0) * (fade + block);
  const double patience = move.waits ? kPatiencePeriods * period : 0;
  const double most = std::min(kRangePeriods / 2 * period - drift * fade / 2, room);
  const double least = most - kRangePeriods * period;

  double lead = lead_;
  if (move.homes) {
    lead = 0;
  } else if (lead > std::min(most + patience, room)) {
    lead -= period * std::ceil((lead - most) / period);
  } else if (lead < least - patience) {
    lead += period * std::ceil((least - lead) / period);
  }
  if (lead == lead_) return;
  old_lead_ = std::exchange(lead_, lead);
  joint_left_ = joint_frames_ = static_cast<std::size_t>(fade);
  fade_frames_ = std::floor(fade);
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
  // A part of a block leaves the rest of it as much to read as is due.
  const double latest = due + count * move.tempo + heard_ahead_ - kReachFrames;
  const double first = due + lead;
  const bool is_plain =
      first == std::floor(first) && (move.speed == 1 || first + count * move.speed > latest);
  if (is_plain && first >= earliest && first + count <= end) {
    for (std::size_t r = 0; r < output.count(); ++r)
      std::copy_n(source.at(r, origin + static_cast<Frame>(first)), frames, output[r]);
    return lead + count * (1 - move.tempo);
  }
  // A sudden change of speed can bring it to either end, where it has to keep pace.
  const double from = bounded(first, earliest, latest);
  const double to = bounded(from + count * move.speed, from, std::max(from, latest));
  const double start = std::floor(from);
  simd::kernels().resample(source.at(0, origin + static_cast<Frame>(start)), source.stride(),
                           filters_->for_speed(move.speed), from - start, (to - from) / count,
                           output, frames);
  return to - (due + count * move.tempo);
}

}  // namespace hpshift
