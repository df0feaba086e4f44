// SPDX-License-Identifier: GPL-2.0-or-later

#include "views/spectrogram.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>

namespace hpshift::tool {
namespace {

/// The least length of the window. It is rounded up to a power of two of samples.
constexpr double kWindowSeconds = 0.08;
/// The FFT is this many times as long as the window, which makes the low rows smoother.
constexpr std::size_t kZeroPaddingFactor = 4;
/// The number of hops in a window at the start, which gives a short file enough columns. It falls
/// to two as the file goes on.
constexpr std::size_t kMostOverlap = 32;

}  // namespace

Spectrogram::Spectrogram(int rate, int channels)
    : rate_(rate),
      channels_(static_cast<std::size_t>(channels)),
      window_frames_(std::bit_ceil(static_cast<std::size_t>(kWindowSeconds * rate))),
      hop_frames_(window_frames_ / kMostOverlap),
      fft_(gst_fft_f32_new(static_cast<gint>(kZeroPaddingFactor * window_frames_), FALSE),
           gst_fft_f32_free),
      window_(window_frames_),
      pending_samples_(window_frames_ / 2),
      padded_(kZeroPaddingFactor * window_frames_),
      bins_(padded_.size() / 2 + 1),
      sums_(kMostColumns * kRows) {
  for (std::size_t n = 0; n < window_frames_; ++n) {
    const double sine =
        std::sin(std::numbers::pi * static_cast<double>(n) / static_cast<double>(window_frames_));
    window_[n] = static_cast<float>(sine * sine);
  }
  for (std::size_t row = 0; row <= kRows; ++row) {
    const double note = kLowestNote + static_cast<double>(row) / kRowsPerNote;
    const double hz = 440 * ratio_of(note - 69);
    first_bins_.push_back(
        static_cast<std::size_t>(std::lround(hz / rate_ * static_cast<double>(padded_.size()))));
  }
}

void Spectrogram::add(std::span<const float> samples) {
  for (; samples.size() >= channels_; samples = samples.subspan(channels_), ++frames_) {
    const std::span<const float> frame = samples.first(channels_);
    pending_samples_.push_back(std::accumulate(frame.begin(), frame.end(), 0.0F));
    if (pending_samples_.size() == window_frames_) analyse();
  }
}

void Spectrogram::finish() {
  for (std::size_t n = 0; n < window_frames_ / 2; ++n) {
    pending_samples_.push_back(0);
    if (pending_samples_.size() == window_frames_) analyse();
  }
}

/// Transforms one window, and adds the strongest bin of each row to the current column.
void Spectrogram::analyse() {
  if (windows_ == kMostColumns * windows_per_column_) halve();
  std::ranges::transform(pending_samples_, window_, padded_.begin(), std::multiplies{});
  pending_samples_.erase(pending_samples_.begin(),
                         pending_samples_.begin() + static_cast<std::ptrdiff_t>(hop_frames_));
  gst_fft_f32_fft(fft_.get(), padded_.data(), bins_.data());
  float* column = &sums_[windows_++ / windows_per_column_ * kRows];
  for (std::size_t row = 0; row < kRows; ++row) {
    const std::size_t end =
        std::min(std::max(first_bins_[row + 1], first_bins_[row] + 1), bins_.size());
    float most = 0;
    for (std::size_t k = first_bins_[row]; k < end; ++k)
      most = std::max(most, bins_[k].r * bins_[k].r + bins_[k].i * bins_[k].i);
    if (std::isfinite(most)) column[row] += most;
  }
}

/// Merges the columns in pairs, so that each stands for twice the time. The hop is doubled to
/// match, until it is half a window. A longer hop would miss parts of the audio, so from then on
/// each column takes twice as many windows.
void Spectrogram::halve() {
  const bool lengthens_hop = hop_frames_ < window_frames_ / 2;
  for (std::size_t i = 0; i < sums_.size(); ++i) {
    const std::size_t from = i + i / kRows * kRows;
    sums_[i] =
        from < sums_.size() ? (sums_[from] + sums_[from + kRows]) * (lengthens_hop ? 0.5F : 1) : 0;
  }
  if (lengthens_hop) {
    hop_frames_ *= 2;
    windows_ /= 2;
  } else {
    windows_per_column_ *= 2;
  }
}

float Spectrogram::power(std::size_t column, std::size_t row) const {
  const std::size_t windows =
      std::min(windows_per_column_, windows_ - column * windows_per_column_);
  return sums_[column * kRows + row] / static_cast<float>(windows);
}

}  // namespace hpshift::tool
