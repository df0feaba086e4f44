#include "solo/hand_over.h"

#include <utility>

namespace hpshift {
namespace {

/// Once there has been no solo for the first time, it waits for the second between looks.
constexpr double kPatienceSeconds = 2;
constexpr double kLookAgainSeconds = 0.8;

}  // namespace

HandOver::HandOver(double rate, double step_seconds, std::size_t warm_up_steps)
    : step_seconds_(step_seconds), warm_up_steps_(warm_up_steps), share_(rate) {}

void HandOver::reset(bool is_solo) noexcept {
  share_.jump(is_solo ? 1 : 0);
  has_rested_ = false;
  cold_steps_ = 0;
  since_solo_seconds_ = seconds_to_look_ = 0;
}

bool HandOver::looks(bool is_hopeless) noexcept {
  since_solo_seconds_ = is_heard() ? 0 : since_solo_seconds_ + step_seconds_;
  if (is_hopeless && since_solo_seconds_ > kPatienceSeconds) seconds_to_look_ = kLookAgainSeconds;
  seconds_to_look_ -= step_seconds_;
  return seconds_to_look_ <= 0;
}

HandOver::Orders HandOver::step(bool is_solo, bool may_rest) noexcept {
  const bool rests = is_solo && may_rest && covers();
  const bool changes = std::exchange(has_rested_, rests) != rests;
  if (changes || rests) {
    cold_steps_ = warm_up_steps_;
  } else if (cold_steps_ > 0) {
    --cold_steps_;
  }
  share_.head_for(is_solo || cold_steps_ > 0 ? 1 : 0);
  return {.start_afresh = changes, .rest = rests};
}

}  // namespace hpshift
