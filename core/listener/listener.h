// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <bitset>

#include "listener/listener_features.h"
#include "listener/listener_network.h"

namespace hpshift {

/// Says what is sounding, every 20 ms and from the past alone. A small network weighs the evidence,
/// and this class turns its odds into steady answers. While the answers that are asked for have
/// long been sure, it saves time by listening only now and then.
class Listener {
 public:
  enum Question {
    /// Is one voice sounding, and nothing else but its room?
    kIsAlone,
    /// The same, but an instrument that plays one note at a time, or a steady tone with overtones,
    /// counts too.
    kIsMonophonic,
    /// Is one voice or instrument alone, or at least far louder than its company?
    kLeads,
    /// Is it talk, with at most quiet music under it?
    kIsTalk,
    kQuestions
  };
  using Questions = std::bitset<kQuestions>;

  explicit Listener(Format format);

  /// Forgets everything, and will listen from `first` on. Until there is evidence, the answers are
  /// those that are `expected`.
  void reset(Frame first, Questions expected) noexcept;
  /// Listens on up to `end`. Only the answers that are `asked` for keep it from resting.
  void hear(const SampleQueue& audio, Frame end, Questions asked) noexcept;

  bool says(Question question) const { return answers_[question]; }

 private:
  void weigh(const ListenerNetwork::Answers& log_odds, Questions asked);

  double rate_;
  ListenerInput input_;
  ListenerFeatures features_;
  ListenerNetwork network_;

  /// The end of the last hop that was heard, or of a rest.
  Frame heard_ = 0;
  /// After a rest, this many more hops only fill the window and the features' past.
  std::size_t hops_to_fill_ = 0;
  double seconds_to_rest_ = 0;
  /// How much sound the network has been given.
  double weighed_seconds_ = 0;
  Questions answers_;
};

}  // namespace hpshift
