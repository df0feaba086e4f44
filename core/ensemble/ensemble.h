#pragma once

#include "effect/guide.h"
#include "effect/voice.h"
#include "ensemble/concert_pitch.h"
#include "ensemble/lead_follower.h"
#include "ensemble/note_model.h"
#include "spectral/analysis/analysis.h"

namespace hpshift {

/// Moves the notes of a whole band, which are too many to be found one by one as voices. The band
/// is taken to play on the semitones of its own concert pitch, but for a lead voice or two.
///
/// Most of it goes one common way, which mostly is to stay as it is. Each bin is shared between
/// that and the notes that go their own.
class Ensemble {
 public:
  struct Moves {
    /// For each partial, how far its own share goes.
    std::span<const float> distance_hz;
    /// For each of the first bins, that share.
    std::span<const float> shares;
    /// All else is multiplied by this, and shifted.
    double common_ratio;
    /// This is the first hop of the band, or its last.
    bool begins;
    bool ends;
  };

  Ensemble(StftShape shape, double rate);

  void reset() noexcept;

  bool is_band() const { return is_band_; }
  /// It has been one for a while, and is hardly a plain chord.
  bool is_surely_band() const;
  /// Where the voices of the last hop of a band went.
  std::span<const double> voice_hz() const { return voice_hz_; }
  /// Nothing while the voices explain the sound well enough by themselves.
  std::optional<Moves> decide(const Analysis& heard, const TunedVoices& voices,
                              const Guide& guide) noexcept;

 private:
  void judge(const Evidence& evidence, const Voices& voices);
  void place_semitones();
  void place_leads(const TunedVoices& voices, const Guide& guide);
  double ratio_for(std::size_t semitone, const Guide& guide) const;
  void find_ways(const Guide& guide);
  void set_way(std::size_t note, double ratio, const Guide& guide);

  double hop_seconds_;
  ConcertPitch concert_pitch_;
  NoteModel model_;
  std::optional<double> placed_semitones_;
  /// What the ways of the semitones were last found for.
  std::optional<Guide> ways_for_;
  double common_semitones_ = 0;
  std::array<double, NoteModel::kNotes> ratios_{};
  std::array<bool, NoteModel::kNotes> own_way_{};
  std::vector<float> distance_hz_;
  LeadFollower leads_;
  std::vector<double> voice_hz_;

  bool is_band_ = false;
  double crowding_ = 0;
  bool is_still_ = true;
};

}  // namespace hpshift
