#pragma once

#include <array>

#include "effect/voice.h"
#include "solo/melody_tuner.h"

namespace hpshift {

/// Follows the voices that stand out of a band, and tunes each note by note, as a solo is.
class LeadFollower {
 public:
  static constexpr std::size_t kLeads = 2;

  explicit LeadFollower(double hop_seconds);

  void reset() noexcept;

  /// Once for each hop, before its voices.
  void begin_hop() noexcept;
  /// The ratio by which a voice has to move, if it is a lead. It is first put right by the band's
  /// `detuning`, in semitones.
  std::optional<double> follow(const Voice& voice, double detuning, const Guide& guide) noexcept;

 private:
  struct Lead {
    explicit Lead(double hop_seconds);

    Melody melody;
    MelodyTuner tuner;
    double unheard_seconds = HUGE_VAL;
    float loud_power = 0;
  };

  Lead* lead_for(double semitones);

  double hop_seconds_;
  std::array<Lead, kLeads> leads_;
};

}  // namespace hpshift
