#include "spectral/solo_search.h"

namespace hpshift {
namespace {

/// A voice that slides by less than this share in a second keeps its shape without help, and may
/// well be an instrument.
constexpr double kLeastSlide = 0.15;
/// A voice that leaves this share of the clear tones is one note of a chord.
constexpr float kChordStrayShare = 0.3F;

/// The time between looks, and the same once there has been no solo for kPatienceSeconds.
constexpr double kRestSeconds = 0.2;
constexpr double kLongRestSeconds = 0.8;
constexpr double kPatienceSeconds = 4;

}  // namespace

Voices SoloSearch::judge(const Voices& found) noexcept {
  since_solo_seconds_ = solo_.holds() ? 0 : since_solo_seconds_ + hop_seconds_;
  if (rests()) {
    resting_seconds_ -= hop_seconds_;
    return {};
  }
  resting_seconds_ = since_solo_seconds_ < kPatienceSeconds ? kRestSeconds : kLongRestSeconds;
  solo_.weigh(sign_of(found));
  return solo_.holds() ? found : Voices{};
}

Solo::Sign SoloSearch::sign_of(const Voices& found) const {
  if (found.stray_share > kChordStrayShare) return Solo::Sign::kChord;
  if (found.all.empty()) return Solo::Sign::kNoise;
  const Voice& voice = found.all[0];
  if (voice.slide < kLeastSlide * hop_seconds_) return Solo::Sign::kDoubtful;
  return is_alone(voice) && voice.overtones ? Solo::Sign::kLoneVoice : Solo::Sign::kNoise;
}

}  // namespace hpshift
