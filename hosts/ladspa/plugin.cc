// SPDX-License-Identifier: GPL-2.0-or-later

// The three LADSPA plugins: the whole effect in mono and in stereo, and the tuner. Each is a
// PortEffect behind LADSPA's C interface.
#include <ladspa.h>

#include "ports/port_effect.h"

namespace hpshift {
namespace {

// LADSPA's "unique IDs". These are not registered anywhere, which does no harm in practice, since
// hosts identify a plugin by its file and its label.
constexpr unsigned long kMonoId = 0x687001;
constexpr unsigned long kStereoId = 0x687002;
constexpr unsigned long kTunerId = 0x687003;

/// Describes a control's range and default to the host. LADSPA cannot state an arbitrary default:
/// it has to be 0, 1, 100 or 440, one of the bounds, or a point a quarter, a half or three quarters
/// of the way between them. If none of those fits, the declared range is widened as little as
/// possible until one does. The effect clamps values that lie outside the real range.
LADSPA_PortRangeHint hint_for(const ControlPort& control) {
  const Parameter& parameter = control.parameter;
  const double initial = control.default_value;
  if (parameter.type == Parameter::Type::kSwitch)
    return {LADSPA_HINT_TOGGLED | (initial > 0 ? LADSPA_HINT_DEFAULT_1 : LADSPA_HINT_DEFAULT_0), 0,
            1};

  const bool is_whole = parameter.type != Parameter::Type::kNumber;
  const auto hint = [&](int kind, double minimum, double maximum) {
    return LADSPA_PortRangeHint{LADSPA_HINT_BOUNDED_BELOW | LADSPA_HINT_BOUNDED_ABOVE |
                                    (is_whole ? LADSPA_HINT_INTEGER : 0) | kind,
                                static_cast<float>(minimum), static_cast<float>(maximum)};
  };
  const double minimum = parameter.minimum;
  const double maximum = parameter.maximum;
  for (const auto& [kind, value] : {std::pair{LADSPA_HINT_DEFAULT_0, 0.0},
                                    {LADSPA_HINT_DEFAULT_1, 1},
                                    {LADSPA_HINT_DEFAULT_100, 100},
                                    {LADSPA_HINT_DEFAULT_440, 440},
                                    {LADSPA_HINT_DEFAULT_MINIMUM, minimum},
                                    {LADSPA_HINT_DEFAULT_MAXIMUM, maximum}}) {
    if (value == initial) return hint(kind, minimum, maximum);
  }
  LADSPA_PortRangeHint best{};
  double narrowest = HUGE_VAL;
  for (const auto& [kind, share] : {std::pair{LADSPA_HINT_DEFAULT_LOW, 0.25},
                                    {LADSPA_HINT_DEFAULT_MIDDLE, 0.5},
                                    {LADSPA_HINT_DEFAULT_HIGH, 0.75}}) {
    const double width = std::max((initial - minimum) / share, (maximum - initial) / (1 - share));
    if (width >= narrowest) continue;
    narrowest = width;
    best = hint(kind, initial - share * width, initial + (1 - share) * width);
  }
  return best;
}

/// What a LADSPA_Handle points to.
struct Instance {
  std::unique_ptr<PortEffect> effect;
  /// The PortEffect's port number for each of the LADSPA plugin's.
  std::span<const std::size_t> effect_ports;
};

Instance& instance_of(LADSPA_Handle handle) {
  return *static_cast<Instance*>(handle);
}

void connect(LADSPA_Handle handle, unsigned long port, LADSPA_Data* data) {
  const Instance& instance = instance_of(handle);
  if (port < instance.effect_ports.size())
    instance.effect->connect(instance.effect_ports[port], data);
}

/// Where a plugin has its control outputs. Some hosts, such as SoX, number the controls as if there
/// were no outputs among them, so the tuner has its latency and its meters last. The mono and
/// stereo plugins have their latency before the controls, and that order is public.
enum class Outputs { kLatencyFirst, kLast };

/// Builds one plugin's LADSPA_Descriptor, and owns the arrays that it points to.
class Description {
 public:
  Description(std::size_t channels, ControlSet control_set, Outputs outputs, unsigned long id,
              const char* label, const char* name)
      : channels_(channels), control_set_(std::move(control_set)) {
    const auto add = [&](const char* port, LADSPA_PortDescriptor kind, LADSPA_PortRangeHint hint) {
      effect_ports_.push_back(names_.size());
      names_.push_back(port);
      kinds_.push_back(kind);
      hints_.push_back(hint);
    };
    for (const bool input : {true, false}) {
      const int kind = LADSPA_PORT_AUDIO | (input ? LADSPA_PORT_INPUT : LADSPA_PORT_OUTPUT);
      if (channels == 1) {
        add(input ? "in" : "out", kind, {});
      } else {
        add(input ? "in_left" : "out_left", kind, {});
        add(input ? "in_right" : "out_right", kind, {});
      }
    }
    add("latency", LADSPA_PORT_CONTROL | LADSPA_PORT_OUTPUT, {LADSPA_HINT_DEFAULT_0, 0, 0});
    for (const ControlPort& control : control_set_.controls)
      add(control.symbol.c_str(), LADSPA_PORT_CONTROL | LADSPA_PORT_INPUT, hint_for(control));

    if (outputs == Outputs::kLast) {
      const auto move_latency = [&](auto& list) {
        const auto latency =
            list.begin() + static_cast<std::ptrdiff_t>(PortEffect::latency_port(channels));
        std::rotate(latency, latency + 1, list.end());
      };
      move_latency(effect_ports_);
      move_latency(names_);
      move_latency(kinds_);
      move_latency(hints_);
      for (const Meter meter : {kHeardNote, kHeardCents}) {
        const MeterPort& port = kMeters.at(meter);
        add(port.symbol, LADSPA_PORT_CONTROL | LADSPA_PORT_OUTPUT,
            {LADSPA_HINT_BOUNDED_BELOW | LADSPA_HINT_BOUNDED_ABOVE | LADSPA_HINT_DEFAULT_0,
             static_cast<float>(port.minimum), static_cast<float>(port.maximum)});
      }
    }

    descriptor_ = {.UniqueID = id,
                   .Label = label,
                   .Properties = LADSPA_PROPERTY_HARD_RT_CAPABLE,
                   .Name = name,
                   .Maker = "The hpshift project",
                   .Copyright = "GPL-2.0-or-later",
                   .PortCount = static_cast<unsigned long>(names_.size()),
                   .PortDescriptors = kinds_.data(),
                   .PortNames = names_.data(),
                   .PortRangeHints = hints_.data(),
                   .ImplementationData = this,
                   .instantiate = instantiate,
                   .connect_port = connect,
                   .activate = [](LADSPA_Handle handle) { instance_of(handle).effect->reset(); },
                   .run = [](LADSPA_Handle handle,
                             unsigned long frames) { instance_of(handle).effect->run(frames); },
                   .run_adding = nullptr,
                   .set_run_adding_gain = nullptr,
                   .deactivate = nullptr,
                   .cleanup = [](LADSPA_Handle handle) { delete &instance_of(handle); }};
  }
  Description(const Description&) = delete;
  Description& operator=(const Description&) = delete;

