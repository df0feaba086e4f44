// SPDX-License-Identifier: GPL-2.0-or-later

#include "solo/solo_stage.h"

#include <limits>
#include <utility>

#include "engine/durations.h"

namespace hpshift {
namespace {

/// The speed of the resampling is set anew for each block of this many frames, at 44.1 or 48 kHz.
constexpr std::size_t kSoloBlockFrames = 64;
/// The period is measured once in this many frames, at those rates. In `live`, which cannot look
/// ahead, it is measured twice as often.
constexpr std::size_t kSoloStepFrames = 256;
/// The note is chosen once in a hop, which is how often MIDI keys are read. So notes that are
/// written to a MIDI file give the same sound when they are played back. Hops shorter than this
/// share one choice.
constexpr std::size_t kLeastChoiceFrames = 256;

/// The pitch track starts this long before the solo does, so that the first block has a period.
constexpr double kTrackRunInSeconds = 0.04;

std::size_t choice_frames(double rate, const Timing& engine) {
  return std::max(engine.hop, frames_at(rate, kLeastChoiceFrames));
}

}  // namespace

SoloStage::SoloStage(Format format, const Timing& engine)
    : rate_(format.rate),
      settings_lead_(static_cast<Frame>(engine.settings_lead)),
      engine_settling_(static_cast<Frame>(engine.settling)),
      block_(format.channels,
             std::clamp(frames_at(rate_, kSoloBlockFrames), kVectorFloats, engine.hop)),
      track_(format, settings_lead_ > 0 ? kSoloStepFrames : kSoloStepFrames / 2,
             static_cast<double>(engine.history + engine.hop) / rate_),
      voice_(format, block_.length(), choice_frames(rate_, engine), settings_lead_ > 0),
      choir_(format, block_.length(), engine.settings_lead + engine.burst),
      played_(format.channels, engine.settings_lead + engine.burst + block_.length()),
      share_(rate_) {}

void SoloStage::reset(Frame first_output) noexcept {
  first_output_ = first_output;
  share_.jump(0);
  choir_.reset(first_output);
  wants_solo_ = is_playing_ = engine_rests_ = false;
  is_possible_ = true;
  engine_ready_ = std::numeric_limits<Frame>::min();
}

bool SoloStage::begin_hop(Verdict verdict) noexcept {
  wants_solo_ = verdict.is_solo;
  wants_parts_ = verdict.gets_parts;
  engine_rests_ = is_chosen() && share_.rests_at(1);
  return !engine_rests_;
}

void SoloStage::finish_hop(const SampleQueue& input, const TimeMap& time, const Guide& guide,
                           SampleQueue& output, Frame first) noexcept {
  if (!wants_solo_ && share_.rests_at(0) && !wants_parts_ && choir_.is_silent()) {
    is_playing_ = false;
    return;
  }
  if (engine_rests_) engine_ready_ = output.end() + engine_settling_;
  if (!is_playing_) start(first);
  played_.discard_before(first);
  follow_pitch(input, time, guide);
  play_up_to(output.end() + settings_lead_, input, time, guide);
  is_possible_ = voice_.is_within_reach() && track_.lowest_hz() >= guide.band.low_hz;

  // Before the first frame of a stream there is nothing to fade from.
  if (is_chosen() && first <= first_output_) share_.jump(1);
  share_.head_for(is_chosen() || first < engine_ready_ ? 1 : 0);
  blend(output, first);
  choir_.mix_into(output, first);
}

void SoloStage::start(Frame first) {
  is_playing_ = true;
  is_tracking_ = false;
  track_.reset(0);
  voice_.reset(static_cast<std::size_t>(settings_lead_));
  choir_.reset(first);
  played_.restart(first);
}

void SoloStage::follow_pitch(const SampleQueue& input, const TimeMap& time, const Guide& guide) {
  const bool tracks = voice_.needs_pitch(guide) || guide.band.low_hz > 0;
  if (std::exchange(is_tracking_, tracks) != tracks)
    track_.reset(std::llround(time.to_input(played_.end()) - kTrackRunInSeconds * rate_));
  if (tracks) track_.hear(input);
}

void SoloStage::play_up_to(Frame end, const SampleQueue& input, const TimeMap& time,
                           const Guide& guide) {
  const auto frames = static_cast<Frame>(block_.length());
  while (played_.end() < end) {
    // Each block goes on from just where the last one ended, also across a change of tempo.
    const double position = time.to_input(played_.end());
    const double tempo = time.tempo_between(played_.end(), played_.end() + frames);
    track_.move_to(position + tempo * static_cast<double>(frames) / 2);
    voice_.play(input, track_, position, tempo, guide, block_);
    played_.append(block_, block_.length());
    choir_.play(input, track_, voice_, position, guide, wants_parts_);
  }
}

/// Crossfades from the engine's output to the solo, by `share_`.
void SoloStage::blend(SampleQueue& output, Frame first) {
  const std::size_t frames = block_.length();
  assert((output.end() - first) % static_cast<Frame>(frames) == 0);
  float* shares = block_[0];
  for (Frame at = first; at < output.end(); at += static_cast<Frame>(frames)) {
    const bool covers = share_.rests_at(1);
    if (!covers) share_.fill(shares, frames);
    for (std::size_t c = 0; c < output.channels(); ++c) {
      const float* solo = played_.at(c, at, frames);
      float* out = output.at(c, at, frames);
      if (covers) {
        std::copy_n(solo, frames, out);
        continue;
      }
      for (std::size_t n = 0; n < frames; ++n)
        out[n] = shares[n] * solo[n] + (1 - shares[n]) * out[n];
    }
  }
}

}  // namespace hpshift
