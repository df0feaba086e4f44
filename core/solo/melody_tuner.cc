#include "solo/melody_tuner.h"

namespace hpshift {
namespace {

/// In semitones.
double correction_for(const SungNote& sung, double semitones, const Guide& guide) {
  // Beyond the reach of its note the voice is on its way to another, and is not held back.
  const double movement =
      std::clamp(semitones - sung.mean_semitones, -sung.reach_semitones, sung.reach_semitones);
  const double centre_hz = ratio_of(sung.mean_semitones + (1 - guide.vibrato) * movement);
  const double hz = guide.pitch * centre_hz + guide.shift_hz;
  const double output_hz =
      std::lerp(hz, sung.note_hz, guide.strength) * sung.stepped_hz / sung.note_hz;
  return semitones_in(std::max(std::min(hz, output_hz) > 0 ? output_hz : 0, 1.0) / centre_hz);
}

}  // namespace

void MelodyTuner::forget() noexcept {
  sung_.reset();
  chooser_.forget();
}

void MelodyTuner::follow(const Melody& melody, std::ptrdiff_t now, const Guide& guide) noexcept {
  const double semitones = melody[now].semitones;
  const double hz = guide.pitch * ratio_of(semitones) + guide.shift_hz;
  const SungNote sung = chooser_.choose(melody, now, std::max(hz, 1.0), guide);
  if (!sung_ || sung_->stepped_hz != sung.stepped_hz) {
    const bool glides = sung_ && guide.glide_ms > 0;
    glide_left_ = glides ? correction_ - correction_for(sung, semitones, guide) : 0;
    glide_step_ = glides ? std::abs(glide_left_) * 1000 * block_seconds_ / guide.glide_ms : 0;
  }
  sung_ = sung;
}

void MelodyTuner::advance(double semitones, const Guide& guide) noexcept {
  glide_left_ = approach(glide_left_, 0.0, glide_step_);
  if (sung_) correction_ = correction_for(*sung_, semitones, guide) + glide_left_;
}

}  // namespace hpshift
