// SPDX-License-Identifier: GPL-2.0-or-later

#include "midi/keyboard.h"

#include <algorithm>
#include <utility>

namespace hpshift {
namespace {

using namespace controller;

/// The registered parameter numbers that are followed.
enum Registered { kBendRange, kFineTuning, kCoarseTuning };

}  // namespace

void Keyboard::receive(MidiMessage message) noexcept {
  used_channels_ = std::max<std::size_t>(used_channels_, message.channel + 1);
  Channel& channel = channels_[message.channel];
  const auto key = [&] { return Keys(1) << static_cast<std::size_t>(message.value); };
  switch (message.kind) {
    case MidiMessage::Kind::kNoteOn:
      channel.down |= key();
      break;
    case MidiMessage::Kind::kNoteOff:
      channel.release_keys(key());
      break;
    case MidiMessage::Kind::kControl:
      channel.control(message.controller, message.value);
      break;
    case MidiMessage::Kind::kBend:
      channel.bend = message.value;
      break;
    case MidiMessage::Kind::kSystemReset:
      channels_ = {};
      break;
  }
}

void Keyboard::release() noexcept {
  for (Channel& channel : channels_) {
    channel.down.reset();
    channel.reset_controllers();
  }
}

double Keyboard::Channel::semitones() const {
  const double range = registered[kBendRange].coarse + registered[kBendRange].fine / 100.0;
  const int fine = 128 * registered[kFineTuning].coarse + registered[kFineTuning].fine - 8192;
  return (range * bend + fine) / 8192 + (registered[kCoarseTuning].coarse - 64);
}

void Keyboard::Channel::release_keys(Keys keys) {
  if (sustain) sustained |= down & keys;
  down &= ~keys;
}

void Keyboard::Channel::control(int number, int value) {
  const bool on = value >= 64;
  switch (number) {
    case kSustain:
      sustain = on;
      if (!on) sustained.reset();
      break;
    case kSostenuto:
      if (std::exchange(sostenuto, on) != on) held_by_sostenuto = on ? down : Keys{};
      break;
    case kRegistered:
      selected.coarse = value;
      break;
    case kRegisteredFine:
      selected.fine = value;
      break;
    case kUnregistered:
    case kUnregisteredFine:
      selected = kNoParameter;
      break;
    case kAllSoundOff:
      down = sustained = held_by_sostenuto = {};
      break;
    case kResetAll:
      reset_controllers();
      break;
    default:
      // The mode messages, which follow All Notes Off in number, release the keys as well.
      if (number >= kAllNotesOff) release_keys(down);
      if (number <= kDataDecrement) enter_data(number, value);
  }
}

/// Applies a data entry, increment or decrement to the selected registered parameter.
void Keyboard::Channel::enter_data(int number, int value) {
  if (selected.coarse != 0 || selected.fine > kCoarseTuning) return;
  Pair& data = registered[static_cast<std::size_t>(selected.fine)];
  if (number == kDataEntry) {
    data = {.coarse = value, .fine = 0};
  } else if (number == kDataEntryFine) {
    data.fine = value;
  } else {
    // One step is a cent of the bend range, the smallest unit of the fine tuning, or a semitone of
    // the coarse tuning.
    const int base = selected.fine == kBendRange ? 100 : 128;
    const int step =
        (selected.fine == kCoarseTuning ? base : 1) * (number == kDataIncrement ? 1 : -1);
    const int sum = std::clamp(base * data.coarse + data.fine + step, 0, 128 * base - 1);
    data = {.coarse = sum / base, .fine = sum % base};
  }
}

/// Carries out Reset All Controllers. Keys that are down stay down, and the registered parameters
/// keep their values.
void Keyboard::Channel::reset_controllers() {
  sustain = sostenuto = false;
  sustained = held_by_sostenuto = {};
  bend = 0;
  selected = kNoParameter;
}

}  // namespace hpshift
