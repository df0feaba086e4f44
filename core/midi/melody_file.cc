// SPDX-License-Identifier: GPL-2.0-or-later

#include "midi/melody_file.h"

#include <cmath>
#include <utility>

namespace hpshift {
namespace {

/// At the default of two beats in a second.
constexpr int kTicksPerBeat = 960;
constexpr int kVelocity = 90;

std::string big_endian(std::size_t value, int count) {
  std::string bytes;
  while (count-- > 0) bytes += static_cast<char>(value >> 8 * count);
  return bytes;
}

/// Seven bits to a byte.
std::string varying_number(long value) {
  std::string bytes(1, static_cast<char>(value & 0x7F));
  while ((value >>= 7) > 0) bytes.insert(0, 1, static_cast<char>(value | 0x80));
  return bytes;
}

}  // namespace

std::string write_melody(const std::vector<MelodyNote>& notes, long channel) {
  using namespace std::string_literals;
  std::string bytes = "\0\xFF\x03\x05Voice\0\xFF\x51\x03\x07\xA1\x20"s;
  long last_tick = 0;
  long last_bend = 0;
  const auto add = [&](double seconds, std::initializer_list<long> message) {
    const long tick = std::lround(seconds * 2 * kTicksPerBeat);
    bytes += varying_number(tick - std::exchange(last_tick, tick));
    for (const long byte : message) bytes += static_cast<char>(byte);
  };
  for (const auto& [number, start, end] : notes) {
    const long key = std::lround(number);
    if (key < 0 || key > 127) continue;
    // The wheel reaches two semitones either way.
    const long bend = std::lround((number - static_cast<double>(key)) * 4096);
    if (std::exchange(last_bend, bend) != bend)
      add(start, {0xE0 | channel, (bend + 8192) & 0x7F, (bend + 8192) >> 7});
    add(start, {0x90 | channel, key, kVelocity});
    add(end, {0x80 | channel, key, 0});
  }
  bytes += "\0\xFF\x2F\0"s;
  return "MThd" + big_endian(6, 4) + big_endian(0, 2) + big_endian(1, 2) +
         big_endian(kTicksPerBeat, 2) + "MTrk" + big_endian(bytes.size(), 4) + bytes;
}

}  // namespace hpshift
