#include "voices/solo.h"

#include <algorithm>

namespace hpshift {

struct Solo::Pace {
  /// The confidence that a second of each Sign adds, before a solo and during one.
  std::array<double, 4> before;
  std::array<double, 4> during;
  /// The confidence of a new stream, and the least that a sign of a lone voice starts from.
  double initial;
  double first_sign;
  /// Its range, and where a solo begins and ends.
  double least;
  double most;
  double begins;
  double ends;
};

const Solo::Pace& Solo::pace() const {
  // Two hops of a lone voice begin a solo, and a second of music ends the longest.
  static constexpr Pace kBySpectrum{.before = {5, -1, -0.1, -2.5},
                                    .during = {5, -1, -0.1, -2.5},
                                    .initial = 0.3,
                                    .first_sign = 0.18,
                                    .least = 0,
                                    .most = 2,
                                    .begins = 0.3,
                                    .ends = 0.3};
  // A solo begins after 15 ms, or after up to 0.2 s if chords came before. It ends after 0.1 s of a
  // chord, or 0.25 s of noise, which is more than any consonant.
  constexpr double kQuick = 1 / 0.015;
  static constexpr Pace kByPeriod{.before = {kQuick, -kQuick, -kQuick, -kQuick},
                                  .during = {kQuick, 0, -1 / 0.25, -1 / 0.1},
                                  .initial = 0,
                                  .first_sign = -12,
                                  .least = -12,
                                  .most = 1,
                                  .begins = 1,
                                  .ends = 0};
  return source_ == Source::kSpectrum ? kBySpectrum : kByPeriod;
}

Solo::Solo(Source source, double step_seconds) : source_(source), step_seconds_(step_seconds) {
  reset();
}

void Solo::reset() noexcept {
  confidence_ = pace().initial;
  holds_ = false;
}

void Solo::weigh(Sign sign) noexcept {
  const Pace& rules = pace();
  if (sign == Sign::kLoneVoice) {
    confidence_ = std::max(confidence_, rules.first_sign);
  } else if (sign != Sign::kChord && is_ruled_out()) {
    return;
  }
  const double rate = (holds_ ? rules.during : rules.before)[static_cast<std::size_t>(sign)];
  confidence_ = std::clamp(confidence_ + rate * step_seconds_, rules.least, rules.most);
  holds_ = holds_ ? confidence_ > rules.ends : confidence_ >= rules.begins;
}

}  // namespace hpshift
