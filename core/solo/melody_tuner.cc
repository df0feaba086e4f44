// SPDX-License-Identifier: GPL-2.0-or-later

#include "solo/melody_tuner.h"

namespace hpshift {
namespace {

/// A sung note that is shorter than this and leads into a longer one is a scoop, and is moved with
/// the longer note.
constexpr double kLeastNoteSeconds = 0.1;

/// The mean of a note is taken over this long on either side of the present. A long note gets up to
/// twice as much of its past.
constexpr double kSideSeconds = 0.17;
/// The mean is taken over this long at least, which is more than a cycle of any vibrato.
constexpr double kLeastMeanSeconds = 0.21;
/// For this long at the start of a note, the pitch has not settled. The mean is centred after that,
/// if enough has been heard.
constexpr double kNoteAttackSeconds = 0.12;

/// A voice keeps its note past the midpoint to the next, by this many semitones times the square of
/// the step between them. That is 10 cents for a semitone, and 40 for a whole tone or more.
constexpr double kHysteresisPerSquaredStep = 0.1;
/// There is no hysteresis for this long at the start of a note, while its mean is still in doubt.
constexpr double kNoHysteresisSeconds = 0.06;

/// A note of which little has been heard may be a scoop, or half a cycle of a wide vibrato. So if
/// the voice is to keep its movement, its correction fades in over this time.
constexpr double kFadeInSeconds = 0.15;
/// A larger correction than this is a leap that somebody has asked for, and is made at once. So is
/// one that `ties` has decided.
constexpr double kMostFadedSemitones = 1.5;
/// Until this much of a note has been heard, its mean lags behind a voice that is still sliding.
constexpr double kSettledMeanSeconds = 0.45;
/// To make up for that lag, the mean is drawn towards the present pitch, by no more than this.
constexpr double kMeanLagSemitones = 0.2;

/// Further than this from its mean, the voice is on its way to another note, and is not pulled
/// back.
constexpr double kMostFlattenedSemitones = 1.2;

/// For this long at the start of a note, a creak or a dropout may be measured as a subharmonic.
constexpr double kSubharmonicSeconds = 0.12;
/// A pitch is taken for a subharmonic if a multiple of it would need the voice's usual correction,
/// to within this many semitones.
constexpr double kUsualCorrectionSemitones = 3;
/// The time over which that usual correction is averaged. It is long, so that a subharmonic itself
/// hardly changes it.
constexpr double kUsualCorrectionSeconds = 1.2;

/// Of two notes, the one that a backing has played more moves the midpoint between them away from
/// itself. The distance grows by this much for each doubling of the ratio of their weights. So a
/// sour note falls into the key, and one that is sung well stays, in the key or not.
constexpr double kLeanSemitonesPerDoubling = 0.2;
/// The midpoint moves no further than this for a backing.
constexpr double kMostLeanSemitones = 0.18;
/// Nor does it move further than this for a backing and the hysteresis together, or a voice that is
/// within 30 cents of a semitone could be taken to the next.
constexpr double kMostReachSemitones = 0.2;

/// By how many semitones the backing moves the midpoint between two notes in favour of the first.
double lean_towards(double hz, double rival_hz, const Backing& backing) {
  const auto weight = [&](double of_hz) {
    return backing.recent[backing.pitch_class_of(of_hz)] + 1e-6;
  };
  return std::clamp(kLeanSemitonesPerDoubling * std::log2(weight(hz) / weight(rival_hz)),
                    -kMostLeanSemitones, kMostLeanSemitones);
}

/// The same note from MIDI and from a scale may differ by rounding, or by the last bit of a pitch
/// bend.
bool is_same_note(double hz, double other_hz) {
  return std::abs(hz - other_hz) < 2e-5 * hz;
}

/// The sung note that the point `now` is tuned with. For a scoop, that is the note which it leads
/// into.
Melody::Span sung_note(const Melody& melody, std::ptrdiff_t now) {
  const auto is_note = [&](Melody::Span span) {
    return melody.seconds_of(span) >= kLeastNoteSeconds;
  };
  const Melody::Span own = melody.note_at(now);
  if (is_note(own) || own.end == melody.end() || !melody[own.end].voiced) return own;
  const Melody::Span next = melody.note_at(own.end);
  return is_note(next) ? next : own;
}

/// The mean pitch of a sung note around the point `now`, weighted by loudness and by a smooth
/// window.
double mean_of(const Melody& melody, Melody::Span note, std::ptrdiff_t now) {
  const std::ptrdiff_t side = melody.steps_in(kSideSeconds);
  const std::ptrdiff_t peak =
      std::min(std::max(note.begin + melody.steps_in(kNoteAttackSeconds), now), note.end - 1);
  const std::ptrdiff_t past = std::clamp((peak - note.begin) / 2, side, 2 * side);
  const std::ptrdiff_t first =
      std::max({std::min(peak - past, note.end - melody.steps_in(kLeastMeanSeconds)), note.begin,
                melody.begin()});
  const double rise = 1 / static_cast<double>(peak + 1 - first);
  const double fall = 1 / static_cast<double>(side + 1);
  double total = 1e-30;
  double sum = total * melody[now].semitones;
  for (std::ptrdiff_t i = first; i < std::min(peak + side + 1, note.end); ++i) {
    const double weight = melody[i].weight() *
                          smoothstep(1 - static_cast<double>(i - peak) * (i < peak ? -rise : fall));
    sum += weight * melody[i].semitones;
    total += weight;
  }
  return sum / total;
}

}  // namespace

/// By how many semitones this choice moves a voice that has the pitch `semitones`.
double MelodyTuner::Choice::correction(double semitones, const Guide& guide) const {
  const double movement = std::clamp(semitones + subharmonic_semitones - mean_semitones,
                                     -kMostFlattenedSemitones, kMostFlattenedSemitones);
  const double centre_hz = ratio_of(mean_semitones + (1 - guide.vibrato) * movement);
  const double hz = guide.pitch * centre_hz + guide.shift_hz;
  const double output_hz =
      hz > 0 ? std::lerp(hz, note_hz, guide.strength) * stepped_hz / note_hz : 0;
  return semitones_in(std::max(output_hz, 1.0) / centre_hz);
}

/// The nearest note to `hz`, or its neighbour if hysteresis or the backing favours that.
int MelodyTuner::note_for(double hz, bool may_hold, const Guide& guide) const {
  const Notes& notes = guide.notes;
  const int nearest = notes.nearest(hz);
  const int other = notes.within(nearest + (hz < notes.hz(nearest) ? -1 : 1));
  // If `ties` is set, it alone decides. Hysteresis or a lean would overrule it for a pitch on the
  // midpoint.
  if (notes.tie_ratio(nearest) != 1) return nearest;
  const auto holds = [&](int note) {
    return may_hold && choice_ && is_same_note(notes.hz(note), choice_->note_hz);
  };
  if (!holds(other) && !guide.leans_to_backing) return nearest;

  // The other note reaches this far past the midpoint between the two.
  const double step = std::abs(semitones_in(notes.hz(nearest) / notes.hz(other)));
  const double hysteresis = kHysteresisPerSquaredStep * square(std::min(step, 2.0));
  double reach = holds(other) ? hysteresis : holds(nearest) ? -hysteresis : 0;
  if (guide.leans_to_backing) {
    reach = std::min(reach + lean_towards(notes.hz(other), notes.hz(nearest), *guide.backing),
                     std::max(hysteresis, kMostReachSemitones));
  }
  return std::abs(semitones_in(hz / notes.hz(other))) < step / 2 + reach ? other : nearest;
}

/// Returns by how many semitones a note was probably measured too low. That matters only if the
/// notes do not repeat in each octave, since the voice would then be thrown up to where its note
/// is.
double MelodyTuner::find_subharmonic(double semitones, bool is_young, double seconds,
                                     const Guide& guide) {
  const auto move_from = [&](double from) {
    const double hz = std::max(guide.pitch * ratio_of(from) + guide.shift_hz, 1.0);
    return semitones_in(guide.notes.hz(guide.notes.nearest(hz)) / hz);
  };
  const double move = move_from(semitones);
  const double usual = usual_correction_semitones_.value_or(move);
  usual_correction_semitones_ =
      std::lerp(usual, move, std::min(seconds / kUsualCorrectionSeconds, 1.0));
  if (!is_young || move - usual < 12 - kUsualCorrectionSemitones) return 0;
  for (const double harmonic : {2, 3, 4}) {
    const double up = semitones_in(harmonic);
    if (std::abs(move_from(semitones + up) - usual) < kUsualCorrectionSemitones) return up;
  }
  return 0;
}

void MelodyTuner::choose(const Melody& melody, std::ptrdiff_t now, double seconds,
                         const Guide& guide, bool is_soloist) noexcept {
  const Melody::Span sung = sung_note(melody, now);
  const double semitones = melody[now].semitones;
  const double measured_mean = mean_of(melody, sung, now);
  const double subharmonic =
      is_soloist ? find_subharmonic(measured_mean, melody.seconds_of(sung) < kSubharmonicSeconds,
                                    seconds, guide)
                 : 0;
  const double mean = measured_mean + subharmonic;
  const double hz = std::max(guide.pitch * ratio_of(mean) + guide.shift_hz, 1.0);
  const int note = note_for(
      hz, now - sung.begin > melody.steps_in(is_soloist ? kNoHysteresisSeconds : kLeastMeanSeconds),
      guide);
  Choice next{.mean_semitones = mean,
              .subharmonic_semitones = subharmonic,
              .note_hz = guide.notes.hz(note),
              .stepped_hz = guide.notes.hz(note, guide.steps)};

  if (is_soloist && sung.end == melody.end()) {
    const double known_seconds = melody.seconds_of(sung);
    next.mean_semitones +=
        std::max(1 - known_seconds / kSettledMeanSeconds, 0.0) *
        std::clamp(semitones - measured_mean, -kMeanLagSemitones, kMeanLagSemitones);
    // The correction is the distance from the mean to the note. It is faded in by starting with the
    // mean on the note, and letting it go to its true place.
    const double off = semitones_in(next.note_hz / hz);
    if (std::abs(off) < kMostFadedSemitones && guide.notes.tie_ratio(note) == 1)
      next.mean_semitones += off * std::min(2 * guide.vibrato, 1.0) *
                             (1 - square(smoothstep(known_seconds / kFadeInSeconds)));
  }

  if (choice_) {
    glide_semitones_ += choice_->correction(semitones, guide) - next.correction(semitones, guide);
    glide_seconds_ = is_same_note(next.stepped_hz, choice_->stepped_hz)
                         ? std::max(glide_seconds_, seconds)
                         : guide.glide_ms / 1000;
  } else {
    glide_semitones_ = glide_seconds_ = 0;
  }
  choice_ = next;
}

double MelodyTuner::advance(double semitones, double seconds, const Guide& guide) noexcept {
  glide_semitones_ *= glide_seconds_ > seconds ? 1 - seconds / glide_seconds_ : 0;
  glide_seconds_ -= seconds;
  return ratio_of(correction(semitones, guide));
}

}  // namespace hpshift
