// SPDX-License-Identifier: GPL-2.0-or-later

// Writes the Turtle description of an LV2 plugin and of its ports. It runs during the build.

#include <algorithm>
#include <iomanip>
#include <sstream>

#include "describe.h"
#include "ports/meters.h"

namespace hpshift::lv2 {
namespace {

/// A port group, which a host shows as one section of its panel.
struct Group {
  const char* symbol;
  const char* name;
  /// The symbols of its controls, the most important first. "note" stands for all twelve.
  std::vector<std::string> members;
};

/// The groups of a plugin, in the order in which they are shown. Every control has to be in one.
std::vector<Group> groups_of(const Variant& variant) {
  if (variant.make_controls == tuner_controls) {
    return {{"tuning", "Tuning", {"key", "scale", "amount", "speed", "vibrato"}},
            {"voice", "Voice", {"transpose", "formant", "harmony", "mix"}},
            {"setup", "Setup", {"mode", "concert_pitch", "enabled"}}};
  }
  return {{"main", "Main", {"root", "scale", "harmonics", "shift", "strength", "mode", "enabled"}},
          {"voice",
           "Voices",
           {"pitch", "semitones", "formants", "formant_shift", "vibrato", "voices", "glide",
            "content"}},
          {"notes",
           "Which notes",
           {"auto_key", "tuning", "ties", "steps", "midi_octaves", "midi_channel", "midi_idle",
            "note"}},
          {"spared",
           "What is left alone",
           {"mix", "transients", "snap_noise", "band_low", "band_high", "edges", "talk"}},
          {"peaks", "Peaks", {"limiter", "ceiling"}},
          {"movement",
           "Movement and echo",
           {"lfo_depth", "lfo_rate", "lfo_shape", "echo_time", "echo_feedback", "echo_damping"}},
          {"harmony",
           "Harmony",
           {"harmony_1", "harmony_2", "harmony_3", "harmony_4", "harmony_midi", "harmony_level",
            "harmony_spread"}}};
}

/// The label that says what 0 means on a wide range in Hz, or null for any other control. Such a
/// range is too wide for a slider, and cannot be logarithmic because it includes 0.
const char* zero_of(const ControlPort& control) {
  if (control.parameter.unit != Parameter::Unit::kHz || control.parameter.minimum > 0)
    return nullptr;
  return control.symbol.starts_with("band") ? "No limit" : "Off";
}

/// Writes a scale point, which is a value with a label.
void add_point(std::ostream& out, const std::string& label, int value) {
  out << "    lv2:scalePoint [ rdfs:label " << std::quoted(label) << " ; rdf:value " << value
      << " ] ;\n";
}

void add_choices(std::ostream& out, const Parameter& parameter) {
  out << "    lv2:portProperty lv2:integer, lv2:enumeration ;\n";
  for (auto value = static_cast<int>(parameter.minimum); value <= parameter.maximum; ++value)
    add_point(out, parameter.choice(value).value().nick, value);
}

void describe_control(std::ostream& out, const ControlPort& control) {
  using Type = Parameter::Type;
  const Parameter& parameter = control.parameter;
  out << "    rdfs:comment " << std::quoted(parameter.blurb) << " ;\n"
      << "    lv2:default " << control.default_value << " ; lv2:minimum " << parameter.minimum
      << " ; lv2:maximum " << parameter.maximum << " ;\n";
  constexpr std::array kUnits{"", "hz", "ms", "db", "pc", "semitone12TET"};
  if (parameter.unit != Parameter::Unit::kNone)
    out << "    units:unit units:" << kUnits.at(static_cast<std::size_t>(parameter.unit)) << " ;\n";
  if (control.role == ControlPort::Role::kEnabled) out << "    lv2:designation lv2:enabled ;\n";
  if (parameter.type == Type::kSwitch) out << "    lv2:portProperty lv2:toggled ;\n";
  if (parameter.type == Type::kCount || parameter.type == Type::kInteger)
    out << "    lv2:portProperty lv2:integer ;\n";
  if (parameter.type == Type::kNumber && parameter.minimum > 0 &&
      parameter.maximum > 2 * parameter.minimum)
    out << "    lv2:portProperty pprops:logarithmic ;\n";
  if (parameter.type == Type::kChoice) add_choices(out, parameter);
  if (zero_of(control) == nullptr) return;
  add_point(out, zero_of(control), 0);
  // With this many steps, an arrow key or the mouse wheel moves the value by 1 Hz.
  out << "    pprops:rangeSteps " << static_cast<int>(parameter.maximum - parameter.minimum + 1)
      << " ;\n";
}

void describe_meter(std::ostream& out, Meter meter) {
  const MeterPort& port = kMeters.at(meter);
  out << "    lv2:minimum " << port.minimum << " ; lv2:maximum " << port.maximum << " ;\n"
      << "    lv2:portProperty lv2:connectionOptional ;\n";
  if (meter == kHeardNote)
    out << "    units:unit units:midiNote ; lv2:portProperty lv2:integer ;\n";
  if (meter == kHeardCents) out << "    units:unit units:cent ; lv2:portProperty lv2:integer ;\n";
  if (meter == kKeyRoot) add_choices(out, tuner_controls(Host::kLv2).controls.front().parameter);
  if (meter == kKeyScale) add_choices(out, *find_parameter(Job::kShift, "scale"));
  if (meter == kReduction) out << "    units:unit units:db ;\n";
}

/// Writes the ports of one plugin, and then their groups.
class PortWriter {
 public:
  PortWriter(std::ostream& out, const Variant& variant) : out_(out), variant_(variant) {}

