#pragma once

#include "effect/guide.h"
#include "voices/solo.h"

namespace hpshift {

/// Looks for one voice that speaks or sings. The vocoder keeps the shape of such a voice, which
/// would bend the other notes of music. In music it looks only now and then, to spare the work.
class SoloSearch {
 public:
  SoloSearch(double window_seconds, double hop_seconds)
      : window_seconds_(window_seconds),
        hop_seconds_(hop_seconds),
        solo_(Solo::Source::kSpectrum, hop_seconds) {}

  void reset() noexcept { solo_.reset(); }

  bool holds() const { return solo_.holds(); }
  /// Voices need not be looked for in the next hop.
  bool rests() const { return solo_.is_ruled_out() && resting_seconds_ > 0; }

  /// For every hop, with the one voice that was found in it. Returns that if it is a solo.
  Voices judge(const Voices& found, const Guide& guide) noexcept;

 private:
  Solo::Sign sign_of(const Voices& found, double least_slide) const;

  double window_seconds_;
  double hop_seconds_;
  Solo solo_;
  double since_solo_seconds_ = 0;
  double resting_seconds_ = 0;
};

}  // namespace hpshift
