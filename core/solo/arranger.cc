// SPDX-License-Identifier: GPL-2.0-or-later

#include "solo/arranger.h"

#include <utility>

#include "engine/voice.h"

namespace hpshift {
namespace {

/// With a backing, the parts choose among all twelve semitones, and a step counts as the mean step
/// of a major scale.
constexpr double kSemitonesPerStep = 12.0 / 7;
/// A part looks this many notes above and below its usual place.
constexpr int kNotesTried = 4;
/// A part strays no further than this from its usual place, which takes a third up to a fifth.
constexpr double kMostStraySemitones = 3.6;
/// A part comes no nearer to the lead than this, just under a minor third, unless its steps say so.
constexpr double kLeastGapSemitones = 2.5;
/// The furthest that a part can be from the note that is sung. It is the splicer's two octaves,
/// less room for the correction of the singer's pitch.
constexpr double kPartReachSemitones = 23.5;
/// Two notes within this many semitones are the same.
constexpr double kUnisonSemitones = 0.25;

/// A note scores 1 for being the strongest of the backing's chord, and the scores below add to
/// that. This is the most that it gains for having been played much of late, and so being in the
/// key.
constexpr double kKeyScore = 0.2;
/// The most that a note loses if the backing plays its neighbour instead, with which it would
/// clash.
constexpr double kClashScore = -0.25;
/// What a note loses for each semitone that it lies from the part's usual place.
constexpr double kStrayScore = -0.06;
/// What the note that a part already has gains while the lead holds its own.
constexpr double kHoldScore = 0.55;
/// What it gains when the lead moves, since a common tone is the smoothest voice leading.
constexpr double kCommonToneScore = 0.15;
/// What a note loses for its interval to another voice, by the semitones of that within the octave.
/// A minor second is harsh, a major second and a tritone less so, and an octave adds nothing to the
/// chord.
constexpr std::array<double, 12> kIntervalScores{-0.4, -0.8, -0.3, 0, 0,    0,
                                                 -0.2, 0,    0,    0, -0.2, -0.6};

bool is_unison(double hz, double other_hz) {
  return other_hz > 0 && std::abs(semitones_in(hz / other_hz)) < kUnisonSemitones;
}

double interval_score(double hz, double other_hz) {
  const double semitones = bounded(std::abs(semitones_in(hz / other_hz)), 0.0, 1200.0);
  return kIntervalScores[static_cast<std::size_t>(nearest_whole(semitones)) % 12];
}

double fit_to_chord(const Backing& backing, double hz) {
  const std::size_t own = backing.pitch_class_of(hz);
  const float neighbour = std::max(backing.chord[(own + 1) % 12], backing.chord[(own + 11) % 12]);
  return backing.chord[own] + kKeyScore * backing.recent[own] +
         kClashScore * std::max(neighbour - backing.chord[own], 0.0F);
}

/// Moves an interval by octaves until it is within reach. `pitch` has already moved the lead by
/// `transposition`.
double within_part_reach(double interval, double transposition) {
  const double from_sung = interval + transposition;
  const double excess = std::max(std::abs(from_sung) - kPartReachSemitones, 0.0);
  return interval - std::copysign(12 * std::ceil(excess / 12), from_sung);
}

}  // namespace

void Arranger::choose(double lead_hz, const Guide& guide) noexcept {
  const Guide::Parts& parts = *guide.parts;
  const bool lead_holds = is_unison(lead_hz, lead_hz_);
  lead_hz_ = lead_hz;
  if (parts.harmony.follows_midi) share_out_keys(parts);
  for (std::size_t part = 0; part < kMostParts; ++part) {
    double& hz = notes_hz_[part];
    if (!parts.harmony.follows_midi)
      hz = parts.harmony.steps[part] != 0 ? best_note(part, parts, guide.backing, lead_holds) : 0;
    intervals_[part].reset();
    if (hz > 0)
      intervals_[part] = within_part_reach(semitones_in(hz / lead_hz), semitones_in(guide.pitch));
  }
}

/// The part and the key that are nearest to each other are paired first. So a part keeps a key that
/// stays down, and moves as little as it can when the chord changes.
void Arranger::share_out_keys(const Guide::Parts& parts) {
  const std::array last_hz = std::exchange(notes_hz_, {});
  std::array keys_hz = parts.keys_hz;
  for (double& key_hz : keys_hz) {
    // The lead sings that key already.
    if (is_unison(lead_hz_, key_hz)) key_hz = 0;
  }
  for (std::size_t pairs = 0; pairs < kMostParts; ++pairs) {
    double least = HUGE_VAL;
    double* chosen_note = nullptr;
    double* chosen_key = nullptr;
    for (std::size_t part = 0; part < kMostParts; ++part) {
      for (double& key_hz : keys_hz) {
        if (notes_hz_[part] > 0 || key_hz == 0) continue;
        // A part that was silent comes after all that were singing.
        const double ratio = key_hz / (last_hz[part] > 0 ? last_hz[part] : 1e-9);
        const double distance = std::max(ratio, 1 / ratio);
        if (distance >= least) continue;
        least = distance;
        chosen_note = &notes_hz_[part];
        chosen_key = &key_hz;
      }
    }
    if (chosen_key == nullptr) return;
    *chosen_note = std::exchange(*chosen_key, 0);
  }
}

/// The score of a note for its intervals to the lead, and to the parts that have chosen before.
double Arranger::blend_with_others(std::size_t part, double hz) const {
  double score = interval_score(hz, lead_hz_);
  for (const double other_hz : std::span(notes_hz_).first(part))
    score += other_hz > 0 ? interval_score(hz, other_hz) : 0;
  return score;
}

/// Returns 0 if no note near the part's place is free.
double Arranger::best_note(std::size_t part, const Guide::Parts& parts, const Backing* backing,
                           bool lead_holds) const {
  const Notes& notes = parts.notes;
  const int steps = parts.harmony.steps[part];
  const double usual_hz = parts.notes_are_chromatic ? lead_hz_ * ratio_of(steps * kSemitonesPerStep)
                                                    : notes.hz(notes.nearest(lead_hz_), steps);
  const double usual = semitones_in(usual_hz / lead_hz_);
  const double least_gap = std::min(std::abs(usual) - 1, kLeastGapSemitones);
  // Whoever asks for an octave wants the lead doubled, whatever the chord is.
  const bool follows_chord = backing != nullptr && std::abs(wrap_turns(usual / 12)) > 0.02;

  double best_hz = 0;
  double best_score = -HUGE_VAL;
  const int usual_note = notes.nearest(usual_hz);
  for (int offset = -kNotesTried; offset <= kNotesTried; ++offset) {
    const double hz = notes.hz(usual_note, offset);
    const double interval = semitones_in(hz / lead_hz_);
    const double gap = steps > 0 ? interval : -interval;
    const double stray = std::abs(interval - usual);
    if (stray > kMostStraySemitones || gap < std::max(least_gap, kUnisonSemitones) ||
        std::ranges::any_of(std::span(notes_hz_).first(part),
                            [&](double other_hz) { return is_unison(hz, other_hz); }))
      continue;
    double score = kStrayScore * stray;
    if (follows_chord) {
      score += fit_to_chord(*backing, hz) + blend_with_others(part, hz);
      if (is_unison(hz, notes_hz_[part])) score += lead_holds ? kHoldScore : kCommonToneScore;
    } else if (offset != 0) {
      // Any other note is only for a part whose usual one is taken.
      score += blend_with_others(part, hz);
    }
    if (score > best_score) std::tie(best_score, best_hz) = std::pair(score, hz);
  }
  return best_hz;
}

}  // namespace hpshift
