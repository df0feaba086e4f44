// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "stream/backing/backing_queue.h"
#include "support/sample_queue.h"
#include "system/files.h"

namespace hpshift::tool {

inline std::int64_t nanoseconds_in(Frame frames, double rate) {
  return std::llround(static_cast<double>(frames) / rate * 1e9);
}

/// Listens to the whole file of --backing. The times are nanoseconds from its start. Says so if the
/// file has no notes.
BackingQueue load_backing(const Path& path);

}  // namespace hpshift::tool
