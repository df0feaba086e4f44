// SPDX-License-Identifier: GPL-2.0-or-later

#include "midi_file.h"

#include "scratch.h"

namespace hpshift::test {

MidiFile& MidiFile::add(double seconds, std::initializer_list<int> message) {
  const int wait_ms = static_cast<int>(1000 * seconds) - now_ms_;
  now_ms_ += wait_ms;
  for (const int byte : {0x80 | wait_ms >> 7, wait_ms & 0x7F}) track_ += static_cast<char>(byte);
  track_.append(message.begin(), message.end());
  return *this;
}

std::string MidiFile::bytes() const {
  const std::string track = track_ + std::string("\0\xFF\x2F\0", 4);
  std::string file("MThd\0\0\0\6\0\0\0\1\1\xF4MTrk", 18);
  for (const int shift : {24, 16, 8, 0}) file += static_cast<char>(track.size() >> shift);
  return file + track;
}

Audio MidiFile::play(const std::string& options) const {
  const Scratch folder;
  folder.write("piece.mid", bytes());
  folder.run("fluidsynth -niq " + options +
             " -O float -F piece.wav /usr/share/sounds/sf2/TimGM6mb.sf2 piece.mid");
  return read_file(folder / "piece.wav");
}

}  // namespace hpshift::test
