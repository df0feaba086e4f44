// SPDX-License-Identifier: GPL-2.0-or-later

// hpstretch beside other time stretchers, on the same chords and drums. Each runs as a program,
// from one float WAV file to another.
#include <cmath>

#include "common.h"

using namespace hpshift::test;

namespace {

struct Stretcher {
  const char* name;
  /// A shell command that stretches in.wav to out.wav. $T is the tempo, and $C the channel count.
  std::string command;
};

std::string launch(const std::string& element) {
  return "gst-launch-1.0 -q filesrc location=in.wav ! wavparse ! audioconvert ! " + element +
         " ! wavenc ! filesink location=out.wav";
}

/// scaletempo takes its rate from a seek, which gst-launch cannot make.
const std::string kScaletempo =
    "/usr/bin/python3 -c \"import gi; gi.require_version('Gst', '1.0'); from gi.repository import "
    "Gst; Gst.init(None); "
    "p = Gst.parse_launch('filesrc location=in.wav ! wavparse ! audioconvert ! scaletempo ! "
    "filesink location=out.raw'); "
    "p.set_state(Gst.State.PAUSED); p.get_state(Gst.CLOCK_TIME_NONE); "
    "p.seek($T, Gst.Format.TIME, Gst.SeekFlags.FLUSH, Gst.SeekType.SET, 0, Gst.SeekType.NONE, 0); "
    "p.set_state(Gst.State.PLAYING); "
    "p.get_bus().poll(Gst.MessageType.EOS, Gst.CLOCK_TIME_NONE); p.set_state(Gst.State.NULL)\" && "
    "sox -V1 -t f32 -r 44100 -c $C out.raw out.wav";

void measure(const Stretcher& stretcher) {
  const Scratch folder;
  double seconds = 0;
  const auto stretch = [&](const Audio& audio, double tempo, int runs = 1) {
    write_file(folder / "in.wav", audio);
    const std::string variables =
        "T=" + std::to_string(tempo) + " C=" + std::to_string(audio.channels) + "; ";
    seconds = cpu_seconds(
        runs, [&] { folder.run(variables + "(" + stretcher.command + ") >/dev/null 2>&1"); });
    return read_file(folder / "out.wav");
  };

  std::vector<double> wide;
  std::vector<double> close;
  std::vector<double> pre_echoes;
  double length_error = 0;
  for (const double tempo : {0.5, 1.3, 2.0}) {
    for (const std::vector<double>& chord :
         {std::vector<double>{440, 880, 1320}, {220, 277.18, 329.63}}) {
      const Audio input = tones(chord, 4);
      const Audio output = stretch(input, tempo);
      // Purity is measured in short pieces, so that a slow drift of phase does not count.
      std::vector<double> pieces{0.6, 0.8, 1.0, 1.2, 1.4};
      for (double& piece : pieces) piece = purity(output.between(piece, piece + 0.2), chord);
      (chord[0] == 440 ? wide : close).push_back(quantile(pieces, 0.5));
      length_error = std::max(length_error, std::abs(static_cast<double>(output.frames()) -
                                                     static_cast<double>(input.frames()) / tempo));
    }
    for (const char* name : {"drum_snare_hard", "tabla_na", "elec_wood"}) {
      // Stretchers put the hit at slightly different times, so its onset is found in each output.
      // It is where the output first reaches half its peak, less the time that the input takes to
      // rise so far.
      Hit hit(recording(name));
      const auto half_peak_seconds = [](const Audio& audio) {
        const double half = peak(audio) / 2;
        return static_cast<double>(std::ranges::find_if(
                                       audio.samples, [&](float x) { return std::abs(x) > half; }) -
                                   audio.samples.begin()) /
               audio.rate;
      };
      const Audio output = stretch(hit.audio, tempo);
      hit.start_seconds += half_peak_seconds(output) - half_peak_seconds(hit.audio);
      pre_echoes.push_back(std::max(hit.pre_echo(output), -120.0));
    }
  }
  stretch(music(0.2), 1.3, 3);
  const double start_up = seconds;
  stretch(music(120), 1.3, 2);
  std::printf("| %s | %.0f, %.0f | %.0f, %.0f | %.0f | %.0f |\n", stretcher.name, quantile(wide, 0),
              quantile(close, 0), quantile(pre_echoes, 0.5), quantile(pre_echoes, 1), length_error,
              120 / (seconds - start_up));
}

}  // namespace

int main() try {
  std::puts(
      "| | Purity: wide, close (dB) | Pre-echo: median, worst (dB) | Length error (frames) | Times "
      "real time "
      "|\n|---|---|---|---|---|");
  measure({"hpstretch", launch("hpstretch tempo=$T")});
  measure({"hpstretch `mode=quality`", launch("hpstretch mode=quality tempo=$T")});
  measure({"SoundTouch (`pitch`)", launch("pitch tempo=$T")});
  measure({"`scaletempo`", kScaletempo});
  measure({"Rubber Band R2, `--no-transients --window-long`",
           "rubberband -q -2 --no-transients --window-long -T $T in.wav out.wav"});
  measure({"Rubber Band R2, `-c 6`", "rubberband -q -2 -c 6 -T $T in.wav out.wav"});
  measure({"Rubber Band R3", "rubberband -q -3 -T $T in.wav out.wav"});
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
