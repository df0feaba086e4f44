// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cstdint>
#include <optional>
#include <span>

namespace hpshift {

/// A MIDI message that bears on which notes are held, or on their pitch.
struct MidiMessage {
  enum class Kind : std::uint8_t { kNoteOn, kNoteOff, kControl, kBend, kSystemReset };

  /// Channels count from 0 here, and from 1 for users. General MIDI has its drums on this one.
  static constexpr std::uint8_t kDrumChannel = 9;

  /// Reads one message, status byte first. Bytes to spare are ignored. So is a damaged message, and
  /// one that cannot change the notes.
  static std::optional<MidiMessage> read(std::span<const std::uint8_t> bytes) noexcept;

  bool is_note() const { return kind == Kind::kNoteOn || kind == Kind::kNoteOff; }

  Kind kind;
  std::uint8_t channel = 0;
  /// The note, the value of the controller, or the bend from -8192 to 8191.
  std::int16_t value = 0;
  std::uint8_t controller = 0;
};

/// The controllers of MIDI 1.0 that are followed.
namespace controller {
inline constexpr int kDataEntry = 6;
inline constexpr int kDataEntryFine = 38;
inline constexpr int kSustain = 64;
inline constexpr int kSostenuto = 66;
inline constexpr int kDataIncrement = 96;
inline constexpr int kDataDecrement = 97;
inline constexpr int kUnregisteredFine = 98;
inline constexpr int kUnregistered = 99;
inline constexpr int kRegisteredFine = 100;
inline constexpr int kRegistered = 101;
inline constexpr int kAllSoundOff = 120;
inline constexpr int kResetAll = 121;
/// The four mode messages after it end the notes too.
inline constexpr int kAllNotesOff = 123;
}  // namespace controller

}  // namespace hpshift
