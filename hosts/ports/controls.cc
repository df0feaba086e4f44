// SPDX-License-Identifier: GPL-2.0-or-later

#include "ports/controls.h"

#include <algorithm>
#include <cmath>

#include "support/text.h"

namespace hpshift {
namespace {

/// Describes an on/off port that has no field in Settings.
Parameter switch_named(const char* name, const char* title, const char* blurb) {
  return {.name = name,
          .title = title,
          .blurb = blurb,
          .type = Parameter::Type::kSwitch,
          .minimum = 0,
          .maximum = 1,
          .choices = {},
          .get = nullptr,
          .set = nullptr};
}

/// Adds a switch for each of the twelve pitch classes. They stand for the property `notes`, since a
/// port cannot hold text.
void add_notes(std::vector<ControlPort>& ports) {
  const Parameter& root = *find_parameter(Job::kShift, "root");
  for (int note = 0; note < 12; ++note) {
    const Choice choice = root.choice(note).value();
    ports.push_back({.symbol = std::string("note-") + choice.nick,
                     .parameter = switch_named(choice.nick, choice.name,
                                               "While any note is on, those notes are the scale"),
                     .default_value = 0,
                     .role = ControlPort::Role::kNote,
                     .note = note});
  }
}

/// The port `semitones`. The word of that name replaces `pitch`, but every port always has a value,
/// so this one transposes on top of `pitch`.
ControlPort semitones_port() {
  ControlPort port{.symbol = "semitones",
                   .parameter = semitones_parameter(),
                   .default_value = 0,
                   .role = ControlPort::Role::kSemitones};
  port.parameter.blurb = "Transposes, on top of pitch";
  return port;
}

}  // namespace

double ControlPort::meaning_of(float value) const noexcept {
  if (std::isnan(value)) return default_value;
  if (parameter.type == Parameter::Type::kSwitch) return value > 0 ? 1 : 0;
  // A LADSPA host works a default out from the bounds, and gets it only nearly right.
  if (std::abs(value - default_value) <= 1e-5 * std::abs(default_value)) return default_value;
  // Going through the shortest decimal form turns the float 0.3F into the double 0.3. A port then
  // gives the same sound as a property with the same number.
  std::array<char, 32> digits{};
  double typed = value;
  decimal::from_chars(
      digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr, typed);
  return parameter.nearest_usable(typed);
}

ControlPort enabled_port() {
  return {
      .symbol = "enabled",
      .parameter = switch_named("enabled", "Enabled", "Off passes the input, with the same delay"),
      .default_value = 1,
      .role = ControlPort::Role::kEnabled};
}

ControlSet effect_controls(Host host) {
  std::vector<ControlPort> ports;
  std::size_t before_meters = 0;
  for (const Parameter& parameter : parameters(Job::kShift)) {
    const std::string_view name = parameter.name;
    // Of the parameters that need a new engine, only `mode` can change without allocating. LADSPA
    // has no MIDI.
    if ((!parameter.needs_new_engine || name == "mode") &&
        (host == Host::kLv2 || name.find("midi") == std::string_view::npos))
      ports.push_back({.symbol = parameter.name,
                       .parameter = parameter,
                       .default_value = parameter.default_value()});
    if (name == "ceiling") add_notes(ports);
    if (name != "lookahead") continue;
    // The order of the ports is public. LV2's bypass and its meters were added after `lookahead`,
    // so all newer controls follow them.
    if (host == Host::kLv2) ports.push_back(enabled_port());
    before_meters = ports.size();
    ports.push_back(semitones_port());
  }
  for (ControlPort& port : ports) std::ranges::replace(port.symbol, '-', '_');
  const std::size_t after_meters = host == Host::kLv2 ? ports.size() - before_meters : 0;
  return {.controls = std::move(ports), .controls_after_meters = after_meters};
}

}  // namespace hpshift
