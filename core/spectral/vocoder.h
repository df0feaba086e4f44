#pragma once

#include <memory>
#include <optional>

#include "effect/formants.h"
#include "effect/noisiness.h"
#include "effect/targets.h"
#include "spectral/attack.h"
#include "spectral/bypass.h"
#include "spectral/mover.h"
#include "spectral/pools.h"
#include "spectral/stamper.h"
#include "spectral/width_keeper.h"

namespace hpshift {

/// The phase-locked vocoder: makes one hop of output from one frame of input.
class Vocoder {
 public:
  /// The first input frames of the windows that a hop is made from.
  struct Source {
    /// What is heard. Without stretching it moves on by a hop each time.
    Frame first;
    /// What sets the level: where `first` would be if it were not bent around attacks.
    Frame nominal;
  };

  Vocoder(StftShape shape, Format format, bool stretches);

  void reset() noexcept;
  void render(const SampleQueue& input, Source source, std::span<const Frame> onsets,
              const Controls& controls, SampleQueue& output) noexcept;

  std::span<const Partial> partials() const { return partials_.all(); }
  std::span<const Target> targets() const { return targets_.all().first(partials().size()); }

 private:
  void fall_silent();
  std::span<const float> analyse(const SampleQueue& input, Frame first, const Controls& controls);
  FramePlan decide(const Controls& controls);
  void synthesise(const FramePlan& plan, bool attack);
  void restart_fresh_notes(const FramePlan& plan);
  double surviving_share() const;

  StftShape shape_;
  Stft stft_;
  std::shared_ptr<const SubBinTables> taps_;
  Bypass bypass_;
  Pools pools_;
  PartialFinder partials_;
  Noisiness noisiness_;
  Targets targets_;
  Formants formants_;
  Notes notes_;
  Rotations rotations_;
  Attack attack_;
  Mover mover_;
  Stamper stamper_;
  LevelKeeper level_;
  WidthKeeper width_;

  std::optional<Frame> last_first_;
  Spectra spectra_;
  Spectra last_spectra_;
  Spectra hop_earlier_;  // only when stretching
  Spectra held_;
  Spectra fresh_;
  std::vector<float> gains_;
};

}  // namespace hpshift
