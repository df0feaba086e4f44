#include "live/resonators/note_bank.h"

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

void NoteBank::play(const ResonatorBank& bank, std::span<const Target> targets,
                    std::span<Share> shares, Oscillators& output) noexcept {
  for (std::size_t t = 0; t < tones_.size(); ++t)
    turns_[0][t] = static_cast<float>(tones_[t].turns);
  kernels().phasors(turns_[0], carriers_[0], tones_.size());

  const auto resonators = bank.resonators();
  for (std::size_t first = 0, end = 0; first < resonators.size(); first = end) {
    std::size_t leader = first;
    bool heard = false;
    for (end = first; end < resonators.size() && targets[end].note_hz == targets[first].note_hz;
         ++end) {
      if (resonators[end].power > resonators[leader].power) leader = end;
      heard |= shares[end].gain > 0;
    }
    if (!heard) continue;
    const std::size_t tone = tone_for(bank.partials()[leader].hz + targets[leader].beyond_shift_hz,
                                      last_tones_[resonators[leader].slot]);
    for (std::size_t i = first; i < end; ++i) last_tones_[resonators[i].slot] = tone;
    for (std::size_t i = first; i < end; ++i) feed(tone, bank.parts(resonators[i]), shares[i]);
  }

  const float density = std::min(bank.unexplained_share() / kDenseShare, 1.0F);
  std::array<std::size_t, kCapacity> places{};
  std::size_t kept = 0;
  for (std::size_t t = 0; t < tones_.size(); ++t) {
    if (channels_ > 1) spread(t, bank.has_searched());
    if (!render(t, density, output)) continue;
    if (kept != t) {
      std::ranges::copy(parts(t), parts(kept).begin());
      tones_[kept] = tones_[t];
    }
    places[t] = kept++;
  }
  tones_.resize(kept);
  for (std::size_t& tone : last_tones_) tone = places[tone];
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
    // The oldest of those that are dying away goes on at the new note.
    found = static_cast<std::size_t>(std::ranges::find(tones_, false, &Tone::fed) - tones_.begin());
  } else if (found == tones_.size()) {
    tones_.push_back({});
    std::ranges::fill(parts(found), Part{});
    carriers_[0].set(found, 1);
  }
  tones_[found].hz = hz;
  tones_[found].fed = true;
  return found;
}

void NoteBank::feed(std::size_t tone, std::span<const ResonatorBank::Part> resonator,
                    Share& share) {
  const std::span<Part> own = parts(tone);
  const Complex to_tone = share.rotation * std::conj(carriers_[0][tone]);
  Complex lead;
  for (std::size_t c = 0; c < channels_; ++c)
    lead += own[c].image * std::conj(resonator[c].start + resonator[c].correction);
  // Turned into phase with the note, so that only the differences between the channels count.
  const Complex turn = unit(lead, to_tone);
  share.lag = (turn * std::conj(to_tone)).imag();
  for (std::size_t c = 0; c < channels_; ++c) {
    const Complex value = share.gain * (resonator[c].start + resonator[c].correction);
    own[c].fed_image += turn * value;
    own[c].fed_power += std::norm(value);
  }
  if (channels_ < 2) return;
  const Complex product = (resonator[0].start + resonator[0].correction) *
                          std::conj(resonator[1].start + resonator[1].correction);
  tones_[tone].cross += image_step_ * square(share.gain) * product.real();
}

/// The images hold only what the channels have in common. Without this, reverb would close up.
void NoteBank::spread(std::size_t t, bool in_full) {
  Tone& tone = tones_[t];
  const std::span<Part> pair = parts(t);
  tone.norm += image_step_ * std::sqrt(pair[0].fed_power * pair[1].fed_power);
  tone.cross *= 1 - image_step_;
  tone.norm *= 1 - image_step_;
  tone.spread += steady_step_ * (tone.wanted_spread - tone.spread);
  if (!in_full) return;
  const float cosine = tone.norm > 0 ? std::clamp(tone.cross / tone.norm, -1.0F, 1.0F) : 1;
  const float sine = std::sqrt(1 - square(cosine));
  const Complex apart = unit(pair[1].image * std::conj(pair[0].image), 1);
  const Complex half = unit(1.0F + Complex(cosine, sine) * std::conj(apart), 1);
  tone.wanted_spread = half;
}

/// Returns false once the tone has died away.
bool NoteBank::render(std::size_t t, float density, Oscillators& output) {
  Tone& tone = tones_[t];
  const Complex carrier = carriers_[0][t];
  const std::size_t oscillator = output.add(tone.hz * block_seconds_);

  float fed = 0;
  float sounding = 0;
  for (const Part& part : parts(t)) {
    fed += part.fed_power;
    sounding += square(part.magnitude);
  }
  const bool alive = tone.fed || sounding > square(kLeastMagnitude);
  const float fall_step = tone.age_seconds < kGuessSeconds ? drop_step_ : fall_step_;
  const bool rises = fed > kRiseRatio * sounding;
  const float step = rises ? rise_step_
                     : kFallRatio * fed < sounding
                         ? fall_step
                         : mix(rise_step_, steady_step_,
                               density * std::min(tone.age_seconds / kSettledSeconds, 1.0F));
  for (std::size_t c = 0; c < channels_; ++c) {
    Part& part = parts(t)[c];
    // Rising in power would put a corner at the start of a note.
    part.magnitude = rises ? mix(part.magnitude, std::sqrt(part.fed_power), step)
                           : std::sqrt(mix(square(part.magnitude), part.fed_power, step));
    part.image += image_step_ * (part.fed_image - part.image);
    const Complex turn = c == 0 ? std::conj(tone.spread) : c == 1 ? tone.spread : 1;
    const Complex amplitude = alive ? part.magnitude * unit(turn * part.image, 1) : 0;
    output.starts(c).set(oscillator, carrier * part.amplitude);
    output.changes(c).set(oscillator, carrier * (amplitude - part.amplitude));
    part = {{}, 0, part.image, part.magnitude, amplitude};
  }
  tone.turns = wrap_turns(tone.turns + tone.hz * block_seconds_);
  tone.fed = false;
  tone.age_seconds += static_cast<float>(block_seconds_);
  return alive;
}

}  // namespace hpshift
