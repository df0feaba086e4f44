#include "midi/keyboard.h"

namespace hpshift {

void Keyboard::receive(MidiMessage message) noexcept {
  Channel& channel = channels_[message.channel];
  const auto let_go = [&](Keys keys) {
    if (channel.pedal) channel.sustained |= channel.down & keys;
    channel.down &= ~keys;
  };
  const auto key = [&] { return Keys(1) << static_cast<std::size_t>(message.value); };
  switch (message.kind) {
    case MidiMessage::Kind::kNoteOn:
      channel.down |= key();
      break;
    case MidiMessage::Kind::kNoteOff:
      let_go(key());
      break;
    case MidiMessage::Kind::kAllNotesOff:
      let_go(channel.down);
      break;
    case MidiMessage::Kind::kPedal:
      channel.pedal = message.value != 0;
      if (!channel.pedal) channel.sustained.reset();
      break;
    case MidiMessage::Kind::kBend:
      channel.bend = message.value;
      break;
    case MidiMessage::Kind::kForgetAll:
      channels_ = {};
      break;
  }
}

}  // namespace hpshift
