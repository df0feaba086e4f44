// SPDX-License-Identifier: GPL-2.0-or-later

#include "live/resonators/note_bank.h"

#include <utility>

namespace hpshift {
namespace {

using simd::kernels;

/// The phases between a note's channels are averaged over this long. With a shorter time they would
/// follow the beats between the resonators that feed it.
constexpr double kNoteImageSeconds = 0.25;

/// A note has begun if its resonators have this many times the power of its oscillator.
constexpr float kRiseRatio = 1.5F;
/// A note has ended if its oscillator has this many times the power of its resonators.
constexpr float kFallRatio = 20;
/// The envelope's attack time at the beginning of a note, short enough that the note is not late.
constexpr double kRiseSeconds = 0.003;
/// The envelope's release time at the end of a note, short enough that the note does not ring on.
constexpr double kFallSeconds = 0.008;
/// A note that ends within this time of its beginning was a wrong first estimate of a partial.
constexpr float kWrongNoteSeconds = 0.07F;
/// The release time of such a wrong note.
constexpr double kQuickFallSeconds = 0.002;
/// The envelope's time constant in a dense mix, between a note's beginning and its end. Changes
/// there are mostly beats, which would put side bands beside the note. Smoothing them raises the
/// share of a song that is in key by ten percentage points.
constexpr double kSteadySeconds = 0.14;
/// A mix counts as fully dense if the resonators leave this share of its power unexplained.
constexpr float kDenseResidualShare = 0.02F;
/// A new note's envelope slows down to kSteadySeconds only over this time. If it were slow from the
/// start, the note would take over 60 ms to be in tune.
constexpr float kSettledSeconds = 0.15F;

/// An oscillator goes along with a target that moves by less than this share of its frequency at
/// once, as in a glide. After a greater move, the target gets another oscillator.
constexpr double kGlideShare = 0.01;

/// An oscillator that is no longer fed is removed under this amplitude, -100 dBFS.
constexpr float kLeastMagnitude = 1e-5F;

/// Linear interpolation. Unlike std::lerp, it has no branches.
float mix(float from, float to, float share) {
  return from + share * (to - from);
}

/// z / |z|, or `otherwise` if z is too small to have an angle.
Complex unit(Complex z, Complex otherwise) {
  const float norm = std::norm(z);
  return norm > 1e-36F ? z * (1 / std::sqrt(norm)) : otherwise;
}

}  // namespace

NoteBank::NoteBank(Format format, std::size_t block_frames)
    : channels_(format.channels),
      block_seconds_(static_cast<double>(block_frames) / format.rate),
      image_step_(smoothing(block_seconds_, kNoteImageSeconds)),
      rise_step_(smoothing(block_seconds_, kRiseSeconds)),
      fall_step_(smoothing(block_seconds_, kFallSeconds)),
      quick_fall_step_(smoothing(block_seconds_, kQuickFallSeconds)),
      steady_step_(smoothing(block_seconds_, kSteadySeconds)),
      note_channels_(kCapacity * channels_),
      turns_(1, kCapacity),
      carriers_(1, kCapacity) {
  notes_.reserve(kCapacity);
}

void NoteBank::set_targets(const ResonatorBank& bank, std::span<const Target> targets,
                           simd::ConstSplit rotations, std::span<Feed> feeds) noexcept {
  remove_silent_notes();
  make_carriers();
  blocks_since_targets_ = std::max(blocks_since_targets_, 1.0F);
  const auto partials = bank.partials();
  // The partials ascend in frequency, so those from `first` up to `end` share a note.
  for (std::size_t first = 0, end = 0; first < partials.size(); first = end) {
    std::size_t strongest = first;
    bool has_gain = false;
    for (end = first; end < partials.size() && targets[end].note_hz == targets[first].note_hz;
         ++end) {
      if (partials[end].power > partials[strongest].power) strongest = end;
      has_gain |= feeds[end].gain > 0;
    }
    if (!has_gain) continue;
    const std::size_t note = note_for(partials[strongest].hz + targets[strongest].beyond_shift_hz,
                                      feeds[strongest].note);
    for (std::size_t i = first; i < end; ++i) {
      feeds[i].note = note;
      add_feed(bank, i, rotations[static_cast<std::ptrdiff_t>(i)], feeds[i]);
    }
  }
  for (std::size_t index = 0; index < notes_.size(); ++index) update_image(index);
  blocks_since_targets_ = 0;
}

/// Removes the oscillators that have died away. The rest count as not fed until note_for() finds
/// them again.
void NoteBank::remove_silent_notes() {
  for (std::size_t index = notes_.size(); index-- > 0;) {
    const auto sounds = [](const Channel& channel) { return channel.magnitude > kLeastMagnitude; };
    if (std::exchange(notes_[index].is_fed, false) ||
        std::ranges::any_of(channels_of(index), sounds))
      continue;
    if (index + 1 < notes_.size())
      std::ranges::copy(channels_of(notes_.size() - 1), channels_of(index).begin());
    notes_[index] = notes_.back();
    notes_.pop_back();
  }
}

void NoteBank::make_carriers() {
  for (std::size_t index = 0; index < notes_.size(); ++index)
    turns_[0][index] = static_cast<float>(notes_[index].turns);
  kernels().phasors(turns_[0], carriers_[0], notes_.size());
}

/// Returns the oscillator that is to play `hz`, and marks it as fed. That is the one which plays it
/// already, or else a free one within kGlideShare, or else a new one. `guess` is tried first.
std::size_t NoteBank::note_for(double hz, std::size_t guess) {
  if (guess < notes_.size() && std::abs(notes_[guess].hz - hz) < 1e-3) {
    notes_[guess].is_fed = true;
    return guess;
  }
  std::size_t found = notes_.size();
  double nearest_hz = kGlideShare * std::abs(hz) + 1e-3;
  for (std::size_t index = 0; index < notes_.size(); ++index) {
    const double distance_hz = std::abs(notes_[index].hz - hz);
    if (distance_hz < nearest_hz && (!notes_[index].is_fed || distance_hz < 1e-3)) {
      nearest_hz = distance_hz;
      found = index;
    }
  }
  if (found == kCapacity) {
    // The bank is full, so an oscillator that is dying away is taken over.
    found = static_cast<std::size_t>(std::ranges::find(notes_, false, &NoteOscillator::is_fed) -
                                     notes_.begin());
  } else if (found == notes_.size()) {
    notes_.push_back({});
    std::ranges::fill(channels_of(found), Channel{});
    carriers_[0].set(found, 1);
  }
  // The phase is kept for the middle of the block. A new frequency has to correct it, so that the
  // block still begins at the phase where the last one ended.
  NoteOscillator& note = notes_[found];
  if (note.age_seconds > 0) note.turns += (hz - note.hz) * block_seconds_ / 2;
  note.hz = hz;
  note.is_fed = true;
  return found;
}

/// Adds resonator `i` to the stereo image of its note, and measures its phase error.
void NoteBank::add_feed(const ResonatorBank& bank, std::size_t i, Complex rotation, Feed& feed) {
  const auto amplitude = [&](std::size_t c) {
    return bank.ends(c)[static_cast<std::ptrdiff_t>(i)];
  };
  const std::span<Channel> own = channels_of(feed.note);
  const Complex to_note = rotation * std::conj(carriers_[0][feed.note]);
  Complex alignment;
  for (std::size_t c = 0; c < channels_; ++c) alignment += own[c].image * std::conj(amplitude(c));
  // The resonator is turned into phase with the image so far, so that only the differences between
  // its channels count.
  const Complex turn = unit(alignment, to_note);
  feed.phase_error = (turn * std::conj(to_note)).imag();
  for (std::size_t c = 0; c < channels_; ++c) {
    const Complex value = feed.gain * amplitude(c);
    own[c].input_image += turn * value;
    own[c].input_power += std::norm(value);
  }
  if (channels_ < 2) return;
  notes_[feed.note].cross_product += blocks_since_targets_ * image_step_ * square(feed.gain) *
                                     (amplitude(0) * std::conj(amplitude(1))).real();
}

/// Smooths the image of one note towards what add_feed() has summed, and sets its channels' phases.
void NoteBank::update_image(std::size_t index) {
  for (Channel& channel : channels_of(index)) {
    channel.image += blocks_since_targets_ * image_step_ *
                     (std::exchange(channel.input_image, 0) - channel.image);
    channel.phasor = unit(channel.image, 1);
  }
  if (channels_ > 1) match_correlation(index);
  for (Channel& channel : channels_of(index)) channel.input_power = 0;
}

/// Sets the phases of the first two channels apart, until the cosine of the angle between them is
/// the correlation that the resonators have. The image holds only what the channels have in common,
/// so without this, reverb would collapse towards mono.
void NoteBank::match_correlation(std::size_t index) {
  NoteOscillator& note = notes_[index];
  Channel& left = channels_of(index)[0];
  Channel& right = channels_of(index)[1];
  const float step = blocks_since_targets_ * image_step_;
  note.magnitude_product = (1 - step) * (note.magnitude_product +
                                         step * std::sqrt(left.input_power * right.input_power));
  note.cross_product *= 1 - step;
  const float cosine = note.magnitude_product > 0
                           ? std::clamp(note.cross_product / note.magnitude_product, -1.0F, 1.0F)
                           : 1;
  // As unit phasors: the angle that is wanted between the channels, the one that the image has, and
  // half of their difference, by which each channel has to turn.
  const Complex wanted(cosine, std::sqrt(1 - square(cosine)));
  const Complex apart = unit(right.image * std::conj(left.image), 1);
  const Complex half = unit(1.0F + wanted * std::conj(apart), 1);
  note.spread += blocks_since_targets_ * steady_step_ * (half - note.spread);
  const Complex turn = unit(note.spread, 1);
  left.phasor *= std::conj(turn);
  right.phasor *= turn;
}

void NoteBank::play(const ResonatorBank& bank, std::span<const Feed> feeds,
                    Oscillators& output) noexcept {
  ++blocks_since_targets_;
  for (std::size_t c = 0; c < channels_; ++c) {
    const simd::ConstSplit ends = bank.ends(c);
    for (std::size_t i = 0; i < feeds.size(); ++i) {
      if (feeds[i].gain > 0)
        channels_of(feeds[i].note)[c].input_power +=
            square(feeds[i].gain) * (square(ends.re[i]) + square(ends.im[i]));
    }
  }

  make_carriers();
  const float density = std::min(bank.residual_share() / kDenseResidualShare, 1.0F);
  for (std::size_t index = 0; index < notes_.size(); ++index) render(index, density, output);
}

/// Runs the envelope follower of one note for one block, and adds its oscillator to `output`.
/// `density` goes from 0 for clean sinusoids to 1 for a dense mix.
void NoteBank::render(std::size_t index, float density, Oscillators& output) {
  NoteOscillator& note = notes_[index];
  const Complex carrier = carriers_[0][index];
  const std::size_t oscillator = output.add(note.hz * block_seconds_);

  float input_power = 0;
  float output_power = 0;
  for (const Channel& channel : channels_of(index)) {
    input_power += channel.input_power;
    output_power += square(channel.magnitude);
  }
  const float fall_step = note.age_seconds < kWrongNoteSeconds ? quick_fall_step_ : fall_step_;
  const bool rises = input_power > kRiseRatio * output_power;
  const float step = rises ? rise_step_
                     : kFallRatio * input_power < output_power
                         ? fall_step
                         : mix(rise_step_, steady_step_,
                               density * std::min(note.age_seconds * (1 / kSettledSeconds), 1.0F));
  for (std::size_t c = 0; c < channels_; ++c) {
    Channel& channel = channels_of(index)[c];
    const float power = std::exchange(channel.input_power, 0);
    // An attack is smoothed in amplitude. Smoothed in power, it would start with a corner.
    channel.magnitude = rises ? mix(channel.magnitude, std::sqrt(power), step)
                              : std::sqrt(mix(square(channel.magnitude), power, step));
    const Complex start = std::exchange(channel.amplitude, channel.magnitude * channel.phasor);
    output.starts(c).set(oscillator, carrier * start);
    output.changes(c).set(oscillator, carrier * (channel.amplitude - start));
  }
  note.turns = wrap_turns(note.turns + note.hz * block_seconds_);
  note.age_seconds += static_cast<float>(block_seconds_);
}

}  // namespace hpshift
