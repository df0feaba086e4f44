#pragma once

#include <vector>

#include "spectral/frame_plan.h"
#include "spectral/level_keeper.h"
#include "spectral/rotations.h"
#include "transform/sub_bin.h"

namespace hpshift {

/// Synthesis by drawing each note once, as a steady sinusoid with the summed power of its partials
/// and a phase that continues its own. It is purer and cheaper than moving them, and collisions
/// add by power exactly.
class Stamper {
 public:
  Stamper(StftShape shape, Format format, const SubBinTaps& taps, float unit_power);

  /// Forgets the notes that were sounding.
  void rest() noexcept { now_.voices.clear(); }

  /// Draws the merged share of every note, and brings its leader's rotation into step with it. With
  /// `restart_fresh`, fresh notes take their phase from that rotation instead.
  void stamp(const FramePlan& plan, bool restart_fresh, Rotations& rotations, LevelKeeper& level,
             Layers layers) noexcept;

 private:
  static constexpr std::int32_t kNone = -1;

  struct Voice {
    double hz;
    float power;
    float unsteadiness;
    float merged;
    float scale;  // of the amplitude: the rest is the leader, moved
    std::uint32_t note;
    std::uint32_t leader;
    std::uint32_t first_run;
    std::uint32_t end_run;
    std::uint32_t reference;  // the channel that the others' phases are measured against
    std::int32_t previous;
  };

  /// A voice in one channel.
  struct Part {
    float magnitude;
    Complex amplitude;
    /// The cross-spectrum with the reference channel and the product of the two amplitudes, both
    /// averaged, and by its sign which of the two channels leads.
    Complex cross;
    float norm;
    float lead;
  };

  struct Voices {
    std::vector<Voice> voices;
    std::vector<Part> parts;
  };

  void list_voices(const FramePlan& plan);
  void list_weighted_runs(const FramePlan& plan, const Notes::Note& note, Voice& voice);
  void find_predecessors(const FramePlan& plan, bool restart_fresh);
  const Voice& last_voice(const Voice& voice) const;
  const Part& last_part(const Voice& voice, std::size_t channel) const;
  void measure_powers(const FramePlan& plan);
  void measure_images(const FramePlan& plan);
  void place_channels(float widening);
  void measure_phases(const FramePlan& plan);
  void draw(const FramePlan& plan, std::size_t v, Complex phasor, Layers layers);

  std::size_t channels_;
  double hop_seconds_;
  double bins_per_hz_;
  float bin_amplitude_;  // of a stamp, for each unit of the root of the bins' power
  float unit_power_;
  float image_memory_;
  const SubBinTaps& taps_;

  Voices now_;
  Voices last_;
  std::vector<simd::Run> runs_;
  std::vector<float> run_weights_;
  Planes run_powers_;
  /// For each voice, its phase by its own past (row 0) and by its leader's input (row 1).
  ComplexPlanes phasors_;
  Planes turns_;
};

}  // namespace hpshift
