// SPDX-License-Identifier: GPL-2.0-or-later

#include "listener/listener.h"

namespace hpshift {
namespace {

/// An answer turns to yes when its log odds rise above `yes`, and to no when they fall below `no`.
struct Hysteresis {
  float yes;
  float no;
};
/// One row for each Listener::Question, in its order.
constexpr std::array<Hysteresis, Listener::kQuestions> kHysteresis{{
    {.yes = 0, .no = -2.7F},
    {.yes = 0, .no = -3.2F},
    {.yes = 0.5F, .no = -2.5F},
    {.yes = 0, .no = -1.5F},
}};

/// The first moments of a drum hit or a plucked string are much like those of a voice. So for this
/// long after the first sound, it takes more evidence for kIsAlone to turn to yes.
constexpr double kFirstMomentsSeconds = 0.4;
/// The log odds that it takes during that time, about 4.5 to 1.
constexpr float kFirstMomentsLogOdds = 1.5F;

/// An answer is sure beyond these log odds either way, about 20 to 1.
constexpr float kSureLogOdds = 3;
/// The listener first rests when the answers have been sure for this long.
constexpr double kSureSecondsBeforeRest = 2;
/// A rest of the listener lasts this long.
constexpr double kRestSeconds = 0.5;
/// Between two rests, the network listens for this long, after the window has been filled again.
constexpr double kSecondsBetweenRests = 0.12;

/// The whole hops that fit into the analysis window.
constexpr std::size_t kHopsInWindow = ListenerInput::kWindow / ListenerInput::kHop;

}  // namespace

Listener::Listener(Format format) : rate_(format.rate), input_(format) {}

void Listener::reset(Frame first, Questions expected) noexcept {
  input_.reset();
  features_.reset();
  network_.reset();
  heard_until_ = first;
  hops_to_fill_ = 0;
  analysed_seconds_ = 0;
  seconds_until_rest_ = kSureSecondsBeforeRest;
  answers_ = expected;
}

void Listener::hear(const SampleQueue& audio, Frame end, Questions asked) noexcept {
  const auto hop = static_cast<Frame>(input_.hop_frames());
  // After a change of mode or window, the audio may not reach back as far as it did.
  heard_until_ = std::max(heard_until_, audio.begin() + hop);
  while (heard_until_ + hop <= end) {
    heard_until_ += hop;
    input_.take(audio, heard_until_);
    if (hops_to_fill_ > 0) {
      if (--hops_to_fill_ < ListenerFeatures::kComparedHops) features_.describe(input_);
    } else if (!input_.is_silent()) {
      update_answers(network_.step(features_.describe(input_)), asked);
    }
    if (seconds_until_rest_ <= 0) {
      heard_until_ += static_cast<Frame>(kRestSeconds * rate_);
      hops_to_fill_ = kHopsInWindow + ListenerFeatures::kComparedHops - 1;
      seconds_until_rest_ = kSecondsBetweenRests;
    }
  }
}

/// Thresholds the network's output for one hop, and counts down to the next rest if one is allowed.
void Listener::update_answers(const ListenerNetwork::LogOdds& log_odds, Questions asked) {
  analysed_seconds_ += ListenerInput::kHopSeconds;
  const bool is_too_soon = analysed_seconds_ < kFirstMomentsSeconds && !answers_[kIsAlone] &&
                           log_odds[kIsAlone] < kFirstMomentsLogOdds;
  bool may_rest = true;
  for (std::size_t q = 0; q < kQuestions; ++q) {
    answers_[q] = log_odds.at(q) > (answers_[q] ? kHysteresis.at(q).no : kHysteresis.at(q).yes);
    may_rest &= !asked[q] || std::abs(log_odds.at(q)) > kSureLogOdds;
  }
  if (is_too_soon) answers_[kIsAlone] = false;
  // There is no rest during a lone voice. Music that joined it would be spliced as if it were the
  // voice, so it has to be noticed at once.
  for (const Question q : {kIsAlone, kIsMonophonic}) may_rest &= !(asked[q] && answers_[q]);
  // The network needs a second or two of sound to change its mind on talk. Rests would make that
  // several times as long.
  may_rest &= !asked[kIsTalk];
  seconds_until_rest_ =
      may_rest ? seconds_until_rest_ - ListenerInput::kHopSeconds : kSureSecondsBeforeRest;
}

}  // namespace hpshift
