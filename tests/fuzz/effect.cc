// SPDX-License-Identifier: GPL-2.0-or-later

#include <hpshift/hpshift.h>

#include <cstdio>
#include <cstdlib>

#include "trial.h"

extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*arguments*/) {
  hpshift::test::repertoire();
  // Effects share their tables for as long as one of them lives.
  static const hpshift::Effect keeper(hpshift::Effect::Kind::kShift, 44100, 1);
  return 0;
}

/// The input chooses the audio, the settings and the MIDI notes: see run_trial().
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string fault = hpshift::test::run_trial({data, size});
  if (fault.empty()) return 0;
  std::fprintf(stderr, "%s\n", fault.c_str());
  std::abort();
}
