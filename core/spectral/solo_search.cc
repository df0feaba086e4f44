#include "spectral/solo_search.h"

namespace hpshift {
namespace {

/// A voice that slides by less than this share in a second keeps its shape without help, and may
/// well be an instrument.
constexpr double kLeastSlide = 0.15;
/// A window that is longer than this sees little of a singer's slides. It makes do with less where
/// formants are kept, since a singer who is missed is then rough for a third of the time.
constexpr double kLongWindowSeconds = 0.13;
constexpr double kLeastSlideInLongWindow = 0.04;
/// A voice that leaves this share of the clear tones is one note of a chord.
constexpr float kChordStrayShare = 0.3F;

/// The time between looks, and the same once there has been no solo for kPatienceSeconds.
constexpr double kRestSeconds = 0.2;
constexpr double kLongRestSeconds = 0.8;
constexpr double kPatienceSeconds = 4;

}  // namespace

Voices SoloSearch::judge(const Voices& found, const Guide& guide) noexcept {
  since_solo_seconds_ = solo_.holds() ? 0 : since_solo_seconds_ + hop_seconds_;
  if (rests()) {
    resting_seconds_ -= hop_seconds_;
    return {};
  }
  resting_seconds_ = since_solo_seconds_ < kPatienceSeconds ? kRestSeconds : kLongRestSeconds;
  const bool is_lenient = guide.reshapes && window_seconds_ > kLongWindowSeconds;
  solo_.weigh(sign_of(found, is_lenient ? kLeastSlideInLongWindow : kLeastSlide));
  return solo_.holds() ? found : Voices{};
}

Solo::Sign SoloSearch::sign_of(const Voices& found, double least_slide) const {
  if (found.stray_share > kChordStrayShare) return Solo::Sign::kChord;
  if (found.all.empty()) return Solo::Sign::kNoise;
  const Voice& voice = found.all[0];
  if (voice.slide < least_slide * hop_seconds_) return Solo::Sign::kDoubtful;
  return is_alone(voice) && voice.overtones ? Solo::Sign::kLoneVoice : Solo::Sign::kNoise;
}

}  // namespace hpshift
