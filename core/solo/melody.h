#pragma once

#include <bit>
#include <vector>

#include "solo/period_tracker.h"

namespace hpshift {

/// One step of a melody.
struct Moment {
  Period period;
  /// The period is that of a voice.
  bool voiced = false;
  /// Its pitch, in semitones above 1 Hz.
  double semitones = 0;
  /// Its amplitude over that of the voice's recent loud notes.
  float loudness = 0;
};

/// The recent moments, which are numbered from 0 in the order in which they came.
class Melody {
 public:
  explicit Melody(std::size_t capacity) : moments_(std::bit_ceil(capacity)) {}

  void clear() noexcept { end_ = 0; }
  void append(const Moment& moment) noexcept { moments_[slot(end_++)] = moment; }

  std::size_t capacity() const { return moments_.size(); }
  std::ptrdiff_t begin() const { return std::max<std::ptrdiff_t>(end_ - std::ssize(moments_), 0); }
  std::ptrdiff_t end() const { return end_; }
  const Moment& operator[](std::ptrdiff_t number) const { return moments_[slot(number)]; }

 private:
  std::size_t slot(std::ptrdiff_t number) const {
    return static_cast<std::size_t>(number) & (moments_.size() - 1);
  }

  std::vector<Moment> moments_;
  std::ptrdiff_t end_ = 0;
};

}  // namespace hpshift
