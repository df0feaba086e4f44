// SPDX-License-Identifier: GPL-2.0-or-later

// Usage: describe MODE < mono floats at 22050 Hz
//
// Gives the training in learn.py the same features that the core computes for HarmonicNetwork. MODE
// is the number of a value of `mode`. For each partial that the network would classify, it writes a
// row of binary floats: the sample at the centre of the window, the partial's frequency, its power,
// and then its features.
#include <cstdio>
#include <cstdlib>

#include "stream/processor.h"
#include "voices/harmonic_features.h"

int main(int argc, char** argv) {
  using namespace hpshift;
  constexpr double kRate = 22050;
  if (argc != 2) return 2;
  Settings settings;
  settings.mode = static_cast<Mode>(std::strtol(argv[1], nullptr, 10));
  settings.harmonics = 1;
  settings.content = Content::kMusic;
  Processor processor(Job::kShift, {kRate, 1}, settings);

  // The live engine runs the network every 23 ms, as `balanced` does, and gives it the frequency
  // resolution of `low-latency`.
  const bool is_live = settings.mode == Mode::kLive;
  const std::size_t window = is_live ? 1024 : processor.framing().shape.size;
  const std::size_t hop = is_live ? 512 : processor.hop_frames();
  HarmonicFeatures features(window, {.bin_hz = kRate / static_cast<double>(window),
                                     .hop_seconds = static_cast<double>(hop) / kRate});

  std::vector<float> samples(2 * Processor::kBatchFrames);
  void* const data = samples.data();
  std::array<float, 3 + HarmonicFeatures::kFeatures> row{};
  while (const std::size_t frames =
             std::fread(data, sizeof(float), processor.frames_wanted(), stdin)) {
    processor.write({SampleFormat::kF32, &data, true}, 0, frames);
    processor.read({SampleFormat::kF32, &data, true}, 0, processor.frames_ready());
    if (processor.frames_written() % static_cast<Frame>(hop) != 0) continue;
    const std::span<const Partial> partials = processor.findings().partials;
    for (const std::uint32_t i : features.analyse(partials)) {
      row[0] = static_cast<float>(processor.frames_written()) - static_cast<float>(window) / 2;
      row[1] = static_cast<float>(partials[i].hz);
      row[2] = partials[i].power;
      features.describe(i, &row[3]);
      if (std::fwrite(row.data(), sizeof row, 1, stdout) != 1) return 1;
    }
  }
}
