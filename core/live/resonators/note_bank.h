// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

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
    /// Set here: the sine of the angle by which its own output lags the note, and which that is.
    float lag;
    std::size_t tone;
  };

  /// Finds the tone of each resonator, and the phases of the tones. There is a target, a share and
  /// a rotation, from its phase to that of its own output, for each resonator.
  void aim(const ResonatorBank& bank, std::span<const Target> targets, simd::ConstSplit rotations,
           std::span<Share> shares) noexcept;

  /// Adds a block of the tones to `output`.
  void play(const ResonatorBank& bank, std::span<const Share> shares, Oscillators& output) noexcept;

 private:
  struct Tone {
    double hz;
    /// At the middle of the next block.
    double turns;
    bool fed;
    float age_seconds;
    /// Of the first two channels, smoothed: the real part of their product, and the product of
    /// their magnitudes.
    float cross;
    float norm;
    /// Parts their phases by as much again as it takes to keep that ratio.
    Complex spread{1};
  };

  /// A tone in one channel, relative to the tone's own phase.
  struct Part {
    /// The sum and the summed power of the resonators in this block.
    Complex fed_image;
    float fed_power;
    /// The two, smoothed. The image gives only the phase, which is `heading`.
    Complex image;
    float magnitude;
    Complex heading;
    Complex amplitude;
  };

  std::span<Part> parts(std::size_t tone) { return {parts_.data() + tone * channels_, channels_}; }
  void remove_silent_tones();
  void make_carriers();
  std::size_t tone_for(double hz, std::size_t guess);
  void feed(const ResonatorBank& bank, std::size_t i, Complex rotation, Share& share);
  void place(std::size_t tone);
  void spread(std::size_t tone);
  void render(std::size_t tone, float density, Oscillators& output);

  std::size_t channels_;
  double block_seconds_;
  float image_step_;
  float rise_step_;
  float fall_step_;
  float drop_step_;
  float steady_step_;
  std::vector<Tone> tones_;
  std::vector<Part> parts_;
  /// Since the last aim. What is smoothed there takes that many steps at once.
  float blocks_ = 0;
  Planes turns_;
  ComplexPlanes carriers_;
};

}  // namespace hpshift
