#pragma once

#include "engine/engine.h"
#include "solo/melody_tuner.h"
#include "solo/solo.h"
#include "solo/splicer.h"

namespace hpshift {

/// Follows one voice by its period, and plays it at another pitch by resampling. That keeps every
/// harmonic whole however quickly the voice moves, which neither a spectrum nor resonators can.
class Soloist {
 public:
  struct Pace {
    /// Of what it plays.
    std::size_t rows;
    std::size_t block_frames;
    /// See PeriodTracker.
    std::size_t step_frames_at_44100;
    /// The most that is heard before it is played.
    std::size_t lead_frames;
    /// The note is chosen once in this many frames, which are whole blocks.
    std::size_t choice_frames;
  };

  Soloist(Format format, Pace pace);

  void reset(Frame first) noexcept;

  /// Follows the period up to the end of `audio`.
  void hear(const SampleQueue& audio) noexcept;
  /// Weighs what has been heard up to a place. `chord` says that others have found one there.
  void weigh(double place, bool chord, const Guide& guide) noexcept;
  bool is_solo() const { return solo_.holds(); }
  /// What it has heard lately is so unlike a solo that it may as well stop for a while.
  bool is_hopeless(const Guide& guide) const;
  /// The voice has kept above this frequency for some time.
  bool lies_above(double hz) const { return lowest_hz_ > hz; }
  const Period& last_period() const { return melody_[melody_.end() - 1].period; }

  /// Decides for the block that stands for `due`. Returns false if the voice would have to move
  /// further than resampling can.
  bool tune(double due, double tempo, const Guide& guide) noexcept;
  /// Plays that block: as tuned, or else as what is left of a sound that is no solo.
  void play(const SampleQueue& audio, bool as_tuned, const Guide& guide, Planes& output) noexcept;
  bool rests() const { return splicer_.rests(); }

  bool is_voiced() const { return voice_.hz > 0; }
  /// Puts its voice in the place of those that others found.
  Findings amend(Findings findings) const noexcept;

 private:
  bool slides_at(std::ptrdiff_t number) const;
  void choose_note(double place, const Guide& guide);
  double semitones_at(double place) const;

  double rate_;
  double block_frames_;
  double choice_frames_;
  PeriodTracker tracker_;
  double step_seconds_;
  Melody melody_;
  float loud_power_ = 0;
  Solo solo_;
  std::ptrdiff_t weighed_ = 0;
  std::ptrdiff_t trusted_until_ = 0;
  double unlike_seconds_ = 0;
  double lowest_hz_ = 0;

  MelodyTuner tuner_;
  std::ptrdiff_t now_ = -1;
  double unvoiced_seconds_ = HUGE_VAL;
  double frames_to_choice_ = 0;

  Splicer splicer_;
  Splicer::Move move_{};
  Voice voice_;
  /// The voice halfway between two choices, and where it went.
  Voice reported_;
  double reported_hz_ = 0;
};

}  // namespace hpshift
