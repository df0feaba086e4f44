// SPDX-License-Identifier: GPL-2.0-or-later

#include <algorithm>
#include <cstdlib>
#include <stdexcept>

#include "midi/song_file.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace hpshift;
  try {
    Song song = read_song({reinterpret_cast<const char*>(data), size});
    if (!std::ranges::is_sorted(song.events, {}, &Song::Event::nanoseconds)) std::abort();
    song.keep_only(0);
    SongPlayer(song).keys_before(INT64_MAX);
  } catch (const std::invalid_argument&) {
    // A refusal is a right answer.
  }
  return 0;
}
