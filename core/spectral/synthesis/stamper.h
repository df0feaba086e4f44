// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "spectral/synthesis/layers.h"
#include "spectral/synthesis/rotations.h"
#include "transform/sub_bin.h"

namespace hpshift {

/// Synthesis by drawing each cluster once, as a steady sinusoid with the summed power of its
/// partials and a phase that continues its own. It is purer and cheaper than moving them, and
/// collisions add by power.
class Stamper {
 public:
  Stamper(StftShape shape, Format format, const SubBinTaps& taps, float unit_power);

  /// Forgets the stamps that were sounding.
  void rest() noexcept { now_.stamps.clear(); }

  /// Draws the merged share of every cluster. Those that restart take their phase from their
  /// leader's rotation. Returns the rotations that bring the other leaders into step with their
  /// stamps.
  std::span<const Rotation> stamp(const Analysis& heard, const Plan& plan,
                                  const Rotations& rotations, Layers& layers) noexcept;

 private:
  static constexpr std::int32_t kNone = -1;

  struct Stamp {
    double hz = 0;
    float power = 0;
    float unsteadiness = 0;
    float merged = 0;
    float scale = 1;  // of the amplitude: the rest is the leader, moved
    std::uint32_t cluster = 0;
    std::uint32_t leader = 0;
    std::uint32_t first_run = 0;
    std::uint32_t end_run = 0;
    std::uint32_t reference = 0;  // the channel that the others' phases are measured against
    std::int32_t previous = kNone;
  };

  /// A stamp in one channel.
  struct Part {
    float magnitude = 0;
    Complex amplitude{};
    /// The cross-spectrum with the reference channel and the product of the two amplitudes, both
    /// averaged, and by its sign which of the two channels leads.
    Complex cross{};
    float norm = 0;
    float lead = 0;
  };

  struct Stamps {
    std::vector<Stamp> stamps;
    std::vector<Part> parts;
  };

  /// A phase for each stamp, first as a complex number and then in turns.
  struct Phases {
    explicit Phases(std::size_t capacity) : phasors(1, capacity), turns(1, capacity) {}
    ComplexPlanes phasors;
    Planes turns;
  };

  void list_stamps(const Analysis& heard, const Plan& plan);
  void list_weighted_runs(const Analysis& heard, const Plan& plan, const Cluster& cluster,
                          Stamp& stamp);
  void find_predecessors(const Plan& plan);
  const Stamp& last_stamp(const Stamp& stamp) const;
  const Part& last_part(const Stamp& stamp, std::size_t channel) const;
  void measure_powers(const Spectra& input);
  void measure_images(const Analysis& heard, const Plan& plan);
  void place_channels(float widening);
  void measure_phases(const Analysis& heard, const Plan& plan);
  void choose_phases(const Plan& plan, const Rotations& rotations);
  void draw(const Plan& plan, std::size_t s, Layers& layers);

  std::size_t channels_;
  double hop_seconds_;
  double bins_per_hz_;
  float bin_amplitude_;  // of a stamp, for each unit of the root of the bins' power
  float unit_power_;
  float image_memory_;
  const SubBinTaps& taps_;
  Unsteadiness unsteadiness_;

  Stamps now_;
  Stamps last_;
  std::vector<simd::Run> runs_;
  std::vector<float> run_weights_;
  Planes run_powers_;
  /// The phase that would best match each stamp's own past, and then the one that is chosen.
  Phases own_;
  /// The phase that would best match its leader's input.
  Phases input_;
  std::vector<Rotation> leader_rotations_;
};

}  // namespace hpshift
