// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <algorithm>
#include <cstddef>
#include <new>
#include <span>
#include <vector>

namespace hpshift {

/// The floats in the widest SIMD vector that the kernels use, which is also one cache line. "Whole
/// vectors" means a multiple of this.
inline constexpr std::size_t kVectorFloats = 16;

/// Rounds a count up to a multiple of kVectorFloats.
constexpr std::size_t whole_vectors(std::size_t floats) {
  return (floats + kVectorFloats - 1) / kVectorFloats * kVectorFloats;
}

/// Aligns the storage of a container to a cache line.
template <class T>
struct CacheLineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{kVectorFloats * sizeof(float)};

  CacheLineAllocator() = default;
  template <class U>
  explicit CacheLineAllocator(const CacheLineAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), kAlignment));
  }
  void deallocate(T* memory, std::size_t /*count*/) { ::operator delete(memory, kAlignment); }
  bool operator==(const CacheLineAllocator&) const = default;
};

/// An aligned array of floats. Unlike a row of Planes it has no margins.
using Floats = std::vector<float, CacheLineAllocator<float>>;

/// Equally long rows of floats, such as the channels of planar audio. Each row is aligned and has a
/// margin on either side, so that a kernel may work in whole vectors and reach past the ends. Rows
/// and margins start as zeros.
class Planes {
 public:
  /// The floats that may be read or written before a row, and after it.
  static constexpr std::size_t kMargin = 2 * kVectorFloats;

  Planes(std::size_t count, std::size_t length)
      : count_(count),
        length_(length),
        stride_(whole_vectors(length) + 2 * kMargin),
        data_(count * stride_) {}

  /// The number of rows.
  std::size_t count() const { return count_; }
  std::size_t length() const { return length_; }
  /// The distance in floats from one row to the next.
  std::size_t stride() const { return stride_; }

  float* operator[](std::size_t row) { return data_.data() + row * stride_ + kMargin; }
  const float* operator[](std::size_t row) const { return data_.data() + row * stride_ + kMargin; }

  /// Zeroes the rows and their margins.
  void clear() { std::fill(data_.begin(), data_.end(), 0.0F); }

 private:
  std::size_t count_;
  std::size_t length_;
  std::size_t stride_;
  Floats data_;
};

}  // namespace hpshift
