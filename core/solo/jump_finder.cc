// SPDX-License-Identifier: GPL-2.0-or-later

#include "solo/jump_finder.h"

#include "engine/durations.h"
#include "simd/kernels.h"
#include "transform/window.h"

namespace hpshift {
namespace {

/// The search first runs on every eighth sample, at about 6 kHz, and is then refined at the full
/// rate.
constexpr std::size_t kCoarseStrideAt44100 = 8;
/// The length of the anti-aliasing filter for that, in low-rate samples.
constexpr std::size_t kCoarseTapsPerStride = 4;
/// The cutoff of that filter, as a share of half the low rate.
constexpr double kCoarseCutoff = 0.6;

}  // namespace

JumpFinder::JumpFinder(double rate)
    : stride_(std::max<std::size_t>(frames_at(rate, kCoarseStrideAt44100), 1)),
      low_pass_(whole_vectors(kCoarseTapsPerStride * stride_)),
      coarse_length_(whole_vectors(static_cast<std::size_t>(kComparedSeconds * rate) / stride_ -
                                   kVectorFloats / 2)),
      longest_(static_cast<Frame>(kLongestSeconds * rate)),
      rows_(kRows, whole_vectors(static_cast<std::size_t>(longest_) / stride_ + 2 * stride_) +
                       coarse_length_ + kVectorFloats) {
  const double half = static_cast<double>(low_pass_.size()) / 2;
  for (std::size_t t = 0; t < low_pass_.size(); ++t) {
    low_pass_[t] =
        static_cast<float>(windowed_sinc(static_cast<double>(t) + 0.5 - half,
                                         kCoarseCutoff / static_cast<double>(stride_), half, 4));
  }
}

JumpFinder::Jump JumpFinder::find(const SampleQueue& source, Frame place, Frame least,
                                  Frame most) noexcept {
  const simd::Kernels& kernels = simd::kernels();
  const auto stride = static_cast<Frame>(stride_);
  least = std::clamp(least, -longest_, longest_);
  most = std::clamp(most, least, std::min(least + longest_, longest_));
  const std::size_t length = coarse_length_ * stride_;
  const auto start_of_comparison = [&](std::size_t frames_read, Frame furthest_jump) {
    const Frame latest = source.end() - static_cast<Frame>(frames_read);
    return std::min(place, latest - std::max<Frame>(furthest_jump, 0));
  };
  const auto clear_sums = [&] {
    for (const Row row : {kCrosses, kEnergies}) std::fill_n(rows_[row], rows_.length(), 0.0F);
  };

  // Every jump of a whole stride, at the low rate.
  const std::size_t jumps = static_cast<std::size_t>((most - least) / stride) + 1;
  const std::size_t read_here = length + low_pass_.size();
  const std::size_t coarse_there = whole_vectors(coarse_length_ + jumps);
  const std::size_t read_there = coarse_there * stride_ + low_pass_.size();
  Frame first = start_of_comparison(read_here + (kVectorFloats + 1) * stride_, most);
  float energy = 0;
  clear_sums();
  for (std::size_t r = 0; r < source.channels(); ++r) {
    kernels.decimate(source.at(r, first, read_here), stride_, low_pass_, rows_[kHere],
                     coarse_length_);
    kernels.decimate(source.at(r, first + least, read_there), stride_, low_pass_, rows_[kThere],
                     coarse_there);
    energy += compare(rows_[kHere], rows_[kThere], coarse_length_, jumps);
  }
  const Frame coarse =
      least + std::llround(best_of(jumps, energy).frames * static_cast<double>(stride));

  // Every jump around the best of those, at the full rate.
  const Frame nearest = std::max(coarse - stride / 2 - 1, least);
  const auto fine_jumps =
      static_cast<std::size_t>(std::min(coarse + stride / 2 + 1, most) - nearest + 1);
  const std::size_t fine_there = length + whole_vectors(fine_jumps);
  first = start_of_comparison(fine_there, nearest);
  energy = 0;
  clear_sums();
  for (std::size_t r = 0; r < source.channels(); ++r) {
    energy += compare(source.at(r, first, length), source.at(r, first + nearest, fine_there),
                      length, fine_jumps);
  }
  Jump jump = best_of(fine_jumps, energy);
  jump.frames += static_cast<double>(nearest);
  return jump;
}

/// For each of the first `jumps` places in `there`, adds its product with `here`, and its energy,
/// to the sums. Returns the energy of `here`.
float JumpFinder::compare(const float* here, const float* there, std::size_t length,
                          std::size_t jumps) {
  const simd::Kernels& kernels = simd::kernels();
  kernels.filter(there, here, length, rows_[kScratch], whole_vectors(jumps));
  float energy = kernels.dot(there, there, length);
  for (std::size_t j = 0; j < jumps; ++j) {
    rows_[kCrosses][j] += rows_[kScratch][j];
    rows_[kEnergies][j] += std::max(energy, 0.0F);
    energy += square(there[j + length]) - square(there[j]);
  }
  return kernels.dot(here, here, length);
}

/// Returns the jump with the greatest similarity. It counts from the first one that was compared,
/// and a parabola places it between two samples.
JumpFinder::Jump JumpFinder::best_of(std::size_t jumps, float energy_here) {
  float* similarity = rows_[kScratch];
  for (std::size_t j = 0; j < jumps; ++j)
    similarity[j] = 2 * rows_[kCrosses][j] / (energy_here + rows_[kEnergies][j] + 1e-30F);
  const float* best = std::max_element(similarity, similarity + jumps);
  Jump jump{.frames = static_cast<double>(best - similarity), .similarity = *best};
  if (best > similarity && best + 1 < similarity + jumps) {
    const float rise = best[0] - best[-1];
    const float fall = best[0] - best[1];
    jump.frames += (rise - fall) / (2 * (rise + fall));
  }
  return jump;
}

}  // namespace hpshift
