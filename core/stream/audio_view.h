// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cstddef>

#include "support/sample_queue.h"

namespace hpshift {

/// kS24 is three bytes, and kS24In32 the low three of four.
enum class SampleFormat { kF32, kF64, kS16, kS24, kS24In32, kS32 };

/// Somebody else's audio, in native byte order.
template <class Void>
struct AudioView {
  SampleFormat format;
  /// One pointer for each channel, or a single one if interleaved.
  Void* const* planes;
  bool interleaved;
};

using InputView = AudioView<const void>;
using OutputView = AudioView<void>;

/// Appends `frames` frames from `offset` on. Samples that are not numbers, or absurdly large,
/// become silence, and then the result is false.
bool import_audio(InputView from, std::size_t offset, std::size_t frames, SampleQueue& to) noexcept;

/// Moves the first `frames` frames of the queue to `offset`. Integers are rounded, and saturate,
/// and then the result is false.
bool export_audio(SampleQueue& from, std::size_t frames, OutputView to,
                  std::size_t offset) noexcept;

}  // namespace hpshift
