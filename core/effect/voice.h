#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <span>

namespace hpshift {

/// Two measures of a pitch within this share are of the same note. It is a little under a semitone.
inline constexpr double kSamePitchShare = 0.04;

inline bool is_same_pitch(double hz, double other_hz) {
  return std::abs(hz - other_hz) < kSamePitchShare * other_hz;
}

/// A fundamental, heard or only implied, with the partials near its multiples.
struct Voice {
  static constexpr std::int32_t kNew = -1;

  double hz = 0;
  /// The B of a stiff string, whose partial h lies at h sqrt(1 + B h^2) times `hz`.
  float stiffness = 0;
  /// The share by which its harmonics disagree about `hz`, as those of a choir do.
  float roughness = 0;
  /// The share by which `hz` moves in a hop.
  float slide = 0;
  /// The summed power of its harmonics, and their share of all that is heard.
  float power = 0;
  float dominance = 0;
  /// It has several clear harmonics, which a drum or a sine has not.
  bool overtones = false;
  /// Its index in the list of the hop before, or kNew.
  std::int32_t previous = kNew;

  /// Where a harmonic lies, as a multiple of `hz`.
  double multiple(int harmonic) const {
    const auto h = static_cast<float>(harmonic);
    return stiffness == 0 ? h : h * std::sqrt(1 + stiffness * h * h);
  }
  double harmonic_hz(int harmonic) const { return hz * multiple(harmonic); }
};

/// One harmonic of one voice.
struct Harmonic {
  static constexpr std::int16_t kNoVoice = -1;

  std::int16_t voice = kNoVoice;
  std::int16_t number = 0;

  bool operator==(const Harmonic&) const = default;
};

/// Harmonics of two voices that lie too close for each to have a clean peak.
struct Overlap {
  static constexpr std::size_t kMost = 48;

  struct Side {
    Harmonic harmonic;
    /// The partial that most of it lies in, which may be the other side's.
    std::uint32_t partial = 0;
    /// How strong its neighbours suggest that it is, beside the other side.
    float expected = 0;
  };
  std::array<Side, 2> sides;
};

/// The voices of a hop.
struct Voices {
  std::span<const Voice> all{};
  /// For each partial, the harmonic that it goes with. Empty if there are no voices.
  std::span<const Harmonic> owners{};
  std::span<const Overlap> overlaps{};
  /// 1 while voices sound and for a moment after, and 0 in noise or drums alone.
  float presence = 0;
  /// The share of the clear tones that are no harmonic of any.
  float stray_share = 0;

  const Voice& of(Harmonic harmonic) const { return all[static_cast<std::size_t>(harmonic.voice)]; }
};

/// The voices of a hop, and where they go.
struct TunedVoices : Voices {
  /// Of each fundamental. It is 0 if the voice's partials are left to themselves.
  std::span<const double> output_hz;

  bool is_tuned(Harmonic harmonic) const {
    return harmonic.voice != Harmonic::kNoVoice &&
           output_hz[static_cast<std::size_t>(harmonic.voice)] > 0;
  }
  /// How far the harmonic of a tuned voice moves.
  double distance_hz(Harmonic harmonic) const {
    const Voice& voice = of(harmonic);
    return voice.multiple(harmonic.number) *
           (output_hz[static_cast<std::size_t>(harmonic.voice)] - voice.hz);
  }
};

}  // namespace hpshift
