// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "live/resonators/resonator_bank.h"

namespace hpshift {

/// Plays each note that resonators are fully snapped to as one steady oscillator. The resonators'
/// amplitudes and targets go in, and one oscillator for each note comes out.
///
/// An oscillator has the summed power of its resonators, through an envelope follower. So partials
/// that land on one note cannot cancel or beat, and the jitter of their frequencies does not reach
/// the output. The phases between its channels follow those of the resonators slowly, which keeps
/// the stereo image. The vocoder does the same for fully snapped partials in a spectrum.
class NoteBank {
 public:
  /// Each resonator may have a note of its own, and as many again may be dying away.
  static constexpr std::size_t kCapacity = 2 * ResonatorBank::kCapacity;

  NoteBank(Format format, std::size_t block_frames);

  void reset() noexcept { notes_.clear(); }

  /// The connection from a resonator to its note's oscillator.
  struct Feed {
    /// The factor on the resonator's amplitude. At 0 it feeds no note.
    float gain;
    /// Set by set_targets(): the sine of the angle by which the resonator's own output lags the
    /// oscillator.
    float phase_error;
    /// Set by set_targets(): the index of the oscillator. On the way in it is a first guess.
    std::size_t note;
  };

  /// Connects each resonator to the oscillator of its note, and updates the phases between each
  /// oscillator's channels. `targets`, `rotations` and `feeds` have an entry for each resonator. A
  /// rotation is the phasor that turns a resonator's phase into that of its own output.
  void set_targets(const ResonatorBank& bank, std::span<const Target> targets,
                   simd::ConstSplit rotations, std::span<Feed> feeds) noexcept;

  /// Adds the oscillators for one block to `output`.
  void play(const ResonatorBank& bank, std::span<const Feed> feeds, Oscillators& output) noexcept;

 private:
  struct NoteOscillator {
    double hz;
    /// The phase at the middle of the next block.
    double turns;
    /// Whether a resonator is connected to it. If not, it is dying away.
    bool is_fed;
    float age_seconds;
    /// The smoothed real part of left conj(right), for the resonators in the first two channels.
    float cross_product;
    /// The smoothed |left| |right|. The cross product over this is the channels' correlation.
    float magnitude_product;
    /// The right channel's phase is advanced by this angle and the left one's set back by it, to
    /// give the output that correlation.
    Complex spread{1};
  };

  /// One channel of a note's oscillator. Its phases are relative to the oscillator's own.
  struct Channel {
    /// The sum of the resonators' amplitudes, each turned into phase with the oscillator.
    Complex input_image;
    /// The summed power of the resonators in this block.
    float input_power;
    /// The smoothed `input_image`. Only its phase is used.
    Complex image;
    /// The output of the envelope follower.
    float magnitude;
    /// The phase of `image` with the spread added, as a unit phasor.
    Complex phasor;
    /// The magnitude times the phasor at the end of the last block, where the next one starts.
    Complex amplitude;
  };

  std::span<Channel> channels_of(std::size_t note) {
    return {note_channels_.data() + note * channels_, channels_};
  }
  void remove_silent_notes();
  void make_carriers();
  std::size_t note_for(double hz, std::size_t guess);
  void add_feed(const ResonatorBank& bank, std::size_t i, Complex rotation, Feed& feed);
  void update_image(std::size_t index);
  void match_correlation(std::size_t index);
  void render(std::size_t index, float density, Oscillators& output);

  std::size_t channels_;
  double block_seconds_;
  /// This and the next four are one-pole coefficients for one block.
  float image_step_;
  float rise_step_;
  float fall_step_;
  float quick_fall_step_;
  float steady_step_;
  std::vector<NoteOscillator> notes_;
  /// The channels of the first note, then those of the second, and so on.
  std::vector<Channel> note_channels_;
  /// What set_targets() smooths takes this many steps at once.
  float blocks_since_targets_ = 0;
  /// Scratch: the phase of each oscillator.
  Planes turns_;
  /// Those phases as unit phasors.
  ComplexPlanes carriers_;
};

}  // namespace hpshift
