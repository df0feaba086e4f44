// SPDX-License-Identifier: GPL-2.0-or-later

// Usage: describe-scene CHANNELS < interleaved floats at 16 kHz
//
// Writes the input features of the listener's network to the standard output, as a row of raw
// floats for every 20 ms. The training gets its features from here, so that they are computed by
// the same code as in the effect.
#include <cstdio>
#include <cstdlib>

#include "listener/listener_features.h"

int main(int argc, char** argv) {
  using namespace hpshift;
  if (argc != 2) return 2;
  const std::size_t channels = std::strtoul(argv[1], nullptr, 10);
  constexpr std::size_t kHop = ListenerInput::kHop;
  ListenerInput input({ListenerInput::kRate, channels});
  ListenerFeatures features;
  SampleQueue audio(channels, 2 * kHop);
  // The listener reads a little way back into the hop before.
  audio.append_silence(kHop);

  std::vector<float> samples(kHop * channels);
  while (std::fread(samples.data(), sizeof(float), samples.size(), stdin) == samples.size()) {
    const Frame first = audio.extend(kHop);
    for (std::size_t i = 0; i < samples.size(); ++i)
      *audio.at(i % channels, first + static_cast<Frame>(i / channels)) = samples[i];
    input.take(audio, audio.end());
    audio.discard_before(first);
    const std::span<const float> row = features.describe(input);
    if (std::fwrite(row.data(), row.size_bytes(), 1, stdout) != 1) return 1;
  }
}
