#pragma once

#include <cstdint>
#include <optional>
#include <span>

namespace hpshift {

/// A MIDI message that bears on which notes are held.
struct MidiMessage {
  enum class Kind : std::uint8_t { kNoteOn, kNoteOff, kPedal, kBend, kAllNotesOff, kForgetAll };

  /// Reads one message, status byte first. Bytes to spare are ignored. So is a message of any other
  /// kind, a damaged one, and all on channel 10, which is the drums'.
  static std::optional<MidiMessage> read(std::span<const std::uint8_t> bytes) noexcept;

  /// No message reads as kForgetAll. It is for a stream that starts anew.
  Kind kind;
  std::uint8_t channel = 0;
  /// The note, 1 or 0 for the pedal, or the bend from -8192 to 8191.
  std::int16_t value = 0;
};

}  // namespace hpshift
