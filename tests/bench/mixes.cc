// SPDX-License-Identifier: GPL-2.0-or-later

// Measures what snapping does to whole songs in each mode, and prints a Markdown table.
#include <future>
#include <map>

#include "loudness.h"
#include "songs.h"

using namespace hpshift::test;

namespace {

constexpr std::array kSetups{"mode=live", "mode=low-latency", "mode=balanced", "mode=quality"};

/// For each measurement's name, its value for each song.
using Figures = std::map<std::string, std::vector<double>>;

void measure_song(const Audio& song, const Loudness& before, double punch_before,
                  const std::string& setup, Figures& figures) {
  const Audio output = render(song, kSnap + setup);
  const Audio limited = render(song, kSnap + setup + " limiter=true");
  const Loudness after(output);
  figures["key"].push_back(in_key(output, kPentatonic, 6));
  figures["level"].push_back(std::abs(db(output, song)));
  figures["width"].push_back(std::abs(width(output) - width(song)));
  figures["punch"].push_back(std::abs(punch(output) - punch_before));
  figures["loudness"].push_back(after.lufs - before.lufs);
  figures["peak"].push_back(after.true_peak_db);
  figures["limited"].push_back(Loudness(limited).true_peak_db);
  figures["taken"].push_back(db(output, limited));
}

}  // namespace

int main() try {
  std::array<Figures, kSetups.size()> results;
  for_each_song(3, [&](const std::string& /*name*/, const Audio& song) {
    const Loudness before(song);
    const double punch_before = punch(song);
    // The effect and the measurements use the same FFTW planner here, each under its own lock.
    // These renderers make the effect's plans in advance and keep them alive, so that on the
    // threads below only the measurements call the planner.
    std::vector<Renderer> planned;
    planned.reserve(kSetups.size());
    for (const char* setup : kSetups) planned.emplace_back(song, setup);
    std::vector<std::future<void>> jobs;
    for (std::size_t s = 0; s < kSetups.size(); ++s) {
      jobs.push_back(std::async(std::launch::async, [&, s] {
        measure_song(song, before, punch_before, kSetups[s], results[s]);
      }));
    }
    for (auto& job : jobs) job.get();
  });

  std::printf(
      "| %zu songs: median, worst | `live` | `low-latency` | `balanced` | `quality` "
      "|\n|---|---|---|---|---|\n",
      results[0]["key"].size());
  // `worst` is the quantile of the worst song: 0 if lower values are worse, and otherwise 1.
  const auto row = [&](const char* title, const char* figure, int decimals, double worst) {
    std::printf("| %s |", title);
    for (Figures& figures : results) {
      std::printf(" %.*f, %.*f |", decimals, quantile(figures[figure], 0.5), decimals,
                  quantile(figures[figure], worst));
    }
    std::puts("");
  };
  row("In key (%)", "key", 0, 0);
  row("Change of level (dB)", "level", 2, 1);
  row("Change of width (dB)", "width", 2, 1);
  row("Change of punch (dB)", "punch", 1, 1);
  row("Rise in loudness (LU)", "loudness", 1, 1);
  row("True peak (dBTP)", "peak", 1, 1);
  row("The same with `limiter`", "limited", 1, 1);
  row("Level that `limiter` takes (dB)", "taken", 2, 1);
  std::puts("");
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
