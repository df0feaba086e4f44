#include "voices/comb.h"

#include "support/numbers.h"

namespace hpshift {
namespace {

/// A line is a harmonic within a share of its frequency, which grows with the spread, plus a share
/// of a bin; and never beyond a share of the way to the next.
constexpr float kFitShare = 0.008F;
constexpr float kFitPerSpread = 0.75F;
constexpr float kFitBins = 0.4F;
constexpr float kWidestFit = 0.3F;

/// The series ends after this many harmonics in a row have not stood out by this much.
constexpr int kMostMisses = 8;
constexpr float kClearDb = 7;

/// Stiffness is believed from the fourth line on, of a voice that holds still, if it is in the
/// range of strings and explains a share of how the harmonics stray. Without these tests a
/// second voice or a slide passes for stiffness, and a duet is 18 dB pure instead of 47.
constexpr int kLinesForStiffness = 4;
constexpr float kStillSpread = 0.01F;
constexpr double kLeastStiffness = 2e-5;
constexpr double kMostStiffness = 2e-3;
constexpr double kLeastExplained = 0.4;
/// Added to the variance of h^2, so that a few low harmonics cannot claim much. That is worth
/// 1.4 dB on chords.
constexpr double kStiffnessCaution = 45;

/// Fits f / h = f0 (1 + B h^2 / 2) by weighted least squares, around a guess at f0.
class StringFit {
 public:
  StringFit(double guess_hz, bool may_be_stiff)
      : guess_hz_(guess_hz), may_be_stiff_(may_be_stiff) {}

  void add(int harmonic, double hz, double weight) {
    const double x = harmonic * harmonic;
    const double y = hz / harmonic - guess_hz_;
    w_ += weight;
    x_ += weight * x;
    y_ += weight * y;
    xx_ += weight * x * x;
    xy_ += weight * x * y;
    yy_ += weight * y * y;
    if (++count_ < kLinesForStiffness) return;
    const double xx = w_ * xx_ - x_ * x_;
    const double xy = w_ * xy_ - x_ * y_;
    const double cautious_xx = xx + kStiffnessCaution * w_ * w_;
    const bool believed = may_be_stiff_ && 2 * xy > kLeastStiffness * guess_hz_ * cautious_xx &&
                          xy * xy > kLeastExplained * xx * (w_ * yy_ - y_ * y_);
    slope_hz_ = believed ? std::min(xy / cautious_xx, kMostStiffness * guess_hz_ / 2) : 0;
    settled_hz_ = hz_so_far();
  }

  double hz_so_far() const {
    return count_ > 0 ? guess_hz_ + (y_ - slope_hz_ * x_) / w_ : guess_hz_;
  }
  double stiffness() const { return 2 * slope_hz_ / guess_hz_; }
  /// Where to look for a harmonic. The first few lines are too uncertain to steer by.
  double predict(int harmonic) const {
    return harmonic * (settled_hz_ + slope_hz_ * harmonic * harmonic);
  }

 private:
  double guess_hz_;
  bool may_be_stiff_;
  double settled_hz_ = guess_hz_;
  double slope_hz_ = 0;
  int count_ = 0;
  double w_ = 0;
  double x_ = 0;
  double y_ = 0;
  double xx_ = 0;
  double xy_ = 0;
  double yy_ = 0;
};

}  // namespace

Comb::Comb(const Lines& lines, float hz, float spread, int harmonics) : spread_(spread) {
  StringFit fit(hz, spread < kStillSpread);
  for (int h = 1; h <= harmonics && h - top_ <= kMostMisses; ++h) {
    const auto place_hz = static_cast<float>(fit.predict(h));
    if (place_hz >= lines.top_hz() || place_hz <= 0) break;
    const Line& line = lines.all()[lines.nearest(place_hz)];
    const float reach =
        std::min((kFitShare + kFitPerSpread * spread) * place_hz + kFitBins * lines.bin_hz(),
                 kWidestFit * hz);
    const float nearness = 1 - square((line.hz - place_hz) / reach);
    if (nearness <= 0) continue;
    teeth_[static_cast<std::size_t>(h)] = {.line = &line, .nearness = nearness};
    if (line.prominence_db > kClearDb) top_ = h;
    voice.power += line.power * square(line.unclaimed / line.weight);
    fit.add(h, line.hz, square(double{line.unclaimed} * nearness) * h + 1e-20);
  }
  voice.hz = fit.hz_so_far();
  voice.stiffness = static_cast<float>(fit.stiffness());
  voice.dominance = voice.power / lines.total_power();
}

bool Comb::fills_in(int divisor, float needed) const {
  constexpr float kFaintShare = 0.03F;
  float strongest = 0;
  for (int h = 1; h <= top_; ++h) strongest = std::max(strongest, weight(h));

  float wanted = 0;
  float found = 0;
  int clear = 0;
  for (int h = 2; h <= last_looked_at(divisor); ++h) {
    if (h % divisor == 0) continue;
    const int below = h / divisor * divisor;
    const float expected = std::min(below > 0 ? weight(below) : HUGE_VALF, weight(below + divisor));
    if (expected <= kFaintShare * strongest) continue;
    ++wanted;
    if (line(h) == nullptr) continue;
    const float there =
        std::min(1.0F, 2 * line(h)->unclaimed / expected) * std::min(1.0F, 2 * nearness(h));
    found += there;
    clear += there > 0.5F ? 1 : 0;
  }
  return clear >= 2 && found > needed * wanted;
}

void Comb::claim(Lines& lines) const {
  for (int h = 1; h <= kHarmonics; ++h) {
    if (line(h) == nullptr) continue;
    Line& own = lines.all()[static_cast<std::size_t>(line(h) - lines.all().data())];
    own.unclaimed = std::max(0.0F, own.unclaimed - nearness(h) * own.weight);
  }
}

}  // namespace hpshift
