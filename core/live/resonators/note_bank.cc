// SPDX-License-Identifier: GPL-2.0-or-later

#include "live/resonators/note_bank.h"

#include <utility>

namespace hpshift {
namespace {

using simd::kernels;

/// The phase between a tone's channels is averaged over this long. A quicker one would follow the
/// beats between the resonators that feed it.
constexpr double kPlacementSeconds = 0.25;

/// A tone's power follows that of its resonators. When it has grown or shrunk by these ratios, a
/// note has begun or ended, and it follows in these times, so that nothing is late or rings on.
constexpr float kRiseRatio = 1.5F;
constexpr float kFallRatio = 20;
constexpr double kRiseSeconds = 0.003;
constexpr double kFallSeconds = 0.008;
/// A tone that ends before it is kGuessSeconds old was a wrong first guess, and goes at once.
constexpr float kGuessSeconds = 0.07F;
constexpr double kDropSeconds = 0.002;
/// Smaller changes in a dense mix are mostly beats, which would put side bands beside the note, so
/// they are followed slowly. A mix is dense if the resonators leave this share of its power.
/// That is worth ten points of a song's share in key.
constexpr double kSteadySeconds = 0.14;
constexpr float kDenseShare = 0.02F;
/// A new tone slows down only over this long, or it would take over 60 ms to be in tune.
constexpr float kSettledSeconds = 0.15F;

/// A tone follows a note that moves by less than this share in a block, as in a glide.
constexpr double kContinuation = 0.01;

/// A tone that is no longer fed ends 100 dB under full scale.
constexpr float kLeastMagnitude = 1e-5F;

/// Unlike std::lerp, it has no branches.
float mix(float from, float to, float share) {
  return from + share * (to - from);
}

Complex unit(Complex z, Complex otherwise) {
  const float norm = std::norm(z);
  return norm > 1e-36F ? z * (1 / std::sqrt(norm)) : otherwise;
}

}  // namespace

NoteBank::NoteBank(Format format, std::size_t block_frames)
    : channels_(format.channels),
      block_seconds_(static_cast<double>(block_frames) / format.rate),
      image_step_(smoothing(block_seconds_, kPlacementSeconds)),
      rise_step_(smoothing(block_seconds_, kRiseSeconds)),
      fall_step_(smoothing(block_seconds_, kFallSeconds)),
      drop_step_(smoothing(block_seconds_, kDropSeconds)),
      steady_step_(smoothing(block_seconds_, kSteadySeconds)),
      parts_(kCapacity * channels_),
      turns_(1, kCapacity),
      carriers_(1, kCapacity) {
  tones_.reserve(kCapacity);
}

void NoteBank::aim(const ResonatorBank& bank, std::span<const Target> targets,
                   simd::ConstSplit rotations, std::span<Share> shares) noexcept {
  remove_silent_tones();
  make_carriers();
  blocks_ = std::max(blocks_, 1.0F);
  const auto partials = bank.partials();
  for (std::size_t first = 0, end = 0; first < partials.size(); first = end) {
    std::size_t leader = first;
    bool heard = false;
    for (end = first; end < partials.size() && targets[end].note_hz == targets[first].note_hz;
         ++end) {
      if (partials[end].power > partials[leader].power) leader = end;
      heard |= shares[end].gain > 0;
    }
    if (!heard) continue;
    const std::size_t tone =
        tone_for(partials[leader].hz + targets[leader].beyond_shift_hz, shares[leader].tone);
    for (std::size_t i = first; i < end; ++i) {
      shares[i].tone = tone;
      feed(bank, i, rotations[static_cast<std::ptrdiff_t>(i)], shares[i]);
    }
  }
  for (std::size_t t = 0; t < tones_.size(); ++t) place(t);
  blocks_ = 0;
}

/// Those that stay are no longer fed, until a resonator asks for them again.
void NoteBank::remove_silent_tones() {
  for (std::size_t t = tones_.size(); t-- > 0;) {
    const auto sounds = [](const Part& part) { return part.magnitude > kLeastMagnitude; };
    if (std::exchange(tones_[t].fed, false) || std::ranges::any_of(parts(t), sounds)) continue;
    if (t + 1 < tones_.size()) std::ranges::copy(parts(tones_.size() - 1), parts(t).begin());
    tones_[t] = tones_.back();
    tones_.pop_back();
  }
}

void NoteBank::make_carriers() {
  for (std::size_t t = 0; t < tones_.size(); ++t)
    turns_[0][t] = static_cast<float>(tones_[t].turns);
  kernels().phasors(turns_[0], carriers_[0], tones_.size());
}

std::size_t NoteBank::tone_for(double hz, std::size_t guess) {
  if (guess < tones_.size() && std::abs(tones_[guess].hz - hz) < 1e-3) {
    tones_[guess].fed = true;
    return guess;
  }
  std::size_t found = tones_.size();
  double nearest_hz = kContinuation * std::abs(hz) + 1e-3;
  for (std::size_t t = 0; t < tones_.size(); ++t) {
    const double distance_hz = std::abs(tones_[t].hz - hz);
    if (distance_hz < nearest_hz && (!tones_[t].fed || distance_hz < 1e-3)) {
      nearest_hz = distance_hz;
      found = t;
    }
  }
  if (found == kCapacity) {
    // One of those that are dying away goes on at the new note.
    found = static_cast<std::size_t>(std::ranges::find(tones_, false, &Tone::fed) - tones_.begin());
  } else if (found == tones_.size()) {
    tones_.push_back({});
    std::ranges::fill(parts(found), Part{});
    carriers_[0].set(found, 1);
  }
  // The block begins at the phase where the last one ended.
  Tone& tone = tones_[found];
  if (tone.age_seconds > 0) tone.turns += (hz - tone.hz) * block_seconds_ / 2;
  tone.hz = hz;
  tone.fed = true;
  return found;
}

void NoteBank::feed(const ResonatorBank& bank, std::size_t i, Complex rotation, Share& share) {
  const auto amplitude = [&](std::size_t c) {
    return bank.ends(c)[static_cast<std::ptrdiff_t>(i)];
  };
  const std::span<Part> own = parts(share.tone);
  const Complex to_tone = rotation * std::conj(carriers_[0][share.tone]);
  Complex lead;
  for (std::size_t c = 0; c < channels_; ++c) lead += own[c].image * std::conj(amplitude(c));
  // Turned into phase with the note, so that only the differences between the channels count.
  const Complex turn = unit(lead, to_tone);
  share.lag = (turn * std::conj(to_tone)).imag();
  for (std::size_t c = 0; c < channels_; ++c) {
    const Complex value = share.gain * amplitude(c);
    own[c].fed_image += turn * value;
    own[c].fed_power += std::norm(value);
  }
  if (channels_ < 2) return;
  tones_[share.tone].cross +=
      blocks_ * image_step_ * square(share.gain) * (amplitude(0) * std::conj(amplitude(1))).real();
}

void NoteBank::place(std::size_t t) {
  for (Part& part : parts(t)) {
    part.image += blocks_ * image_step_ * (std::exchange(part.fed_image, 0) - part.image);
    part.heading = unit(part.image, 1);
  }
  if (channels_ > 1) spread(t);
  for (Part& part : parts(t)) part.fed_power = 0;
}

/// The images hold only what the channels have in common. Without this, reverb would close up.
void NoteBank::spread(std::size_t t) {
  Tone& tone = tones_[t];
  Part& left = parts(t)[0];
  Part& right = parts(t)[1];
  const float step = blocks_ * image_step_;
  tone.norm = (1 - step) * (tone.norm + step * std::sqrt(left.fed_power * right.fed_power));
  tone.cross *= 1 - step;
  const float cosine = tone.norm > 0 ? std::clamp(tone.cross / tone.norm, -1.0F, 1.0F) : 1;
  const Complex wanted(cosine, std::sqrt(1 - square(cosine)));
  const Complex apart = unit(right.image * std::conj(left.image), 1);
  const Complex half = unit(1.0F + wanted * std::conj(apart), 1);
  tone.spread += blocks_ * steady_step_ * (half - tone.spread);
  const Complex turn = unit(tone.spread, 1);
  left.heading *= std::conj(turn);
  right.heading *= turn;
}

void NoteBank::play(const ResonatorBank& bank, std::span<const Share> shares,
                    Oscillators& output) noexcept {
  ++blocks_;
  for (std::size_t c = 0; c < channels_; ++c) {
    const simd::ConstSplit ends = bank.ends(c);
    for (std::size_t i = 0; i < shares.size(); ++i) {
      if (shares[i].gain > 0)
        parts(shares[i].tone)[c].fed_power +=
            square(shares[i].gain) * (square(ends.re[i]) + square(ends.im[i]));
    }
  }

  make_carriers();
  const float density = std::min(bank.unexplained_share() / kDenseShare, 1.0F);
  for (std::size_t t = 0; t < tones_.size(); ++t) render(t, density, output);
}

void NoteBank::render(std::size_t t, float density, Oscillators& output) {
  Tone& tone = tones_[t];
  const Complex carrier = carriers_[0][t];
  const std::size_t oscillator = output.add(tone.hz * block_seconds_);

  float fed = 0;
  float sounding = 0;
  for (const Part& part : parts(t)) {
    fed += part.fed_power;
    sounding += square(part.magnitude);
  }
  const float fall_step = tone.age_seconds < kGuessSeconds ? drop_step_ : fall_step_;
  const bool rises = fed > kRiseRatio * sounding;
  const float step = rises ? rise_step_
                     : kFallRatio * fed < sounding
                         ? fall_step
                         : mix(rise_step_, steady_step_,
                               density * std::min(tone.age_seconds * (1 / kSettledSeconds), 1.0F));
  for (std::size_t c = 0; c < channels_; ++c) {
    Part& part = parts(t)[c];
    const float power = std::exchange(part.fed_power, 0);
    // Rising in power would put a corner at the start of a note.
    part.magnitude = rises ? mix(part.magnitude, std::sqrt(power), step)
                           : std::sqrt(mix(square(part.magnitude), power, step));
    const Complex start = std::exchange(part.amplitude, part.magnitude * part.heading);
    output.starts(c).set(oscillator, carrier * start);
    output.changes(c).set(oscillator, carrier * (part.amplitude - start));
  }
  tone.turns = wrap_turns(tone.turns + tone.hz * block_seconds_);
  tone.age_seconds += static_cast<float>(block_seconds_);
}

}  // namespace hpshift
