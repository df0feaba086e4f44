// SPDX-License-Identifier: GPL-2.0-or-later

#include "solo/choir.h"

#include <utility>

namespace hpshift {
namespace {

/// What sets one part apart from the others, as it does real singers.
struct Character {
  /// How late it is. Below about 30 ms that is not heard as an echo.
  double delay_seconds;
  /// The period with which its pitch wanders.
  double wander_seconds;
};
constexpr std::array<Character, kMostParts> kCharacters{{
    {.delay_seconds = 0.003, .wander_seconds = 1.9},
    {.delay_seconds = 0.013, .wander_seconds = 2.9},
    {.delay_seconds = 0.008, .wander_seconds = 2.3},
    {.delay_seconds = 0.018, .wander_seconds = 1.3},
}};
constexpr double kLongestPartDelaySeconds = 0.018;

/// Where the parts stand at the full spread, from -1 (left) to 1 (right): a row for each number of
/// parts. The lead stays where it is in the input.
constexpr std::array<std::array<float, kMostParts>, kMostParts> kPlaces{
    {{0}, {-1, 1}, {-1, 1, 0}, {-1, 1, -0.33F, 0.33F}}};

/// The time constant with which the parts follow a change of their level or their spread.
constexpr double kChoirControlSeconds = 0.02;

/// Below this correlation from one period to the next, over the whole band, a voiced sound is
/// mostly hiss, as a "z" is. The parts leave it to the lead.
constexpr float kLeastVowelClarity = 0.45F;

}  // namespace

Choir::Choir(Format format, std::size_t block_frames, std::size_t ahead_frames)
    : rate_(format.rate),
      channels_(format.channels),
      block_(channels_, block_frames),
      control_step_(
          smoothing(static_cast<double>(block_frames) / format.rate, kChoirControlSeconds)),
      pending_(channels_ + 1,
               ahead_frames + block_frames +
                   static_cast<std::size_t>(kLongestPartDelaySeconds * format.rate)) {
  singers_.reserve(kMostParts);
  for (const Character& character : kCharacters) {
    singers_.push_back({.part = {format, block_frames, character.wander_seconds},
                        .delay_frames = static_cast<Frame>(character.delay_seconds * format.rate)});
  }
}

void Choir::reset(Frame first) noexcept {
  arranger_.reset();
  for (Singer& singer : singers_) {
    singer.part.reset();
    singer.gains = {};
    singer.taken_share = 0;
  }
  next_ = sung_until_ = mixed_until_ = first;
  pending_.restart(first);
}

void Choir::play(const SampleQueue& input, const PitchTrack& track, const SoloVoice& lead,
                 double position, const Guide& guide, bool is_alone) noexcept {
  const std::optional<double> lead_note_hz = lead.tuner().note_hz();
  const bool sings = guide.parts && guide.parts->level > 0 && is_alone && lead_note_hz &&
                     track.now().voiced && track.now().period.full_clarity > kLeastVowelClarity;
  if (guide.parts && lead_note_hz && lead.has_just_chosen()) arranger_.choose(*lead_note_hz, guide);

  if (sings || !is_silent()) {
    HarmonyPart::Cue cue{.position = position,
                         .input_power = power_at(input, position, block_.length()),
                         .lead_semitones = 0,
                         .period_frames = 0,
                         .interval_semitones = std::nullopt,
                         .glide_seconds = guide.glide_ms / 1000,
                         .formant_shift = guide.formant_shift};
    if (sings) {
      const double sung = track.semitones_at(position + static_cast<double>(block_.length()) / 2);
      cue.lead_semitones = sung + lead.tuner().correction(sung, guide);
      cue.period_frames = rate_ / ratio_of(sung);
      seat(*guide.parts);
    }
    for (std::size_t i = 0; i < singers_.size(); ++i) {
      cue.interval_semitones = sings ? arranger_.interval(i) : std::nullopt;
      if (singers_[i].part.play(input, track, cue, block_)) add_block(singers_[i]);
    }
  }
  next_ += static_cast<Frame>(block_.length());
}

/// Moves each part towards its share of the power and its place.
void Choir::seat(const Guide::Parts& parts) {
  // `level` crossfades the amplitudes of the lead and of all the parts, at a constant power.
  const double all_share = square(parts.level) / (square(parts.level) + square(1 - parts.level));
  // With MIDI, a key that the lead is singing counts too. Its share of the power stays with the
  // lead.
  const std::size_t count =
      parts.harmony.follows_midi
          ? kMostParts - static_cast<std::size_t>(std::ranges::count(parts.keys_hz, 0.0))
          : parts.harmony.size();
  const auto share = static_cast<float>(all_share / std::max(static_cast<double>(count), 1.0));
  std::size_t singing = 0;
  for (std::size_t i = 0; i < singers_.size(); ++i) singing += arranger_.interval(i) ? 1 : 0;
  if (singing == 0) return;
  const auto* place = kPlaces[singing - 1].begin();
  for (std::size_t i = 0; i < singers_.size(); ++i) {
    if (!arranger_.interval(i)) continue;
    Singer& singer = singers_[i];
    const float pan = channels_ == 2 ? static_cast<float>(parts.spread) * *place++ : 0;
    const float step = singer.part.presence() > 0 ? control_step_ : 1;
    singer.share = std::lerp(singer.share, share, step);
    singer.pan = std::lerp(singer.pan, pan, step);
  }
}

/// Adds the block that a part has played to the pending mix.
void Choir::add_block(Singer& singer) {
  const std::size_t frames = block_.length();
  const Frame first = next_ + singer.delay_frames;
  if (is_silent()) pending_.restart(mixed_until_);
  sung_until_ = std::max(sung_until_, first + static_cast<Frame>(frames));
  pending_.append_silence(static_cast<std::size_t>(sung_until_ - pending_.end()));

  // The panning keeps the sum of the two channels' powers.
  const float share = square(singer.part.presence()) * singer.share;
  const std::array gains{singer.part.make_up() * std::sqrt(share * (1 - singer.pan)),
                         singer.part.make_up() * std::sqrt(share * (1 + singer.pan))};
  const auto count = static_cast<int>(frames);
  const float step = 1 / static_cast<float>(count);
  for (std::size_t c = 0; c < channels_; ++c) {
    const float from = singer.gains[c % 2];
    const float slope = step * (gains[c % 2] - from);
    const float* sung = block_[c];
    float* sum = pending_.at(c, first, frames);
    for (int n = 0; n < count; ++n) sum[n] += (from + slope * static_cast<float>(n)) * sung[n];
  }
  const float from = std::exchange(singer.taken_share, share);
  float* shares = pending_.at(channels_, first, frames);
  for (int n = 0; n < count; ++n) shares[n] += from + step * (share - from) * static_cast<float>(n);
  singer.gains = gains;
}

void Choir::mix_into(SampleQueue& output, Frame first) noexcept {
  const Frame end = std::min(output.end(), sung_until_);
  mixed_until_ = output.end();
  if (end <= first) return;
  const auto frames = static_cast<std::size_t>(end - first);
  float* lead_gains = pending_.at(channels_, first, frames);
  for (float& share : std::span(lead_gains, frames)) share = std::sqrt(std::max(1 - share, 0.0F));
  for (std::size_t c = 0; c < channels_; ++c) {
    const float* parts = pending_.at(c, first, frames);
    float* out = output.at(c, first, frames);
    for (std::size_t n = 0; n < frames; ++n) out[n] = lead_gains[n] * out[n] + parts[n];
  }
  pending_.discard_before(end);
}

}  // namespace hpshift
