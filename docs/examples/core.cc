// SPDX-License-Identifier: GPL-2.0-or-later

// Uses the effect from C++, without GStreamer. A tone of 440 Hz is shifted to 540 Hz, and then
// snapped to the nearest note of A minor, which is the C at 523 Hz.
//
//   c++ -std=c++20 core.cc $(pkg-config --cflags --libs hpshift-core) -o core
#include <hpshift/hpshift.h>

#include <cmath>
#include <cstdio>
#include <numbers>
#include <vector>

int main() {
  const int rate = 48000;
  std::vector<float> input(3 * rate);
  for (std::size_t n = 0; n < input.size(); ++n) {
    input[n] = static_cast<float>(
        0.5 * std::sin(2 * std::numbers::pi * 440 * static_cast<double>(n) / rate));
  }

  hpshift::Effect effect(hpshift::Effect::Kind::kShift, rate, 1);
  effect.set("shift", 100);
  effect.set("root", "A");
  effect.set("scale", "minor");

  // process() holds back the last frames, because of the latency. finish() gives them.
  std::vector<float> output(input.size());
  std::size_t frames = effect.process(input, output).produced;
  frames += effect.finish(std::span(output).subspan(frames));

  // Measures the frequency, by counting the rising zero crossings in one second.
  int cycles = 0;
  for (std::size_t n = rate; n < 2 * rate; ++n)
    cycles += output[n] < 0 && output[n + 1] >= 0 ? 1 : 0;
  std::printf("%zu frames at %d Hz\n", frames, cycles);
}
