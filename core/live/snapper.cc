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
      chords_(steps.bin_hz, steps.block_seconds),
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
      whole_(format.rate, steps.block_seconds, 0),
      whole_curve_(1, block_frames),
      tones_(format.channels, block_frames) {}

void Snapper::reset() noexcept {
  stop_listening();
  width_.reset();
  level_.reset();
  started_ = tracks_ = false;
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
  const bool stays = guide.way(false) == Way::kShift;
  if (!std::exchange(started_, true)) whole_.reset(stays);
  if (stays && whole_.covers() && (!tracks_ || soloist_.rests()) && width_.rests() &&
      level_.rests()) {
    tracks_ = false;
    way_ = Way::kShift;
    if (guide.watched) {
      listen(guide, signal, mean_power(signal.rows()));
    } else {
      reset();
    }
    return guide.shift_hz;
  }
  way_ = guide.way(follow_solo(guide, signal));
  const bool whole = way_ == Way::kSolo || stays;
  const HandOver::Orders orders = whole_.step(whole, stays || guide.most_voices == 1);
  if (orders.start_afresh) stop_listening();
  const float power = mean_power(signal.rows());
  if (!orders.rest || guide.watched) listen(guide, signal, power);

  // The shift of a voice that is tuned is a part of its resampling.
  const double shift_hz =
      way_ == Way::kSolo && !guide.plain_pitch && soloist_.is_voiced() ? 0 : guide.shift_hz;
  width_.listen(signal);
  play(guide, signal);
  width_.apply(signal);
  level_.apply(whole ? power : std::max(power - dropped_power(), 0.0F), signal.rows());
  width_.check(signal);
  return shift_hz;
}

/// Returns whether a voice is alone.
bool Snapper::follow_solo(const Guide& guide, const ComplexPlanes& signal) {
  const bool looks = whole_.looks(tracks_ && soloist_.is_hopeless(guide));
  const bool tracks =
      (guide.solos != Solos::kNone && looks) || guide.pitch != 1 || (tracks_ && !soloist_.rests());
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
  soloist_.weigh(due,
                 guide.most_voices > 1 && listens_ && !whole_.rests() &&
                     chords_.contradicts(soloist_.last_period(), bank_),
                 guide);
  return soloist_.tune(due, 1, guide) && soloist_.is_solo();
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
  const Courses courses = chords_.follow(bank_, std::exchange(undecided_seconds_, 0), guide);
  targets_.assign(partials, noisiness(guide.rates_noise && !courses.overrule), courses, guide);
  decided_for_ = guide;
  is_aimed_ = false;
}

std::span<const float> Snapper::noisiness(bool is_needed) {
  if (!is_needed) {
    noisiness_.forget();
    return {};
  }
  if (bank_.has_searched()) floor_.measure(spectrum_.measure());
  return noisiness_.rate(bank_.partials(), floor_);
}

void Snapper::play(const Guide& guide, ComplexPlanes& signal) {
  const auto resample = [&] {
    if (!tracks_) return;
    slide(source_, signal.rows(), 1);
    soloist_.play(source_, way_ == Way::kSolo, guide, signal.rows());
  };
  if (whole_.covers()) {
    resample();
    is_aimed_ = false;
    return detuner_.reset();
  }
  if (!whole_.is_heard()) {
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
  const std::size_t voices = std::min(chords_.voices().size(), chords_.voice_hz().size());
  const Findings found{.partials = bank_.partials(),
                       .targets = targets_.all().first(bank_.partials().size()),
                       .voices = chords_.voices().first(voices),
                       .voice_hz = chords_.voice_hz().first(voices),
                       .way = way_};
  return way_ == Way::kSolo ? soloist_.amend(found) : found;
}

}  // namespace hpshift
