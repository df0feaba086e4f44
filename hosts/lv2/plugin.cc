// SPDX-License-Identifier: GPL-2.0-or-later

// The three LV2 plugins: the whole effect in mono and in stereo, and the tuner. Each is a
// PortEffect behind LV2's C interface, with a MIDI input added.
#include <lv2/atom/util.h>
#include <lv2/core/lv2_util.h>
#include <lv2/midi/midi.h>
#include <lv2/urid/urid.h>

#include "layout.h"
#include "ports/port_effect.h"

namespace hpshift::lv2 {
namespace {

/// What an LV2_Handle points to.
struct Instance {
  ControlSet control_set;
  std::unique_ptr<PortEffect> effect;
  /// The buffer of the MIDI port, or null if the host has not connected it.
  const LV2_Atom_Sequence* events = nullptr;
  /// The number by which this host marks MIDI events. It is 0 if the host lacks the feature
  /// urid:map, and MIDI is then ignored.
  LV2_URID midi_event = 0;
};

Instance& instance_of(LV2_Handle handle) {
  return *static_cast<Instance*>(handle);
}

template <std::size_t Index>
LV2_Handle instantiate(const LV2_Descriptor* /*descriptor*/, double rate, const char* /*bundle*/,
                       const LV2_Feature* const* features) try {
  auto instance = std::make_unique<Instance>();
  if (const auto* map =
          static_cast<const LV2_URID_Map*>(lv2_features_data(features, LV2_URID__map)))
    instance->midi_event = map->map(map->handle, LV2_MIDI__MidiEvent);
  instance->control_set = kVariants[Index].make_controls(Host::kLv2);
  instance->effect = PortEffect::make({.rate = rate, .channels = kVariants[Index].channels},
                                      instance->control_set);
  return instance->effect ? instance.release() : nullptr;
} catch (const std::exception&) {
  return nullptr;
}

void connect(LV2_Handle handle, uint32_t port, void* data) {
  if (port == kMidiPort) {
    instance_of(handle).events = static_cast<const LV2_Atom_Sequence*>(data);
  } else {
    instance_of(handle).effect->connect(port - 1, static_cast<float*>(data));
  }
}

void run(LV2_Handle handle, uint32_t frames) {
  const Instance& instance = instance_of(handle);
  if (instance.events != nullptr && instance.midi_event != 0) {
    LV2_ATOM_SEQUENCE_FOREACH(instance.events, event) {
      if (event->body.type != instance.midi_event) continue;
      instance.effect->midi({reinterpret_cast<const std::uint8_t*>(event + 1), event->body.size},
                            std::clamp<Frame>(event->time.frames, 0, frames));
    }
  }
  instance.effect->run(frames);
}

template <std::size_t Index>
constexpr LV2_Descriptor kDescriptor{
    .URI = kVariants[Index].uri,
    .instantiate = instantiate<Index>,
    .connect_port = connect,
    .activate = [](LV2_Handle handle) { instance_of(handle).effect->reset(); },
    .run = run,
    .deactivate = nullptr,
    .cleanup = [](LV2_Handle handle) { delete &instance_of(handle); },
    .extension_data = [](const char*) -> const void* { return nullptr; }};

}  // namespace
}  // namespace hpshift::lv2

LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(uint32_t index) {
  using hpshift::lv2::kDescriptor;
  constexpr std::array kAll{&kDescriptor<0>, &kDescriptor<1>, &kDescriptor<2>};
  return index < kAll.size() ? kAll.at(index) : nullptr;
}
