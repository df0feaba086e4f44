#include "midi/message.h"

namespace hpshift {

std::optional<MidiMessage> MidiMessage::read(std::span<const std::uint8_t> bytes) noexcept {
  constexpr int kDrumChannel = 9;
  constexpr int kSustainController = 64;
  constexpr int kAllNotesOffController = 123;

  if (bytes.size() < 3 || bytes[1] > 0x7F || bytes[2] > 0x7F) return std::nullopt;
  const auto channel = static_cast<std::uint8_t>(bytes[0] & 0x0F);
  if (channel == kDrumChannel) return std::nullopt;
  const auto message = [channel](Kind kind, int value) {
    return MidiMessage{.kind = kind, .channel = channel, .value = static_cast<std::int16_t>(value)};
  };
  switch (bytes[0] & 0xF0) {
    case 0x80:
      return message(Kind::kNoteOff, bytes[1]);
    case 0x90:
      return message(bytes[2] > 0 ? Kind::kNoteOn : Kind::kNoteOff, bytes[1]);
    case 0xB0:
      if (bytes[1] == kSustainController) return message(Kind::kPedal, bytes[2] >= 64 ? 1 : 0);
      if (bytes[1] == kAllNotesOffController) return message(Kind::kAllNotesOff, 0);
      return std::nullopt;
    case 0xE0:
      return message(Kind::kBend, (bytes[2] << 7 | bytes[1]) - 8192);
    default:
      return std::nullopt;
  }
}

}  // namespace hpshift
