#include "voices/solo_detector.h"

#include <algorithm>

namespace hpshift {
namespace {

/// A hop speaks for a solo if its voice has this share of the power, slides by this share in a
/// second, and leaves no more than this share of the clear tones. A voice that holds still keeps
/// its shape without help.
constexpr float kLeastSoloDominance = 0.65F;
constexpr double kLeastSlide = 0.15;
constexpr float kMostStrayShare = 0.1F;
/// It speaks for music if this share of the clear tones is left.
constexpr float kMusicStrayShare = 0.3F;

/// The charge runs from 0 up, and above the threshold it is a solo. One hop of solo brings it
/// close. It changes by these in a second of solo, of music, of a voice that holds still, and of
/// anything else.
constexpr double kSoloThreshold = 0.3;
constexpr double kMostCharge = 2;
constexpr double kFirstSignCharge = 0.18;
constexpr double kSoloRate = 5;
constexpr double kMusicRate = -2.5;
constexpr double kStillRate = -1;
constexpr double kIdleRate = -0.1;

/// Between looks, once the charge is gone; and once there has been no solo for this long.
constexpr double kRestSeconds = 0.2;
constexpr double kLongRestSeconds = 0.8;
constexpr double kPatienceSeconds = 4;

}  // namespace

SoloDetector::SoloDetector(double hop_seconds) : hop_seconds_(hop_seconds) {
  reset();
}

void SoloDetector::reset() noexcept {
  charge_ = kSoloThreshold;
}

Voices SoloDetector::judge(const Voices& found) noexcept {
  since_solo_seconds_ = charge_ > kSoloThreshold ? 0 : since_solo_seconds_ + hop_seconds_;
  if (!wants_voices()) {
    resting_seconds_ -= hop_seconds_;
    return {};
  }
  resting_seconds_ = since_solo_seconds_ < kPatienceSeconds ? kRestSeconds : kLongRestSeconds;
  double rate = kIdleRate;
  if (found.stray_share > kMusicStrayShare) {
    rate = kMusicRate;
  } else if (!found.all.empty() && found.all[0].slide < kLeastSlide * hop_seconds_) {
    rate = kStillRate;
  } else if (!found.all.empty() && found.all[0].dominance > kLeastSoloDominance &&
             found.stray_share < kMostStrayShare && found.all[0].overtones) {
    rate = kSoloRate;
    charge_ = std::max(charge_, kFirstSignCharge);
  }
  charge_ = std::clamp(charge_ + rate * hop_seconds_, 0.0, kMostCharge);
  return charge_ > kSoloThreshold ? found : Voices{};
}

}  // namespace hpshift
