#include "spectral/windowed.h"

#include <utility>

#include "engine/durations.h"

namespace hpshift {
namespace {

/// At 44.1 and 48 kHz: the speed is set anew for each block, and the period measured for each step.
constexpr std::size_t kSoloBlockFrames = 64;
constexpr std::size_t kSoloStepFrames = 256;
/// The note is chosen for each hop, as MIDI's are, and at least this often.
constexpr std::size_t kSoloChoiceFrames = 1024;

}  // namespace

Windowed::Windowed(StftShape shape, Format format, bool stretches, std::size_t lead_frames)
    : shape_(shape),
      vocoder_(shape, format, stretches),
      hand_over_(format.rate, shape.hop_seconds(format.rate), shape.overlap),
      block_(format.channels,
             std::clamp(frames_at(format.rate, kSoloBlockFrames), kVectorFloats, shape.hop())),
      soloist_(format,
               {.rows = format.channels,
                .block_frames = block_.length(),
                .step_frames_at_44100 = kSoloStepFrames,
                .lead_frames = lead_frames + shape.hop(),
                .choice_frames = std::min(shape.hop(), frames_at(format.rate, kSoloChoiceFrames))}),
      level_(static_cast<double>(block_.length()) / format.rate),
      played_(format.channels, shape.size / 2 + shape.hop()) {}

std::size_t Windowed::history_frames(StftShape shape, double rate) {
  return shape.hop() / 2 + static_cast<std::size_t>(PeriodTracker::kHistorySeconds * rate);
}

void Windowed::reset() noexcept {
  vocoder_.reset();
  hand_over_.reset();
  plays_ = false;
}

void Windowed::render(const Hop& hop, const Guide& guide, SampleQueue& output) noexcept {
  const bool looks = hand_over_.looks(plays_ && soloist_.is_hopeless(guide));
  const bool plays = (guide.solos != Solos::kNone && looks) || hand_over_.is_heard();
  way_ = guide.way(plays && play_solo(hop, guide, output.end()));
  plays_ = plays;

  // The network has to go on listening if it may find a chord.
  const HandOver::Orders orders =
      hand_over_.step(way_ == Way::kSolo && played_.begin() <= output.end(),
                      guide.harmonics == 0 || guide.most_voices == 1);
  if (orders.start_afresh) vocoder_.reset();
  if (orders.rest && !guide.watched) {
    output.append_silence(shape_.hop());
  } else {
    vocoder_.render(hop.frames, hop.source, hop.onsets, guide, output);
  }
  if (hand_over_.is_heard()) blend(output);
}

/// Plays the hop around the centre of the frame, and returns whether that is of a lone voice.
bool Windowed::play_solo(const Hop& hop, const Guide& guide, Frame first_output) {
  double due = hop.centre - hop.tempo * static_cast<double>(shape_.hop()) / 2;
  if (!plays_) {
    soloist_.reset(std::llround(due));
    level_.reset();
    played_.restart(first_output + static_cast<Frame>((shape_.size - shape_.hop()) / 2));
  }
  soloist_.hear(hop.input);
  played_.discard_before(first_output);
  bool is_in_reach = true;
  for (std::size_t done = 0; done < shape_.hop(); done += block_.length()) {
    is_in_reach = soloist_.tune(due, hop.tempo, guide);
    soloist_.play(hop.input, true, guide, block_);
    if (guide.reshapes || hop.tempo != 1 || !level_.rests())
      level_.apply(power_at(hop.input, due, block_.length()), block_);
    due += hop.tempo * static_cast<double>(block_.length());
    const Frame first = played_.extend(block_.length());
    for (std::size_t c = 0; c < block_.count(); ++c)
      std::copy_n(block_[c], block_.length(), played_.at(c, first));
  }
  soloist_.weigh(static_cast<double>(hop.frames.end()),
                 guide.most_voices > 1 && is_chord(vocoder_.findings().voices), guide);
  return soloist_.is_solo() && is_in_reach && soloist_.lies_above(guide.band.low_hz);
}

/// Fades the solo into the last hop of `output`, or out of it.
void Windowed::blend(SampleQueue& output) {
  float* shares = block_[0];
  for (Frame at = output.end() - static_cast<Frame>(shape_.hop()); at < output.end();
       at += static_cast<Frame>(block_.length())) {
    hand_over_.fill(shares, block_.length());
    for (std::size_t c = 0; c < output.channels(); ++c) {
      const float* solo = played_.at(c, at);
      float* out = output.at(c, at);
      for (std::size_t n = 0; n < block_.length(); ++n)
        out[n] = shares[n] * solo[n] + (1 - shares[n]) * out[n];
    }
  }
}

Findings Windowed::findings() const noexcept {
  Findings found = vocoder_.findings();
  found.way = way_;
  return way_ == Way::kSolo ? soloist_.amend(found) : found;
}

}  // namespace hpshift
