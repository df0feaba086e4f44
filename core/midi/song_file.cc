// SPDX-License-Identifier: GPL-2.0-or-later

#include "midi/song_file.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace hpshift {
namespace {

/// The MIDI header is looked for this far into the file, since RIFF and MacBinary put one of their
/// own before it.
constexpr std::size_t kMostWrapperBytes = 4096;
/// A chunk starts with four letters and its length in four bytes.
constexpr std::size_t kChunkHeaderBytes = 8;
/// The header counts the tracks in 16 bits.
constexpr std::size_t kMostTracks = 0xFFFF;
/// In a file of this format the tracks play one after the other, each with its own tempo map.
constexpr std::uint32_t kSequentialFormat = 2;
/// The tempo until the file sets one, 120 beats a minute.
constexpr std::uint32_t kDefaultBeatMicroseconds = 500000;
/// Later times are clamped to this, about 30 years, so that they fit 64 bits with room to spare.
constexpr double kLatestNanoseconds = 1e18;

enum MetaEventType { kTrackName = 0x03, kEndOfTrack = 0x2F, kTempo = 0x51 };

/// Reads a run of bytes from the front, and throws if they run out.
class SongBytes {
 public:
  /// `error_at_end` is the message of that exception.
  SongBytes(std::string_view bytes, std::string error_at_end)
      : rest_(bytes), error_at_end_(std::move(error_at_end)) {}

  std::string_view rest() const { return rest_; }

  std::string_view take(std::size_t count) {
    if (count > rest_.size()) throw std::invalid_argument(error_at_end_);
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }

  /// A big-endian number of `count` bytes.
  std::uint32_t number(std::size_t count) {
    std::uint32_t value = 0;
    for (const char byte : take(count)) value = value << 8 | static_cast<std::uint8_t>(byte);
    return value;
  }

  /// A delta time or a length: up to four bytes of seven bits, with the top bit set on all but the
  /// last.
  std::uint32_t variable_length_quantity() {
    std::uint32_t value = 0;
    for (int count = 0; count < 4; ++count) {
      const std::uint32_t byte = number(1);
      value = value << 7 | (byte & 0x7F);
      if (byte < 0x80) return value;
    }
    throw std::invalid_argument(error_at_end_);
  }

