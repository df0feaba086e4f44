#include "voices/voice_tuner.h"

namespace hpshift {
namespace {

/// A voice keeps its note until it is 25 cents past the midpoint to the next, but not before its
/// pitch has had time to settle, and not against `ties`.
constexpr double kVoiceHoldRatio = 1.014545;
constexpr double kSettlingSeconds = 0.05;

/// The mean is taken over this long, which is more than a cycle of any vibrato. A voice that leaves
/// it by more than a vibrato would has begun a new note.
constexpr double kVoiceMeanSeconds = 0.3;
constexpr double kNewNoteOctaves = 85.0 / 1200;

/// A fundamental is in doubt if its harmonics disagree, or if it has only just been found among
/// others. A voice that is nearer to its note than that doubt is pulled less, since the error of
/// the measurement would be heard as a warble. Doubts are shares of the frequency: 35 cents at the
/// most.
constexpr double kDoubtPerRoughness = 4.5;
constexpr double kYoungDoubt = 0.03;
constexpr double kYouthSeconds = 0.3;
constexpr double kMostDoubt = 0.02;

/// Below this a fundamental is no pitch, and its partials are better left to themselves.
constexpr double kLowestOutputHz = 16;

}  // namespace

VoiceTuner::VoiceTuner() {
  memory_.reserve(kMostVoices);
  last_memory_.reserve(kMostVoices);
  output_hz_.reserve(kMostVoices);
}

std::span<const double> VoiceTuner::tune(std::span<const Voice> voices, double hop_seconds,
                                         const Guide& guide) noexcept {
  std::swap(memory_, last_memory_);
  memory_.clear();
  output_hz_.clear();
  for (const Voice& voice : voices) {
    const auto previous = static_cast<std::size_t>(voice.previous);
    Memory memory = previous < last_memory_.size() ? last_memory_[previous] : Memory{};
    follow_mean(voice, hop_seconds, memory);
    output_hz_.push_back(tune_one(voice, hop_seconds, guide, memory));
    memory_.push_back(memory);
  }
  return output_hz_;
}

void VoiceTuner::follow_mean(const Voice& voice, double hop_seconds, Memory& memory) {
  const double octaves = std::log2(voice.hz);
  if (std::abs(octaves - memory.mean_octaves) > kNewNoteOctaves)
    memory.weight = memory.age_seconds = 0;
  memory.age_seconds += hop_seconds;
  // The scoop into a note is soft and brief, and should be soon forgotten.
  const double weight =
      std::sqrt(voice.power) * std::min(memory.age_seconds, kVoiceMeanSeconds / 3);
  memory.weight = memory.weight * (1 - smoothing(hop_seconds, kVoiceMeanSeconds)) + weight;
  memory.mean_octaves += weight / memory.weight * (octaves - memory.mean_octaves);
}

double VoiceTuner::tune_one(const Voice& voice, double hop_seconds, const Guide& guide,
                            Memory& memory) {
  const double centre_hz =
      std::exp2(std::lerp(std::log2(voice.hz), memory.mean_octaves, guide.vibrato));
  double hz = guide.pitch * centre_hz + guide.shift_hz;
  if (hz < kLowestOutputHz) {
    memory.glide = {};
    return 0;
  }
  int note = guide.notes.nearest(hz);
  if (memory.age_seconds > kSettlingSeconds && guide.notes.tie_ratio(note) == 1)
    note = guide.notes.hold(note, hz, memory.glide.note_hz, kVoiceHoldRatio);
  const double stepped_hz = guide.notes.hz(note, guide.steps);
  const double note_hz =
      memory.glide.head_for(guide.notes.hz(note), stepped_hz, guide.glide_ms, hop_seconds);
  hz *= stepped_hz / guide.notes.hz(note);
  const double youth = std::max(0.0, 1 - memory.age_seconds / kYouthSeconds);
  const double doubt =
      std::min(kMostDoubt, kDoubtPerRoughness * voice.roughness +
                               kYoungDoubt * youth * std::max(0.0F, 1 - voice.dominance));
  const double sure = smoothstep(std::abs(note_hz / hz - 1) / (doubt + 1e-12));
  return std::lerp(hz, note_hz, guide.strength * sure) * voice.hz / centre_hz;
}

}  // namespace hpshift
