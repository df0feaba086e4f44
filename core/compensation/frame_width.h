#pragma once

#include "simd/kernels.h"
#include "support/sample_queue.h"

namespace hpshift {

/// Keeps the balance of side and mid in the first two channels. The side of a diffuse cluster is
/// less steady than its mid, and loses more in the overlap-add. This compares finished hops, and
/// tells the stamper how much wider to draw such clusters.
class FrameWidth {
 public:
  void reset() noexcept { *this = {}; }

  /// Compares the `frames` of input from `first` with the last as many of the output.
  void compare(const SampleQueue& input, Frame first, const SampleQueue& output,
               std::size_t frames) noexcept {
    if (input.channels() < 2) return;
    const Energies in = measure(input, first, frames);
    const Energies out = measure(output, output.end() - static_cast<Frame>(frames), frames);
    in_ = {kMemory * in_.mid + in.mid, kMemory * in_.side + in.side};
    out_ = {kMemory * out_.mid + out.mid, kMemory * out_.side + out.side};
    const double wanted = in_.side * out_.mid;
    const double made = out_.side * in_.mid;
    const double shortfall = wanted + made > 0 ? 2 * (wanted - made) / (wanted + made) : 0;
    widening_ = static_cast<float>(std::clamp(kGain * shortfall, -kMost, kMost));
  }

  /// The share by which the diffuse part of a wholly unsteady stamp should grow.
  float widening() const { return widening_; }

 private:
  /// A proportional control: its memory for each hop, its gain, and the bound on what it asks for.
  static constexpr double kMemory = 0.97;
  static constexpr double kGain = 6;
  static constexpr double kMost = 0.6;

  struct Energies {
    double mid = 0;
    double side = 0;
  };

  static Energies measure(const SampleQueue& audio, Frame first, std::size_t frames) {
    const auto sums =
        simd::kernels().sum_and_difference(audio.at(0, first), audio.at(1, first), frames);
    return {sums[0], sums[1]};
  }

  Energies in_;
  Energies out_;
  float widening_ = 0;
};

}  // namespace hpshift
