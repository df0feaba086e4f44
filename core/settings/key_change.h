// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>
#include <string_view>

#include "music/notes.h"
#include "music/scale.h"

namespace hpshift {

struct Settings;

/// The key that the word `to` asks for.
struct Destination {
  /// The smallest transposition that takes the root of `from` to this root. A tritone goes down.
  int semitones_from(Key from) const { return (root - from.root + 18) % 12 - 6; }
  bool operator==(const Destination&) const = default;

  /// In semitones above C.
  int root = 0;
  /// kMajorScale or kMinorScale, or nothing if the word names only a root.
  std::optional<int> scale;
};

/// Reads text such as "A", "Am" or "A major". Returns nothing unless it is a root, or a major or
/// minor key.
std::optional<Destination> parse_destination(std::string_view text) noexcept;

/// What `to` or `key=auto` has to do to the settings once the key of the input is known.
///
/// The command finds the key of a file first, and applies this at once. A stream does not know its
/// key in advance, so it carries this in its Settings, and KeyFollower applies it later.
struct KeyChange {
  /// Whether an input in the key `from` has to go from minor to major, or from major to minor.
  bool changes_mode(Key from) const;
  /// Sets the pitch, the root and the scale for an input in the key `from`. A change between major
  /// and minor also sets `ties`. Without one, `strength` becomes 0 unless `always_snaps` is set.
  void apply(Key from, Settings& settings) const noexcept;
  bool operator==(const KeyChange&) const = default;

  /// The key to go to. It is empty for `key=auto`, where the pitch stays as it is set, and the key
  /// is that of the input after this transposition.
  std::optional<Destination> to;

  /// The root that the word `root` has set, which the input's key does not replace.
  std::optional<int> given_root;
  /// Likewise for the word `scale`.
  std::optional<int> given_scale;
  /// Likewise for the word `ties`.
  std::optional<Ties> given_ties;
  /// The scale that a preset has chosen. Only a change between major and minor replaces it.
  std::optional<int> presets_scale;
  /// Whether the other words ask for snapping, so that it stays on even for a plain transposition.
  bool always_snaps = false;
};

}  // namespace hpshift
