// SPDX-License-Identifier: GPL-2.0-or-later

// Highway includes this file again for each instruction set. The -inl.h files have no include
// guards for that reason, and are included nowhere else.
#include "simd/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace hpshift::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
/// Vectors of floats, as wide as the instruction set has them but no wider than kVectorFloats.
using Tag = hn::CappedTag<float, kVectorFloats>;
using Vector = hn::Vec<Tag>;
constexpr Tag kTag;

HWY_INLINE Vector load(const float* from) {
  return hn::LoadU(kTag, from);
}
HWY_INLINE void store(Vector value, float* to) {
  hn::StoreU(value, kTag, to);
}
/// A vector with this value in every lane.
HWY_INLINE Vector all(float value) {
  return hn::Set(kTag, value);
}
/// The sum of the lanes.
HWY_INLINE float total(Vector value) {
  return hn::GetLane(hn::SumOfLanes(kTag, value));
}
HWY_INLINE std::size_t lanes() {
  return hn::Lanes(kTag);
}
/// The first `count` lanes of x, and zeros in the rest.
HWY_INLINE Vector first_lanes(std::size_t count, Vector x) {
  return hn::IfThenElseZero(hn::FirstN(kTag, std::min(count, lanes())), x);
}

/// Horizontal sums in bulk. set() is given as many vectors as there are lanes, and lane i of take()
/// is the sum of vector i. That costs a third of summing each alone.
class Totals {  // NOLINT(*-member-init): every vector is set
 public:
  HWY_INLINE void set(std::size_t lane, Vector terms) { store(terms, &terms_[lane * lanes()]); }

  HWY_INLINE Vector take() {
    HWY_UNROLL(4)
    for (std::size_t left = lanes() / 2; left > 0; left /= 2) {
      HWY_UNROLL(8)
      for (std::size_t i = 0; i < left; ++i) {
        Vector even;
        Vector odd;
        hn::LoadInterleaved2(kTag, &terms_[2 * i * lanes()], even, odd);
        set(i, hn::Add(even, odd));
      }
    }
    return load(terms_.data());
  }

 private:
  HWY_ALIGN std::array<float, kVectorFloats * kVectorFloats> terms_;
};

#include "simd/angles-inl.h"
#include "simd/bins-inl.h"
#include "simd/network-inl.h"
#include "simd/oscillators-inl.h"
#include "simd/periods-inl.h"
#include "simd/samples-inl.h"

const Kernels* table() {
  static constexpr Kernels kTable{
      .sanitise = sanitise,
      .deinterleave_pair = deinterleave_pair,
      .interleave_pair = interleave_pair,
      .multiply = multiply,
      .dot = dot,
      .weighted_energy = weighted_energy,
      .sum_and_difference = sum_and_difference,
      .difference_energies = difference_energies,
      .overlap_add = overlap_add,
      .peak = peak,
      .true_peaks = true_peaks,
      .resample = resample,
      .filter = filter,
      .crossfade = crossfade,
      .allpass_chain = allpass_chain,
      .unpack_real = unpack_real,
      .pack_real = pack_real,
      .power = power,
      .find_peaks = find_peaks,
      .strongest_bin = strongest_bin,
      .sum_runs = sum_runs,
      .power_runs = power_runs,
      .cross_run = cross_run,
      .move_regions = move_regions,
      .add_to_region = add_to_region,
      .add_products = add_products,
      .rotate = rotate,
      .angles = angles,
      .phasors = phasors,
      .decibels = decibels,
      .oscillate = oscillate,
      .add_waves = add_waves,
      .correlate = correlate,
      .decimate = decimate,
      .running_correlation = running_correlation,
      .fit_sums = fit_sums,
      .power_around_circle = power_around_circle,
      .draw_parabolas = draw_parabolas,
      .dense = dense,
      .dense_row = dense_row,
      .update_gru = update_gru,
      .softmax = softmax,
  };
  return &kTable;
}

}  // namespace hpshift::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hpshift::simd {

HWY_EXPORT(table);

const Kernels& select_kernels() {
  return *HWY_DYNAMIC_DISPATCH(table)();
}

}  // namespace hpshift::simd
#endif
