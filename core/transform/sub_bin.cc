// SPDX-License-Identifier: GPL-2.0-or-later

#include "transform/sub_bin.h"

#include "support/numbers.h"

namespace hpshift {
namespace {

/// The taps are designed on a frame of this many samples. The windows have the same shape at any
/// size, so the result serves for all.
constexpr std::size_t kModelSize = 64;

/// Weighted linear least squares for real unknowns, from equations with complex coefficients.
class NormalEquations {
 public:
  using Row = std::array<std::complex<double>, SubBinTaps::kMostTaps>;

  explicit NormalEquations(std::size_t count) : count_(count) {}

  /// Adds the equation: the sum of row[i] x[i] = wanted.
  void add(const Row& row, double wanted, double weight) {
    for (std::size_t i = 0; i < count_; ++i) {
      for (std::size_t j = 0; j < count_; ++j) {
        matrix_[i][j] += weight * (row[i].real() * row[j].real() + row[i].imag() * row[j].imag());
      }
      matrix_[i][count_] += weight * row[i].real() * wanted;
    }
  }

  /// Gauss-Jordan elimination. The matrix is positive definite, and needs no pivoting.
  SubBinTaps::Taps solve() {
    for (std::size_t pivot = 0; pivot < count_; ++pivot) {
      for (std::size_t i = 0; i < count_; ++i) {
        if (i == pivot) continue;
        const double factor = matrix_[i][pivot] / matrix_[pivot][pivot];
        for (std::size_t j = pivot; j <= count_; ++j) matrix_[i][j] -= factor * matrix_[pivot][j];
      }
    }
    SubBinTaps::Taps solution{};
    for (std::size_t i = 0; i < count_; ++i) {
      solution[i] = static_cast<float>(matrix_[i][count_] / matrix_[i][i]);
    }
    return solution;
  }

 private:
  std::size_t count_;
  /// The augmented matrix: column `count_` is the right-hand side.
  std::array<std::array<double, SubBinTaps::kMostTaps + 1>, SubBinTaps::kMostTaps> matrix_{};
};

}  // namespace

SubBinTaps::SubBinTaps(Window window, std::size_t overlap, std::size_t count, bool windowed,
                       double lambda)
    : count_(count), first_tap_(1 - static_cast<std::int32_t>(count) / 2) {
  struct Point {
    /// The position in the frame, from -1/2 to 1/2.
    double x;
    /// g(x): the windows that the result passes through.
    double passed;
    /// w(x) v(x): the shape of a frame that is left as it is.
    double wanted;
    /// exp(2 pi i x): the factor from one tap's term to the next one's.
    std::complex<double> next_tap;
  };
  std::array<Point, kModelSize> points{};
  for (std::size_t n = 0; n < kModelSize; ++n) {
    const double position = (static_cast<double>(n) + 0.5) / kModelSize;
    const double w = analysis_window(window, position);
    const double v = synthesis_window(window, overlap, position);
    points[n] = {position - 0.5, windowed ? w * v : v, w * v,
                 std::polar(1.0, kTwoPi * (position - 0.5))};
  }

  // For each fraction, every sample of a hop gives one equation for the overlap-added sum, and one
  // of less weight for each of the frames that overlap there.
  const std::size_t hop = kModelSize / overlap;
  for (std::size_t row = 0; row <= kFractions; ++row) {
    const double fraction = static_cast<double>(row) / kFractions;
    NormalEquations equations(count);
    for (std::size_t phase = 0; phase < hop; ++phase) {
      NormalEquations::Row overlapped{};
      for (std::size_t n = phase; n < kModelSize; n += hop) {
        NormalEquations::Row frame{};
        auto term = std::polar(points[n].passed, kTwoPi * (first_tap_ - fraction) * points[n].x);
        for (std::size_t t = 0; t < count_; ++t, term *= points[n].next_tap) {
          frame[t] = term;
          overlapped[t] += term;
        }
        equations.add(frame, points[n].wanted, lambda);
      }
      equations.add(overlapped, 1, 1);
    }
    rows_.push_back(equations.solve());
  }
}

}  // namespace hpshift
