#include "solo/note_chooser.h"

namespace hpshift {
namespace {

/// A second of a loud voice costs its distance in semitones, up to this many, to the power of 1.5.
constexpr float kFarSemitones = 1.5F;
/// A change of note costs the first if the voice is held on its notes, and the second if it keeps
/// its own movement. Then a late change does no harm.
constexpr double kHardChangeCost = 0.012;
constexpr double kSoftChangeCost = 0.12;
/// With no future to go by, a voice keeps its note until it is this far past the midpoint. With
/// `ties`, that would keep a note on the midpoint from going their way.
constexpr double kHoldSemitones = 0.38;
/// With more than one voice allowed it may well be an instrument, which does not scoop. Both of
/// those are then smaller by this share.
constexpr double kInstrumentShare = 0.55;
constexpr double kUnheldSeconds = 0.05;

/// A pause of this long ends a phrase, and what follows it has no say.
constexpr double kPauseSeconds = 0.04;

/// The mean of a note is taken over this long on either side, and over the second at least, which
/// is more than a cycle of any vibrato.
constexpr double kSideSeconds = 0.2;
constexpr double kLeastMeanSeconds = 0.25;
constexpr double kScoopSeconds = 0.08;
/// Moments further than this from the last mean count only by this share, so that a scoop or a
/// slide to the next note does not drag it along.
constexpr double kCoreSemitones = 0.6;
constexpr double kOutlierWeight = 0.02;
/// Until this much of a note is known, its mean is in doubt, and follows the voice by up to this
/// much.
constexpr double kSureSeconds = 0.3;
constexpr double kDoubtSemitones = 0.3;
/// How far a voice is moved to its note. With nothing heard ahead, a young note may well be the
/// wrong one.
constexpr double kReachSemitones = 1.2;
constexpr double kLeastReachSemitones = 0.54;
constexpr double kCautiousVibrato = 0.8;
/// Notes that lie further apart than this are not the ones that the singer aimed at.
constexpr float kWideStepSemitones = 2.5F;

}  // namespace

NoteChooser::NoteChooser(double step_seconds, std::size_t most_moments)
    : step_seconds_(step_seconds) {
  goes_on_.reserve(most_moments);
}

SungNote NoteChooser::choose(const Melody& melody, std::ptrdiff_t now, double hz,
                             const Guide& guide) noexcept {
  const double patience = guide.most_voices == 1 ? 1 : kInstrumentShare;
  const auto change_cost =
      static_cast<float>(patience * std::lerp(kHardChangeCost, kSoftChangeCost, guide.vibrato));
  const std::array last_hz = notes_hz_;
  const Costs last = past_;
  list_notes(melody[now], hz, guide);
  const auto state_of = [](const auto& notes_hz, double wanted_hz) {
    return static_cast<std::size_t>(std::ranges::find(notes_hz, wanted_hz) - notes_hz.begin());
  };
  // A new key, or a leap, may have taken the old note away.
  const std::size_t held = state_of(notes_hz_, note_hz_);
  const Costs ahead = look_ahead(melody, now, change_cost);
  Costs here = costs_of(melody[now]);
  if (held<kNotes&& static_cast<double>(now - note_start_) * step_seconds_> kUnheldSeconds) {
    const double heard_ahead = static_cast<double>(goes_on_.size()) * step_seconds_;
    const double hold = (tie_ == 0 ? patience * kHoldSemitones / scale_ : 0) *
                        std::max(0.0, 1 - heard_ahead / kLeastMeanSeconds);
    Moment nearer = melody[now];
    nearer.semitones = approach(nearer.semitones, origin_ + places_[held], hold);
    here = costs_of(nearer);
  }

  std::size_t best = 0;
  for (std::size_t s = 0; s < kNotes; ++s) {
    const std::size_t before = last_hz[s] == notes_hz_[s] ? s : state_of(last_hz, notes_hz_[s]);
    past_[s] = here[s] + (held == kNotes     ? 0
                          : before == kNotes ? change_cost
                                             : std::min(last[before], change_cost));
    if (past_[s] + ahead[s] < past_[best] + ahead[best]) best = s;
  }
  const float least = std::ranges::min(past_);
  for (float& cost : past_) cost -= least;

  if (notes_hz_[best] != note_hz_) note_start_ = now;
  note_hz_ = notes_hz_[best];
  return place_voice(melody, now, best, guide);
}

void NoteChooser::list_notes(const Moment& now, double hz, const Guide& guide) {
  const Notes& notes = guide.notes;
  const int nearest = notes.nearest(hz);
  first_note_ = nearest - static_cast<int>(kNotes / 2);
  origin_ = now.semitones;
  const double semitones = semitones_in(hz);
  // A shift in Hz makes the voice's intervals wider or narrower.
  const double widening = std::max((hz - guide.shift_hz) / hz, 1e-3);
  for (std::size_t s = 0; s < kNotes; ++s) {
    notes_hz_[s] = notes.hz(notes.within(first_note_ + static_cast<int>(s)));
    places_[s] = static_cast<float>((semitones_in(notes_hz_[s]) - semitones) / widening);
  }
  const float place = places_[kNotes / 2];
  const float step = std::max(places_[kNotes / 2 + 1] - place, place - places_[kNotes / 2 - 1]);
  scale_ = step > 0 ? std::max(1.0F, 1 / step) : 1;
  excess_ = std::max(0.0F, std::abs(place) - 1);
  tie_ = static_cast<float>(semitones_in(notes.tie_ratio(nearest)) / widening);
  expects_leaps_ = tie_ != 0 || step > kWideStepSemitones || excess_ > 0 || guide.shift_hz != 0;
}

NoteChooser::Costs NoteChooser::costs_of(const Moment& moment) const {
  Costs costs{};
  const float weight =
      moment.voiced ? std::min(moment.loudness, 1.0F) * static_cast<float>(step_seconds_) : 0;
  const float pitch = static_cast<float>(moment.semitones - origin_) - tie_;
  for (std::size_t s = 0; s < kNotes; ++s) {
    const float distance =
        std::clamp((std::abs(pitch - places_[s]) - excess_) * scale_, 0.0F, kFarSemitones);
    costs[s] = weight * distance * std::sqrt(distance);
  }
  return costs;
}

/// The least that the future costs, if it begins from each note.
NoteChooser::Costs NoteChooser::look_ahead(const Melody& melody, std::ptrdiff_t now,
                                           float change_cost) {
  const auto pause = static_cast<std::ptrdiff_t>(kPauseSeconds / step_seconds_);
  std::ptrdiff_t last = now;
  for (std::ptrdiff_t i = now + 1; i < melody.end() && i <= last + pause; ++i) {
    if (melody[i].voiced) last = i;
  }
  goes_on_.resize(static_cast<std::size_t>(last - now));
  Costs ahead{};
  for (std::ptrdiff_t i = last; i > now; --i) {
    const Costs costs = costs_of(melody[i]);
    for (std::size_t s = 0; s < kNotes; ++s) ahead[s] += costs[s];
    const float changed = std::ranges::min(ahead) + change_cost;
    unsigned bits = 0;
    for (std::size_t s = 0; s < kNotes; ++s) {
      bits |= (ahead[s] <= changed ? 1U : 0U) << s;
      ahead[s] = std::min(ahead[s], changed);
    }
    goes_on_[static_cast<std::size_t>(i - now - 1)] = static_cast<std::uint8_t>(bits);
  }
  return ahead;
}

SungNote NoteChooser::place_voice(const Melody& melody, std::ptrdiff_t now, std::size_t state,
                                  const Guide& guide) {
  const auto steps = [&](double seconds) {
    return static_cast<std::ptrdiff_t>(seconds / step_seconds_);
  };
  // The window keeps off the scoop into the note, if enough has been heard.
  const std::ptrdiff_t peak = std::clamp(note_start_ + steps(kScoopSeconds), now, melody.end() - 1);
  const std::ptrdiff_t window_end = std::min(peak + 1 + steps(kSideSeconds), melody.end());
  const std::ptrdiff_t begin = std::max(
      {note_start_, std::min(window_end - steps(kLeastMeanSeconds), peak - steps(kSideSeconds)),
       melody.begin()});
  std::ptrdiff_t end = now + 1;
  while (end < window_end && end - now <= std::ssize(goes_on_) &&
         (goes_on_[static_cast<std::size_t>(end - now - 1)] >> state & 1) != 0)
    ++end;

  const auto weight_at = [&](std::ptrdiff_t i) {
    return smoothstep(
        i <= peak ? static_cast<double>(i + 1 - begin) / static_cast<double>(peak + 1 - begin)
                  : static_cast<double>(window_end - i) / static_cast<double>(window_end - peak));
  };
  const double place = origin_ + places_[state];
  const double doubt =
      std::max(0.0, 1 - static_cast<double>(end - note_start_) * step_seconds_ / kSureSeconds);
  const double sure = std::min(
      static_cast<double>(std::max(melody.end() - now, now - note_start_ - steps(kSureSeconds))) *
          step_seconds_ / kLeastMeanSeconds,
      1.0);
  const double caution =
      expects_leaps_ ? 0 : (1 - sure) * std::min(guide.vibrato / kCautiousVibrato, 1.0);
  const double reach = std::lerp(kReachSemitones, kLeastReachSemitones, caution);
  const double in_tune = approach(place, origin_, static_cast<double>(excess_));
  const double last = now == note_start_ ? in_tune : mean_;
  double total = 1e-30;
  double sum = total * in_tune;
  for (std::ptrdiff_t i = begin; i < end; ++i) {
    const Moment& moment = melody[i];
    if (!moment.voiced || std::abs(moment.semitones - place) > kReachSemitones + excess_) continue;
    const double weight =
        weight_at(i) * std::sqrt(moment.loudness) *
        std::max(kOutlierWeight, 1 - square((moment.semitones - last) / kCoreSemitones));
    sum += weight * moment.semitones;
    total += weight;
  }
  mean_ = approach(place, sum / total, reach + excess_);
  return {.note_hz = notes_hz_[state],
          .stepped_hz = guide.notes.hz(guide.notes.within(first_note_ + static_cast<int>(state)),
                                       guide.steps),
          .mean_semitones =
              mean_ + doubt * std::clamp(origin_ - mean_, -kDoubtSemitones, kDoubtSemitones),
          .reach_semitones = reach};
}

}  // namespace hpshift
