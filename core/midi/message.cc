// SPDX-License-Identifier: GPL-2.0-or-later

#include "midi/message.h"

namespace hpshift {
namespace {

/// Whether the controller with this number can change the notes that are held, or their pitch.
bool is_followed(int number) {
  using namespace controller;
  return number == kDataEntry || number == kDataEntryFine || number == kSustain ||
         number == kSostenuto || (number >= kDataIncrement && number <= kRegistered) ||
         number >= kAllSoundOff;
}

}  // namespace

std::optional<MidiMessage> MidiMessage::read(std::span<const std::uint8_t> bytes) noexcept {
  // 0xFF alone is a system reset. With bytes after it, it is a meta event that has been copied out
  // of a file.
  if (bytes.size() == 1 && bytes[0] == 0xFF) return MidiMessage{.kind = Kind::kSystemReset};
  if (bytes.size() < 3 || bytes[1] > 0x7F || bytes[2] > 0x7F) return std::nullopt;
  const auto message = [&](Kind kind, int value) {
    return MidiMessage{.kind = kind,
                       .channel = static_cast<std::uint8_t>(bytes[0] & 0x0F),
                       .value = static_cast<std::int16_t>(value),
                       .controller = kind == Kind::kControl ? bytes[1] : std::uint8_t{0}};
  };
  switch (bytes[0] & 0xF0) {
    case 0x80:
      return message(Kind::kNoteOff, bytes[1]);
    case 0x90:
      return message(bytes[2] > 0 ? Kind::kNoteOn : Kind::kNoteOff, bytes[1]);
    case 0xB0:
      if (!is_followed(bytes[1])) return std::nullopt;
      return message(Kind::kControl, bytes[2]);
    case 0xE0:
      return message(Kind::kBend, (bytes[2] << 7 | bytes[1]) - 8192);
    default:
      return std::nullopt;
  }
}

}  // namespace hpshift
