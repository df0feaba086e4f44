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

/// One named value of an enumeration. A value may have several names, as C# and Db are one root.
/// The first of them in a list is the one that is printed.
using Choice = hpshift_choice;

/// Describes one field of Settings to the outside: its name, its range, and how to get and set it.
///
/// The elements' properties, the library's settings, the command's words and the plugins' ports are
/// all made from the one table of these in parameter_table.cc. Every value is passed as a double,
/// whatever the type of its field.
struct Parameter {
  /// A real number, an unsigned integer, a signed integer, a boolean or an enumeration.
  enum class Type { kNumber, kCount, kInteger, kSwitch, kChoice };
  enum class Unit { kNone, kHz, kMilliseconds, kDecibels, kPercent, kSemitones };
  /// How a parameter behaves among the others. If it has neither of the first two flags, a preset
  /// that does not name it leaves it alone.
  enum Flag : unsigned {
    /// Every built-in preset sets the parameter, to its default if it names no other value. So
    /// nothing of one preset is left over in the next.
    kSetByPresets = 1,
    /// Only some presets set the parameter. Loading the next preset restores its default, unless
    /// the user has set it in between.
    kResetByNextPreset = 2,
    /// The parameter concerns the notes. `semitones` and `to` by themselves only transpose, and
    /// setting such a parameter as well turns snapping on.
    kAboutNotes = 4,
  };

  /// The name of the property, such as "band-low".
  const char* name;
  /// A short label for a panel, such as "Band low".
  const char* title;
  /// The one-line description that gst-inspect-1.0 and `hpshift --list` show.
  const char* blurb;
  Type type;
  double minimum;
  double maximum;
  /// The named values. It is empty unless the type is kChoice.
  std::vector<Choice> choices;
  double (*get)(const Settings&);
  void (*set)(Settings&, double);

  Unit unit = Unit::kNone;
  /// Whether a change of the value needs a new engine: see Framing.
  bool needs_new_engine = false;
  /// Rounds to the nearest usable value. It is null if every value in the range can be used.
  double (*round)(double) = nullptr;
  /// Describes the values that `round` gives, for error messages, such as "2, 4 or 8".
  const char* usable_values = nullptr;
  unsigned flags = 0;

  bool has(Flag flag) const { return (flags & flag) != 0; }
  double default_value() const { return get(Settings{}); }
  /// The first choice that has this value.
  std::optional<Choice> choice(int value) const;
  /// The choice with this nick, in either case, or with exactly this name.
  std::optional<Choice> choice(std::string_view nick_or_name) const;

  /// Describes the usable values for a message, such as "from 0 to 1" or "one of drop, clamp,
  /// reflect".
  std::string values() const;
  /// Reads a value from a number, a fraction or the name of a choice. Throws std::invalid_argument
  /// unless the result can be used.
  double read(std::string_view text) const;
  /// The text that read() would turn into this value.
  std::string text_of(double value) const;
  /// The usable value that is nearest to `value`, and the default for NaN. It is for controllers
  /// and plugin ports, whose values cannot be refused.
  double nearest_usable(double value) const;
  /// A message that says why the value cannot be used, or nothing if it can.
  std::optional<std::string> why_unusable(double value) const;
};

/// All the parameters of hpshift or of hpstretch, in their public order.
std::span<const Parameter> parameters(Job job);
/// The parameter of that name, or null if the job has none.
const Parameter* find_parameter(Job job, std::string_view name);

/// The settings before any is set. Those of a stretch have `strength` at 0, since it never snaps.
Settings default_settings(Job job);

/// The name of a root as a musician writes it, such as "F#".
std::string root_name(int root);
/// The name of a key, such as "F# minor", in a form that the word `key` takes.
std::string name_of(Key key);
/// The same for the word `to`, which may be a root alone.
std::string name_of(Destination to);

/// The parameter `semitones`. It is another view of the field of `pitch`, and so is in no table.
const Parameter& semitones_parameter();

/// The parameters that the word `harmony` stands for.
inline constexpr std::array kHarmonyParameters{"harmony-1", "harmony-2", "harmony-3", "harmony-4",
                                               "harmony-midi"};

}  // namespace hpshift
