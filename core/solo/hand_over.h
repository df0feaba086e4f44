#pragma once

#include "support/ramp.h"

namespace hpshift {

/// Hands the sound over between an engine's own ways and a solo, and lets the side rest that is not
/// needed. It goes in the steps of the engine.
class HandOver {
 public:
  /// What the engine's own ways are to do in a step. They start afresh after a rest even if they
  /// have gone on for somebody who watches, so that watching changes nothing.
  struct Orders {
    bool start_afresh;
    bool rest;
  };

  /// After a rest, the engine's output is whole once it has run for `warm_up_steps`.
  HandOver(double rate, double step_seconds, std::size_t warm_up_steps);

  void reset(bool is_solo = false) noexcept;

  /// Whether to look for a solo in this step. In music that is done only now and then.
  bool looks(bool is_hopeless) noexcept;
  Orders step(bool is_solo, bool may_rest) noexcept;
  /// The solo's share of the next frames.
  void fill(float* shares, std::size_t count) noexcept { share_.fill(shares, count); }

  bool rests() const { return has_rested_; }
  bool is_heard() const { return !share_.rests_at(0); }
  /// Nothing else is heard.
  bool covers() const { return share_.rests_at(1); }

 private:
  double step_seconds_;
  std::size_t warm_up_steps_;
  Ramp share_;
  bool has_rested_ = false;
  std::size_t cold_steps_ = 0;
  double since_solo_seconds_ = 0;
  double seconds_to_look_ = 0;
};

}  // namespace hpshift
