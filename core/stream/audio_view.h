// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cstddef>

#include "support/sample_queue.h"

namespace hpshift {

/// Floats and signed integers, by their bits. kS24 is packed into three bytes, and kS24In32 lies in
/// the low three bytes of four.
enum class SampleFormat { kF32, kF64, kS16, kS24, kS24In32, kS32 };

/// Points to a caller's audio buffer, in native byte order. `Void` is const for input.
template <class Void>
struct AudioView {
  SampleFormat format;
  /// One pointer for each channel, or a single one if interleaved.
  Void* const* planes;
  bool interleaved;
};

using InputView = AudioView<const void>;
using OutputView = AudioView<void>;

/// Converts `frames` frames of the view, from its frame `offset` on, to planar floats, and appends
/// them to the queue. Samples that are NaN, infinite or 100 dB over full scale become silence.
/// Returns false if there were any.
bool import_audio(InputView from, std::size_t offset, std::size_t frames, SampleQueue& to) noexcept;

/// Takes the first `frames` frames out of the queue, and writes them to the view from its frame
/// `offset` on. Integers are rounded with no dither, and clipped at full scale. Returns false if
/// any were clipped.
bool export_audio(SampleQueue& from, std::size_t frames, OutputView to,
                  std::size_t offset) noexcept;

}  // namespace hpshift
