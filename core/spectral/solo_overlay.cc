#include "spectral/solo_overlay.h"

#include <utility>

#include "effect/durations.h"

namespace hpshift {
namespace {

/// At 44.1 and 48 kHz: the speed is set anew for each block, and the period measured for each step.
constexpr std::size_t kSoloBlockFrames = 64;
constexpr std::size_t kSoloStepFrames = 256;
/// The note is chosen for each hop, as MIDI's are, and at least this often.
constexpr std::size_t kSoloChoiceFrames = 1024;

}  // namespace

SoloOverlay::SoloOverlay(StftShape shape, Format format, std::size_t lead_frames)
    : shape_(shape),
      rate_(format.rate),
      block_(format.channels,
             std::clamp(frames_at(format.rate, kSoloBlockFrames), kVectorFloats, shape.hop())),
      soloist_(format,
               {.rows = format.channels,
                .block_frames = block_.length(),
                .step_frames_at_44100 = kSoloStepFrames,
                .lead_frames = lead_frames + shape.hop(),
                .choice_frames = std::min(shape.hop(), frames_at(format.rate, kSoloChoiceFrames))}),
      level_(static_cast<double>(block_.length()) / format.rate),
      played_(format.channels, shape.size / 2 + shape.hop()),
      share_(format.rate) {}

std::size_t SoloOverlay::history_frames(StftShape shape, double rate) {
  return shape.hop() / 2 + static_cast<std::size_t>(PeriodTracker::kHistorySeconds * rate);
}

void SoloOverlay::stop() noexcept {
  runs_ = false;
  share_.jump(0);
}

void SoloOverlay::play(const SampleQueue& input, double input_centre, double tempo,
                       const Guide& guide, const SampleQueue& output) noexcept {
  const auto block = static_cast<double>(block_.length());
  double due = input_centre - tempo * static_cast<double>(shape_.hop()) / 2;
  if (!std::exchange(runs_, true)) {
    soloist_.reset(std::max<Frame>(
        std::llround(due), input.begin() + std::llround(PeriodTracker::kHistorySeconds * rate_)));
    level_.reset();
    played_.restart(output.end() + static_cast<Frame>((shape_.size - shape_.hop()) / 2));
  }
  soloist_.hear(input);
  played_.discard_before(output.end());
  for (std::size_t done = 0; done < shape_.hop(); done += block_.length()) {
    is_in_reach_ = soloist_.tune(due, tempo, guide);
    soloist_.play(input, true, guide, block_);
    if (guide.reshapes || tempo != 1 || !level_.rests())
      level_.apply(power_at(input, due, block_.length()), block_);
    due += tempo * block;
    const Frame first = played_.extend(block_.length());
    for (std::size_t c = 0; c < block_.count(); ++c)
      std::copy_n(block_[c], block_.length(), played_.at(c, first));
  }
}

bool SoloOverlay::hears_solo(double place, bool chord) noexcept {
  soloist_.weigh(place, chord);
  return soloist_.is_solo() && is_in_reach_;
}

void SoloOverlay::blend(bool wanted, SampleQueue& output) noexcept {
  const Frame first = output.end() - static_cast<Frame>(shape_.hop());
  share_.head_for(wanted && played_.begin() <= first ? 1 : 0);
  if (!is_heard()) return;
  float* shares = block_[0];
  for (Frame at = first; at < output.end(); at += static_cast<Frame>(block_.length())) {
    share_.fill(shares, block_.length());
    for (std::size_t c = 0; c < output.channels(); ++c) {
      const float* solo = played_.at(c, at);
      float* out = output.at(c, at);
      for (std::size_t n = 0; n < block_.length(); ++n)
        out[n] = shares[n] * solo[n] + (1 - shares[n]) * out[n];
    }
  }
}

Findings SoloOverlay::amend(Findings findings) const noexcept {
  return is_heard() ? soloist_.amend(findings) : findings;
}

}  // namespace hpshift
