// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cstdint>

#if defined(__SSE__)
#include <xmmintrin.h>
#endif

namespace hpshift {

/// While an instance lives, this thread's floating-point unit treats subnormal numbers as zero.
/// Decaying filters would otherwise slow down many times over when the music stops. The destructor
/// restores the host's own mode. On a processor that is not listed here, it does nothing.
class FlushToZero {
 public:
  FlushToZero() noexcept : saved_(read()) { write(saved_ | kFlags); }
  ~FlushToZero() { write(saved_); }
  FlushToZero(const FlushToZero&) = delete;
  FlushToZero& operator=(const FlushToZero&) = delete;

 private:
#if defined(__SSE__)
  static constexpr std::uint64_t kFlags = 0x8040;  // MXCSR: FTZ and DAZ
  static std::uint64_t read() {
    return _mm_getcsr();
  }
  static void write(std::uint64_t flags) {
    _mm_setcsr(static_cast<unsigned>(flags));
  }
#elif defined(__aarch64__)
  static constexpr std::uint64_t kFlags = 1U << 24;  // FPCR: FZ
  static std::uint64_t read() {
    std::uint64_t flags = 0;
    asm volatile("mrs %0, fpcr" : "=r"(flags));
    return flags;
  }
  static void write(std::uint64_t flags) {
    asm volatile("msr fpcr, %0" : : "r"(flags));
  }
#elif defined(__arm__) && defined(__ARM_FP)
  static constexpr std::uint64_t kFlags = 1U << 24;  // FPSCR: FZ
  static std::uint64_t read() {
    return __builtin_arm_get_fpscr();
  }
  static void write(std::uint64_t flags) {
    __builtin_arm_set_fpscr(static_cast<unsigned>(flags));
  }
#else
  static constexpr std::uint64_t kFlags = 0;
  static std::uint64_t read() {
    return 0;
  }
  static void write(std::uint64_t /*flags*/) {}
#endif

  std::uint64_t saved_;
};

}  // namespace hpshift
