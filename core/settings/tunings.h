#pragma once

#include <memory>
#include <span>
#include <string>

#include "settings/settings.h"

namespace hpshift {

/// A setting whose value is text, from which a grid of notes is built.
struct TuningParameter {
  const char* name;
  const char* title;
  const char* blurb;
  std::shared_ptr<const NoteGrid> Settings::*field;
  std::shared_ptr<const NoteGrid> (*build)(const std::string& text);

  /// Null for empty text. May read a file. Throws std::invalid_argument with a message for the
  /// user.
  std::shared_ptr<const NoteGrid> load(const std::string& text) const;
};

std::span<const TuningParameter> tunings(Job job);
/// Null if the job has none of that name.
const TuningParameter* find_tuning(Job job, std::string_view name);

}  // namespace hpshift
