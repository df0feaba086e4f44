// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <gst/fft/gstfftf32.h>

#include <span>

#include "system/common.h"

namespace hpshift::tool {

/// A spectrogram with a logarithmic frequency axis. Audio of any length goes in, and a grid of
/// powers comes out, with a column for each span of time and five rows for each semitone. It is a
/// short-time Fourier transform of the sum of the channels, with a Hann window.
///
/// When the columns reach their limit, neighbours are merged in pairs, so that memory does not grow
/// with the length.
class Spectrogram {
 public:
  /// The bottom of the range, as a MIDI note number: 55 Hz.
  static constexpr int kLowestNote = 33;
  /// The top of the range: 7040 Hz.
  static constexpr int kHighestNote = 117;
  static constexpr std::size_t kRowsPerNote = 5;
  static constexpr std::size_t kRows = (kHighestNote - kLowestNote) * kRowsPerNote;

  Spectrogram(int rate, int channels);

  /// Takes interleaved samples.
  void add(std::span<const float> samples);
  /// Analyses the end of the audio. Call it once, after the last add().
  void finish();

  std::size_t columns() const { return (windows_ + windows_per_column_ - 1) / windows_per_column_; }
  /// The mean power in one cell, on an arbitrary scale. Row 0 is the lowest.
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
  /// The mono samples for the next window. Half a window of silence comes first, so that the first
  /// window is centred on the start of the audio.
  std::vector<float> pending_samples_;
  std::vector<float> padded_;
  std::vector<GstFFTF32Complex> bins_;
  /// The first FFT bin of each row, and then the bin at which the last row ends.
  std::vector<std::size_t> first_bins_;
  /// The power of each cell, summed over the windows of its column. It is stored column by column.
  std::vector<float> sums_;
  std::size_t frames_ = 0;
  /// The number of windows that `sums_` stands for, at the present hop size.
  std::size_t windows_ = 0;
  std::size_t windows_per_column_ = 1;
};

}  // namespace hpshift::tool
