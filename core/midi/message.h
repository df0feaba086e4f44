// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cstdint>
#include <optional>
#include <span>

namespace hpshift {

/// A MIDI message that bears on which notes are held, or on their pitch.
struct MidiMessage {
  enum class Kind : std::uint8_t { kNoteOn, kNoteOff, kControl, kBend, kSystemReset };

  /// General MIDI's drum channel. Channels count from 0 here, so users know it as channel 10.
  static constexpr std::uint8_t kDrumChannel = 9;

  /// Reads one message, status byte first. Any bytes after it are ignored. The result is empty for
  /// a damaged message, and for one that cannot change the notes. A note-on with a velocity of 0 is
  /// read as a note-off.
  static std::optional<MidiMessage> read(std::span<const std::uint8_t> bytes) noexcept;

  bool is_note() const { return kind == Kind::kNoteOn || kind == Kind::kNoteOff; }

  Kind kind;
  std::uint8_t channel = 0;
  /// The note number, the value of the controller, or the pitch bend from -8192 to 8191.
  std::int16_t value = 0;
  /// The number of the controller, for kControl.
  std::uint8_t controller = 0;
};

/// The numbers of the MIDI 1.0 controllers that are followed. Data entry and the parameter numbers
/// (RPN and NRPN) are among them because they set the tuning and the range of the pitch bend.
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
/// The four channel mode messages after this one, 124 to 127, end all notes too.
inline constexpr int kAllNotesOff = 123;
}  // namespace controller

}  // namespace hpshift
