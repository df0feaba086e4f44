// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/synthesis/attack_shifter.h"

namespace hpshift {

AttackShifter::AttackShifter(StftShape shape, Format format)
    : format_(format),
      frame_(shape, format.rate),
      fft_(frame_.size),
      shifted_(1, frame_.size / 2 + 1) {
  for (std::size_t d = 0; d < onset_phasors_.size(); ++d)
    onset_phasors_[d] =
        phasor(-static_cast<double>(d * frame_.onset) / static_cast<double>(frame_.size));
}

double AttackShifter::add(const Attack& attack, const Guide& guide, double shift_turns,
                          Stft& output) noexcept {
  const auto size = static_cast<double>(frame_.size);
  // An attack is little but a spectral envelope, so it is transposed as the formants are.
  const double pitch = std::pow(guide.pitch, 1 - guide.formants) * guide.formant_shift;
  const double shift_bins = std::round(guide.shift_hz / format_.rate * size);
  // The attack is given the carrier's phase at the middle of its fade, where the rest of the sound
  // takes over.
  const auto handover =
      static_cast<double>(frame_.fade_start) + static_cast<double>(frame_.fade_frames) / 2;
  const double from_centre =
      static_cast<double>(attack.start) + handover - static_cast<double>(output.shape().size) / 2;
  const double turns = shift_turns + guide.shift_hz * from_centre / format_.rate -
                       shift_bins * (handover - static_cast<double>(frame_.onset)) / size;
  double added_energy = 0;
  for (std::size_t c = 0; c < format_.channels; ++c) {
    remap_bins((*attack.spectra)[attack.first_row + c], pitch, shift_bins, turns);
    fft_.inverse(shifted_[0]);
    added_energy +=
        output.add_piece(c, attack.start, fft_.samples(), frame_.window.data(), frame_.size);
  }
  return added_energy;
}

/// Fills `shifted_` with the spectrum `from`, stretched by `pitch`, moved up by `shift_bins`, and
/// rotated by `turns`. Its energy stays the same.
void AttackShifter::remap_bins(simd::ConstSplit from, double pitch, double shift_bins,
                               double turns) {
  const auto bins = static_cast<std::ptrdiff_t>(shifted_.length());
  const Complex gain = phasor(turns) / static_cast<float>(std::sqrt(pitch));
  const simd::Split to = shifted_[0];
  for (std::ptrdiff_t k = 1; k + 1 < bins; ++k) {
    const double source_position = bounded<double>((static_cast<double>(k) - shift_bins) / pitch,
                                                   -1, static_cast<double>(bins));
    const auto source = static_cast<std::ptrdiff_t>(source_position + 1.5) - 1;
    const Complex turn =
        onset_phasors_[static_cast<std::size_t>(k - source) % onset_phasors_.size()];
    // Bin 0 stands for the positive and the negative side at once, so half of it moves.
    const float share = source == 0 ? 0.5F : 1;
    to.set(static_cast<std::size_t>(k),
           source < 0 || source >= bins ? 0 : share * gain * turn * from[source]);
  }
}

}  // namespace hpshift
