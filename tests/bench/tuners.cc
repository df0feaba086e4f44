// SPDX-License-Identifier: GPL-2.0-or-later

// Compares three ways to tune singers and instruments: moving whole notes (harmonics=1), snapping
// each partial alone, and the tuner fat1. Prints a Markdown table.
#include <functional>

#include "common.h"
#include "composer.h"
#include "voices.h"

using namespace hpshift::test;

namespace {

using Degrees = std::vector<int>;
using Tuner = std::function<Audio(const Audio&, const Degrees&)>;

const Degrees kMajor{0, 2, 4, 5, 7, 9, 11};

Tuner hpshift_with(const std::string& settings) {
  return [settings](const Audio& audio, const Degrees& degrees) {
    constexpr std::array kNames{"C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B"};
    std::string notes = " notes=";
    for (const int degree : degrees)
      notes += kNames[static_cast<std::size_t>(degree)] + std::string(",");
    // Of the scales used here, only C minor has E flat as its third note. It needs ties=down, so
    // that E goes to E flat and not to F.
    return render(audio, settings + notes + (degrees[2] == 3 ? " ties=down" : ""));
  };
}

/// Tunes with fat1 at its fastest correction, and removes its latency from the output.
Audio fat1(const Audio& audio, const Degrees& degrees) {
  constexpr std::size_t kDelayFrames = 1024;
  std::string controls = "mode=2|filter=0.02|bias=0";
  for (int note = 0; note < 12; ++note) {
    controls += (note < 10 ? "|m0" : "|m") + std::to_string(note) + "=" +
                std::to_string(std::ranges::count(degrees, note));
  }
  const Scratch folder;
  write_file(folder / "in.wav", audio.then(silence(0.1)));
  folder.run(R"(ffmpeg -v error -i in.wav -af 'lv2=p=http\\://gareus.org/oss/lv2/fat1:c=)" +
             controls + "' -c:a pcm_f32le out.wav");
  return read_file(folder / "out.wav").frames_between(kDelayFrames, kDelayFrames + audio.frames());
}

void measure_tuner(const char* name, const Tuner& tune) {
  std::vector<double> periodic;
  std::vector<double> off;
  for (const double low_hz : {95.0, 200.0, 400.0}) {
    const Pitches sung(tune(singer({low_hz, 1.42 * low_hz, 1.17 * low_hz, 1.6 * low_hz}), kMajor));
    periodic.push_back(quantile(sung.periodic_db, 0.5));
    off.push_back(quantile(sung.cents_off(), 0.5));
  }
  std::vector<double> solo;
  std::vector<double> minor;
  std::vector<double> kept;
  // Piano, guitar, violin, choir, trumpet, saxophone, clarinet and flute.
  for (const int program : {0, 24, 40, 52, 56, 65, 71, 73}) {
    const Audio major = play(program, kMajorChords);
    solo.push_back(likeness(tune(play(program, kSourTune), {0, 2, 4, 7, 9}),
                            play(program, unbent(kSourTune))));
    minor.push_back(
        likeness(tune(major, {0, 2, 3, 5, 7, 8, 10}), play(program, unbent(kMajorChords))));
    kept.push_back(likeness(tune(major, kMajor), major));
  }
  std::printf("| %s | %.0f to %.0f | %.1f |", name, quantile(periodic, 0), quantile(periodic, 1),
              quantile(off, 1));
  for (const std::vector<double>& scores : {solo, minor, kept})
    std::printf(" %.0f, %.0f |", quantile(scores, 0.5), quantile(scores, 0));
  std::puts("");
}

}  // namespace

int main() try {
  gst_init(nullptr, nullptr);
  std::puts(
      "| | Singer: periodic part (dB) | Singer: off the note (cents) | Sour tune (dB) | Major to "
      "minor (dB) | Already in key (dB) |\n|---|---|---|---|---|---|");
  measure_tuner("Untouched", [](const Audio& audio, const Degrees&) { return audio; });
  measure_tuner("hpshift", hpshift_with(""));
  measure_tuner("`harmonics=1`", hpshift_with("harmonics=1"));
  for (const std::string mode : {"low-latency", "quality", "live"})
    measure_tuner(("`harmonics=1 mode=" + mode + "`").c_str(),
                  hpshift_with("harmonics=1 mode=" + mode));
  measure_tuner("fat1", fat1);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