  const LADSPA_Descriptor* descriptor() const { return &descriptor_; }

 private:
  static LADSPA_Handle instantiate(const LADSPA_Descriptor* descriptor, unsigned long rate) {
    const auto* self = static_cast<const Description*>(descriptor->ImplementationData);
    auto effect = PortEffect::make({.rate = static_cast<double>(rate), .channels = self->channels_},
                                   self->control_set_);
    return effect ? new (std::nothrow) Instance{std::move(effect), self->effect_ports_} : nullptr;
  }

  std::size_t channels_;
  ControlSet control_set_;
  /// The PortEffect's port number for each of the LADSPA plugin's.
  std::vector<std::size_t> effect_ports_;
  std::vector<const char*> names_;
  std::vector<LADSPA_PortDescriptor> kinds_;
  std::vector<LADSPA_PortRangeHint> hints_;
  LADSPA_Descriptor descriptor_{};
};

}  // namespace
}  // namespace hpshift

[[gnu::visibility("default")]] const LADSPA_Descriptor* ladspa_descriptor(unsigned long index) try {
  using namespace hpshift;
  static const Description mono(1, effect_controls(Host::kLadspa), Outputs::kLatencyFirst, kMonoId,
                                "hpshift_mono", "hpshift (mono)");
  static const Description stereo(2, effect_controls(Host::kLadspa), Outputs::kLatencyFirst,
                                  kStereoId, "hpshift_stereo", "hpshift (stereo)");
  static const Description tuner(1, tuner_controls(Host::kLadspa), Outputs::kLast, kTunerId,
                                 "hpshift_tune", "hpshift tuner");
  const std::array all{&mono, &stereo, &tuner};
  return index < all.size() ? all.at(index)->descriptor() : nullptr;
} catch (const std::exception&) {
  return nullptr;
}
