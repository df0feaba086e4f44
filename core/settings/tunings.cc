// SPDX-License-Identifier: GPL-2.0-or-later

#include "settings/tunings.h"

#include <algorithm>
#include <stdexcept>

#include "music/note_names.h"
#include "music/scala.h"
#include "support/text.h"

namespace hpshift {
namespace {

std::shared_ptr<const NoteGrid> from_notes(const std::string& text) {
  const NoteSet notes = parse_notes(text);
  return notes == 0 ? nullptr : std::make_shared<const NoteGrid>(notes);
}

std::shared_ptr<const NoteGrid> from_scala(const std::string& path) {
  // The path is passed as UTF-8. Windows would read a plain string in its local code page.
  return std::make_shared<const NoteGrid>(load_scala(std::u8string(path.begin(), path.end())));
}

constexpr std::array kTunings{
    TuningParameter{"notes", "Notes",
                    "A set of notes such as \"C Eb G Bb\"; overrides scale and root unless empty",
                    &Settings::notes, from_notes},
    TuningParameter{"scala-file", "Scala file",
                    "Path of a Scala .scl tuning whose 1/1 is root in the octave of middle C; "
                    "overrides scale and notes unless empty",
                    &Settings::scala, from_scala},
};

}  // namespace

Tuning TuningParameter::read(const std::string& text) const {
  try {
    return {.parameter = this, .text = text, .grid = text.empty() ? nullptr : build(text)};
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(std::string(name) + "=\"" + text +
                                "\" cannot be used: " + error.what());
  }
}

std::span<const TuningParameter> tunings(Job job) {
  return job == Job::kShift ? kTunings : std::span<const TuningParameter>{};
}

const TuningParameter* find_tuning(Job job, std::string_view name) {
  const std::span<const TuningParameter> all = tunings(job);
  const auto found =
      std::ranges::find_if(all, [&](const auto& each) { return is_same_name(name, each.name); });
  return found == all.end() ? nullptr : &*found;
}

}  // namespace hpshift
