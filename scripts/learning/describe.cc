// SPDX-License-Identifier: GPL-2.0-or-later

// Usage: describe MODE < mono floats at 22050 Hz
// Prints a row of floats for each partial that the network would be asked about: the frame at the
// centre of its window, its frequency, its power, and the network's input.
#include <cstdio>
#include <cstdlib>

#include "stream/processor.h"
#include "voices/surroundings.h"

int main(int argc, char** argv) {
  using namespace hpshift;
  constexpr double kRate = 22050;
  if (argc != 2) return 2;
  Settings settings;
  settings.mode = static_cast<Mode>(std::strtol(argv[1], nullptr, 10));
  settings.harmonics = 1;
  settings.content = Content::kMusic;
  Processor processor(Job::kShift, {kRate, 1}, settings);

  // The live mode asks as often as `balanced`, about partials that it has found as `low-latency`
  // does.
  const bool is_live = settings.mode == Mode::kLive;
  const std::size_t window = is_live ? 1024 : processor.framing().shape.size;
  const std::size_t hop = is_live ? 512 : processor.hop_frames();
  Surroundings surroundings(window, {.bin_hz = kRate / static_cast<double>(window),
                                     .hop_seconds = static_cast<double>(hop) / kRate});

  std::vector<float> samples(2 * Processor::kBatchFrames);
  void* const data = samples.data();
  std::array<float, 3 + Surroundings::kFeatures> row{};
  while (const std::size_t frames =
             std::fread(data, sizeof(float), processor.frames_wanted(), stdin)) {
    processor.write({SampleFormat::kF32, &data, true}, 0, frames);
    processor.read({SampleFormat::kF32, &data, true}, 0, processor.frames_ready());
    if (processor.frames_written() % static_cast<Frame>(hop) != 0) continue;
    const std::span<const Partial> partials = processor.findings().partials;
    for (const std::uint32_t i : surroundings.hear(partials)) {
      row[0] = static_cast<float>(processor.frames_written()) - static_cast<float>(window) / 2;
      row[1] = static_cast<float>(partials[i].hz);
      row[2] = partials[i].power;
      surroundings.describe(i, &row[3]);
      if (std::fwrite(row.data(), sizeof row, 1, stdout) != 1) return 1;
    }
  }
}
