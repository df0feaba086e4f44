// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "stream/backing/backing_queue.h"
#include "support/sample_queue.h"
#include "system/files.h"

namespace hpshift::tool {

/// Converts a position in frames to the unit of time of a Song and of the command's backing.
inline std::int64_t nanoseconds_in(Frame frames, double rate) {
  return std::llround(static_cast<double>(frames) / rate * 1e9);
}

/// Analyses the whole file of --backing. The times in the result are nanoseconds from its start. It
/// prints a warning if the file has no notes, or is damaged.
BackingQueue load_backing(const Path& path);

}  // namespace hpshift::tool
