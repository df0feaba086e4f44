#include "live/detuner.h"

#include "effect/shift_phase.h"
#include "effect/targets.h"

namespace hpshift {
namespace {

using simd::kernels;

/// How quickly colliding partials are drawn into phase, and how quickly a gain follows.
constexpr double kAlignSeconds = 0.01;
constexpr double kGainSeconds = 0.004;
/// Partials that are still out of phase are not made up for beyond this.
constexpr float kMostCollisionGain = 1.4F;

}  // namespace

Detuner::Detuner(double rate, std::size_t block_frames)
    : block_frames_(block_frames),
      block_seconds_(static_cast<double>(block_frames) / rate),
      turns_(1, ResonatorBank::kCapacity),
      phasors_(1, ResonatorBank::kCapacity),
      difference_(1, block_frames) {}

void Detuner::apply(const ResonatorBank& bank, std::span<const Target> targets,
                    std::span<float> gains, const Controls& controls,
                    ComplexPlanes& signal) noexcept {
  const auto resonators = bank.resonators();
  for (std::size_t i = 0; i < resonators.size(); ++i) {
    const auto& r = resonators[i];
    Voice& voice = voices_[r.slot];
    if (bank.partials()[i].previous == Partial::kNew) voice = {0, 1};
    turns_[0][i] = static_cast<float>(voice.turns);
    // The target was worked out for the smoothed frequency. Of what the partial really did beyond
    // that, snapping removes its share and `pitch` scales the rest.
    const double wander = r.corrected_turns + (r.hz - r.smooth_hz) * block_seconds_;
    steps_[i] = targets[i].beyond_shift_hz * block_seconds_ +
                wander * ((1 - targets[i].snap) * controls.settings.pitch - 1);
    if (steps_[i] == 0)
      steps_[i] = approach(voice.turns, 0.0, kHomingHz * block_seconds_) - voice.turns;
    if (targets[i].dropped) gains[i] = 0;
  }
  kernels().phasors(turns_[0], phasors_[0], resonators.size());
  merge_collisions(bank, targets, gains);

  const float per_frame = 1 / static_cast<float>(block_frames_);
  const float gain_step = smoothing(block_seconds_, kGainSeconds);
  for (std::size_t i = 0; i < resonators.size(); ++i) {
    const auto& r = resonators[i];
    Voice& voice = voices_[r.slot];
    const float gain = std::abs(gains[i] - voice.gain) < 1e-5F
                           ? gains[i]
                           : std::lerp(voice.gain, gains[i], gain_step);
    if (steps_[i] == 0 && voice.turns == 0 && voice.gain == 1 && gain == 1) continue;

    const Complex turned{phasors_[0].re[i], phasors_[0].im[i]};
    kernels().detune(bank.wave(r), static_cast<float>(steps_[i]) * per_frame,
                     {voice.gain * turned, (gain - voice.gain) * per_frame * turned},
                     difference_[0], block_frames_);
    for (std::size_t c = 0; c < signal.channels(); ++c) {
      const auto& part = bank.parts(r)[c];
      kernels().add_ramped(difference_[0], {part.start, part.correction * per_frame}, signal[c],
                           block_frames_);
    }
    voice = {wrap_turns(voice.turns + steps_[i]), gain};
  }
}

/// Partials on one note would add by whatever phases they happened to have. They are drawn into
/// phase with the strongest, and scaled so that the sum has their summed power.
void Detuner::merge_collisions(const ResonatorBank& bank, std::span<const Target> targets,
                               std::span<float> gains) {
  const auto resonators = bank.resonators();
  const std::size_t channels = resonators.empty() ? 0 : bank.parts(resonators[0]).size();
  const auto output = [&](std::size_t i, std::size_t c) {
    return bank.parts(resonators[i])[c].start * Complex{phasors_[0].re[i], phasors_[0].im[i]};
  };
  const double pull = smoothing(block_seconds_, kAlignSeconds);

  for (std::size_t first = 0, end = 0; first < resonators.size(); first = end) {
    std::size_t leader = first;
    for (end = first + 1;
         end < resonators.size() && targets[end].note_hz == targets[first].note_hz &&
         targets[end].mirrored == targets[first].mirrored;
         ++end) {
      if (resonators[end].power > resonators[leader].power) leader = end;
    }
    const float merged = merging(targets[leader].snap);
    if (end - first < 2 || merged == 0 || targets[leader].dropped) continue;

    float apart = 0;
    float together = 1e-30F;
    for (std::size_t c = 0; c < channels; ++c) {
      Complex sum;
      for (std::size_t i = first; i < end; ++i) {
        sum += gains[i] * output(i, c);
        apart += std::norm(gains[i] * output(i, c));
      }
      together += std::norm(sum);
    }
    const float gain =
        std::lerp(1.0F, std::min(std::sqrt(apart / together), kMostCollisionGain), merged);
    for (std::size_t i = first; i < end; ++i) {
      gains[i] *= gain;
      if (i == leader) continue;
      Complex lead;
      for (std::size_t c = 0; c < channels; ++c)
        lead += output(leader, c) * std::conj(output(i, c));
      steps_[i] += pull * merging(targets[i].snap) * std::arg(lead) / kTwoPi;
    }
  }
}

}  // namespace hpshift
