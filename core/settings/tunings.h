// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>
#include <span>
#include <string>

#include "settings/settings.h"

namespace hpshift {

struct TuningParameter;

/// A value of `notes` or `scala-file`: its text, and the notes that have been built from that. It
/// has nothing to do with the property `tuning`, which is the frequency of A4.
struct Tuning {
  const TuningParameter* parameter;
  std::string text;
  /// Null if the text is empty.
  std::shared_ptr<const NoteGrid> grid;
};

/// Describes `notes` or `scala-file`, the two settings whose value is text from which a grid of
/// notes is built. It is their counterpart of Parameter.
struct TuningParameter {
  const char* name;
  const char* title;
  const char* blurb;
  std::shared_ptr<const NoteGrid> Settings::*field;
  std::shared_ptr<const NoteGrid> (*build)(const std::string& text);

  /// Builds the grid for `text`, which may mean reading a file. Throws std::invalid_argument with a
  /// message for the user.
  Tuning read(const std::string& text) const;
};

/// Both of those for a shift, and none for a stretch.
std::span<const TuningParameter> tunings(Job job);
/// The one of that name, or null if the job has none.
const TuningParameter* find_tuning(Job job, std::string_view name);

}  // namespace hpshift
