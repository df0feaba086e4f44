// SPDX-License-Identifier: GPL-2.0-or-later

#include "views/sung_notes.h"

namespace hpshift::tool {
namespace {

/// A note shorter than this is a scoop or a consonant, and is not written. When the file is given
/// back, such a moment has no MIDI note, and is tuned to the scale as before.
constexpr double kLeastWrittenSeconds = 0.1;
/// The input counts as a lone voice if more than this share of its amplitude was treated as one.
constexpr double kLeastSoloShare = 0.5;

const Path& checked_midi_name(const Path& path) {
  if (!matches(path.filename(), "\\.midi?$"))
    throw Failure(path.string() + " cannot take the notes: its name must end in .mid");
  return path;
}

}  // namespace

SungNotes::SungNotes(const Path& path) : file_(checked_midi_name(path)) {}

void SungNotes::hear(const Processor& processor) {
  const Findings found = processor.findings();
  double power = 0;
  for (const Partial& partial : found.partials) power += partial.power;
  total_amplitude_ += std::sqrt(power);
  solo_amplitude_ += found.way == Way::kSolo ? std::sqrt(power) : 0;
  if (!found.note_hz) return;
  channel_ = std::max<long>(processor.settings().midi_channel, 1) - 1;

  // A hop follows the MIDI notes that are held at its centre. control_frame() is already the centre
  // of the next hop, so this hop's note runs from its own centre up to there.
  const auto seconds_at = [&](Frame frame) {
    return static_cast<double>(std::max<Frame>(frame, 0)) / processor.format().rate;
  };
  const Frame next = processor.control_frame();
  const MelodyNote note{
      .number = note_of(*found.note_hz, processor.settings().tuning_hz),
      .start_seconds = seconds_at(next - static_cast<Frame>(processor.hop_frames())),
      .end_seconds = seconds_at(next)};
  if (!notes_.empty() && notes_.back().end_seconds == note.start_seconds &&
      std::abs(notes_.back().number - note.number) < 1e-3) {
    notes_.back().end_seconds = note.end_seconds;
  } else {
    notes_.push_back(note);
  }
}

void SungNotes::write(Remarks& remarks) {
  std::erase_if(notes_, [](const MelodyNote& note) {
    return note.end_seconds - note.start_seconds < kLeastWrittenSeconds;
  });
  std::ofstream file(file_.temporary_path(), std::ios::binary);
  file << write_melody(notes_, channel_);
  if (!file.flush())
    throw Failure(file_.name().string() + " cannot be written: " + g_strerror(errno));
  if (solo_amplitude_ <= kLeastSoloShare * total_amplitude_)
    remarks.push_back("it is no lone voice, so " + file_.name().string() +
                      " has few notes or none");
}

}  // namespace hpshift::tool
