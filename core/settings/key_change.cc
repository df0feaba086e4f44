// SPDX-License-Identifier: GPL-2.0-or-later

#include "settings/key_change.h"

#include "music/note_names.h"
#include "settings/settings.h"
#include "support/numbers.h"

namespace hpshift {
namespace {

bool has_minor_third(int scale) {
  constexpr NoteSet kThirds = note_set({3, 4});
  return (kScales[static_cast<std::size_t>(scale)].notes & kThirds) == note_set({3});
}

}  // namespace

std::optional<Destination> parse_destination(std::string_view text) noexcept {
  const std::optional<Key> key = parse_key(text);
  if (!key || (key->scale != kMajorScale && key->scale != kMinorScale)) return std::nullopt;
  return Destination{.root = key->root,
                     .scale = names_scale(text) ? std::optional(key->scale) : std::nullopt};
}

bool KeyChange::changes_mode(Key from) const {
  return to && to->scale && has_minor_third(*to->scale) != has_minor_third(from.scale);
}

void KeyChange::apply(Key from, Settings& settings) const noexcept {
  if (to) settings.pitch = ratio_of(to->semitones_from(from));
  const auto semitones = static_cast<int>(std::lround(semitones_in(settings.pitch)));
  settings.root = given_root.value_or((from.root + semitones + 24) % 12);

  if (changes_mode(from)) {
    settings.scale = given_scale.value_or(*to->scale);
    // The notes that have to change lie midway between two notes of the new scale. `ties` sends
    // them down for minor, and up for major.
    settings.ties = given_ties.value_or(*to->scale == kMinorScale ? Ties::kDown : Ties::kUp);
  } else {
    settings.scale = given_scale.value_or(presets_scale.value_or(from.scale));
    if (!always_snaps) settings.strength = 0;
  }
}

}  // namespace hpshift
