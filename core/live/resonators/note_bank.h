#pragma once

#include <array>
#include <vector>

#include "live/resonators/resonator_bank.h"

namespace hpshift {

/// One steady oscillator for each note, with the summed power of the resonators that are snapped to
/// it. As with the spectral engine's stamps, collisions add by power, and the unrest of the
/// partials does not reach the output.
class NoteBank {
 public:
  /// Notes that are dying away need room too.
  static constexpr std::size_t kCapacity = 2 * ResonatorBank::kCapacity;

  NoteBank(Format format, std::size_t block_frames);

  void reset() noexcept { tones_.clear(); }

  /// What a resonator gives to its note.
  struct Share {
    /// Of its amplitude.
    float gain;
    /// Turns its phase into that of its own output.
    Complex rotation;
    /// Set here: the sine of the angle by which that output lags the note.
    float lag;
  };

  /// Adds the notes to `output`. There is a target and a share for each resonator.
  void play(const ResonatorBank& bank, std::span<const Target> targets, std::span<Share> shares,
            Oscillators& output) noexcept;

 private:
  struct Tone {
    double hz;
    double turns;
    bool fed;
    float age_seconds;
    /// Of the first two channels, smoothed: the real part of their product, and the product of
    /// their magnitudes.
    float cross;
    float norm;
    /// Parts their phases by as much again as it takes to keep that ratio.
    Complex spread{1};
    Complex wanted_spread{1};
  };

  /// A tone in one channel, relative to the tone's own phase.
  struct Part {
    /// The sum and the summed power of the resonators in this block.
    Complex fed_image;
    float fed_power;
    /// The two, smoothed. The image gives only the phase.
    Complex image;
    float magnitude;
    Complex amplitude;
  };

  std::span<Part> parts(std::size_t tone) { return {parts_.data() + tone * channels_, channels_}; }
  std::size_t tone_for(double hz, std::size_t guess);
  void feed(std::size_t tone, std::span<const ResonatorBank::Part> resonator, Share& share);
  void spread(std::size_t tone, bool in_full);
  bool render(std::size_t tone, float density, Oscillators& output);

  std::size_t channels_;
  double block_seconds_;
  float image_step_;
  float rise_step_;
  float fall_step_;
  float drop_step_;
  float steady_step_;
  std::vector<Tone> tones_;
  std::vector<Part> parts_;
  std::array<std::size_t, ResonatorBank::kCapacity> last_tones_{};  // by slot
  Planes turns_;
  ComplexPlanes carriers_;
};

}  // namespace hpshift
