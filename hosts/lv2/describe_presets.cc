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

/// A preset as LV2 has it: values for ports.
struct PortPreset {
  std::string name;
  std::string comment;
  /// The values, by the symbols of their ports.
  std::map<std::string, double> values;
};

/// The built-in presets, with each property translated into its port.
std::vector<PortPreset> effect_presets(const ControlSet& control_set) {
  std::vector<PortPreset> presets;
  for (const Preset& built_in : built_in_presets()) {
    presets.push_back({built_in.name, built_in.comment, {}});
    for (const auto& [parameter, value] : built_in.values) {
      const std::string name = parameter->name;
      const auto control = std::ranges::find(
          control_set.controls, name, [](const ControlPort& each) { return each.parameter.name; });
      if (control == control_set.controls.end())
        throw std::runtime_error("a preset sets " + name + ", which has no port");
      presets.back().values[control->symbol] = value;
    }
  }
  return presets;
}

std::vector<PortPreset> tuner_presets() {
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

/// Writes the presets to `out`, and lists them in `manifest`. Their URIs begin with `prefix`, and
/// they apply to the URIs in `plugins`.
///
/// A preset that has no value for a port in `always_set` gets that port's default. So it sounds the
/// same whichever preset was loaded before it.
void write_presets(std::vector<PortPreset> presets, const ControlSet& control_set,
                   const std::set<std::string>& always_set, const std::string& prefix,
                   const std::string& plugins, std::ostream& manifest, std::ostream& out) {
  for (PortPreset& preset : presets) {
    for (const ControlPort& control : control_set.controls) {
      if (always_set.contains(control.symbol))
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
  const ControlSet effect = effect_controls(Host::kLv2);
  const std::vector<PortPreset> presets = effect_presets(effect);
  // In the element, a property that only some presets set (kResetByNextPreset) is restored when
  // another preset is loaded. An LV2 host cannot do that, so here all presets set such a port. They
  // also reset `semitones`, since it adds to `pitch`, which they all set.
  std::set<std::string> always_set{"semitones"};
  for (const ControlPort& control : effect.controls) {
    const auto sets_it = [&](const PortPreset& each) {
      return each.values.contains(control.symbol);
    };
    if (control.parameter.has(Parameter::kResetByNextPreset) &&
        std::ranges::any_of(presets, sets_it))
      always_set.insert(control.symbol);
  }
  write_presets(presets, effect, always_set, "urn:hpshift:preset:", uri_of(0) + ", " + uri_of(1),
                manifest, out);
}

void describe_tuner_presets(std::ostream& manifest, std::ostream& out) {
  write_presets(tuner_presets(), tuner_controls(Host::kLv2),
                {"amount", "speed", "vibrato", "transpose", "formant", "harmony", "mix"},
                "urn:hpshift:tune:preset:", uri_of(2), manifest, out);
}

}  // namespace hpshift::lv2
