// SPDX-License-Identifier: GPL-2.0-or-later

#include "transform/real_fft.h"

#include <fftw3.h>

#include <mutex>
#include <stdexcept>

#include "support/shared_cache.h"
#include "transform/spectra.h"

namespace hpshift {
namespace {

/// FFTW's planner is not thread-safe, so plans are made and destroyed under this lock.
std::mutex planner_mutex;

#ifndef HPSHIFT_PRIVATE_FFTW
// The planner is shared with the host, which may be using it on another thread. This installs
// FFTW's own lock around it, as the library loads: done later, it could catch the host inside the
// planner, which would then release a lock that it never took.
[[gnu::constructor]] void make_planner_thread_safe() {
  fftwf_make_planner_thread_safe();
}
#endif

struct DestroyPlan {
  void operator()(fftwf_plan plan) const {
    const std::scoped_lock lock(planner_mutex);
    fftwf_destroy_plan(plan);
  }
};

using FftwPlan = std::unique_ptr<fftwf_plan_s, DestroyPlan>;

fftwf_complex* as_complex(Floats& floats) {
  return reinterpret_cast<fftwf_complex*>(floats.data());
}

FftwPlan make_plan(std::size_t points, int sign) {
  Floats in(2 * points);
  Floats out(2 * points);
  const std::scoped_lock lock(planner_mutex);
  // FFTW_MEASURE would stall the stream, and choose differently from run to run.
  FftwPlan plan(fftwf_plan_dft_1d(static_cast<int>(points), as_complex(in), as_complex(out), sign,
                                  FFTW_ESTIMATE | FFTW_DESTROY_INPUT));
  if (!plan) throw std::runtime_error("FFTW could not plan a transform");
  return plan;
}

}  // namespace

struct RealFft::Plans {
  explicit Plans(std::size_t size)
      : forward(make_plan(size / 2, FFTW_FORWARD)),
        inverse(make_plan(size / 2, FFTW_BACKWARD)),
        twiddle(1, size / 4) {
    for (std::size_t k = 0; k < size / 4; ++k) {
      const double angle = -kTwoPi * static_cast<double>(k) / static_cast<double>(size);
      twiddle[0].re[k] = static_cast<float>(std::cos(angle));
      twiddle[0].im[k] = static_cast<float>(std::sin(angle));
    }
  }

  FftwPlan forward;
  FftwPlan inverse;
  ComplexPlanes twiddle;
};

RealFft::RealFft(std::size_t size)
    : plans_(shared_instance<Plans>(size)), samples_(size), packed_(size + 2) {}

void RealFft::forward(simd::Split bins) noexcept {
  fftwf_execute_dft(plans_->forward.get(), as_complex(samples_), as_complex(packed_));
  simd::kernels().unpack_real(packed_.data(), plans_->twiddle[0], bins, samples_.size() / 2);
}

void RealFft::inverse(simd::ConstSplit bins) noexcept {
  simd::kernels().pack_real(bins, plans_->twiddle[0], packed_.data(), samples_.size() / 2);
  fftwf_execute_dft(plans_->inverse.get(), as_complex(packed_), as_complex(samples_));
}

}  // namespace hpshift
