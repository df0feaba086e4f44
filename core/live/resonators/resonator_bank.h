#pragma once

#include <span>
#include <vector>

#include "effect/guide.h"
#include "effect/partial.h"
#include "live/resonators/oscillators.h"
#include "live/resonators/recent_spectrum.h"

namespace hpshift {

/// Follows the partials of an analytic signal with no delay.
///
/// Each has a resonator that predicts the next block. All are corrected by the error that they
/// leave together, which is what separates close partials, and each is retuned by the phase of its
/// corrections. A long look at the past of that error finds the partials that have no resonator
/// yet.
class ResonatorBank {
 public:
  static constexpr std::size_t kCapacity = 64;
  /// How often new partials are looked for. In between, the lists keep their order.
  static constexpr std::uint32_t kBlocksPerSearch = 4;

  struct Resonator {
    double hz;
    double smooth_hz;
    /// The phase, in turns, that the last correction added.
    float corrected_turns;
    float power;
    float step;  // the share of the error that it takes up in a block
    std::uint32_t slot;
    std::uint32_t age_blocks;
    std::int32_t previous;
  };

  /// A resonator in one channel, over the last block: from `start` to `start + correction`.
  struct Part {
    Complex start;
    Complex correction;
  };

  ResonatorBank(Format format, std::size_t block_frames, std::size_t window_frames);

  void reset() noexcept;
  void follow(const ComplexPlanes& signal, float signal_power) noexcept;
  bool has_searched() const { return blocks_ % kBlocksPerSearch == 0; }

  /// These two lists match, and ascend in frequency.
  std::span<const Resonator> resonators() const { return resonators_; }
  std::span<const Partial> partials() const { return partials_; }

  std::span<const Part> parts(const Resonator& r) const {
    return {parts_.data() + r.slot * channels_, channels_};
  }
  /// What the resonators leave of the last block.
  const ComplexPlanes& residual() const { return error_; }
  /// The same as a share of the power, over the recent past.
  float unexplained_share() const { return recent_error_ / (recent_power_ + 1e-20F); }

 private:
  std::span<Part> parts(const Resonator& r) {
    return {parts_.data() + r.slot * channels_, channels_};
  }

  void move_on();
  void correct(const ComplexPlanes& signal);
  void retire();
  void recruit();
  void share_out_steps();
  void add(double hz);
  bool has_room(double hz, float power) const;
  std::vector<Resonator>::iterator weakest();

  std::size_t channels_;
  double rate_;
  std::size_t block_frames_;
  double block_seconds_;
  double bin_hz_;
  float recent_step_;

  std::vector<Resonator> resonators_;
  std::vector<Partial> partials_;
  std::vector<std::uint32_t> free_slots_;
  std::vector<Part> parts_;
  Oscillators oscillators_;
  ComplexPlanes error_;
  ComplexPlanes phasors_;
  Planes turns_;
  RecentSpectrum unexplained_;
  std::uint32_t blocks_ = 0;
  float recent_power_ = 0;
  float recent_error_ = 0;
};

}  // namespace hpshift
