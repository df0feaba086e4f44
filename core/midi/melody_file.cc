// SPDX-License-Identifier: GPL-2.0-or-later

#include "midi/melody_file.h"

#include <cmath>
#include <utility>

namespace hpshift {
namespace {

/// The file's time resolution. At two beats in a second, a tick is about half a millisecond.
constexpr int kTicksPerBeat = 960;
/// Every note has this velocity.
constexpr int kVelocity = 90;

/// A number in `count` bytes, with the most significant first.
std::string big_endian(std::size_t value, int count) {
  std::string bytes;
  while (count-- > 0) bytes += static_cast<char>(value >> 8 * count);
  return bytes;
}

/// MIDI's encoding of a delta time: seven bits to a byte, with the top bit set on all bytes but the
/// last.
std::string variable_length_quantity(long value) {
  std::string bytes(1, static_cast<char>(value & 0x7F));
  while ((value >>= 7) > 0) bytes.insert(0, 1, static_cast<char>(value | 0x80));
  return bytes;
}

}  // namespace

std::string write_melody(const std::vector<MelodyNote>& notes, long channel) {
  using namespace std::string_literals;
  // Two meta events: the track's name, and a tempo of 500,000 microseconds for a beat.
  std::string bytes = "\0\xFF\x03\x05Voice\0\xFF\x51\x03\x07\xA1\x20"s;
  long last_tick = 0;
  long last_bend = 0;
  const auto add = [&](double seconds, std::initializer_list<long> message) {
    const long tick = std::lround(seconds * 2 * kTicksPerBeat);
    bytes += variable_length_quantity(tick - std::exchange(last_tick, tick));
    for (const long byte : message) bytes += static_cast<char>(byte);
  };
  for (const auto& [number, start, end] : notes) {
    const long key = std::lround(number);
    if (key < 0 || key > 127) continue;
    // A pitch bend of 8192 is two semitones, the default range of General MIDI.
    const long bend = std::lround((number - static_cast<double>(key)) * 4096);
    if (std::exchange(last_bend, bend) != bend)
      add(start, {0xE0 | channel, (bend + 8192) & 0x7F, (bend + 8192) >> 7});
    add(start, {0x90 | channel, key, kVelocity});
    add(end, {0x80 | channel, key, 0});
  }
  // The meta event that ends a track.
  bytes += "\0\xFF\x2F\0"s;
  // The header has six bytes: format 0, one track, and the ticks in a beat.
  return "MThd" + big_endian(6, 4) + big_endian(0, 2) + big_endian(1, 2) +
         big_endian(kTicksPerBeat, 2) + "MTrk" + big_endian(bytes.size(), 4) + bytes;
}

}  // namespace hpshift
