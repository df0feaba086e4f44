#include "transform/sub_bin.h"

#include "support/numbers.h"

namespace hpshift {
namespace {

/// The windows keep their shape at any size, so a short frame serves to design for all.
constexpr std::size_t kModelSize = 64;

/// Least squares for real unknowns, from complex equations.
template <std::size_t Count>
class NormalEquations {
 public:
  using Row = std::array<std::complex<double>, Count>;

  void add(const Row& row, double wanted, double weight) {
    for (std::size_t i = 0; i < Count; ++i) {
      for (std::size_t j = 0; j < Count; ++j) {
        matrix_[i][j] += weight * (row[i].real() * row[j].real() + row[i].imag() * row[j].imag());
      }
      matrix_[i][Count] += weight * row[i].real() * wanted;
    }
  }

  /// Gauss-Jordan elimination. The matrix is positive definite, and needs no pivoting.
  std::array<float, Count> solve() {
    for (std::size_t pivot = 0; pivot < Count; ++pivot) {
      for (std::size_t i = 0; i < Count; ++i) {
        if (i == pivot) continue;
        const double factor = matrix_[i][pivot] / matrix_[pivot][pivot];
        for (std::size_t j = pivot; j <= Count; ++j) matrix_[i][j] -= factor * matrix_[pivot][j];
      }
    }
    std::array<float, Count> solution{};
    for (std::size_t i = 0; i < Count; ++i) {
      solution[i] = static_cast<float>(matrix_[i][Count] / matrix_[i][i]);
    }
    return solution;
  }

 private:
  std::array<std::array<double, Count + 1>, Count> matrix_{};
};

}  // namespace

template <std::size_t Count>
SubBinTaps<Count>::SubBinTaps(Window window, std::size_t overlap, bool windowed, double lambda) {
  struct Point {
    double x;
    double passed;  // g
    double wanted;  // w v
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

  const std::size_t hop = kModelSize / overlap;
  for (std::size_t row = 0; row <= kFractions; ++row) {
    const double fraction = static_cast<double>(row) / kFractions;
    NormalEquations<Count> equations;
    for (std::size_t phase = 0; phase < hop; ++phase) {
      typename NormalEquations<Count>::Row overlapped{};
      for (std::size_t n = phase; n < kModelSize; n += hop) {
        typename NormalEquations<Count>::Row frame{};
        auto term = std::polar(points[n].passed, kTwoPi * (kFirstTap - fraction) * points[n].x);
        for (std::size_t t = 0; t < Count; ++t, term *= points[n].next_tap) {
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

template class SubBinTaps<4>;
template class SubBinTaps<8>;

}  // namespace hpshift