 private:
  std::string_view rest_;
  std::string error_at_end_;
};

/// An event whose time is still in ticks. It is a message, a change of tempo, or with neither of
/// those the end of its track.
struct TickedEvent {
  std::uint64_t tick;
  std::uint16_t track;
  std::optional<MidiMessage> message{};
  /// The new tempo, or 0.
  std::uint32_t beat_microseconds = 0;
};

/// Appends the events of a track, and returns its name.
std::string read_track(std::string_view chunk, std::uint16_t track,
                       std::vector<TickedEvent>& events) {
  const std::string damaged = "its track " + std::to_string(track + 1) + " is damaged";
  SongBytes bytes(chunk, damaged);
  std::string name;
  std::uint64_t tick = 0;
  // The status of the last channel message, which later ones may leave out. By the standard, meta
  // and system-exclusive events cancel it, but real files go on using it.
  std::uint8_t running_status = 0;
  while (!bytes.rest().empty()) {
    tick += bytes.variable_length_quantity();
    const bool has_status = bytes.rest().empty() || (bytes.rest()[0] & 0x80) != 0;
    const auto status = has_status ? static_cast<std::uint8_t>(bytes.number(1)) : running_status;
    if (status == 0xFF) {
      const std::uint32_t kind = bytes.number(1);
      if (kind == kEndOfTrack) break;
      const std::string_view data = bytes.take(bytes.variable_length_quantity());
      if (kind == kTrackName && name.empty()) name = data.substr(0, data.find('\0'));
      if (kind == kTempo && data.size() >= 3)
        events.push_back(
            {.tick = tick, .track = track, .beat_microseconds = SongBytes(data, "").number(3)});
    } else if (status == 0xF0 || status == 0xF7) {
      bytes.take(bytes.variable_length_quantity());
    } else if (status > 0xF0) {
      // Recorders leave in the clock and the song position, which have no place in a file.
      bytes.take(status == 0xF2 ? 2 : status == 0xF1 || status == 0xF3 ? 1 : 0);
    } else if (status >= 0x80) {
      running_status = status;
      // Some editors write a velocity or a volume over 127, which players take as 127.
      const auto data = [&] { return static_cast<std::uint8_t>(std::min(bytes.number(1), 127U)); };
      // Those are program change and channel pressure.
      const bool has_one_data_byte = (status & 0xE0) == 0xC0;
      const std::array<std::uint8_t, 3> whole{status, data(),
                                              has_one_data_byte ? std::uint8_t{0} : data()};
      if (const auto message = MidiMessage::read(whole))
        events.push_back({.tick = tick, .track = track, .message = message});
    } else {
      throw std::invalid_argument(damaged);
    }
  }
  events.push_back({.tick = tick, .track = track});
  return name;
}

/// The length of a tick. The header's `division` gives the ticks in a beat. If its top bit is set,
/// it gives SMPTE time instead, which no tempo changes: minus the frame rate in the high byte, and
/// the ticks in a frame in the low one.
double tick_nanoseconds(std::uint32_t division, std::uint32_t beat_microseconds) {
  if (division < 0x8000) return 1e3 * beat_microseconds / division;
  const std::uint32_t frames = 256 - (division >> 8);
  return 1e9 / (frames == 29 ? 30000.0 / 1001 : frames) / (division & 0xFF);
}

/// Moves events that share a tempo map to the song, with their ticks turned into times from
/// `nanoseconds` on. Returns the time of the last.
double apply_tempo_map(std::vector<TickedEvent>& events, std::uint32_t division, double nanoseconds,
                       Song& song) {
  std::ranges::stable_sort(events, {}, &TickedEvent::tick);
  double step = tick_nanoseconds(division, kDefaultBeatMicroseconds);
  std::uint64_t tick = 0;
  for (const TickedEvent& event : events) {
    nanoseconds =
        std::min(nanoseconds + step * static_cast<double>(event.tick - tick), kLatestNanoseconds);
    tick = event.tick;
    if (event.beat_microseconds > 0) step = tick_nanoseconds(division, event.beat_microseconds);
    if (event.message)
      song.events.push_back({.nanoseconds = std::llround(nanoseconds),
                             .message = *event.message,
                             .track = event.track});
  }
  events.clear();
  return nanoseconds;
}

/// Where a note is repeated without a rest, many files begin the new one before they end the old,
/// at the same tick. A keyboard would take that end for the new note's, so the two change places.
void end_notes_before_they_repeat(std::vector<Song::Event>& events) {
  // For each channel and key: its last event, if that was a note-on while the key was down.
  std::array<Song::Event*, std::size_t{16} * 128> repeats{};
  std::bitset<repeats.size()> down;
  for (Song::Event& event : events) {
    if (!event.message.is_note()) continue;
    const auto key = static_cast<std::size_t>(128 * event.message.channel + event.message.value);
    Song::Event* repeat = std::exchange(repeats[key], nullptr);
    if (event.message.kind == MidiMessage::Kind::kNoteOn) {
      if (down[key]) repeats[key] = &event;
      down.set(key);
    } else if (repeat != nullptr && repeat->nanoseconds == event.nanoseconds) {
      std::swap(*repeat, event);
    } else {
      down.reset(key);
    }
  }
}

}  // namespace

Song read_song(std::string_view bytes) {
  const std::size_t start = bytes.substr(0, kMostWrapperBytes).find("MThd");
  if (bytes.empty()) throw std::invalid_argument("it is empty");
  if (start == std::string_view::npos) throw std::invalid_argument("it has no MIDI header");
  if (bytes.size() > kMostSongBytes) throw std::invalid_argument("it is larger than 16 MB");
  SongBytes file(bytes.substr(start + 4), "it is cut off");
  SongBytes header(file.take(file.number(4)), "its header is too short");
  const std::uint32_t format = header.number(2);
  const std::uint32_t promised_tracks = header.number(2);
  const std::uint32_t division = header.number(2);
  if (format > kSequentialFormat)
    throw std::invalid_argument("it has format " + std::to_string(format) + ", not 0, 1 or 2");
  if ((division < 0x8000 ? division : division & 0xFF) == 0)
    throw std::invalid_argument("it has no ticks in a beat");

  Song song;
  std::vector<TickedEvent> events;
  double nanoseconds = 0;
  // After the tracks that were promised, whatever is not a further one is padding.
  while (song.track_names.size() < promised_tracks ||
         (file.rest().starts_with("MTrk") && file.rest().size() >= kChunkHeaderBytes &&
          song.track_names.size() < kMostTracks)) {
    const bool is_track = file.take(4) == "MTrk";
    const std::string_view chunk = file.take(file.number(4));
    if (!is_track) continue;
    song.track_names.push_back(
        read_track(chunk, static_cast<std::uint16_t>(song.track_names.size()), events));
    if (format == kSequentialFormat)
      nanoseconds = apply_tempo_map(events, division, nanoseconds, song);
  }
  apply_tempo_map(events, division, nanoseconds, song);
  end_notes_before_they_repeat(song.events);
  return song;
}

}  // namespace hpshift
