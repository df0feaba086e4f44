// SPDX-License-Identifier: GPL-2.0-or-later

// The tables of the parameters of hpshift and hpstretch, and the functions that look things up in
// them. parameters.cc reads and checks their values.

#include <algorithm>
#include <cmath>

#include "settings/parameters.h"
#include "support/numbers.h"
#include "support/text.h"

namespace hpshift {
namespace {

/// Makes the parameter for a member of Settings. Its type follows from that of the member.
template <auto Field>
Parameter parameter(const char* name, const char* title, double minimum, double maximum,
                    const char* blurb) {
  using Value = std::remove_reference_t<decltype(Settings{}.*Field)>;
  using Type = Parameter::Type;
  constexpr Type kType = std::is_same_v<Value, double>     ? Type::kNumber
                         : std::is_same_v<Value, unsigned> ? Type::kCount
                         : std::is_same_v<Value, int>      ? Type::kInteger
                         : std::is_same_v<Value, bool>     ? Type::kSwitch
                                                           : Type::kChoice;
  // An enumeration is converted to and from double by way of int.
  using Intermediate = std::conditional_t<kType == Type::kNumber, double, int>;
  return {
      name,
      title,
      blurb,
      kType,
      minimum,
      maximum,
      {},
      [](const Settings& settings) -> double { return static_cast<Intermediate>(settings.*Field); },
      [](Settings& settings, double value) {
        settings.*Field = static_cast<Value>(static_cast<Intermediate>(value));
      }};
}

/// The same for a member with named values, whose range is that of the `choices`.
template <auto Field>
Parameter parameter(const char* name, const char* title, const std::vector<Choice>& choices,
                    const char* blurb) {
  const auto [least, most] = std::ranges::minmax(choices, {}, &Choice::value);
  Parameter result = parameter<Field>(name, title, least.value, most.value, blurb);
  result.type = Parameter::Type::kChoice;
  result.choices = choices;
  return result;
}

using Unit = Parameter::Unit;
using enum Parameter::Flag;

/// Adds a flag to a row of a table.
Parameter operator|(Parameter parameter, Parameter::Flag flag) {
  parameter.flags |= flag;
  return parameter;
}

/// Gives a row its unit.
Parameter in(Unit unit, Parameter parameter) {
  parameter.unit = unit;
  return parameter;
}

/// Marks a row as one whose change needs a new engine, and says which values it can take.
Parameter reframing(Parameter parameter, double (*round)(double) = nullptr,
                    const char* usable_values = nullptr) {
  parameter.needs_new_engine = true;
  parameter.round = round;
  parameter.usable_values = usable_values;
  return parameter;
}

std::vector<Choice> scales() {
  std::vector<Choice> choices;
  choices.reserve(kScales.size());
  for (const Scale& scale : kScales)
    choices.push_back({static_cast<int>(choices.size()), scale.nick, scale.name});
  return choices;
}

/// The spellings of the twelve roots. GStreamer matches a nick or a name letter for letter, so each
/// spelling needs an entry.
///
/// Every root has exactly four, because a GstController maps its range evenly onto the entries of
/// this list. gst-inspect-1.0 shows the default by its last entry, so that of C has to be a
/// readable one.
std::vector<Choice> roots() {
  // clang-format off
  return {
      {0, "c", "C"}, {0, "b-sharp", "B#"}, {0, "d-double-flat", "Dbb"}, {0, "c-natural", "C♮"},
      {1, "c-sharp", "C#"}, {1, "d-flat", "Db"}, {1, "c#", "C♯"}, {1, "db", "D♭"},
      {2, "d", "D"}, {2, "d-natural", "D♮"}, {2, "c-double-sharp", "Cx"}, {2, "e-double-flat", "Ebb"},
      {3, "d-sharp", "D#"}, {3, "e-flat", "Eb"}, {3, "d#", "D♯"}, {3, "eb", "E♭"},
      {4, "e", "E"}, {4, "f-flat", "Fb"}, {4, "e-natural", "E♮"}, {4, "d-double-sharp", "Dx"},
      {5, "f", "F"}, {5, "e-sharp", "E#"}, {5, "f-natural", "F♮"}, {5, "g-double-flat", "Gbb"},
      {6, "f-sharp", "F#"}, {6, "g-flat", "Gb"}, {6, "f#", "F♯"}, {6, "gb", "G♭"},
      {7, "g", "G"}, {7, "g-natural", "G♮"}, {7, "f-double-sharp", "Fx"}, {7, "a-double-flat", "Abb"},
      {8, "g-sharp", "G#"}, {8, "a-flat", "Ab"}, {8, "g#", "G♯"}, {8, "ab", "A♭"},
      {9, "a", "A"}, {9, "a-natural", "A♮"}, {9, "g-double-sharp", "Gx"}, {9, "b-double-flat", "Bbb"},
      {10, "a-sharp", "A#"}, {10, "b-flat", "Bb"}, {10, "a#", "A♯"}, {10, "bb", "B♭"},
      {11, "b", "B"}, {11, "c-flat", "Cb"}, {11, "b-natural", "B♮"}, {11, "a-double-sharp", "Ax"}};
  // clang-format on
}

std::vector<Choice> windowed_modes() {
  return {{1, "low-latency", "46 ms at 44.1 kHz; blurs close bass notes"},
          {2, "balanced", "93 ms at 44.1 kHz"},
          {3, "quality", "186 ms at 44.1 kHz; separates the closest notes"}};
}

std::vector<Choice> all_modes() {
  std::vector<Choice> modes = windowed_modes();
  modes.insert(modes.begin(),
               {0, "live", "1.4 ms (9.4 ms with a band); a new note is snapped within 60 ms"});
  return modes;
}

double nearest_power_of_two(double value) {
  return std::exp2(std::round(std::log2(value)));
}

/// Rounds to a power of two from 256 up, or to 0, which leaves the size to `mode`.
double nearest_fft_size(double value) {
  constexpr double kLeast = 256;
  return value < kLeast / 2 ? 0 : nearest_power_of_two(std::max(value, kLeast));
}

// Both tables have the following rows.

Parameter formants() {
  return parameter<&Settings::formants>(
      "formants", "Formants", 0, 1,
      "How far the spectral envelope stays where it was, so that a voice keeps its vowels");
}

Parameter formant_shift() {
  return parameter<&Settings::formant_shift>(
      "formant-shift", "Formant shift", 0.5, 2,
      "Ratio that multiplies the frequencies of the spectral envelope, at the same pitch");
}

Parameter content() {
  return parameter<&Settings::content>(
      "content", "Content",
      {{0, "auto", "Listen for a lone voice"},
       {1, "voice", "One voice: always resample it"},
       {2, "music", "Music: never resample it"}},
      "What is being played, if the application knows. A lone voice is resampled, and all else "
      "goes through the vocoder");
}

Parameter limiter() {
  return parameter<&Settings::limiter>("limiter", "Limiter", 0, 1,
                                       "Hold true peaks under the ceiling; adds 2 ms of latency");
}

Parameter ceiling() {
  return in(Unit::kDecibels, parameter<&Settings::ceiling_db>(
                                 "ceiling", "Ceiling", -24, 0,
                                 "The highest true peak that the limiter lets through, in dBTP"));
}

/// The row for one harmony part. The word `harmony` sets all four at once. They are also separate
/// parameters so that each can be a plugin port, or follow a controller.
template <std::size_t Part>
Parameter harmony_part(const char* name, const char* title) {
  // The value is not a direct member of Settings, so `steps` only supplies the type.
  Parameter part = parameter<&Settings::steps>(
      name, title, -kMostPartSteps, kMostPartSteps,
      "Steps of the scale from a lone voice to one of its harmony parts (0: no part)");
  part.get = [](const Settings& s) -> double { return s.harmony.steps[Part]; };
  part.set = [](Settings& s, double steps) { s.harmony.steps[Part] = static_cast<int>(steps); };
  return part | kResetByNextPreset;
}

Parameter harmony_midi() {
  // The value is not a direct member of Settings, so `limiter` only supplies the type.
  Parameter midi = parameter<&Settings::limiter>(
      "harmony-midi", "Harmony from MIDI", 0, 1,
      "Harmony parts sing the MIDI keys that are held, while the lead keeps to the scale");
  midi.get = [](const Settings& s) -> double { return s.harmony.follows_midi ? 1 : 0; };
  midi.set = [](Settings& s, double on) { s.harmony.follows_midi = on > 0; };
  return midi | kResetByNextPreset;
}

/// The parameters of hpshift. Their order is that of the plugins' ports, and is public, so add new
/// ones at the end.
std::span<const Parameter> shift_parameters() {
  using S = Settings;
  static const std::vector<Parameter> parameters{
      in(Unit::kHz, parameter<&S::shift_hz>("shift", "Shift", -20000, 20000,
                                            "Hz added to every frequency, before snapping")) |
          kSetByPresets,
      parameter<&S::strength>("strength", "Strength", 0, 1,
                              "How far partials are pulled to the nearest note: 0 is a pure shift, "
                              "1 is fully snapped") |
          kSetByPresets | kAboutNotes,
      parameter<&S::scale>("scale", "Scale", scales(), "The scale that partials are snapped to") |
          kAboutNotes,
      parameter<&S::root>("root", "Root", roots(),
                          "The first note of the scale, such as A, C#, Db or d-flat") |
          kAboutNotes,
      parameter<&S::mix>("mix", "Mix", 0, 1,
                         "From the input alone (0) to the effect alone (1), aligned in time") |
          kSetByPresets,
      parameter<&S::pitch>("pitch", "Pitch", 0.25, 4,
                           "Ratio that multiplies every frequency, before shift") |
          kSetByPresets,
      reframing(parameter<&S::mode>("mode", "Mode", all_modes(),
                                    "Trades latency for how well close notes are told apart")) |
          kSetByPresets,
      reframing(parameter<&S::fft_size>("fft-size", "FFT size", 0, 32768,
                                        "Frames in the window: a power of two from 256, or 0 to "
                                        "follow mode (not used in live mode)"),
                nearest_fft_size, "0 or a power of two from 256 to 32768"),
      reframing(parameter<&S::overlap>("overlap", "Overlap", 2, 8,
                                       "Hops in a window: 2, 4 or 8. More is smoother and costs "
                                       "more (not used in live mode)"),
                nearest_power_of_two, "2, 4 or 8"),
      reframing(parameter<&S::window>(
          "window", "Window",
          {{0, "hann", "Hann"}, {1, "hamming", "Hamming"}, {2, "blackman", "Blackman"}},
          "The analysis window (not used in live mode)")),
      parameter<&S::edges>(
          "edges", "Edges",
          {{0, "drop", "Remove it"},
           {1, "clamp", "Hold it just inside the edge"},
           {2, "reflect", "Mirror it at the edge"}},
          "What becomes of a partial sent below 0 Hz or past half the sample rate"),
      parameter<&S::transients>("transients", "Transients", 0, 1,
                                "How much of an attack is kept sharp instead of snapped (not used "
                                "in live mode, where all are sharp)"),
      parameter<&S::snap_noise>(
          "snap-noise", "Snap noise", 0, 1,
          "How far breath, hiss and cymbals are snapped as well; at 0 they are only shifted") |
          kSetByPresets,
      formants() | kSetByPresets,
      in(Unit::kMilliseconds,
         parameter<&S::glide_ms>("glide", "Glide", 0, 1000,
                                 "Milliseconds that a partial takes to reach a new note")) |
          kSetByPresets,
      in(Unit::kHz,
         parameter<&S::tuning_hz>("tuning", "Tuning", 220, 880, "The frequency of A4 in Hz")) |
          kAboutNotes,
      parameter<&S::auto_key>(
          "auto-key", "Automatic key", 0, 1,
          "Follow the key of the input, major or minor, instead of root and scale") |
          kSetByPresets | kAboutNotes,
      in(Unit::kHz, parameter<&S::band_low_hz>(
                        "band-low", "Band low", 0, 192000,
                        "Input below this many Hz passes untouched (0: no limit). If it is above "
                        "band-high, the band between the two passes instead")) |
          kSetByPresets,
      in(Unit::kHz,
         parameter<&S::band_high_hz>("band-high", "Band high", 0, 192000,
                                     "Input above this many Hz passes untouched (0: no limit)")),
      in(Unit::kHz,
         parameter<&S::lfo_depth_hz>("lfo-depth", "LFO depth", 0, 5000,
                                     "Hz by which the LFO moves the shift up and down (0: off)")) |
          kSetByPresets,
      in(Unit::kHz, parameter<&S::lfo_rate_hz>("lfo-rate", "LFO rate", 0.01, 20,
                                               "Cycles of the LFO in a second of stream time")),
      parameter<&S::lfo_shape>("lfo-shape", "LFO shape",
                               {{0, "sine", "Sine"},
                                {1, "triangle", "Triangle"},
                                {2, "saw", "Rising saw"},
                                {3, "square", "Square"},
                                {4, "random", "A new random value in each cycle"}},
                               "The waveform of the LFO"),
      in(Unit::kMilliseconds,
         parameter<&S::echo_time_ms>("echo-time", "Echo time", 0, 2000,
                                     "Milliseconds between repeats; never less than the latency")),
      parameter<&S::echo_feedback>(
          "echo-feedback", "Echo feedback", 0, 0.95,
          "Share of the output that is fed back, to be shifted and snapped again (0: off)") |
          kSetByPresets,
      parameter<&S::echo_damping>("echo-damping", "Echo damping", 0, 1,
                                  "How much treble each repeat loses"),
      parameter<&S::harmonics>(
          "harmonics", "Harmonics", 0, 1,
          "How far overtones follow their fundamental, so that voices and instruments stay whole") |
          kSetByPresets,
      parameter<&S::vibrato>(
          "vibrato", "Vibrato", 0, 1,
          "How much of a voice's movement around its note is kept (needs harmonics)") |
          kSetByPresets,
      parameter<&S::voices>("voices", "Voices", 1, kMostVoices,
                            "The most fundamentals to look for; 1 suits a solo singer") |
          kSetByPresets,
      parameter<&S::ties>("ties", "Ties",
                          {{0, "nearest", "To whichever is nearer"},
                           {1, "down", "To the lower note"},
                           {2, "up", "To the higher note"}},
                          "Where a pitch goes that lies about midway between two notes") |
          kSetByPresets | kAboutNotes,
      limiter(),
      ceiling(),
      parameter<&S::midi_octaves>(
          "midi-octaves", "MIDI octaves",
          {{0, "all", "In every octave"}, {1, "played", "Only where it is played"}},
          "Where a held MIDI note counts") |
          kAboutNotes,
      parameter<&S::midi_channel>("midi-channel", "MIDI channel", 0, 16,
                                  "The MIDI channel to follow (0: all but 10, the drums')") |
          kResetByNextPreset | kAboutNotes,
      parameter<&S::midi_idle>(
          "midi-idle", "MIDI idle",
          {{0, "scale", "Snap to the usual notes"}, {1, "pass", "Snap nothing"}},
          "What happens while no MIDI note is held") |
          kResetByNextPreset | kAboutNotes,
      formant_shift() | kResetByNextPreset,
      parameter<&S::steps>("steps", "Steps", -24, 24,
                           "Notes of the scale to go up or down by: 2 is a third above") |
          kResetByNextPreset | kAboutNotes,
      reframing(in(Unit::kMilliseconds,
                   parameter<&S::lookahead_ms>(
                       "lookahead", "Lookahead", 0, 1000,
                       "Milliseconds for which a lone voice is heard before its note is chosen; "
                       "adds to the latency (needs harmonics=1, not used in live mode)"))) |
          kResetByNextPreset,
      content(),
      parameter<&S::talk>(
          "talk", "Talk",
          {{0, "process", "Treat talk like any other sound"}, {1, "pass", "Leave talk as it is"}},
          "Whether talk gets the effect, or comes out as it went in") |
          kResetByNextPreset,
      harmony_part<0>("harmony-1", "Harmony 1"),
      harmony_part<1>("harmony-2", "Harmony 2"),
      harmony_part<2>("harmony-3", "Harmony 3"),
      harmony_part<3>("harmony-4", "Harmony 4"),
      harmony_midi(),
      parameter<&S::harmony_level>("harmony-level", "Harmony level", 0, 1,
                                   "From the lead alone (0) to the harmony parts alone (1)") |
          kResetByNextPreset,
      parameter<&S::harmony_spread>("harmony-spread", "Harmony spread", 0, 1,
                                    "How far apart the harmony parts stand in a stereo stream") |
          kResetByNextPreset,
  };
  return parameters;
}

/// The parameters of hpstretch.
std::span<const Parameter> stretch_parameters() {
  using S = Settings;
  static const std::vector<Parameter> parameters{
      parameter<&S::tempo>("tempo", "Tempo", 0.25, 4,
                           "Speed, at the same pitch: 2 takes half as long"),
      parameter<&S::pitch>(
          "pitch", "Pitch", 0.25, 4,
          "Ratio that multiplies every frequency, at the same speed: 2 is an octave up"),
      formants(),
      parameter<&S::transients>("transients", "Transients", 0, 1,
                                "How much of an attack is kept sharp instead of stretched"),
      reframing(parameter<&S::mode>("mode", "Mode", windowed_modes(),
                                    "Trades latency for how well close notes are told apart")),
      limiter(),
      ceiling(),
      formant_shift(),
      content(),
  };
  return parameters;
}

}  // namespace

std::span<const Parameter> parameters(Job job) {
  return job == Job::kShift ? shift_parameters() : stretch_parameters();
}

const Parameter* find_parameter(Job job, std::string_view name) {
  const std::span<const Parameter> all = parameters(job);
  const auto found =
      std::ranges::find_if(all, [&](const auto& each) { return is_same_name(name, each.name); });
  return found == all.end() ? nullptr : &*found;
}

Settings default_settings(Job job) {
  Settings settings;
  if (job == Job::kStretch) settings.strength = 0;
  return settings;
}

std::string root_name(int root) {
  return find_parameter(Job::kShift, "root")->choice(root)->name;
}

std::string name_of(Key key) {
  return root_name(key.root) + " " + kScales.at(static_cast<std::size_t>(key.scale)).nick;
}

std::string name_of(Destination to) {
  return to.scale ? name_of(Key{.root = to.root, .scale = *to.scale}) : root_name(to.root);
}

const Parameter& semitones_parameter() {
  static const Parameter semitones = [] {
    Parameter pitch = parameter<&Settings::pitch>(
        "semitones", "Semitones", -24, 24,
        "Transposes, as pitch does. Nothing is snapped unless another property is about notes");
    pitch.unit = Unit::kSemitones;
    // Rounding hides the error of the way through a ratio, so that a whole number reads back whole.
    pitch.get = [](const Settings& s) { return std::round(1e9 * semitones_in(s.pitch)) / 1e9; };
    pitch.set = [](Settings& s, double value) { s.pitch = ratio_of(value); };
    return pitch;
  }();
  return semitones;
}

}  // namespace hpshift
