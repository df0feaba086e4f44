// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>
#include <span>
#include <string>

#include "settings/settings.h"

namespace hpshift {

struct TuningParameter;

/// The text that a TuningParameter was given, and the grid that it makes. That is null for empty
/// text.
struct Tuning {
  const TuningParameter* parameter;
  std::string text;
  std::shared_ptr<const NoteGrid> grid;
};

/// A setting whose value is text, from which a grid of notes is built.
struct TuningParameter {
  const char* name;
  const char* title;
  const char* blurb;
  std::shared_ptr<const NoteGrid> Settings::*field;
  std::shared_ptr<const NoteGrid> (*build)(const std::string& text);

  /// May read a file. Throws std::invalid_argument with a message for the user.
  Tuning read(const std::string& text) const;
};

std::span<const TuningParameter> tunings(Job job);
/// Null if the job has none of that name.
const TuningParameter* find_tuning(Job job, std::string_view name);

}  // namespace hpshift
