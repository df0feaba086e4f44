#include <algorithm>
#include <iomanip>
#include <istream>
#include <map>
#include <set>

#include "describe.h"

namespace hpshift::lv2 {
namespace {

struct Preset {
  std::string name;
  std::string comment;
  /// By the symbol of the port.
  std::map<std::string, double> values;
};

std::vector<Preset> read_presets(std::istream& file, const Face& face) {
  std::vector<Preset> presets;
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with('[') && line[1] != '_')
      presets.push_back({line.substr(1, line.size() - 2), "", {}});
    const std::size_t equals = line.find('=');
    if (presets.empty() || equals == std::string::npos || line.starts_with('#')) continue;
    const std::string name = line.substr(0, equals);
    const std::string text = line.substr(equals + 1);
    if (name == "_meta/comment") {
      presets.back().comment = text;
      continue;
    }
    const auto control = std::ranges::find(
        face.controls, name, [](const ControlPort& each) { return each.parameter.name; });
    if (control == face.controls.end())
      throw std::runtime_error("a preset sets " + name + ", which has no port");
    const auto choice = control->parameter.choice(text);
    presets.back().values[control->symbol] = choice            ? choice->value
                                             : text == "true"  ? 1
                                             : text == "false" ? 0
                                                               : std::stod(text);
  }
  return presets;
}

std::vector<Preset> tuner_presets() {
  return {
      {"Natural", "In tune, with slides and vibrato kept", {}},
      {"Gentle", "Most of the way to the note", {{"amount", 70}, {"speed", 80}, {"vibrato", 100}}},
      {"Hard", "Held exactly on the notes", {{"speed", 0}, {"vibrato", 0}}},
      {"Third above",
       "A second voice; choose a key and a scale of seven notes",
       {{"harmony", 2}, {"mix", 50}}},
      {"Octave below", "A second voice, an octave down", {{"transpose", -12}, {"mix", 50}}},
      {"Deeper", "The same notes from a larger throat", {{"formant", -3}}},
      {"Lighter", "The same notes from a smaller throat", {{"formant", 3}}}};
}

/// Each sets the ports that are `shared`, so that they can follow in any order.
void write_presets(std::vector<Preset> presets, const Face& face,
                   const std::set<std::string>& shared, const std::string& prefix,
                   const std::string& plugins, std::ostream& manifest, std::ostream& out) {
  for (Preset& preset : presets) {
    for (const ControlPort& control : face.controls) {
      if (shared.contains(control.symbol))
        preset.values.emplace(control.symbol, control.default_value);
    }
    std::string uri = "<" + prefix + preset.name + ">";
    std::ranges::replace(uri, ' ', '-');
    for (std::ostream* file : {&manifest, &out}) {
      *file << '\n'
            << uri << " a pset:Preset ; rdfs:label " << std::quoted(preset.name)
            << " ;\n  lv2:appliesTo " << plugins << " ;\n";
    }
    manifest << "  rdfs:seeAlso <presets.ttl> .\n";
    for (const auto& [symbol, value] : preset.values)
      out << "  lv2:port [ lv2:symbol " << std::quoted(symbol) << " ; pset:value "
          << std::to_string(value) << " ] ;\n";
    out << "  rdfs:comment " << std::quoted(preset.comment) << " .\n";
  }
}

std::string uri_of(std::size_t variant) {
  return std::string("<") + kVariants.at(variant).uri + ">";
}

}  // namespace

void describe_presets(std::istream& presets, std::ostream& manifest, std::ostream& out) {
  const Face effect = effect_face(Host::kLv2);
  write_presets(read_presets(presets, effect), effect, {"steps", "formant_shift"},
                "urn:hpshift:preset:", uri_of(0) + ", " + uri_of(1), manifest, out);
}

void describe_tuner_presets(std::ostream& manifest, std::ostream& out) {
  write_presets(tuner_presets(), tuner_face(Host::kLv2),
                {"amount", "speed", "vibrato", "transpose", "formant", "harmony", "mix"},
                "urn:hpshift:tune:preset:", uri_of(2), manifest, out);
}

}  // namespace hpshift::lv2
