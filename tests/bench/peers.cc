// SPDX-License-Identifier: GPL-2.0-or-later

// Measures the speed of whole pipelines on songs. SoundTouch and bare FFTW are timed in the same
// run, for comparison.
#include <fftw3.h>

#include <cmath>
#include <map>

#include "songs.h"

using namespace hpshift::test;

/// The CPU time of just the FFTs that a stereo phase vocoder needs for this many frames: forward
/// and inverse, of 4096 points, with 75% overlap.
static double fftw_seconds(std::size_t frames) {
  const int size = 4096;
  float* samples = fftwf_alloc_real(2 * size);
  fftwf_complex* bins = fftwf_alloc_complex(size / 2 + 1);
  std::fill_n(samples, size, 0.0F);
  fftwf_plan forward = fftwf_plan_dft_r2c_1d(size, samples, bins, FFTW_ESTIMATE);
  fftwf_plan inverse = fftwf_plan_dft_c2r_1d(size, bins, samples + size, FFTW_ESTIMATE);
  const double seconds = cpu_seconds(1, [&] {
    for (std::size_t i = 0; i < 2 * frames / (size / 4); ++i) {
      fftwf_execute(forward);
      fftwf_execute(inverse);
    }
  });
  fftwf_destroy_plan(forward);
  fftwf_destroy_plan(inverse);
  fftwf_free(samples);
  fftwf_free(bins);
  return seconds;
}

int main(int argc, char** argv) try {
  gst_init(&argc, &argv);
  const Scratch folder;
  Audio audio = silence(0, 2);
  for_each_song(2, [&](const std::string& /*name*/, const Audio& song) {
    const std::vector<float> part = song.between(30, 38).samples;
    audio.samples.insert(audio.samples.end(), part.begin(), part.end());
  });
  const std::string source = raw_source(folder, audio);
  const std::string snap = "hpshift" + kSnap;
  const std::vector<std::string> settings{
      "mode=low-latency",    "mode=quality",  "strength=0.5",
      "@preset=radio",       "@preset=minor", "shift=0 pitch=1.5 strength=0 formants=1",
      "harmonics=1",         "mode=live",     "mode=live harmonics=1",
      "mode=live strength=0"};
  const std::vector<std::string> jobs{"pitch=1.2", "tempo=1.3", "tempo=0.75"};

  std::map<std::string, double> least{{"identity", HUGE_VAL}, {snap, HUGE_VAL}};
  for (const std::string& setting : settings) least[snap + setting] = HUGE_VAL;
  for (const std::string& job : jobs) least["hpstretch " + job] = least["pitch " + job] = HUGE_VAL;
  // A shared machine can be slow for seconds on end. So the candidates take turns in each round,
  // and each one's fastest round counts.
  double fftw = HUGE_VAL;
  for (int round = 0; round < 16; ++round) {
    fftw = std::min(fftw, fftw_seconds(audio.frames()));
    for (auto& entry : least) {
      entry.second =
          std::min(entry.second,
                   cpu_seconds(1, [&] { run_pipeline(source + entry.first + " ! fakesink"); }));
    }
  }
  const auto cost = [&](const std::string& element) {
    return least.at(element) - least.at("identity");
  };

  std::puts("\n| | Times real time | Cost over FFTW's |\n|---|---|---|");
  const auto row = [&](const std::string& name, double seconds) {
    std::printf("| %s | %.0f | %.1f |\n", name.c_str(), audio.seconds() / seconds, seconds / fftw);
  };
  row("FFTW's real transforms alone", fftw);
  row("hpshift, snapping", cost(snap));
  for (const std::string& setting : settings) row("With `" + setting + "`", cost(snap + setting));

  std::puts("\n| Times real time | hpstretch | SoundTouch | Ratio |\n|---|---|---|---|");
  for (const std::string& job : jobs) {
    const double ours = cost("hpstretch " + job);
    const double theirs = cost("pitch " + job);
    std::printf("| `%s` | %.0f | %.0f | %.1f |\n", job.c_str(), audio.seconds() / ours,
                audio.seconds() / theirs, theirs / ours);
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
