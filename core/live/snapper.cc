#include "live/snapper.h"

#include <utility>

namespace hpshift {
namespace {

/// The Hilbert filters end here, so `edges=clamp` holds partials this far inside.
constexpr double kEdgeMarginHz = 30;

/// The period is measured this often, at 44.1 and 48 kHz.
constexpr std::size_t kLiveStepFrames = 128;

/// The slowest reading of the lowest voice falls three periods behind in each of two grains.
constexpr double kReadSeconds = (2 * Splicer::kMostRatio + 1) / PeriodTracker::kLowestHz;

/// Appends every `stride`th row, and keeps the queue's length.
void slide(SampleQueue& queue, const Planes& block, std::size_t stride) {
  queue.discard_before(queue.begin() + static_cast<Frame>(block.length()));
  const Frame first = queue.extend(block.length());
  for (std::size_t r = 0; r < queue.channels(); ++r)
    std::copy_n(block[r * stride], block.length(), queue.at(r, first));
}

}  // namespace

Snapper::Snapper(Format format, std::size_t block_frames, std::size_t window_frames)
    : Snapper(format, block_frames, window_frames,
              {.bin_hz = format.rate / static_cast<double>(window_frames),
               .block_seconds = static_cast<double>(block_frames) / format.rate}) {}

Snapper::Snapper(Format format, std::size_t block_frames, std::size_t window_frames, Steps steps)
    : block_seconds_(steps.block_seconds),
      bank_(format, block_frames, window_frames),
      spectrum_(window_frames, format.channels, block_frames),
      floor_(window_frames / 2 + 1),
      noisiness_(ResonatorBank::kCapacity, steps.bin_hz),
      chords_(format, steps.bin_hz, steps.block_seconds),
      targets_(ResonatorBank::kCapacity, {format.rate / 2, kEdgeMarginHz, steps.block_seconds}),
      formants_(ResonatorBank::kCapacity, format.rate),
      detuner_(format, block_frames),
      heard_(format.channels,
             static_cast<std::size_t>(PeriodTracker::kHistorySeconds * format.rate) +
                 2 * block_frames),
      source_(2 * format.channels, static_cast<std::size_t>(kReadSeconds * format.rate)),
      soloist_(format, {.rows = source_.channels(),
                        .block_frames = block_frames,
                        .step_frames_at_44100 = kLiveStepFrames,
                        .lead_frames = 0,
                        .choice_frames = ResonatorBank::kBlocksPerSearch * block_frames}),
      width_(steps.block_seconds),
      level_(steps.block_seconds),
      whole_(format.rate),
      whole_curve_(1, block_frames),
      tones_(format.channels, block_frames) {}

void Snapper::reset() noexcept {
  stop_listening();
  width_.reset();
  level_.reset();
  started_ = tracks_ = has_rested_ = false;
}

void Snapper::stop_listening() {
  if (!std::exchange(listens_, false)) return;
  bank_.reset();
  spectrum_.reset();
  chords_.reset();
  detuner_.reset();
  decided_for_.reset();
  undecided_seconds_ = 0;
}

double Snapper::process(const Guide& guide, ComplexPlanes& signal) noexcept {
  const bool stays = guide.plain_shift && guide.formant_shift == 1;
  if (!std::exchange(started_, true)) whole_.jump(stays ? 1 : 0);
  if (stays && whole_.rests_at(1) && (!tracks_ || soloist_.rests()) && width_.rests() &&
      level_.rests()) {
    tracks_ = false;
    if (guide.watched) {
      listen(guide, signal, mean_power(signal.rows()));
    } else {
      reset();
    }
    return guide.shift_hz;
  }
  const bool is_solo = follow_solo(guide, signal);
  const bool whole = is_solo || stays;

  // The resonators start afresh after a rest even if they were watched, so that watching changes
  // nothing.
  const bool rests = whole_.rests_at(1) && (stays || (is_solo && guide.most_voices == 1));
  if (std::exchange(has_rested_, rests) != rests) stop_listening();
  const float power = mean_power(signal.rows());
  if (!rests || guide.watched) listen(guide, signal, power);

  // The shift of a voice that is tuned is a part of its resampling.
  const double shift_hz =
      is_solo && !guide.plain_pitch && soloist_.is_voiced() ? 0 : guide.shift_hz;
  width_.listen(signal);
  whole_.head_for(whole ? 1 : 0);
  play(is_solo, guide, signal);
  width_.apply(signal);
  level_.apply(whole ? power : std::max(power - dropped_power(), 0.0F), signal.rows());
  width_.check(signal);
  return shift_hz;
}

/// Returns whether there is a solo to be moved as a whole.
bool Snapper::follow_solo(const Guide& guide, const ComplexPlanes& signal) {
  const bool tracks = guide.resamples_solo || guide.pitch != 1 || (tracks_ && !soloist_.rests());
  if (!std::exchange(tracks_, tracks) && tracks) {
    for (SampleQueue* queue : {&heard_, &source_}) {
      queue->restart(-static_cast<Frame>(queue->capacity()));
      queue->append_silence(queue->capacity());
    }
    soloist_.reset(0);
  }
  if (!tracks) return false;
  const auto due = static_cast<double>(heard_.end());
  slide(heard_, signal.rows(), 2);
  soloist_.hear(heard_);
  soloist_.weigh(due, guide.most_voices > 1 && listens_ && !has_rested_ &&
                          chords_.contradicts(soloist_.last_period(), bank_));
  return soloist_.tune(due, 1, guide) && soloist_.is_solo() && guide.resamples_solo;
}

void Snapper::listen(const Guide& guide, const ComplexPlanes& signal, float power) {
  listens_ = true;
  bank_.follow(signal, power);
  spectrum_.append(signal);
  undecided_seconds_ += block_seconds_;
  // Targets last from one search to the next, unless they are asked to move. Watching asks nothing.
  Guide asked = guide;
  asked.watched = false;
  if (bank_.has_searched() || guide.glide_ms > 0 || decided_for_ != asked) decide(asked);
}

/// Finds the voices among the partials, and where each is to go.
void Snapper::decide(const Guide& guide) {
  const std::span<const Partial> partials = bank_.take_partials();
  const Voices voices = chords_.follow(bank_, guide);
  const auto voice_hz = tuner_.tune(voices.all, std::exchange(undecided_seconds_, 0), guide);
  targets_.assign(partials, noisiness(guide), {voices, voice_hz}, guide);
  decided_for_ = guide;
  is_aimed_ = false;
}

std::span<const float> Snapper::noisiness(const Guide& guide) {
  if (!guide.rates_noise) {
    noisiness_.forget();
    return {};
  }
  if (bank_.has_searched()) floor_.measure(spectrum_.measure());
  return noisiness_.rate(bank_.partials(), floor_);
}

void Snapper::play(bool is_solo, const Guide& guide, ComplexPlanes& signal) {
  const auto resample = [&] {
    if (!tracks_) return;
    slide(source_, signal.rows(), 1);
    soloist_.play(source_, is_solo, guide, signal.rows());
  };
  if (whole_.rests_at(1)) {
    resample();
    is_aimed_ = false;
    return detuner_.reset();
  }
  if (whole_.rests_at(0)) {
    signal = bank_.residual();
    resample();
    return play_partials(guide, signal);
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
  resample();
  tones_.clear();
  play_partials(guide, tones_);
  mix_in(tones_, [](float tone, float /*spliced*/) { return tone; });
}

void Snapper::play_partials(const Guide& guide, ComplexPlanes& output) {
  if (!std::exchange(is_aimed_, true)) {
    const std::span<const float> gains =
        guide.reshapes ? formants_.gains(bank_.partials(), targets_.all(), guide)
                       : std::span<const float>{};
    detuner_.aim(bank_, targets_.all(), gains, guide);
  }
  detuner_.play(bank_, output);
}

float Snapper::dropped_power() const {
  float dropped = 0;
  for (std::size_t i = 0; i < bank_.partials().size(); ++i)
    dropped += targets_[i].dropped ? bank_.resonators()[i].power : 0;
  return dropped;
}

Findings Snapper::findings() const noexcept {
  const std::size_t voices = std::min(chords_.voices().size(), tuner_.output_hz().size());
  const Findings found{.partials = bank_.partials(),
                       .targets = targets_.all().first(bank_.partials().size()),
                       .voices = chords_.voices().first(voices),
                       .voice_hz = tuner_.output_hz().first(voices)};
  return tracks_ && soloist_.is_solo() && !whole_.rests_at(0) ? soloist_.amend(found) : found;
}

}  // namespace hpshift
