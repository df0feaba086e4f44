// Writes the bundle's Turtle files from the table of parameters and the built-in presets.
// Usage: describe VERSION PRESETS MANIFEST.ttl PLUGINS.ttl PRESETS.ttl
#include <algorithm>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <sstream>

#include "layout.h"
#include "ports/controls.h"

namespace hpshift::lv2 {
namespace {

constexpr const char* kPrefixes = R"(@prefix atom: <http://lv2plug.in/ns/ext/atom#> .
@prefix doap: <http://usefulinc.com/ns/doap#> .
@prefix foaf: <http://xmlns.com/foaf/0.1/> .
@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
@prefix midi: <http://lv2plug.in/ns/ext/midi#> .
@prefix pprops: <http://lv2plug.in/ns/ext/port-props#> .
@prefix pset: <http://lv2plug.in/ns/ext/presets#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix units: <http://lv2plug.in/ns/extensions/units#> .
@prefix urid: <http://lv2plug.in/ns/ext/urid#> .
)";

std::ofstream start_file(const char* path) {
  std::ofstream file;
  file.exceptions(std::ios::failbit | std::ios::badbit);
  file.open(path);
  file << kPrefixes;
  return file;
}

void describe_control(std::ostream& out, const ControlPort& control) {
  using Type = Parameter::Type;
  const Parameter& parameter = control.parameter;
  out << "    rdfs:comment " << std::quoted(parameter.blurb) << " ;\n"
      << "    lv2:default " << control.default_value() << " ; lv2:minimum " << parameter.minimum
      << " ; lv2:maximum " << parameter.maximum << " ;\n";
  constexpr std::array kUnits{"", "hz", "ms", "db"};
  if (parameter.unit != Parameter::Unit::kNone)
    out << "    units:unit units:" << kUnits.at(static_cast<std::size_t>(parameter.unit)) << " ;\n";
  if (parameter.type == Type::kSwitch) out << "    lv2:portProperty lv2:toggled ;\n";
  if (parameter.type == Type::kCount || parameter.type == Type::kInteger)
    out << "    lv2:portProperty lv2:integer ;\n";
  if (parameter.type == Type::kNumber && parameter.minimum > 0)
    out << "    lv2:portProperty pprops:logarithmic ;\n";
  if (parameter.type != Type::kChoice) return;
  out << "    lv2:portProperty lv2:integer, lv2:enumeration ;\n";
  for (auto value = static_cast<int>(parameter.minimum); value <= parameter.maximum; ++value) {
    const Choice choice = parameter.choice(value).value();
    out << "    lv2:scalePoint [ rdfs:label " << std::quoted(choice.nick) << " ; rdfs:comment "
        << std::quoted(choice.name) << " ; rdf:value " << value << " ] ;\n";
  }
}

void describe_plugin(std::ostream& out, const Variant& variant, const std::string& version) {
  // LV2 has two numbers, of which an odd or zero minor one means unstable.
  std::array<int, 3> numbers{};
  char point = 0;
  std::istringstream(version) >> numbers[0] >> point >> numbers[1] >> point >> numbers[2];
  out << "\n<" << variant.uri << "> a lv2:Plugin, lv2:PitchPlugin, doap:Project ;\n"
      << "  doap:name " << std::quoted(variant.name) << " ;\n"
      << "  doap:license <https://spdx.org/licenses/GPL-2.0-or-later> ;\n"
      << "  doap:maintainer [ a foaf:Person ; foaf:name \"The hpshift project\" ] ;\n"
      << "  lv2:minorVersion " << 200 * numbers[0] + 2 * numbers[1] << " ; lv2:microVersion "
      << 2 * numbers[2] << " ;\n"
      << "  lv2:optionalFeature lv2:hardRTCapable, urid:map ;\n  lv2:port";

  std::size_t index = kMidiPort;
  const auto port = [&](const char* kinds, const std::string& symbol,
                        const std::string& name) -> std::ostream& {
    out << (index == 0 ? " [\n" : "  ], [\n") << "    a " << kinds << " ;\n    lv2:index " << index
        << " ; lv2:symbol " << std::quoted(symbol) << " ; lv2:name " << std::quoted(name) << " ;\n";
    ++index;
    return out;
  };
  port("lv2:InputPort, atom:AtomPort", "midi", "MIDI")
      << "    atom:bufferType atom:Sequence ; atom:supports midi:MidiEvent ;\n"
      << "    lv2:portProperty lv2:connectionOptional ;\n";
  for (const std::string way : {"in", "out"}) {
    const char* kinds =
        way == "in" ? "lv2:InputPort, lv2:AudioPort" : "lv2:OutputPort, lv2:AudioPort";
    if (variant.channels == 1) {
      port(kinds, way, way == "in" ? "In" : "Out");
    } else {
      port(kinds, way + "_left", "Left " + way);
      port(kinds, way + "_right", "Right " + way);
    }
  }
  port("lv2:OutputPort, lv2:ControlPort", "latency", "Latency")
      << "    lv2:designation lv2:latency ; units:unit units:frame ;\n"
      << "    lv2:minimum 0 ; lv2:maximum 192000 ;\n"
      << "    lv2:portProperty lv2:reportsLatency, lv2:integer, pprops:notOnGUI ;\n";
  for (const ControlPort& control : control_ports(true)) {
    const std::string title = control.parameter.title;
    describe_control(port("lv2:InputPort, lv2:ControlPort", control.symbol,
                          control.note ? "Note " + title : title),
                     control);
  }
  out << "  ] .\n";
}

/// Reads a file of GStreamer's presets: groups of name=value.
void describe_presets(std::istream& presets, std::ostream& manifest, std::ostream& out) {
  const std::vector<ControlPort> controls = control_ports(true);
  std::string uri;
  for (std::string line; std::getline(presets, line);) {
    if (line.starts_with('[') && line[1] != '_') {
      const std::string name = line.substr(1, line.size() - 2);
      uri = "<urn:hpshift:preset:" + name + ">";
      std::ostringstream head;
      head << '\n'
           << uri << " a pset:Preset ; rdfs:label " << std::quoted(name) << " ;\n  lv2:appliesTo <"
           << kVariants[0].uri << ">, <" << kVariants[1].uri << ">";
      manifest << head.str() << " ;\n  rdfs:seeAlso <presets.ttl> .\n";
      out << head.str() << " .\n";
    }
    const std::size_t equals = line.find('=');
    if (uri.empty() || equals == std::string::npos || line.starts_with('#')) continue;
    const std::string name = line.substr(0, equals);
    const std::string text = line.substr(equals + 1);
    if (name == "_meta/comment") {
      out << uri << " rdfs:comment " << std::quoted(text) << " .\n";
      continue;
    }
    const auto control = std::ranges::find(
        controls, name, [](const ControlPort& each) { return each.parameter.name; });
    if (control == controls.end())
      throw std::runtime_error("a preset sets " + name + ", which has no port");
    const auto choice = control->parameter.choice(text);
    const double value = choice            ? choice->value
                         : text == "true"  ? 1
                         : text == "false" ? 0
                                           : std::stod(text);
    out << uri << " lv2:port [ lv2:symbol " << std::quoted(control->symbol) << " ; pset:value "
        << std::to_string(value) << " ] .\n";
  }
}

}  // namespace
}  // namespace hpshift::lv2

int main(int count, char** arguments) try {
  using namespace hpshift::lv2;
  if (count != 6) throw std::runtime_error("it takes five arguments");
  std::ofstream manifest = start_file(arguments[3]);
  std::ofstream plugins = start_file(arguments[4]);
  std::ofstream presets = start_file(arguments[5]);
  for (const Variant& variant : kVariants) {
    manifest << "\n<" << variant.uri
             << "> a lv2:Plugin ; lv2:binary <hpshift.so> ; rdfs:seeAlso <hpshift.ttl> .\n";
    describe_plugin(plugins, variant, arguments[1]);
  }
  std::ifstream built_in(arguments[2]);
  describe_presets(built_in, manifest, presets);
  for (std::ofstream* file : {&manifest, &plugins, &presets}) file->close();
  return 0;
} catch (const std::exception& error) {
  std::cerr << "describe: " << error.what() << '\n';
  return 1;
}
