#include "live/note_bank.h"

namespace hpshift {
namespace {

using simd::kernels;

/// The phases between the channels follow slowly. The level follows quickly, so that nothing is
/// late or rings on.
constexpr double kPlacementSeconds = 0.25;
constexpr double kRiseSeconds = 0.003;
constexpr double kFallSeconds = 0.005;

/// A voice follows a note that moves by less than this share in a block, as in a glide.
constexpr double kContinuation = 0.01;

/// A voice that is no longer fed ends 100 dB under full scale.
constexpr float kLeastMagnitude = 1e-5F;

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
      parts_(kCapacity * channels_),
      turns_(1, kCapacity),
      carriers_(1, kCapacity) {
  voices_.reserve(kCapacity);
}

void NoteBank::play(const ResonatorBank& bank, std::span<const Target> targets,
                    std::span<Share> shares, Oscillators& output) noexcept {
  for (std::size_t v = 0; v < voices_.size(); ++v)
    turns_[0][v] = static_cast<float>(voices_[v].turns);
  kernels().phasors(turns_[0], carriers_[0], voices_.size());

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
    const std::size_t voice =
        voice_for(bank.partials()[leader].hz + targets[leader].beyond_shift_hz);
    for (std::size_t i = first; i < end; ++i) feed(voice, bank.parts(resonators[i]), shares[i]);
  }

  std::size_t kept = 0;
  for (std::size_t v = 0; v < voices_.size(); ++v) {
    if (!render(v, output)) continue;
    if (kept != v) std::ranges::copy(parts(v), parts(kept).begin());
    voices_[kept++] = voices_[v];
  }
  voices_.resize(kept);
}

std::size_t NoteBank::voice_for(double hz) {
  std::size_t found = voices_.size();
  double nearest_hz = kContinuation * std::abs(hz) + 1e-3;
  for (std::size_t v = 0; v < voices_.size(); ++v) {
    const double distance_hz = std::abs(voices_[v].hz - hz);
    if (distance_hz < nearest_hz && (!voices_[v].fed || distance_hz < 1e-3)) {
      nearest_hz = distance_hz;
      found = v;
    }
  }
  if (found == kCapacity) {
    // The oldest of those that are dying away goes on at the new note.
    found =
        static_cast<std::size_t>(std::ranges::find(voices_, false, &Voice::fed) - voices_.begin());
  } else if (found == voices_.size()) {
    voices_.push_back({});
    std::ranges::fill(parts(found), Part{});
    carriers_[0].set(found, 1);
  }
  voices_[found].hz = hz;
  voices_[found].fed = true;
  return found;
}

void NoteBank::feed(std::size_t voice, std::span<const ResonatorBank::Part> resonator,
                    Share& share) {
  const std::span<Part> own = parts(voice);
  const Complex to_voice = share.rotation * std::conj(carriers_[0][voice]);
  Complex lead;
  for (std::size_t c = 0; c < channels_; ++c)
    lead += own[c].image * std::conj(resonator[c].start + resonator[c].correction);
  // Turned into phase with the note, so that only the differences between the channels count.
  const Complex turn = unit(lead, to_voice);
  share.lag = (turn * std::conj(to_voice)).imag();
  for (std::size_t c = 0; c < channels_; ++c) {
    const Complex value = share.gain * (resonator[c].start + resonator[c].correction);
    own[c].fed_image += turn * value;
    own[c].fed_power += std::norm(value);
  }
}

/// Returns false once the voice has died away.
bool NoteBank::render(std::size_t v, Oscillators& output) {
  Voice& voice = voices_[v];
  const Complex carrier = carriers_[0][v];
  const std::size_t oscillator = output.add(voice.hz * block_seconds_);

  float fed = 0;
  float sounding = 0;
  for (const Part& part : parts(v)) {
    fed += part.fed_power;
    sounding += square(part.magnitude);
  }
  const bool alive = voice.fed || sounding > square(kLeastMagnitude);
  const float step = fed > sounding ? rise_step_ : fall_step_;
  for (std::size_t c = 0; c < channels_; ++c) {
    Part& part = parts(v)[c];
    part.magnitude += step * (std::sqrt(part.fed_power) - part.magnitude);
    part.image += image_step_ * (part.fed_image - part.image);
    const Complex amplitude = alive ? part.magnitude * unit(part.image, 1) : 0;
    output.starts(c).set(oscillator, carrier * part.amplitude);
    output.changes(c).set(oscillator, carrier * (amplitude - part.amplitude));
    part = {{}, 0, part.image, part.magnitude, amplitude};
  }
  voice = {voice.hz, wrap_turns(voice.turns + voice.hz * block_seconds_), false};
  return alive;
}

}  // namespace hpshift
