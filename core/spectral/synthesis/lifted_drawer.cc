#include "spectral/synthesis/lifted_drawer.h"

namespace hpshift {

LiftedDrawer::LiftedDrawer(StftShape shape, double rate, const SubBinTaps& taps)
    : hop_seconds_(shape.hop_seconds(rate)), bin_hz_(shape.bin_hz(rate)), taps_(taps) {
  now_.reserve(2 * Overlap::kMost);
  last_.reserve(2 * Overlap::kMost);
  owned_.reserve(2 * Overlap::kMost);
}

std::span<const Rotation> LiftedDrawer::draw(const Plan& plan, const VoicePhases& phases,
                                             const Rotations& rotations, Layers& layers) noexcept {
  std::swap(now_, last_);
  now_.clear();
  owned_.clear();
  const std::size_t channels = layers.held.channels();
  for (const Lifted& lifted : plan.split.lifted) {
    const std::span amplitudes = plan.split.amplitudes.subspan(now_.size() * channels, channels);
    const double turns = rotation(lifted, plan, phases, rotations);
    now_.push_back(
        {.harmonic = lifted.harmonic, .distance_hz = lifted.distance_hz, .turns = turns});
    if (lifted.owns_partial) owned_.push_back({.partial = lifted.partial, .turns = turns});

    Spectra* output = layers.of(plan.move_layers(lifted.partial));
    if (output == nullptr) continue;
    const auto placement = taps_.at((lifted.input_hz + lifted.distance_hz) / bin_hz_);
    const Complex gain = plan.gain(lifted.partial) * phasor(turns);
    for (std::size_t c = 0; c < channels; ++c) placement.add(gain * amplitudes[c], (*output)[c]);
  }
  return owned_;
}

double LiftedDrawer::rotation(const Lifted& lifted, const Plan& plan, const VoicePhases& phases,
                              const Rotations& rotations) const {
  const Harmonic before{
      .voice = static_cast<std::int16_t>(plan.voices.of(lifted.harmonic).previous),
      .number = lifted.harmonic.number};
  const auto last = std::ranges::find(last_, before, &Drawn::harmonic);
  if (last == last_.end() || (lifted.owns_partial && plan.move_layers(lifted.partial).restarts))
    return rotations.of(lifted.partial);
  const double mean_hz = (last->distance_hz + lifted.distance_hz) / 2;
  return phases.locked(lifted.harmonic, wrap_turns(last->turns + mean_hz * hop_seconds_));
}

}  // namespace hpshift
