#pragma once

#include "effect/voice.h"

namespace hpshift {

/// Tells one voice that speaks or sings from music with several notes at once. Stretching keeps the
/// shape of the first, which would bend the other notes of the second.
class SoloDetector {
 public:
  explicit SoloDetector(double hop_seconds);

  void reset() noexcept;

  /// Voices should be looked for in the next hop. In music that is only now and then.
  bool wants_voices() const { return charge_ > 0 || resting_seconds_ <= 0; }

  /// For every hop, with the one voice that was found in it. Returns that if it is a solo.
  Voices judge(const Voices& found) noexcept;

 private:
  double hop_seconds_;
  double charge_ = 0;
  double since_solo_seconds_ = 0;
  double resting_seconds_ = 0;
};

}  // namespace hpshift
