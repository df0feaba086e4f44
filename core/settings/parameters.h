// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <hpshift/hpshift-c.h>

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "settings/settings.h"

namespace hpshift {

/// One name for a value of an enumeration. The first with a value is the one that it goes by.
using Choice = hpshift_choice;

/// A field of Settings as users know it. The elements' properties and the public library's settings
/// are both made from these, and every value travels as a double.
struct Parameter {
  enum class Type { kNumber, kCount, kInteger, kSwitch, kChoice };
  enum class Unit { kNone, kHz, kMilliseconds, kDecibels, kPercent, kSemitones };
  /// A parameter with neither of the first two flags is left alone by a preset that does not name
  /// it.
  enum Flag : unsigned {
    /// Every built-in preset sets it, to its default if need be, so that they can follow each
    /// other.
    kSetByPresets = 1,
    /// A value that a preset gives it lasts only until the next preset.
    kLentByPresets = 2,
    /// Beside `semitones` or `to`, setting it asks for snapping.
    kAboutNotes = 4,
  };

  const char* name;
  const char* title;
  const char* blurb;
  Type type;
  double minimum;
  double maximum;
  std::vector<Choice> choices;
  double (*get)(const Settings&);
  void (*set)(Settings&, double);

  Unit unit = Unit::kNone;
  /// A change takes a new engine.
  bool reframes = false;
  /// If not every value in the range will do: the nearest that will, and those in words.
  double (*round)(double) = nullptr;
  const char* usable_values = nullptr;
  unsigned flags = 0;

  bool has(Flag flag) const { return (flags & flag) != 0; }
  double default_value() const { return get(Settings{}); }
  std::optional<Choice> choice(int value) const;
  std::optional<Choice> choice(std::string_view nick_or_name) const;

  /// "from 0 to 1", or the choices.
  std::string values() const;
  /// From a number, a fraction or a name in any case. Throws std::invalid_argument unless that is a
  /// value that can be used.
  double read(std::string_view text) const;
  /// What read() takes for this value.
  std::string text_of(double value) const;
  /// For controls that cannot be refused. Not a number gives the default.
  double nearest_usable(double value) const;
  /// Why the value cannot be used, or nothing if it can.
  std::optional<std::string> objection(double value) const;
};

std::span<const Parameter> parameters(Job job);
/// Null if the job has none of that name.
const Parameter* find_parameter(Job job, std::string_view name);

Settings default_settings(Job job);

/// "F#", and "F# minor", as `root` and `key` take them.
std::string root_name(int root);
std::string name_of(Key key);
std::string name_of(Destination to);

/// Another way to write `pitch`, which is in no table since it has no field of its own.
const Parameter& semitones_parameter();

/// The parameters that the word `harmony` stands for.
inline constexpr std::array kHarmonyParameters{"harmony-1", "harmony-2", "harmony-3", "harmony-4",
                                               "harmony-midi"};

}  // namespace hpshift
