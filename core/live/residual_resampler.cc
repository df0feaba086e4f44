// SPDX-License-Identifier: GPL-2.0-or-later

#include "live/residual_resampler.h"

#include <utility>

namespace hpshift {

ResidualResampler::ResidualResampler(Format format, std::size_t block_frames)
    : history_(2 * format.channels,
               static_cast<std::size_t>(Splicer::kHistorySeconds * format.rate)),
      splicer_(history_.channels(), block_frames, format.rate) {}

void ResidualResampler::play(ComplexPlanes& residual, const Guide& guide) noexcept {
  // After `pitch` has returned to 1, the splicer runs on until it has worked off its delay.
  const bool runs = guide.pitch != 1 || (is_running_ && !splicer_.rests());
  if (!std::exchange(is_running_, runs) && runs) {
    history_.restart(-static_cast<Frame>(history_.capacity()));
    history_.append_silence(history_.capacity());
    splicer_.reset();
  }
  if (!runs) return;
  const auto position = static_cast<double>(history_.end());
  history_.discard_before(history_.begin() + static_cast<Frame>(residual.length()));
  history_.append(residual.rows(), residual.length());

  // Noise has no pitch, only a spectral envelope. So the further `formants` holds the envelope in
  // place, the less the residual is resampled.
  const double pitch = Splicer::within_reach(guide.pitch);
  const double speed = guide.reshapes ? std::pow(pitch, 1 - guide.formants) : pitch;
  splicer_.play(history_,
                {.position = position,
                 .tempo = 1,
                 .ratio = speed,
                 .speed = speed,
                 .period_frames = 0,
                 .returns_to_position = speed == 1,
                 .catches_attacks = true},
                residual.rows());
}

}  // namespace hpshift
