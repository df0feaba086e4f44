// SPDX-License-Identifier: GPL-2.0-or-later

#include "music/scala.h"

#include <cmath>
#include <cstdlib>
#include <stdexcept>

/// Whatever loads has to be a grid that ascends, with every frequency in the reach of its note.
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  try {
    const hpshift::NoteGrid grid = hpshift::parse_scala({data, size});
    for (int note = 1; note < grid.size(); ++note) {
      if (!(grid.ratio(note) > grid.ratio(note - 1)) || !std::isfinite(grid.ratio(note)))
        std::abort();
    }
    for (const double ratio : {0.0, 1e-3, 1.0, 1.7, 800.0}) {
      const int note = grid.nearest(ratio);
      if (!(ratio >= grid.lower_bound(note) && ratio < grid.upper_bound(note))) std::abort();
    }
  } catch (const std::invalid_argument&) {
    // A refusal is a right answer.
  }
  return 0;
}
