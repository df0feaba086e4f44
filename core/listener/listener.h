// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <bitset>

#include "listener/listener_features.h"
#include "listener/listener_network.h"

namespace hpshift {

/// A classifier of what is sounding. The input of the effect goes in, and four answers of yes or no
/// come out. They are renewed every 20 ms, from the past alone.
///
/// ListenerInput brings the sound to 16 kHz, ListenerFeatures describes it, and ListenerNetwork
/// gives the log odds of each answer. This class thresholds them with hysteresis. While the answers
/// that are needed have long been sure, it saves time by resting: it then analyses only a fifth of
/// a second in every 0.7 s.
class Listener {
 public:
  enum Question {
    /// Is one voice sounding, and nothing else but its room?
    kIsAlone,
    /// Is one note sounding at a time? That may be a voice, an instrument, or a steady note with
    /// overtones from a signal generator.
    kIsMonophonic,
    /// Is one voice or instrument alone, or at least 12 dB louder than all the rest?
    kLeads,
    /// Is it talk, with at most quiet music under it?
    kIsTalk,
    kQuestions
  };
  /// A set of questions, or the answers to all of them.
  using Questions = std::bitset<kQuestions>;

  explicit Listener(Format format);

  /// Forgets everything, and will listen from `first` on. Until there is evidence, the answers are
  /// those that are `expected`.
  void reset(Frame first, Questions expected) noexcept;
  /// Analyses `audio` up to `end`. All answers are renewed, but only those that are `asked` for can
  /// keep the listener from resting.
  void hear(const SampleQueue& audio, Frame end, Questions asked) noexcept;

  bool says(Question question) const { return answers_[question]; }

 private:
  void update_answers(const ListenerNetwork::LogOdds& log_odds, Questions asked);

  double rate_;
  ListenerInput input_;
  ListenerFeatures features_;
  ListenerNetwork network_;

  /// The end of the last hop that was analysed, or of a rest.
  Frame heard_until_ = 0;
  /// After a rest, this many more hops only refill the window and the features' history. The
  /// network is not run on them.
  std::size_t hops_to_fill_ = 0;
  /// How much longer the answers have to stay sure before the next rest begins.
  double seconds_until_rest_ = 0;
  /// How much sound the network has been given since the reset. Silence does not count.
  double analysed_seconds_ = 0;
  Questions answers_;
};

}  // namespace hpshift
