#include "solo/soloist.h"

namespace hpshift {
namespace {

/// A period is that of a voice from this clarity on.
constexpr float kVoicedClarity = 0.72F;
/// From this clarity over the whole band, nothing else sounds. Under the second, something does.
constexpr float kAloneClarity = 0.9F;
constexpr float kRoughClarity = 0.75F;
/// A joint waits for a moment of this clarity.
constexpr float kCleanClarity = 0.97F;

/// What has less than this share of the power of the recent loud notes, as breath has, says nothing
/// of a solo. If it did, a singer would be let go at every pause.
constexpr float kSoftShare = 0.02F;
/// With less than this share it is only the ringing of a voice that has stopped.
constexpr float kFaintShare = 1e-4F;
constexpr double kLoudSeconds = 2;
constexpr float kLeastVoicePower = 1e-9F;
/// A note with this share of that power counts as loud.
constexpr float kLoudShare = 0.3F;

/// What has had no clear period for this long is taken for music.
constexpr double kHopelessSeconds = 0.1;
/// The lowest pitch of a voice is forgotten by this share in a second.
constexpr double kRecoveryShare = 0.05;

/// Whoever speaks or sings is soon heard to slide by this much in this long.
constexpr double kSlideSeconds = 0.017;
constexpr double kLeastSlideSemitones = 0.05;
constexpr double kMostSlideSemitones = 0.9;
/// A solo that has done so need not again for this long.
constexpr double kTrustSeconds = 2;

/// The pitch is carried on along its slope for this many steps at the most.
constexpr double kMostStepsAhead = 2;
constexpr double kLeastSpeedStep = 0.01;
/// Noise that is spliced more often than this takes on a pitch.
constexpr double kLeastSpliceSeconds = 0.008;

}  // namespace

Soloist::Soloist(Format format, Pace pace)
    : rate_(format.rate),
      block_frames_(static_cast<double>(pace.block_frames)),
      choice_frames_(static_cast<double>(pace.choice_frames)),
      tracker_(format, pace.step_frames_at_44100),
      step_seconds_(static_cast<double>(tracker_.step_frames()) / rate_),
      melody_(step_seconds_, static_cast<double>(pace.lead_frames) / rate_),
      solo_(step_seconds_),
      splicer_(pace.rows, pace.block_frames, rate_) {
  reset(0);
}

void Soloist::reset(Frame first) noexcept {
  move_.ratio = 1;
  tracker_.reset(first);
  melody_.clear();
  melody_.append({.period = {.centre = -HUGE_VAL}});
  loud_power_ = 0;
  solo_.reset();
  unlike_seconds_ = lowest_hz_ = 0;
  weighed_ = trusted_until_ = now_ = 0;
  unvoiced_seconds_ = HUGE_VAL;
  frames_to_choice_ = 0;
  tuner_.forget();
  splicer_.reset();
  voice_ = reported_ = {};
}

void Soloist::hear(const SampleQueue& audio) noexcept {
  // At a tempo beyond an engine's reach, the input may have run on past what was last heard.
  const auto step = static_cast<Frame>(tracker_.step_frames());
  const Frame earliest = audio.begin() + static_cast<Frame>(PeriodTracker::kHistorySeconds * rate_);
  if (tracker_.end() + step < earliest) tracker_.reset(earliest);
  while (tracker_.end() + step <= audio.end()) {
    const Period& period = tracker_.follow(audio);
    loud_power_ =
        std::max(period.power, loud_power_ * static_cast<float>(1 - step_seconds_ / kLoudSeconds));
    melody_.append(
        {.period = period,
         .voiced = period.power > kFaintShare * loud_power_ + kLeastVoicePower &&
                   period.clarity > kVoicedClarity,
         .semitones = semitones_in(rate_ / period.frames),
         .loudness = std::sqrt(period.power / (kLoudShare * loud_power_ + kLeastVoicePower))});
  }
}

void Soloist::weigh(double place, bool chord, const Guide& guide) noexcept {
  while (weighed_ + 1 < melody_.end() && melody_[weighed_ + 1].period.centre <= place) {
    const Moment& moment = melody_[++weighed_];
    const Period& period = moment.period;
    if (square(moment.loudness) * kLoudShare < kSoftShare) continue;
    unlike_seconds_ += step_seconds_;
    if (chord) {
      solo_.weigh(Solo::Sign::kChord);
    } else if (moment.voiced && period.full_clarity > kAloneClarity) {
      unlike_seconds_ = 0;
      // A sine is as well served by the other ways.
      const bool slides = slides_at(weighed_);
      if (slides && solo_.holds()) trusted_until_ = weighed_ + melody_.steps_in(kTrustSeconds);
      const bool is_voice =
          period.overtones && (guide.solos == Solos::kAll || slides || weighed_ < trusted_until_);
      const double hz = rate_ / period.frames;
      lowest_hz_ =
          solo_.holds() ? std::min(hz, lowest_hz_ * (1 + kRecoveryShare * step_seconds_)) : hz;
      solo_.weigh(is_voice ? Solo::Sign::kLoneVoice : Solo::Sign::kDoubtful);
    } else {
      solo_.weigh(period.full_clarity < kRoughClarity ? Solo::Sign::kNoise : Solo::Sign::kDoubtful);
    }
  }
}

bool Soloist::is_hopeless(const Guide& guide) const {
  const bool expects_singer = guide.harmonics > 0 && guide.most_voices == 1;
  return unlike_seconds_ > kHopelessSeconds && !expects_singer;
}

/// The pitch has moved the same way in each of two short times, and by less than a leap.
bool Soloist::slides_at(std::ptrdiff_t number) const {
  const std::ptrdiff_t steps = melody_.steps_in(kSlideSeconds);
  if (number - 2 * steps < melody_.begin()) return false;
  const Moment& first = melody_[number - 2 * steps];
  const Moment& middle = melody_[number - steps];
  const double before = middle.semitones - first.semitones;
  const double after = melody_[number].semitones - middle.semitones;
  return first.voiced && middle.voiced && before * after > 0 &&
         std::min(std::abs(before), std::abs(after)) > kLeastSlideSemitones &&
         std::abs(before + after) < kMostSlideSemitones;
}

/// Along the line through two moments, if both are of one note.
double Soloist::semitones_at(double place) const {
  std::ptrdiff_t later = std::min(now_ + 1, melody_.end() - 1);
  while (later > melody_.begin() + 1 && melody_[later - 1].period.centre > place) --later;
  while (later + 1 < melody_.end() && melody_[later].period.centre < place) ++later;
  const Moment& from = melody_[later - 1];
  const Moment& to = melody_[later];
  const double span = to.period.centre - from.period.centre;
  if (!from.voiced || !to.voiced || span <= 0 ||
      !is_same_pitch(from.period.frames, to.period.frames))
    return melody_[now_].semitones;
  return std::lerp(from.semitones, to.semitones,
                   std::clamp((place - from.period.centre) / span, 0.0, 1 + kMostStepsAhead));
}

/// For the moment at `place`, or the last voiced one that has been heard before it.
void Soloist::choose_note(double place, const Guide& guide) {
  std::ptrdiff_t chosen = now_;
  for (std::ptrdiff_t i = now_; i < melody_.end() && melody_[i].period.centre <= place; ++i) {
    if (melody_[i].voiced) chosen = i;
  }
  tuner_.choose(melody_, chosen, choice_frames_ / rate_, guide, true);
}

bool Soloist::tune(double due, double tempo, const Guide& guide) noexcept {
  const bool snaps = guide.harmonics > 0 && !guide.plain_pitch;
  const double middle = due + block_frames_ / 2 * tempo;
  while (now_ + 1 < melody_.end() && melody_[now_ + 1].period.centre <= middle)
    unvoiced_seconds_ = melody_[++now_].voiced ? 0 : unvoiced_seconds_ + step_seconds_;
  if (frames_to_choice_ <= 0) frames_to_choice_ = choice_frames_;
  const bool pauses = unvoiced_seconds_ > Melody::kPauseSeconds;
  if (pauses || !snaps) {
    tuner_.forget();
    // A step in the speed would be a corner in a loud hiss.
    const double step = std::max(std::abs(move_.ratio - guide.pitch) / 3, kLeastSpeedStep);
    move_.ratio = snaps ? approach(move_.ratio, guide.pitch, step) : guide.pitch;
  } else if (frames_to_choice_ == choice_frames_ || !tuner_.note_hz()) {
    choose_note(due + frames_to_choice_ / 2, guide);
  }
  frames_to_choice_ -= block_frames_;

  const Moment& moment = melody_[now_];
  move_.due = due;
  move_.tempo = tempo;
  move_.waits = moment.period.clarity < kCleanClarity;
  if (pauses) {
    voice_ = {};
  } else if (moment.voiced) {
    const double semitones = semitones_at(middle + splicer_.lead_frames());
    voice_ = {.hz = ratio_of(semitones), .power = moment.period.power, .dominance = 1};
    if (snaps) move_.ratio = tuner_.advance(semitones, block_frames_ / rate_, guide);
  }
  if (frames_to_choice_ + block_frames_ >= choice_frames_ / 2) {
    reported_ = voice_;
    reported_hz_ = voice_.hz * move_.ratio;
  }
  return move_.ratio == Splicer::within_reach(move_.ratio);
}

void Soloist::play(const SampleQueue& audio, bool as_tuned, const Guide& guide,
                   Planes& output) noexcept {
  Splicer::Move move = move_;
  move.speed = move.ratio = Splicer::within_reach(as_tuned ? move.ratio : guide.pitch);
  if (guide.reshapes)
    move.speed = std::pow(move.ratio, 1 - guide.formants) * (as_tuned ? guide.formant_shift : 1);
  if (as_tuned && is_voiced()) {
    move.period_frames = rate_ / voice_.hz;
  } else {
    // Without a pitch there is nothing but formants to move.
    const double period = melody_[now_].period.frames;
    move.period_frames = period * std::ceil(kLeastSpliceSeconds * rate_ / period);
    move.ratio = move.speed;
    move.waits = false;
    move.hurries = true;
  }
  move.homes = move.speed == 1 && move.tempo == 1;
  splicer_.play(audio, move, output);
}

Findings Soloist::amend(Findings findings) const noexcept {
  const std::size_t count = reported_.hz > 0 ? 1 : 0;
  findings.voices = {&reported_, count};
  findings.voice_hz = {&reported_hz_, count};
  findings.note_hz = tuner_.note_hz();
  return findings;
}

}  // namespace hpshift
