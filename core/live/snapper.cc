#include "live/snapper.h"

#include <utility>

namespace hpshift {
namespace {

/// The Hilbert filters end here, so `edges=clamp` holds partials this far inside.
constexpr double kEdgeMarginHz = 30;

/// Noise that is spliced more often than this takes on a pitch.
constexpr double kLeastSpliceSeconds = 0.005;

}  // namespace

Snapper::Snapper(Format format, std::size_t block_frames, std::size_t window_frames)
    : Snapper(format, block_frames, window_frames,
              {.bin_hz = format.rate / static_cast<double>(window_frames),
               .block_seconds = static_cast<double>(block_frames) / format.rate}) {}

Snapper::Snapper(Format format, std::size_t block_frames, std::size_t window_frames, Steps steps)
    : rate_(format.rate),
      bank_(format, block_frames, window_frames),
      spectrum_(window_frames, format.channels, block_frames),
      floor_(window_frames / 2 + 1),
      noisiness_(ResonatorBank::kCapacity, steps.bin_hz),
      tracker_(format, block_frames),
      follower_(format, steps.bin_hz, steps.block_seconds),
      tuner_(steps.block_seconds),
      targets_(ResonatorBank::kCapacity, {format.rate / 2, kEdgeMarginHz, steps.block_seconds}),
      formants_(ResonatorBank::kCapacity),
      detuner_(format, block_frames),
      splicer_(format, block_frames, tracker_.longest_frames()),
      width_(steps.block_seconds),
      level_(steps.block_seconds),
      whole_(format.rate),
      whole_curve_(1, block_frames),
      tones_(format.channels, block_frames) {}

void Snapper::reset() noexcept {
  stop_listening();
  stop_tracking();
  width_.reset();
  level_.reset();
  started_ = false;
}

void Snapper::stop_listening() {
  if (!std::exchange(listens_, false)) return;
  bank_.reset();
  spectrum_.reset();
  detuner_.reset();
}

void Snapper::stop_tracking() {
  if (!std::exchange(tracks_, false)) return;
  tracker_.reset();
  follower_.reset();
  splicer_.reset();
}

double Snapper::process(const Guide& guide, ComplexPlanes& signal) noexcept {
  if (!std::exchange(started_, true)) whole_.jump(guide.plain_shift ? 1 : 0);
  const bool idle = guide.plain_shift && whole_.rests_at(1) && splicer_.rests() && width_.rests() &&
                    level_.rests();
  if (idle && !guide.watched) {
    reset();
    return guide.shift_hz;
  }
  const float power = mean_power(signal);
  listen(guide, signal, power);
  if (idle) return guide.shift_hz;

  const Way way = choose_way(guide);
  width_.listen(signal);
  play(way, guide, signal);
  width_.apply(signal);
  level_.apply(way.whole ? power : std::max(power - dropped_power(), 0.0F), signal);
  return way.shift_hz;
}

/// Finds the partials and the voices, and where each is to go.
void Snapper::listen(const Guide& guide, const ComplexPlanes& signal, float power) {
  listens_ = true;
  bank_.follow(signal, power);
  const TunedVoices voices = tune_voices(guide, signal);
  targets_.assign(bank_.partials(), noisiness(guide, signal), voices, guide);
}

TunedVoices Snapper::tune_voices(const Guide& guide, const ComplexPlanes& signal) {
  Voices voices;
  if (guide.finds_voices || guide.pitch != 1 || !splicer_.rests()) {
    tracks_ = true;
    voices = follower_.follow(tracker_.follow(signal), playing_frames_ago(), bank_, guide);
  } else {
    stop_tracking();
  }
  if (!guide.finds_voices) voices = {};
  return {voices, tuner_.tune(voices.all, guide)};
}

/// Where the splicer will be in the middle of the block, counted back from its end.
double Snapper::playing_frames_ago() const {
  return splicer_.delay_frames() + static_cast<double>(tones_.length()) / 2;
}

std::span<const float> Snapper::noisiness(const Guide& guide, const ComplexPlanes& signal) {
  spectrum_.append(signal);
  if (!guide.rates_noise) {
    noisiness_.forget();
    return {};
  }
  if (bank_.has_searched()) floor_.measure(spectrum_.measure());
  return noisiness_.rate(bank_.partials(), floor_);
}

Snapper::Way Snapper::choose_way(const Guide& guide) const {
  const bool solo = follower_.is_solo();
  const std::span<const Voice> voices = follower_.voices();
  Way way{.whole = guide.plain_shift || (solo && guide.plain_pitch),
          .move = {.ratio = guide.pitch},
          .shift_hz = guide.shift_hz};
  if (solo && !way.whole && guide.keeps_voices_whole) {
    const double ratio = voices.empty() ? guide.pitch : tuner_.output_hz()[0] / voices[0].hz;
    if (ratio >= 1 / Splicer::kMostRatio && ratio <= Splicer::kMostRatio)
      way = {
          .whole = true, .move = {.ratio = ratio}, .shift_hz = voices.empty() ? way.shift_hz : 0};
  }

  // Without a pitch there is nothing but formants to move.
  Splicer::Move& move = way.move;
  move.speed = guide.formants > 0 ? std::pow(move.ratio, 1 - guide.formants) : move.ratio;
  if (way.whole && solo && !voices.empty()) {
    move.period_frames = rate_ / voices[0].hz;
    if (move.speed != move.ratio) move.pulse_frames_ago = tracker_.pulse_frames_ago();
  } else {
    const double period = tracker_.period().frames;
    move.period_frames = period * std::ceil(kLeastSpliceSeconds * rate_ / period);
    move.ratio = move.speed;
  }
  return way;
}

void Snapper::play(const Way& way, const Guide& guide, ComplexPlanes& signal) {
  whole_.head_for(way.whole ? 1 : 0);
  if (whole_.settled()) {
    if (!way.whole) signal = bank_.residual();
    if (tracks_) splicer_.process(way.move, signal);
    if (way.whole) {
      detuner_.reset();
    } else {
      play_partials(guide, signal);
    }
    return;
  }

  // While the one way gives way to the other, both are played and mixed.
  whole_.fill(whole_curve_[0], signal.length());
  const auto mix_in = [&](const ComplexPlanes& parts, auto change) {
    for (std::size_t r = 0; r < signal.rows().count(); ++r) {
      float* row = signal.rows()[r];
      for (std::size_t n = 0; n < signal.length(); ++n)
        row[n] += (1 - whole_curve_[0][n]) * change(parts.rows()[r][n], row[n]);
    }
  };
  mix_in(bank_.residual(), [](float residual, float whole) { return residual - whole; });
  if (tracks_) splicer_.process(way.move, signal);
  tones_.clear();
  play_partials(guide, tones_);
  mix_in(tones_, [](float tone, float /*spliced*/) { return tone; });
}

void Snapper::play_partials(const Guide& guide, ComplexPlanes& output) {
  const std::span<const Partial> partials = bank_.partials();
  std::array<float, ResonatorBank::kCapacity> storage{};
  const std::span gains = std::span(storage).first(partials.size());
  std::ranges::fill(gains, 1.0F);
  if (guide.formants > 0) formants_.apply(partials, targets_.all(), guide.formants, gains);
  detuner_.apply(bank_, targets_.all(), gains, guide, output);
}

float Snapper::dropped_power() const {
  float dropped = 0;
  for (std::size_t i = 0; i < bank_.partials().size(); ++i)
    dropped += targets_[i].dropped ? bank_.partials()[i].power : 0;
  return dropped;
}

Findings Snapper::findings() const noexcept {
  const std::size_t voices = std::min(follower_.voices().size(), tuner_.output_hz().size());
  return {.partials = bank_.partials(),
          .targets = targets_.all().first(bank_.partials().size()),
          .voices = follower_.voices().first(voices),
          .voice_hz = tuner_.output_hz().first(voices)};
}

}  // namespace hpshift