  void write() {
    port("lv2:InputPort, atom:AtomPort", "midi", "MIDI")
        << "    atom:bufferType atom:Sequence ; atom:supports midi:MidiEvent ;\n"
        << "    lv2:portProperty lv2:connectionOptional ;\n";
    write_audio("in", "lv2:InputPort, lv2:AudioPort");
    write_audio("out", "lv2:OutputPort, lv2:AudioPort");
    port("lv2:OutputPort, lv2:ControlPort", "latency", "Delay")
        << "    lv2:designation lv2:latency ; units:unit units:frame ;\n"
        << "    lv2:minimum 0 ; lv2:maximum 192000 ;\n"
        << "    lv2:portProperty lv2:reportsLatency, lv2:integer, pprops:notOnGUI ;\n";
    const ControlSet control_set = variant_.make_controls(Host::kLv2);
    for (const ControlPort& control :
         std::span(control_set.controls).first(control_set.controls_before_meters()))
      write_control(control);
    for (std::size_t m = 0; m < kMeters.size(); ++m) {
      port("lv2:OutputPort, lv2:ControlPort", kMeters.at(m).symbol, kMeters.at(m).title)
          << "    pg:group " << group("meters") << " ;\n";
      describe_meter(out_, static_cast<Meter>(m));
    }
    for (const ControlPort& control :
         std::span(control_set.controls).last(control_set.controls_after_meters)) {
      write_control(control);
      // These ports are newer than the plugin's first release. LV2 allows that only if they are
      // optional.
      out_ << "    lv2:portProperty lv2:connectionOptional ;\n";
    }
    out_ << "  ] ;\n  pg:mainInput " << group("input") << " ; pg:mainOutput " << group("output")
         << " .\n";

    const std::string layout = variant_.channels == 1 ? "pg:MonoGroup" : "pg:StereoGroup";
    write_group("input", "Input", layout + ", pg:InputGroup");
    write_group("output", "Output", layout + ", pg:OutputGroup ; pg:source " + group("input"));
    for (const Group& each : groups_) write_group(each.symbol, each.name, "pg:InputGroup");
    write_group("meters", "Meters", "pg:OutputGroup");
  }

