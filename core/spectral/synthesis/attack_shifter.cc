// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/synthesis/attack_shifter.h"

namespace hpshift {

AttackShifter::AttackShifter(StftShape shape, Format format)
    : format_(format),
      frame_(shape, format.rate),
      fft_(frame_.size),
      moved_(1, frame_.size / 2 + 1) {
  for (std::size_t d = 0; d < at_onset_.size(); ++d)
    at_onset_[d] =
        phasor(-static_cast<double>(d * frame_.onset) / static_cast<double>(frame_.size));
}

double AttackShifter::add(const Attack& attack, const Guide& guide, double common_turns,
                          Stft& output) noexcept {
  const auto size = static_cast<double>(frame_.size);
  // With `formants` the spectral envelope stays, and an attack is little else.
  const double pitch = std::pow(guide.pitch, 1 - guide.formants) * guide.formant_shift;
  const double shift_bins = std::round(guide.shift_hz / format_.rate * size);
  // It is in phase with the rest where it hands over.
  const auto handover =
      static_cast<double>(frame_.fade_start) + static_cast<double>(frame_.fade_frames) / 2;
  const double from_centre =
      static_cast<double>(attack.start) + handover - static_cast<double>(output.shape().size) / 2;
  const double turns = common_turns + guide.shift_hz * from_centre / format_.rate -
                       shift_bins * (handover - static_cast<double>(frame_.onset)) / size;
  double growth = 0;
  for (std::size_t c = 0; c < format_.channels; ++c) {
    move((*attack.spectra)[attack.first_row + c], pitch, shift_bins, turns);
    fft_.inverse(moved_[0]);
    growth += output.add_piece(c, attack.start, fft_.samples(), frame_.cut.data(), frame_.size);
  }
  return growth;
}

void AttackShifter::move(simd::ConstSplit from, double pitch, double shift_bins, double turns) {
  const auto bins = static_cast<std::ptrdiff_t>(moved_.length());
  const Complex gain = phasor(turns) / static_cast<float>(std::sqrt(pitch));
  const simd::Split to = moved_[0];
  for (std::ptrdiff_t k = 1; k + 1 < bins; ++k) {
    const double place = bounded<double>((static_cast<double>(k) - shift_bins) / pitch, -1,
                                         static_cast<double>(bins));
    const auto source = static_cast<std::ptrdiff_t>(place + 1.5) - 1;
    const Complex turn = at_onset_[static_cast<std::size_t>(k - source) % at_onset_.size()];
    const float share = source == 0 ? 0.5F : 1;
    to.set(static_cast<std::size_t>(k),
           source < 0 || source >= bins ? 0 : share * gain * turn * from[source]);
  }
}

}  // namespace hpshift
