#include "solo/solo.h"

#include <algorithm>
#include <array>

namespace hpshift {
namespace {

/// A solo begins after this much of a lone voice, or after the second if chords came before.
constexpr double kBeginSeconds = 0.015;
constexpr double kLatestBeginSeconds = 0.2;
/// It ends after this much of each other Sign. That of noise is more than any consonant.
constexpr std::array kEndSeconds{0.0, 1.5, 0.25, 0.1};

}  // namespace

void Solo::weigh(Sign sign) noexcept {
  if (sign == Sign::kLoneVoice) {
    confidence_ += step_seconds_ / kBeginSeconds;
  } else if (holds_) {
    confidence_ -= step_seconds_ / kEndSeconds[static_cast<std::size_t>(sign)];
  } else if (sign == Sign::kChord || confidence_ > 0) {
    confidence_ -= step_seconds_ / kBeginSeconds;
  }
  confidence_ = std::clamp(confidence_, 1 - kLatestBeginSeconds / kBeginSeconds, 1.0);
  holds_ = holds_ ? confidence_ > 0 : confidence_ == 1;
}

}  // namespace hpshift