 private:
  /// The URI of a group. Some hosts sort the groups by it, so its fragment begins with a number.
  std::string group(const std::string& symbol) const {
    const auto place = std::ranges::find(groups_, symbol, &Group::symbol) - groups_.begin();
    return std::string("<") + variant_.uri + "#" + std::to_string(place + 1) + "-" + symbol + ">";
  }

  /// Begins the description of the next port, and returns the stream for its further properties.
  std::ostream& port(const char* kinds, const std::string& symbol, const std::string& name) {
    out_ << (index_ == 0 ? "  lv2:port [\n" : "  ], [\n") << "    a " << kinds
         << " ;\n    lv2:index " << index_ << " ; lv2:symbol " << std::quoted(symbol)
         << " ; lv2:name " << std::quoted(name) << " ;\n";
    ++index_;
    return out_;
  }

  /// Writes the audio ports of one `direction`, which is "in" or "out".
  void write_audio(const std::string& direction, const char* kinds) {
    const auto channel = [&](const std::string& symbol, const std::string& name,
                             const char* place) {
      port(kinds, symbol, name) << "    pg:group " << group(direction + "put")
                                << " ; lv2:designation pg:" << place << " ;\n";
    };
    if (variant_.channels == 1)
      return channel(direction, direction == "in" ? "In" : "Out", "center");
    channel(direction + "_left", "Left " + direction, "left");
    channel(direction + "_right", "Right " + direction, "right");
  }

  void write_control(const ControlPort& control) {
    const bool is_note = control.role == ControlPort::Role::kNote;
    const std::string title = control.parameter.title;
    describe_control(
        port("lv2:InputPort, lv2:ControlPort", control.symbol, is_note ? "Note " + title : title),
        control);
    // Hosts show the highest priority first. The steps of 12 leave room for the switches of the
    // notes.
    int priority = 1000;
    for (const Group& each : groups_) {
      for (const std::string& member : each.members) {
        priority -= 12;
        if (member != (is_note ? "note" : control.symbol)) continue;
        out_ << "    pg:group " << group(each.symbol) << " ; pprops:displayPriority "
             << priority - control.note << " ;\n";
        return;
      }
    }
    throw std::runtime_error(control.symbol + " is in no group");
  }

  void write_group(const std::string& symbol, const char* name, const std::string& kinds) {
    out_ << group(symbol) << " a " << kinds << " ; lv2:symbol " << std::quoted(symbol)
         << " ; lv2:name " << std::quoted(name) << " ; rdfs:label " << std::quoted(name) << " .\n";
  }

  std::ostream& out_;
  const Variant& variant_;
  std::vector<Group> groups_ = groups_of(variant_);
  std::size_t index_ = kMidiPort;
};

}  // namespace

void describe_plugin(std::ostream& out, const Variant& variant, const std::string& version) {
  // An LV2 version has only a minor and a micro number, and an odd one or a minor of 0 marks a
  // plugin as unstable. So the project's three numbers are mapped to two even ones.
  std::array<int, 3> numbers{};
  char point = 0;
  std::istringstream(version) >> numbers[0] >> point >> numbers[1] >> point >> numbers[2];
  out << "\n<" << variant.uri << "> a lv2:Plugin, lv2:PitchPlugin, doap:Project ;\n"
      << "  doap:name " << std::quoted(variant.name) << " ;\n"
      << "  doap:license <https://spdx.org/licenses/GPL-2.0-or-later> ;\n"
      << "  doap:maintainer [ a foaf:Person ; foaf:name \"The hpshift project\" ] ;\n"
      << "  lv2:minorVersion " << 200 * numbers[0] + 2 * numbers[1] << " ; lv2:microVersion "
      << 2 * numbers[2] << " ;\n"
      << "  lv2:optionalFeature lv2:hardRTCapable, urid:map ;\n";

  PortWriter(out, variant).write();
}

}  // namespace hpshift::lv2
