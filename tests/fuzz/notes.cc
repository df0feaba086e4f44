// SPDX-License-Identifier: GPL-2.0-or-later

#include <cstdint>
#include <cstdlib>
#include <stdexcept>

#include "music/note_names.h"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  try {
    if (hpshift::parse_notes({data, size}) >> 12 != 0) std::abort();
  } catch (const std::invalid_argument&) {
    // A refusal is a right answer.
  }
  return 0;
}
