#include "ports/controls.h"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace hpshift {
namespace {

void add_notes(std::vector<ControlPort>& ports) {
  const Parameter& root = *find_parameter(Job::kShift, "root");
  for (int note = 0; note < 12; ++note) {
    const Choice choice = root.choice(note).value();
    ports.push_back({.symbol = std::string("note-") + choice.nick,
                     .parameter = {.name = choice.nick,
                                   .title = choice.name,
                                   .blurb = "While any note is on, those notes are the scale",
                                   .type = Parameter::Type::kSwitch,
                                   .minimum = 0,
                                   .maximum = 1,
                                   .choices = {},
                                   .get = nullptr,
                                   .set = nullptr},
                     .note = note});
  }
}

}  // namespace

double ControlPort::meaning_of(float value) const noexcept {
  if (std::isnan(value)) return default_value();
  if (parameter.type == Parameter::Type::kSwitch) return value > 0 ? 1 : 0;
  // A host that works a default out from the bounds gets it only nearly right.
  const double usual = default_value();
  if (std::abs(value - usual) <= 1e-5 * std::abs(usual)) return usual;
  std::array<char, 32> digits{};
  double typed = value;
  std::from_chars(digits.data(),
                  std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr, typed);
  return parameter.nearest_usable(typed);
}

std::vector<ControlPort> control_ports(bool with_midi) {
  std::vector<ControlPort> ports;
  for (const Parameter& parameter : parameters(Job::kShift)) {
    const std::string_view name = parameter.name;
    if ((!parameter.reframes || name == "mode") && (with_midi || !name.starts_with("midi")))
      ports.push_back({.symbol = parameter.name, .parameter = parameter});
    if (name == "ceiling") add_notes(ports);
  }
  for (ControlPort& port : ports) std::ranges::replace(port.symbol, '-', '_');
  return ports;
}

}  // namespace hpshift
