#include "live/snapper.h"

#include <utility>

namespace hpshift {
namespace {

/// The Hilbert filters end here, so `edges=clamp` holds partials this far inside.
constexpr double kEdgeMarginHz = 30;

/// From here on, `harmonics` leaves every partial within a few cents of a whole voice.
constexpr double kWholeHarmonics = 0.97;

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

double Snapper::process(const Controls& controls, ComplexPlanes& signal) noexcept {
  if (!std::exchange(started_, true)) whole_.jump(controls.is_plain_shift() ? 1 : 0);
  const bool idle = controls.is_plain_shift() && whole_.rests_at(1) && splicer_.rests() &&
                    width_.rests() && level_.rests();
  if (idle && !controls.watched) {
    reset();
    return controls.shift_hz;
  }
  const float power = mean_power(signal);
  listen(controls, signal, power);
  if (idle) return controls.shift_hz;

  const Way way = choose_way(controls);
  width_.listen(signal);
  play(way, controls, signal);
  width_.apply(signal);
  level_.apply(way.whole ? power : std::max(power - dropped_power(), 0.0F), signal);
  return way.shift_hz;
}

/// Finds the partials and the voices, and where each is to go.
void Snapper::listen(const Controls& controls, const ComplexPlanes& signal, float power) {
  const Settings& settings = controls.settings;
  listens_ = true;
  bank_.follow(signal, power);
  const TunedVoices voices = tune_voices(controls, signal);
  targets_.assign(bank_.partials(), noisiness(settings, signal), voices, controls);
}

TunedVoices Snapper::tune_voices(const Controls& controls, const ComplexPlanes& signal) {
  const Settings& settings = controls.settings;
  Voices voices;
  if (settings.harmonics > 0 || settings.pitch != 1 || !splicer_.rests()) {
    tracks_ = true;
    voices = follower_.follow(tracker_.follow(signal), playing_frames_ago(), bank_, settings);
  } else {
    stop_tracking();
  }
  if (settings.harmonics == 0) voices = {};
  return {voices, tuner_.tune(voices.all, controls)};
}

/// Where the splicer will be in the middle of the block, counted back from its end.
double Snapper::playing_frames_ago() const {
  return splicer_.delay_frames() + static_cast<double>(tones_.length()) / 2;
}

std::span<const float> Snapper::noisiness(const Settings& settings, const ComplexPlanes& signal) {
  spectrum_.append(signal);
  if (!Targets::needs_noisiness(settings)) {
    noisiness_.forget();
    return {};
  }
  if (bank_.has_searched()) floor_.measure(spectrum_.measure());
  return noisiness_.rate(bank_.partials(), floor_);
}

Snapper::Way Snapper::choose_way(const Controls& controls) const {
  const Settings& settings = controls.settings;
  const bool solo = follower_.is_solo();
  const std::span<const Voice> voices = follower_.voices();
  Way way{.whole = controls.is_plain_shift() || (solo && controls.is_plain_pitch()),
          .move = {.ratio = settings.pitch},
          .shift_hz = controls.shift_hz};
  if (solo && !way.whole && settings.harmonics >= kWholeHarmonics) {
    const double ratio = voices.empty() ? settings.pitch : tuner_.output_hz()[0] / voices[0].hz;
    if (ratio >= 1 / Splicer::kMostRatio && ratio <= Splicer::kMostRatio)
      way = {
          .whole = true, .move = {.ratio = ratio}, .shift_hz = voices.empty() ? way.shift_hz : 0};
  }

  // Without a pitch there is nothing but formants to move.
  Splicer::Move& move = way.move;
  move.speed = settings.formants > 0 ? std::pow(move.ratio, 1 - settings.formants) : move.ratio;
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

void Snapper::play(const Way& way, const Controls& controls, ComplexPlanes& signal) {
  whole_.head_for(way.whole ? 1 : 0);
  if (whole_.settled()) {
    if (!way.whole) signal = bank_.residual();
    if (tracks_) splicer_.process(way.move, signal);
    if (way.whole) {
      detuner_.reset();
    } else {
      play_partials(controls, signal);
    }
    return;
  }

  whole_.fill(whole_curve_[0], signal.length());
  const auto add_share = [&](std::size_t c, simd::ConstSplit part, float less_own) {
    const simd::Split own = signal[c];
    for (std::size_t n = 0; n < signal.length(); ++n) {
      const float share = 1 - whole_curve_[0][n];
      own.re[n] += share * (part.re[n] - less_own * own.re[n]);
      own.im[n] += share * (part.im[n] - less_own * own.im[n]);
    }
  };
  for (std::size_t c = 0; c < signal.channels(); ++c) add_share(c, bank_.residual()[c], 1);
  if (tracks_) splicer_.process(way.move, signal);
  tones_.clear();
  play_partials(controls, tones_);
  for (std::size_t c = 0; c < signal.channels(); ++c) add_share(c, tones_[c], 0);
}

void Snapper::play_partials(const Controls& controls, ComplexPlanes& output) {
  const std::span<const Partial> partials = bank_.partials();
  std::array<float, ResonatorBank::kCapacity> storage{};
  const std::span gains = std::span(storage).first(partials.size());
  std::ranges::fill(gains, 1.0F);
  if (controls.settings.formants > 0)
    formants_.apply(partials, targets_.all(), controls.settings.formants, gains);
  detuner_.apply(bank_, targets_.all(), gains, controls, output);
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
