// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "solo/melody_tuner.h"
#include "voices/voice_finder.h"

namespace hpshift {

/// Decides where the notes of a hop go, and so the course of each partial. A voice is tuned note by
/// note, as a solo is. Most of an ensemble goes one common way, which mostly is to stay as it is.
class VoiceTuner {
 public:
  /// `hop_seconds` are those of the voices. Unless it `divides` partials, each goes one way.
  VoiceTuner(std::size_t capacity, double hop_seconds, bool divides);

  void reset() noexcept;

  /// Once for each list of voices.
  void follow(const Voices& voices, const Guide& guide) noexcept;
  /// Then once or more, `seconds` apart, with claims that match the partials.
  Courses tune(std::span<const Partial> partials, const Voices& voices, double seconds,
               const Guide& guide) noexcept;

  /// Where each voice went.
  std::span<const double> output_hz() const { return output_hz_; }

 private:
  /// What one voice has sung or played, from hop to hop.
  struct Part {
    explicit Part(double hop_seconds) : melody(hop_seconds, 0) {}

    Melody melody;
    MelodyTuner tuner;
    double unheard_seconds = HUGE_VAL;
    float loud_power = 0;
  };

  std::size_t part_for(double semitones);
  double tune_voice(std::size_t v, const Voice& voice, double seconds, const Guide& guide);
  double ratio_for(std::size_t fundamental, const Guide& guide);
  void divide(double hz, const Claims& claims, const Guide& guide, Course& course);

  double hop_seconds_;
  bool divides_;
  std::vector<Part> parts_;
  /// For each voice.
  std::array<std::size_t, kMostVoices> its_part_{};
  std::vector<double> output_hz_;

  /// In semitones from those at A = 440 Hz: where the notes lie, and the semitones of the input.
  double tuning_ = 0;
  double input_tuning_ = 0;
  /// The one from the other, or 0 if that is too little to put right.
  double detuning_ = 0;
  double common_ratio_ = 1;
  /// For each fundamental, or 0 if it has not been needed since it last changed.
  std::array<double, Claim::kFundamentals> ratios_{};
  std::optional<Guide> ratios_for_;
  std::vector<Course> courses_;
};

}  // namespace hpshift
