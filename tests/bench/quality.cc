// SPDX-License-Identifier: GPL-2.0-or-later

// Measures the sound quality on short recordings and on tones, and prints Markdown tables.
#include <cmath>
#include <map>

#include "common.h"
#include "songs.h"

using namespace hpshift;
using namespace hpshift::test;

namespace {

/// Collects one measurement over many recordings, and prints it as a row. Greater values are worse.
class Survey {
 public:
  void add(const std::string& name, double value) {
    values_.push_back(value);
    ranked_.emplace(-value, name);
  }

  void print(const char* title, int decimals) const {
    std::printf("| %s | %zu | %.*f | %.*f |", title, values_.size(), decimals,
                quantile(values_, 0.5), decimals, quantile(values_, 0.95));
    auto worst = ranked_.begin();
    for (int i = 0; i < 3; ++i, ++worst)
      std::printf("%s %.*f (%s)", i == 0 ? "" : ",", decimals, -worst->first,
                  worst->second.c_str());
    std::puts(" |");
  }

 private:
  std::vector<double> values_;
  std::multimap<double, std::string> ranked_;
};

void survey_recordings() {
  Survey level, speech, image, pre_echo, punch;
  for (const auto& path : files_in(kRecordings, ".flac")) {
    const std::string name = path.stem();
    const Audio input = recording(name);
    const Audio output = render(input, kSnap);
    level.add(name, std::abs(db(output, input)));
    if (width(input) > -30) image.add(name, std::abs(width(output) - width(input)));

    Hit hit(input);
    const Audio high = high_pass(hit.audio, 700);
    const bool is_hit = db(high.between(hit.start_seconds, hit.start_seconds + 0.01),
                           high.between(hit.start_seconds, hit.start_seconds + 0.2)) > 3;
    // A recording that fades in can look like a hit, from the faint click where Hit cuts its start.
    // The test of the peak leaves those out.
    if (!is_hit || peak(high.between(hit.start_seconds, hit.start_seconds + 0.01)) < 0.003)
      continue;
    hit.audio = hit.audio + (0.05 / kAmplitude) * tones({110}, 8, input.rate);
    const Audio struck = render(hit.audio, kSnap);
    pre_echo.add(name, hit.pre_echo(struck));
    punch.add(name, std::abs(hit.punch_change(struck)));
  }
  for (const auto& path : files_in("/usr/share/pocketsphinx/test/data", ".wav")) {
    const Audio input = read_file(path);
    speech.add(path.stem().string().substr(path.stem().string().rfind('-') + 1),
               std::abs(db(render(input, kSnap), input)));
  }
  std::puts(
      "| In dB | Recordings | Median | 95th percentile | The worst three |\n|---|---|---|---|---|");
  level.print("Level change", 2);
  speech.print("Level change, speech", 2);
  image.print("Width change", 2);
  pre_echo.print("Pre-echo", 0);
  punch.print("Change of the attack's share", 1);
}

/// How long a new tone takes to settle on its note, as "median, worst" over nine tones. It has
/// settled once every later window of 30 ms has a purity() of more than 15 dB.
std::string settling_ms(const std::string& mode) {
  std::vector<double> times;
  for (const double hz : {150, 220, 310, 470, 640, 930, 1320, 2000, 3100}) {
    const Audio output = render(silence(0.3).then(tones({hz}, 1)), mode + " shift=70");
    int ms = 400;
    while (ms > 0 && purity(output.between(0.298 + ms / 1000.0, 0.328 + ms / 1000.0),
                            {nearest_note(hz + 70)}) > 15)
      ms -= 2;
    times.push_back(ms);
  }
  return std::to_string(std::lround(quantile(times, 0.5))) + ", " +
         std::to_string(std::lround(quantile(times, 1)));
}

void survey_modes() {
  std::vector<Audio> tonal;
  for (const char* name :
       {"guit_em9", "ambi_choir", "ambi_piano", "guit_harmonics", "guit_e_fifths", "guit_e_slide",
        "ambi_drone", "ambi_glass_hum", "ambi_glass_rub", "ambi_haunted_hum", "ambi_lunar_land",
        "perc_bell", "perc_bell2", "bass_trance_c", "bass_voxy_c", "elec_chime"}) {
    tonal.push_back(recording(name));
  }

  std::puts(
      "\n| Mode | Latency (ms) | Tone (dB) | Triad (dB) | Settling: median, worst (ms) | In key: "
      "median, worst (%) | Worst level change (dB) |");
  std::puts("|---|---|---|---|---|---|---|");
  for (const char* name : {"live", "low-latency", "balanced", "quality"}) {
    const std::string setting = std::string(" mode=") + name;
    const auto chord = [&](const std::vector<double>& hz) { return chord_purity(hz, 70, setting); };
    std::vector<double> shares;
    double level = 0;
    for (const Audio& input : tonal) {
      const Audio output = render(input, kSnap + setting);
      shares.push_back(in_key(output, kPentatonic, 6));
      level = std::max(level, std::abs(db(output, input)));
    }
    std::printf("| `%s` | %.1f | %.0f | %.0f | %s | %.1f, %.0f | %.2f |\n", name,
                1000.0 *
                    static_cast<double>(Renderer(tones({}), setting).effect().latency_frames()) /
                    kRate,
                std::min({chord({320}), chord({930}), chord({3100})}), chord({220, 277.18, 329.63}),
                settling_ms(setting).c_str(), quantile(shares, 0.5), quantile(shares, 0), level);
  }
}

}  // namespace

int main() try {
  survey_recordings();
  survey_modes();
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
