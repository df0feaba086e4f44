#include "ensemble/ensemble.h"

#include <utility>

namespace hpshift {
namespace {

/// A hop speaks for a band if no voice has this share of it, and this share of its amplitude lies
/// off the voices' harmonics. It speaks against one from the second values on, or if its partials
/// do not agree on a concert pitch.
constexpr float kCrowdedDominance = 0.85F;
constexpr float kSoloDominance = 0.93F;
constexpr float kCrowdedShare = 0.08F;
constexpr float kCleanShare = 0.03F;
constexpr float kBandAgreement = 0.35F;
constexpr float kJudgedHz = 4000;
constexpr double kOffHarmonicHz = 3;
constexpr double kOffHarmonicShare = 0.01;
/// A band is there after this much of such hops, and is gone after this much of the others at the
/// most.
constexpr double kCrowdingSeconds = 0.13;
constexpr double kMostCrowdingSeconds = 2;
constexpr double kSureCrowdingSeconds = 1;

/// A note that is this near the common way goes along with it. That way is to stay, until it is as
/// far as the second.
constexpr double kStillSemitones = 0.08;
constexpr double kMovedSemitones = 0.12;
/// The same for a lead, whose pitch is less sure. With less, a piece in key would be pulled about.
constexpr double kStillLeadSemitones = 0.25;

}  // namespace

Ensemble::Ensemble(StftShape shape, double rate)
    : hop_seconds_(shape.hop_seconds(rate)),
      concert_pitch_(hop_seconds_),
      model_(shape.bin_hz(rate), shape.bins(), hop_seconds_),
      distance_hz_(PartialFinder::capacity(shape)),
      leads_(hop_seconds_) {
  voice_hz_.reserve(kMostVoices);
}

void Ensemble::reset() noexcept {
  concert_pitch_.reset();
  model_.reset();
  placed_semitones_.reset();
  is_band_ = false;
  is_still_ = true;
  leads_.reset();
  crowding_ = 0;
}

void Ensemble::judge(const Evidence& evidence, const Voices& voices) {
  float all = 1e-30F;
  float stray = 0;
  for (std::size_t i = 0; i < voices.owners.size() && evidence.instant_hz[i] < kJudgedHz; ++i) {
    const float weight = std::sqrt(evidence.partials[i].power);
    const Harmonic owner = voices.owners[i];
    all += weight;
    if (owner.voice == Harmonic::kNoVoice ||
        std::abs(voices.of(owner).harmonic_hz(owner.number) - evidence.instant_hz[i]) >
            kOffHarmonicHz + kOffHarmonicShare * evidence.instant_hz[i])
      stray += weight;
  }
  if (voices.all.empty()) return;
  const float dominance = voices.all[0].dominance;
  if (dominance > kSoloDominance || stray < kCleanShare * all ||
      concert_pitch_.agreement() < kBandAgreement) {
    crowding_ = std::max(crowding_ - hop_seconds_, 0.0);
  } else if (stray > kCrowdedShare * all && dominance < kCrowdedDominance) {
    crowding_ = std::min(crowding_ + hop_seconds_, kMostCrowdingSeconds);
  }
  is_band_ = crowding_ > (is_band_ ? 0 : kCrowdingSeconds);
}

bool Ensemble::is_surely_band() const {
  return crowding_ > kSureCrowdingSeconds;
}

void Ensemble::place_semitones() {
  const double detuning = concert_pitch_.semitones();
  if (std::exchange(placed_semitones_, detuning) == detuning) return;
  ways_for_.reset();
  for (std::size_t n = 0; n < NoteModel::kSemitones; ++n)
    model_.place(n, NoteModel::hz_of(n, detuning));
}

void Ensemble::place_leads(const TunedVoices& voices, const Guide& guide) {
  static_assert(LeadFollower::kLeads == NoteModel::kLeads);
  const double detuning = concert_pitch_.semitones();
  leads_.begin_hop();
  voice_hz_.assign(voices.output_hz.begin(), voices.output_hz.end());
  std::size_t note = NoteModel::kSemitones;
  for (std::size_t v = 0; v < voices.all.size(); ++v) {
    const Voice& voice = voices.all[v];
    const std::optional<double> in_tune =
        voice_hz_[v] > 0 ? leads_.follow(voice, detuning, guide) : std::nullopt;
    if (!in_tune) continue;
    const double ratio = *in_tune * ratio_of(-guide.strength * detuning);
    voice_hz_[v] = ratio * voice.hz;
    set_way(note, ratio, guide);
    model_.place(note++, voice.hz, voice.slide / 2);
  }
  for (; note < NoteModel::kNotes; ++note) model_.place(note, 0);
}

/// Its note is chosen as if the band were in tune, so that all thirds go the same way.
double Ensemble::ratio_for(std::size_t semitone, const Guide& guide) const {
  const double input_hz = NoteModel::hz_of(semitone, concert_pitch_.semitones());
  const double hz = guide.pitch * input_hz + guide.shift_hz;
  if (hz <= 0) return hz / input_hz;
  const int note = guide.notes.nearest(
      std::max(guide.pitch * NoteModel::hz_of(semitone, 0) + guide.shift_hz, 1.0));
  return guide.drawn_to(note, hz) / input_hz;
}

/// Finds the common way, and the semitones that leave it.
void Ensemble::find_ways(const Guide& guide) {
  // The way of a note that is in key, on the semitones that the scale is tuned to.
  const double pitch = semitones_in(guide.pitch);
  const double scale = semitones_in(guide.notes.hz(guide.notes.nearest(440)) / 440);
  common_semitones_ =
      pitch - guide.strength * wrap_turns(pitch + concert_pitch_.semitones() - scale);
  is_still_ = std::abs(common_semitones_) < (is_still_ ? kMovedSemitones : kStillSemitones);
  for (std::size_t n = 0; n < NoteModel::kSemitones; ++n) set_way(n, ratio_for(n, guide), guide);
  ways_for_ = guide;
}

void Ensemble::set_way(std::size_t note, double ratio, const Guide& guide) {
  const double near = note < NoteModel::kSemitones ? kStillSemitones : kStillLeadSemitones;
  ratios_.at(note) = ratio;
  own_way_.at(note) =
      guide.shift_hz != 0 || std::abs(semitones_in(ratio) - common_semitones_) > near;
}

std::optional<Ensemble::Moves> Ensemble::decide(const Analysis& heard, const TunedVoices& voices,
                                                const Guide& guide) noexcept {
  concert_pitch_.hear(heard.evidence);
  // The hop in which a band is found to have ended was analysed as one, and is played as one.
  const bool was_band = is_band_;
  judge(heard.evidence, voices);
  if (!is_band_ && !was_band) return std::nullopt;
  if (!was_band) leads_.reset();
  place_semitones();
  if (ways_for_ != guide) find_ways(guide);
  place_leads(voices, guide);
  model_.fit(heard.peaks.power);
  model_.divide(own_way_);

  const double common_ratio = is_still_ ? 1 : ratio_of(common_semitones_);
  const std::span<const float> shares = model_.shares();
  const Peaks& peaks = heard.peaks;
  for (std::size_t i = 0; i < peaks.partials.size(); ++i) {
    const double hz = peaks.partials[i].hz;
    distance_hz_[i] = static_cast<float>((common_ratio - 1) * hz + guide.shift_hz);
    auto bin = static_cast<std::size_t>(peaks.peak_bins[i]);
    if (bin >= shares.size()) continue;
    const auto end = std::min(static_cast<std::size_t>(peaks.borders[i + 1]), shares.size());
    for (auto k = static_cast<std::size_t>(peaks.borders[i]); k < end; ++k) {
      if (peaks.power[k] * square(shares[k]) > peaks.power[bin] * square(shares[bin])) bin = k;
    }
    const std::size_t owner = model_.owner(bin);
    if (owner < NoteModel::kNotes && shares[bin] > 0)
      distance_hz_[i] = static_cast<float>((ratios_.at(owner) - 1) * hz);
  }
  return Moves{.distance_hz = std::span(distance_hz_).first(peaks.partials.size()),
               .shares = shares,
               .common_ratio = common_ratio,
               .begins = !was_band,
               .ends = !is_band_};
}

}  // namespace hpshift
