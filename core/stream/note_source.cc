// SPDX-License-Identifier: GPL-2.0-or-later

#include "stream/note_source.h"

#include <utility>

namespace hpshift {
namespace {

constexpr NoteSet kAllNotes = kScales[kChromaticScale].notes;

/// The pitch classes of a key, counted from C.
NoteSet notes_of(Key key) {
  const unsigned from_root = kScales[static_cast<std::size_t>(key.scale)].notes;
  return static_cast<NoteSet>((from_root << key.root | from_root >> (12 - key.root)) & kAllNotes);
}

}  // namespace

NoteSource::NoteSource(double rate)
    : held_(rate), backing_notes_(kAllNotes), backing_grid_(kAllNotes) {}

void NoteSource::update(const Settings& settings) noexcept {
  if (!settings.backing.gives_notes) return;
  const NoteSet notes = notes_of_backing(settings);
  if (std::exchange(backing_notes_, notes) != notes) backing_grid_.lay_out(notes);
}

/// The pitch classes that a backing allows. The more the settings keep of the input's own melody,
/// the more notes it gets. "The backing" in docs/harmony.md has these rules as a table.
NoteSet NoteSource::notes_of_backing(const Settings& settings) const {
  // `steps` needs a scale to count in.
  if (settings.steps != 0) return backing_.key ? notes_of(*backing_.key) : kAllNotes;
  // Partials that are snapped one by one go to the chord, which sounds like a channel vocoder.
  if (settings.harmonics == 0) return backing_.chord_notes != 0 ? backing_.chord_notes : kAllNotes;
  // A singer who is to sound natural may leave the key. MelodyTuner only favours the backing's
  // notes.
  if (settings.tunes_a_voice() && settings.vibrato > 0) return kAllNotes;
  const bool is_sure = backing_.key && backing_.key_confidence >= KeyFinder::kWeakConfidence;
  return is_sure ? notes_of(*backing_.key) | backing_.chord_notes : kAllNotes;
}

Key NoteSource::key(const Settings& settings) const {
  if (settings.backing.gives_notes && backing_.key) return *backing_.key;
  if (settings.auto_key && !settings.key_change) {
    if (settings.tagged_key) return *settings.tagged_key;
    if (const auto guess = heard_key()) return guess->key;
  }
  return {.root = settings.root, .scale = settings.scale};
}

double NoteSource::key_confidence(const Settings& settings) const {
  if (settings.backing.gives_notes) return backing_.key_confidence;
  if (!settings.auto_key || settings.tagged_key) return 1;
  const auto guess = heard_key();
  return guess ? guess->confidence : 0;
}

bool NoteSource::ignores_weak_key(const Settings& settings) const {
  const std::optional<KeyChange>& change = settings.key_change;
  // The scale is kept if `steps` needs one to count in, or if the user has chosen it.
  const bool needs_scale =
      settings.steps != 0 || (change && (change->given_scale || change->presets_scale));
  return settings.tunes_a_voice() && !needs_scale && !settings.backing.gives_notes &&
         key_confidence(settings) < KeyFinder::kWeakConfidence;
}

double NoteSource::concert_pitch_hz(const Settings& settings) const {
  if (settings.backing.gives_concert_pitch) return backing_.a4_hz;
  const auto guess = settings.auto_key ? heard_key() : std::nullopt;
  return settings.tuning_hz * ratio_of(guess ? guess->detuning.value_or(0) : 0);
}

/// The notes of a grid on this root. They are tuned to `tuning`, unless a backing gives the concert
/// pitch.
Notes NoteSource::on_root(const NoteGrid& grid, int root, const Settings& settings) const {
  const double a4_hz = settings.backing.gives_concert_pitch ? backing_.a4_hz : settings.tuning_hz;
  return {grid, root_hz(root, a4_hz), settings.ties};
}

/// The notes of `scala-file`, of `notes`, or else of the key in use. With `is_chromatic`, the scale
/// of that key is replaced by the chromatic one.
Notes NoteSource::scale_notes(const Settings& settings, bool is_chromatic) const {
  const Key in_use = key(settings);
  if (settings.scala) return on_root(*settings.scala, in_use.root, settings);
  if (settings.notes) return on_root(*settings.notes, 0, settings);
  const int scale = is_chromatic ? kChromaticScale : in_use.scale;
  return on_root(scales_[static_cast<std::size_t>(scale)], in_use.root, settings);
}

Notes NoteSource::notes(const Settings& settings) const {
  if (follows_keys(settings)) return on_root(*held_.grid(), 0, settings);
  if (!settings.backing.gives_notes) return scale_notes(settings, ignores_weak_key(settings));
  // If `tuning` is set, it may be a semitone or more from the backing's concert pitch, as 415 Hz is
  // from 440. The root makes up for the whole semitones, so that the notes still match the backing.
  const double semitones =
      settings.backing.gives_concert_pitch ? 0 : semitones_in(backing_.a4_hz / settings.tuning_hz);
  return on_root(backing_grid_, static_cast<int>(std::lround(semitones)), settings);
}

Guide::Circumstances NoteSource::circumstances(const Settings& settings) const {
  Guide::Circumstances now{.notes = notes(settings),
                           .has_keys = has_keys(),
                           .backing = settings.backing.is_there ? &backing_ : nullptr};
  if (settings.harmony.size() == 0) return now;
  now.notes_of_parts = scale_notes(settings, settings.backing.gives_notes);
  const double middle_c_hz = on_root(scales_[0], 0, settings).root_hz();
  std::ranges::transform(held_.highest_keys(), now.keys_hz.begin(),
                         [&](double ratio) { return ratio * middle_c_hz; });
  return now;
}

}  // namespace hpshift
