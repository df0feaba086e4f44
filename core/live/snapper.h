#pragma once

#include <optional>

#include "compensation/level.h"
#include "compensation/width.h"
#include "dsp/formants.h"
#include "dsp/noisiness.h"
#include "dsp/targets.h"
#include "engine/engine.h"
#include "live/resonators/chord_finder.h"
#include "live/resonators/detuner.h"
#include "solo/hand_over.h"
#include "solo/soloist.h"

namespace hpshift {

/// All that the live engine does to the analytic signal before it is shifted. There are two ways to
/// move a sound, and it chooses:
///
///  - Partial by partial. The resonators are played at their targets, and what they leave, such as
///    an attack, is resampled for `pitch` alone.
///  - As a whole, by resampling, if the settings keep a voice whole and it sounds alone.
class Snapper {
 public:
  Snapper(Format format, std::size_t block_frames, std::size_t window_frames);

  void reset() noexcept;

  /// Returns the shift that is still to be done.
  double process(const Guide& guide, ComplexPlanes& signal) noexcept;

  Findings findings() const noexcept;

 private:
  struct Steps {
    double bin_hz;
    double block_seconds;
  };

  Snapper(Format format, std::size_t block_frames, std::size_t window_frames, Steps steps);
  void stop_listening();
  void listen(const Guide& guide, const ComplexPlanes& signal, float power);
  void decide(const Guide& guide);
  std::span<const float> noisiness(bool is_needed);
  bool follow_solo(const Guide& guide, const ComplexPlanes& signal);
  void play(const Guide& guide, ComplexPlanes& signal);
  void play_partials(const Guide& guide, ComplexPlanes& output);
  float dropped_power() const;

  double block_seconds_;
  ResonatorBank bank_;
  RecentSpectrum spectrum_;
  SpectralFloor floor_;
  Noisiness noisiness_;
  ChordFinder chords_;
  Targets targets_;
  Formants formants_;
  Detuner detuner_;
  /// The real part of the signal, and all of what the soloist plays from.
  SampleQueue heard_;
  SampleQueue source_;
  Soloist soloist_;
  BlockWidth width_;
  BlockLevel level_;

  /// What the targets were last decided for, and how long ago.
  std::optional<Guide> decided_for_;
  double undecided_seconds_ = 0;
  /// The detuner has those targets.
  bool is_aimed_ = false;

  bool started_ = false;
  bool listens_ = false;
  bool tracks_ = false;
  Way way_ = Way::kShift;
  /// A plain shift leaves the sound whole too, and is handed over to as a solo is.
  HandOver whole_;
  Planes whole_curve_;
  ComplexPlanes tones_;
};

}  // namespace hpshift
