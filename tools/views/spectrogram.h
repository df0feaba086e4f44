// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <gst/fft/gstfftf32.h>

#include <span>

#include "system/common.h"

namespace hpshift::tool {

/// The power of a stream of any length by time and by note, in a fixed amount of memory: when the
/// columns run out, each two become one.
class Spectrogram {
 public:
  /// MIDI numbers: from 55 Hz to 7 kHz.
  static constexpr int kLowestNote = 33;
  static constexpr int kHighestNote = 117;
  static constexpr std::size_t kRowsPerNote = 5;
  static constexpr std::size_t kRows = (kHighestNote - kLowestNote) * kRowsPerNote;

  Spectrogram(int rate, int channels);

  /// Takes interleaved samples.
  void add(std::span<const float> samples);
  /// Takes in what is left over.
  void finish();

  std::size_t columns() const { return (windows_ + windows_per_column_ - 1) / windows_per_column_; }
  float power(std::size_t column, std::size_t row) const;
  double seconds() const { return static_cast<double>(frames_) / rate_; }

 private:
  static constexpr std::size_t kMostColumns = 2048;

  void analyse();
  void halve();

  double rate_;
  std::size_t channels_;
  std::size_t window_frames_;
  std::size_t hop_frames_;
  std::unique_ptr<GstFFTF32, decltype(&gst_fft_f32_free)> fft_;
  std::vector<float> window_;
  std::vector<float> waiting_;
  std::vector<float> padded_;
  std::vector<GstFFTF32Complex> bins_;
  /// Where each row begins among the bins, and where the last one ends.
  std::vector<std::size_t> first_bins_;
  std::vector<float> sums_;
  std::size_t frames_ = 0;
  std::size_t windows_ = 0;
  std::size_t windows_per_column_ = 1;
};

}  // namespace hpshift::tool
