// SPDX-License-Identifier: GPL-2.0-or-later

#include "stream/backing/backing_analyser.h"

#include <numeric>
#include <utility>

#include "engine/durations.h"
#include "stream/audio_view.h"
#include "support/flush_to_zero.h"

namespace hpshift {
namespace {

/// At 44.1 kHz the window lasts 186 ms, which resolves the notes of a chord down to the bass.
constexpr std::size_t kBackingWindowAt44100 = 8192;
/// Notes are looked for from this frequency up. Below it lies the bass drum.
constexpr double kLowestBackingHz = 70;
/// Notes are looked for up to this frequency. Above it, the peaks are mostly overtones.
constexpr double kHighestBackingHz = 1500;

/// The noise floor at a peak is the mean amplitude from this many bins below it to as many above.
constexpr std::size_t kNoiseBins = 8;
/// The tonal amplitude of a peak is what it has beyond this multiple of the noise floor.
constexpr float kTonalRatio = 2;
/// A hop is a rest if no more than this share of its peaks' amplitude is tonal, as when only drums
/// play.
constexpr float kLeastTonalShare = 0.1F;
/// A hop has its full weight in the averages from this tonal share up.
constexpr float kFullTonalShare = 0.2F;
/// A hop is also a rest if its amplitude is below this share of the loudest recent hop's.
constexpr float kRestShare = 0.03F;
/// The time constant with which that loudest hop is forgotten.
constexpr double kBackingLoudSeconds = 8;
/// Peaks that add up to less than this amplitude, -80 dBFS, are always a rest.
constexpr float kSilentBackingAmplitude = 1e-4F;

/// The time constant of the average that stands for the chord.
constexpr double kChordSeconds = 0.22;
/// The time constant of the average that shows the notes of the piece.
constexpr double kRecentNotesSeconds = 8;
/// A pitch class becomes a note of the chord when it reaches this share of the strongest one.
constexpr float kJoinsChord = 0.42F;
/// It stays one until it falls below this share, which a mere overtone seldom reaches.
constexpr float kLeavesChord = 0.32F;

/// The key finder updates its estimate once in this time.
constexpr double kBackingKeyStepSeconds = 0.18;
/// The concert pitch follows its estimate only in steps of at least this, so that a singer's notes
/// hold still.
constexpr double kLeastRetuningSemitones = 0.03;

StftShape backing_shape(double rate) {
  // The bounds matter only at rates that no recording has.
  const std::size_t size =
      std::clamp<std::size_t>(frames_at(rate, kBackingWindowAt44100), 256, 1 << 17);
  return {.size = size, .overlap = 8, .window = Window::kHann};
}

/// How many bins are needed to find the peaks up to kHighestBackingHz, with their noise floors.
std::size_t bins_with_notes(StftShape shape, double rate) {
  const double top_bin = std::min(kHighestBackingHz / shape.bin_hz(rate), 1e9);
  return std::min(static_cast<std::size_t>(top_bin) + kNoiseBins, shape.bins());
}

/// Folds a chroma into the twelve pitch classes at a concert pitch, with the strongest scaled to 1.
Backing::Weights weights_of(const Chroma& chroma, double a4_hz) {
  const std::array sums = chroma.pitch_classes(semitones_in(a4_hz / 440));
  const double strongest = std::ranges::max(sums) + 1e-30;
  Backing::Weights weights{};
  std::ranges::transform(sums, weights.begin(),
                         [&](double sum) { return static_cast<float>(sum / strongest); });
  return weights;
}

}  // namespace

BackingAnalyser::BackingAnalyser(Format format)
    : format_(format),
      stft_(backing_shape(format.rate), 0),
      hop_seconds_(stft_.shape().hop_seconds(format.rate)),
      input_(format.channels, stft_.shape().hop()),
      downmix_(format.channels, hop_seconds_),
      mono_(1, stft_.shape().size + stft_.shape().hop()),
      spectrum_(1, stft_.shape().bins()),
      amplitudes_(bins_with_notes(stft_.shape(), format.rate)) {
  reset();
}

void BackingAnalyser::reset() noexcept {
  input_.restart(0);
  downmix_.reset();
  mono_.restart(0);
  mono_.append_silence(stft_.shape().size);
  loud_total_ = 0;
  chord_ = recent_ = {};
  key_finder_ = KeyFinder(KeyFinder::Scope::kStream);
  key_step_seconds_ = 0;
  backing_ = {};
}

void BackingAnalyser::start_track() noexcept {
  loud_total_ = 0;
  chord_ = recent_ = {};
  key_finder_.start_afresh();
}

void BackingAnalyser::continue_from(const BackingAnalyser& earlier) noexcept {
  chord_ = earlier.chord_;
  recent_ = earlier.recent_;
  key_finder_ = earlier.key_finder_;
  backing_ = earlier.backing_;
}

bool BackingAnalyser::hear(std::span<const float>& samples) noexcept {
  const FlushToZero guard;
  const std::size_t hop = stft_.shape().hop();
  const std::size_t frames = std::min(samples.size() / format_.channels, hop - input_.size());
  const void* const first = samples.data();
  import_audio({SampleFormat::kF32, &first, true}, 0, frames, input_);
  samples = samples.subspan(frames * format_.channels);
  if (input_.size() < hop) return false;

  measure_spectrum();
  Chroma chroma;
  if (const float share = sum_peaks(chroma); share > 0) {
    follow_key();
    follow_notes(chroma, share);
  }
  return true;
}

/// Moves the hop of input into the window, and computes the amplitudes of its spectrum.
void BackingAnalyser::measure_spectrum() {
  const StftShape shape = stft_.shape();
  downmix_.mix(input_, input_.end(),
               {mono_.at(0, mono_.extend(shape.hop()), shape.hop()), shape.hop()});
  input_.discard_before(input_.end());
  mono_.discard_before(mono_.end() - static_cast<Frame>(shape.size));
  stft_.analyse(mono_, mono_.begin(), spectrum_);
  const float scale = 1 / stft_.windows().unit_power;
  for (std::size_t k = 0; k < amplitudes_.size(); ++k)
    amplitudes_[k] = std::sqrt(scale * std::norm(spectrum_[0][k])) + 1e-15F;
}

/// Adds the spectral peaks to `chroma`, and gives them to the key finder. Returns the weight of the
/// hop, from 0 for a rest to 1. The peaks of a rest are not used.
float BackingAnalyser::sum_peaks(Chroma& chroma) {
  const double bin_hz = stft_.shape().bin_hz(format_.rate);
  const auto for_each_peak = [&](auto visit) {
    const auto lowest = static_cast<std::size_t>(std::min(kLowestBackingHz / bin_hz, 1e9));
    for (std::size_t k = std::max(lowest, kNoiseBins); k + kNoiseBins < amplitudes_.size(); ++k) {
      const float* bin = &amplitudes_[k];
      if (bin[0] > bin[-1] && bin[0] >= bin[1]) visit(k, bin);
    }
  };

  float total = 0;
  float tonal = 0;
  for_each_peak([&](std::size_t /*k*/, const float* bin) {
    const float noise = std::reduce(bin - kNoiseBins, bin + kNoiseBins + 1) / (2 * kNoiseBins + 1);
    total += bin[0];
    tonal += std::max(bin[0] - kTonalRatio * noise, 0.0F);
  });
  loud_total_ = std::max(total, loud_total_ * (1 - smoothing(hop_seconds_, kBackingLoudSeconds)));
  if (total < std::max(kRestShare * loud_total_, kSilentBackingAmplitude) ||
      tonal <= kLeastTonalShare * total)
    return 0;

  // Pitches are counted from a C ten octaves below middle C, which keeps them positive.
  const double low_c_hz = root_hz(0, 440) / 1024;
  for_each_peak([&](std::size_t k, const float* bin) {
    // The peak's distance from the centre of its bin, from the amplitudes of three bins. Under a
    // Hann window, this interpolation is exact for a steady sinusoid.
    const double offset = 2 * (bin[1] - bin[-1]) / (bin[-1] + 2 * bin[0] + bin[1]);
    const double semitones = semitones_in((static_cast<double>(k) + offset) * bin_hz / low_c_hz);
    chroma.add(semitones, bin[0]);
    key_finder_.add_partial(semitones, bin[0]);
  });
  return smoothstep((tonal / total - kLeastTonalShare) / (kFullTonalShare - kLeastTonalShare));
}

/// Updates the key and the concert pitch, if enough audio has come since the last time.
void BackingAnalyser::follow_key() {
  key_step_seconds_ += hop_seconds_;
  if (key_step_seconds_ < kBackingKeyStepSeconds) return;
  key_finder_.finish_step(std::exchange(key_step_seconds_, 0));
  const std::optional<KeyFinder::Guess>& guess = key_finder_.guess();
  if (!guess) return;
  backing_.key = guess->key;
  backing_.key_confidence = guess->confidence;
  if (guess->detuning &&
      std::abs(*guess->detuning - semitones_in(backing_.a4_hz / 440)) >= kLeastRetuningSemitones)
    backing_.a4_hz = 440 * ratio_of(*guess->detuning);
}

/// Adds a hop's chroma to both averages, and decides the notes of the chord with hysteresis. The
/// chroma is normalised, so a loud hop counts no more than a quiet one. Its weight is `share`
/// alone.
void BackingAnalyser::follow_notes(const Chroma& chroma, float share) {
  const auto average = [&](Chroma& mean, double seconds) {
    const float step = share * smoothing(hop_seconds_, seconds);
    mean.blend(1 - step, chroma, step / chroma.total());
    return weights_of(mean, backing_.a4_hz);
  };
  backing_.chord = average(chord_, kChordSeconds);
  backing_.recent = average(recent_, kRecentNotesSeconds);

  const NoteSet last = std::exchange(backing_.chord_notes, 0);
  for (int pitch_class = 0; pitch_class < 12; ++pitch_class) {
    const NoteSet note = note_set({pitch_class});
    const float weight = backing_.chord[static_cast<std::size_t>(pitch_class)];
    if (weight >= ((last & note) != 0 ? kLeavesChord : kJoinsChord)) backing_.chord_notes |= note;
  }
}

}  // namespace hpshift
