// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <algorithm>
#include <cstddef>
#include <new>
#include <span>
#include <vector>

namespace hpshift {

/// Floats in the widest vector that the kernels use, and in a cache line.
inline constexpr std::size_t kVectorFloats = 16;

constexpr std::size_t whole_vectors(std::size_t floats) {
  return (floats + kVectorFloats - 1) / kVectorFloats * kVectorFloats;
}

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

using Floats = std::vector<float, CacheLineAllocator<float>>;

/// Equally long rows of floats. Each is aligned and has a margin on either side, so that a kernel
/// may work in whole vectors and reach past the ends.
class Planes {
 public:
  static constexpr std::size_t kMargin = 2 * kVectorFloats;

  Planes(std::size_t count, std::size_t length)
      : count_(count),
        length_(length),
        stride_(whole_vectors(length) + 2 * kMargin),
        data_(count * stride_) {}

  std::size_t count() const { return count_; }
  std::size_t length() const { return length_; }
  /// From one row to the next.
  std::size_t stride() const { return stride_; }

  float* operator[](std::size_t row) { return data_.data() + row * stride_ + kMargin; }
  const float* operator[](std::size_t row) const { return data_.data() + row * stride_ + kMargin; }

  void clear() { std::fill(data_.begin(), data_.end(), 0.0F); }

 private:
  std::size_t count_;
  std::size_t length_;
  std::size_t stride_;
  Floats data_;
};

}  // namespace hpshift
