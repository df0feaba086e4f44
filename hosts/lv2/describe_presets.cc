// SPDX-License-Identifier: GPL-2.0-or-later

#include <algorithm>
#include <iomanip>
#include <map>
#include <ostream>
#include <set>

#include "describe.h"
#include "settings/presets.h"

namespace hpshift::lv2 {
namespace {

struct Preset {
  std::string name;
  std::string comment;
  /// By the symbol of the port.
  std::map<std::string, double> values;
};

std::vector<Preset> effect_presets(const Face& face) {
  std::vector<Preset> presets;
  for (const hpshift::Preset& built_in : built_in_presets()) {
    presets.push_back({built_in.name, built_in.comment, {}});
    for (const auto& [parameter, value] : built_in.values) {
      const std::string name = parameter->name;
      const auto control = std::ranges::find(
          face.controls, name, [](const ControlPort& each) { return each.parameter.name; });
      if (control == face.controls.end())
        throw std::runtime_error("a preset sets " + name + ", which has no port");
      presets.back().values[control->symbol] = value;
    }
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

void describe_presets(std::ostream& manifest, std::ostream& out) {
  const Face effect = effect_face(Host::kLv2);
  const std::vector<Preset> presets = effect_presets(effect);
  // A host cannot take back what one preset has lent, so all presets set it. They all set the pitch
  // too, of which `semitones` is a part.
  std::set<std::string> shared{"semitones"};
  for (const ControlPort& control : effect.controls) {
    const auto sets_it = [&](const Preset& each) { return each.values.contains(control.symbol); };
    if (control.parameter.has(Parameter::kLentByPresets) && std::ranges::any_of(presets, sets_it))
      shared.insert(control.symbol);
  }
  write_presets(presets, effect, shared, "urn:hpshift:preset:", uri_of(0) + ", " + uri_of(1),
                manifest, out);
}

void describe_tuner_presets(std::ostream& manifest, std::ostream& out) {
  write_presets(tuner_presets(), tuner_face(Host::kLv2),
                {"amount", "speed", "vibrato", "transpose", "formant", "harmony", "mix"},
                "urn:hpshift:tune:preset:", uri_of(2), manifest, out);
}

}  // namespace hpshift::lv2
