// SPDX-License-Identifier: GPL-2.0-or-later

#include <cmath>

#include "ports/controls.h"

namespace hpshift {
namespace {

using Type = Parameter::Type;
using Unit = Parameter::Unit;
using Setter = void (*)(Settings&, double);

/// The values that a control takes, and its default.
struct Range {
  double minimum;
  double initial;
  double maximum;
  Unit unit;
  Type type = Type::kNumber;
};

/// A control for a number. `set` translates its value into the effect's settings.
ControlPort number_port(const char* name, const char* title, const char* blurb, Range range,
                        Setter set) {
  return {.symbol = name,
          .parameter = {.name = name,
                        .title = title,
                        .blurb = blurb,
                        .type = range.type,
                        .minimum = range.minimum,
                        .maximum = range.maximum,
                        .choices = {},
                        .get = nullptr,
                        .set = set,
                        .unit = range.unit},
          .default_value = range.initial};
}

/// A control for one of several choices, whose values count from 0.
ControlPort choice_port(const char* name, const char* title, const char* blurb,
                        std::vector<Choice> choices, int initial, Setter set) {
  const Range range{0, static_cast<double>(initial), static_cast<double>(choices.size() - 1),
                    Unit::kNone, Type::kChoice};
  ControlPort port = number_port(name, title, blurb, range, set);
  port.parameter.choices = std::move(choices);
  return port;
}

std::vector<Choice> numbered(std::initializer_list<const char*> names) {
  std::vector<Choice> choices;
  for (const char* name : names) choices.push_back({static_cast<int>(choices.size()), name, name});
  return choices;
}

/// The choices of the property `scale`, up to "ionian". From there on they are only other names for
/// earlier ones.
std::vector<Choice> distinct_scales() {
  const Parameter& scale = *find_parameter(Job::kShift, "scale");
  return {scale.choices.begin(), scale.choices.begin() + scale.choice("ionian").value().value};
}

/// The settings that make the effect a tuner: one voice is moved as a whole, and its breath is not
/// snapped. Formants are preserved when Transpose or Harmony moves it further than a correction
/// would, so that it keeps its vowels.
void complete_tuner(Settings& settings) {
  settings.harmonics = 1;
  settings.voices = 1;
  settings.snap_noise = 0;
  settings.formants = settings.pitch != 1 || settings.steps != 0 ? 1 : 0;
}

}  // namespace

ControlSet tuner_controls(Host host) {
  const int chromatic = find_parameter(Job::kShift, "scale")->choice("chromatic").value().value;
  std::vector<ControlPort> ports{
      choice_port("key", "Key", "The first note of the scale",
                  numbered({"C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"}), 0,
                  [](Settings& s, double root) { s.root = static_cast<int>(root); }),
      choice_port("scale", "Scale", "The notes that the voice is pulled to", distinct_scales(),
                  chromatic, [](Settings& s, double scale) { s.scale = static_cast<int>(scale); }),
      number_port("amount", "Amount", "How far the voice is pulled to its note",
                  {0, 100, 100, Unit::kPercent},
                  [](Settings& s, double percent) { s.strength = percent / 100; }),
      number_port(
          "speed", "Speed", "The time that the voice takes to reach a new note; 0 is a jump",
          {0, 20, 200, Unit::kMilliseconds}, [](Settings& s, double ms) { s.glide_ms = ms; }),
      number_port("vibrato", "Vibrato", "How much of the singer's vibrato and slides is kept",
                  {0, 80, 100, Unit::kPercent},
                  [](Settings& s, double percent) { s.vibrato = percent / 100; }),
      number_port("transpose", "Transpose",
                  "Moves the voice before it is tuned, and keeps its vowels",
                  {-12, 0, 12, Unit::kSemitones, Type::kInteger},
                  [](Settings& s, double semitones) { s.pitch = ratio_of(semitones); }),
      number_port("formant", "Formant", "Makes the voice deeper or lighter, at the same pitch",
                  {-6, 0, 6, Unit::kSemitones},
                  [](Settings& s, double semitones) { s.formant_shift = ratio_of(semitones); }),
      number_port("harmony", "Harmony",
                  "Notes of the scale to go up or down by; with Mix at 50% both voices are heard",
                  {-7, 0, 7, Unit::kNone, Type::kInteger},
                  [](Settings& s, double steps) { s.steps = static_cast<int>(steps); }),
      number_port("mix", "Mix", "From the voice as it was to the tuned voice alone",
                  {0, 100, 100, Unit::kPercent},
                  [](Settings& s, double percent) { s.mix = percent / 100; }),
      choice_port(
          "mode", "Latency",
          "Live has next to no delay. Studio hears a little ahead, and is more exact",
          numbered({"Live", "Studio"}), 0,
          [](Settings& s, double studio) { s.mode = studio > 0 ? Mode::kBalanced : Mode::kLive; }),
      number_port("concert_pitch", "Concert pitch", "The frequency of A4",
                  {400, 440, 480, Unit::kHz}, [](Settings& s, double hz) { s.tuning_hz = hz; }),
  };
  if (host == Host::kLv2) ports.push_back(enabled_port());
  return {.controls = std::move(ports), .complete = complete_tuner};
}

}  // namespace hpshift
