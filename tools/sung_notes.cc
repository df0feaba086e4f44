#include "sung_notes.h"

#include <utility>

namespace hpshift::tool {
namespace {

/// At the default of two beats in a second.
constexpr int kTicksPerBeat = 960;
constexpr int kVelocity = 90;

/// What is shorter is a scoop or a consonant. Left out, it goes by the scale again.
constexpr double kLeastWrittenSeconds = 0.1;
constexpr double kLeastSoloShare = 0.5;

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

const Path& midi_name(const Path& path) {
  if (!matches(path.filename(), "\\.midi?$"))
    throw Failure(path.string() + " cannot take the notes: its name must end in .mid");
  return path;
}

}  // namespace

SungNotes::SungNotes(const Path& path) : file_(midi_name(path)) {}

void SungNotes::hear(const Processor& processor) {
  const Findings found = processor.findings();
  double power = 0;
  for (const Partial& partial : found.partials) power += partial.power;
  heard_ += std::sqrt(power);
  heard_alone_ += found.way == Way::kSolo ? std::sqrt(power) : 0;
  if (!found.note_hz) return;
  channel_ = std::max<long>(processor.settings().midi_channel, 1) - 1;

  // A hop goes by the keys that are held around its centre. That of the next is known by now.
  const auto seconds_at = [&](Frame frame) {
    return static_cast<double>(std::max<Frame>(frame, 0)) / processor.format().rate;
  };
  const Frame next = processor.control_frame();
  const Note note{.number = note_of(*found.note_hz, processor.settings().tuning_hz),
                  .start_seconds = seconds_at(next - static_cast<Frame>(processor.hop_frames())),
                  .end_seconds = seconds_at(next)};
  if (!notes_.empty() && notes_.back().end_seconds == note.start_seconds &&
      std::abs(notes_.back().number - note.number) < 1e-3) {
    notes_.back().end_seconds = note.end_seconds;
  } else {
    notes_.push_back(note);
  }
}

std::string SungNotes::track() const {
  using namespace std::string_literals;
  std::string bytes = "\0\xFF\x03\x05Voice\0\xFF\x51\x03\x07\xA1\x20"s;
  long last_tick = 0;
  long last_bend = 0;
  const auto add = [&](double seconds, std::initializer_list<long> message) {
    const long tick = std::lround(seconds * 2 * kTicksPerBeat);
    bytes += varying_number(tick - std::exchange(last_tick, tick));
    for (const long byte : message) bytes += static_cast<char>(byte);
  };
  for (const auto& [number, start, end] : notes_) {
    const long key = std::lround(number);
    if (end - start < kLeastWrittenSeconds || key < 0 || key > 127) continue;
    // The wheel reaches two semitones either way.
    const long bend = std::lround((number - static_cast<double>(key)) * 4096);
    if (std::exchange(last_bend, bend) != bend)
      add(start, {0xE0 | channel_, (bend + 8192) & 0x7F, (bend + 8192) >> 7});
    add(start, {0x90 | channel_, key, kVelocity});
    add(end, {0x80 | channel_, key, 0});
  }
  return bytes + "\0\xFF\x2F\0"s;
}

void SungNotes::write(Remarks& remarks) {
  const std::string events = track();
  std::ofstream file(file_.partial(), std::ios::binary);
  file << "MThd" << big_endian(6, 4) << big_endian(0, 2) << big_endian(1, 2)
       << big_endian(kTicksPerBeat, 2) << "MTrk" << big_endian(events.size(), 4) << events;
  if (!file.flush())
    throw Failure(file_.name().string() + " cannot be written: " + g_strerror(errno));
  if (heard_alone_ <= kLeastSoloShare * heard_)
    remarks.push_back("it is no lone voice, so " + file_.name().string() +
                      " has few notes or none");
}

}  // namespace hpshift::tool
