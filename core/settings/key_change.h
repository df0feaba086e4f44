// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>
#include <string_view>

#include "music/notes.h"
#include "music/scale.h"

namespace hpshift {

struct Settings;

/// The value of `to`: a root, and major or minor if the word names one.
struct Destination {
  /// The shorter way there, and down if both ways are as long.
  int semitones_from(Key from) const { return (root - from.root + 18) % 12 - 6; }
  bool operator==(const Destination&) const = default;

  int root = 0;
  std::optional<int> scale;
};

/// From "A", "Am" or "A major". Nothing for any other text.
std::optional<Destination> parse_destination(std::string_view text) noexcept;

/// What `to` or `key=auto` asks for, given the key that the input is in. For a file that key is
/// found first. A stream carries this in its Settings, and applies it once it has heard the key.
struct KeyChange {
  /// The input has a minor third and the destination a major one, or the other way round.
  bool changes_mode(Key from) const;
  /// Sets the pitch, the root, the scale and the ties for an input in this key.
  void apply(Key from, Settings& settings) const noexcept;
  bool operator==(const KeyChange&) const = default;

  /// Nothing stands for `key=auto`: the pitch stays as it is set, and the key moves with it.
  std::optional<Destination> to;

  /// What the words `root`, `scale` and `ties` have set. The key does not replace these.
  std::optional<int> given_root;
  std::optional<int> given_scale;
  std::optional<Ties> given_ties;
  /// The scale that a preset has chosen, which only a change of mode replaces.
  std::optional<int> presets_scale;
  /// Another word asks for snapping, so there is some even if the mode stays.
  bool always_snaps = false;
};

}  // namespace hpshift
