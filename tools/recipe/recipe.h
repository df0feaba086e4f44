// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "midi/song.h"
#include "recipe/key_sections.h"
#include "settings/words.h"
#include "stream/backing/backing_queue.h"
#include "system/pipeline.h"

namespace hpshift::tool {

bool is_word(const std::string& text);
/// What stands before the =, and after it.
std::string name_in(const std::string& word);
std::string value_in(const std::string& word);
std::vector<std::string> all_word_names();

/// A built-in preset, or one that the user has saved from an element. Throws if it cannot be used.
Preset preset_named(const std::string& name);

/// What the user asks of the effect. The core reads the words. This adds those that need a whole
/// file (`key=FILE` and `length`), and shares the work out between a shift and a stretch.
class Recipe {
 public:
  /// The root and the scale from a moment on, in the time of a stage's own input.
  struct TimedKey {
    double start_seconds;
    Key key;
  };
  struct Stage {
    Job job;
    Settings settings;
    /// If there are any, they replace the root and the scale of the settings. The first starts at
    /// 0.
    std::vector<TimedKey> keys{};
    /// Null without --backing. Its times are nanoseconds of the stage's input.
    std::shared_ptr<const BackingQueue> backing{};
  };

  /// Throws if a word cannot be used. It reads no audio yet.
  explicit Recipe(const std::vector<std::string>& words);
  /// With a word that is typed while `input` plays, and replaces what it stands for.
  Recipe changed(const std::string& word, const AudioFile& input) const;

  /// MIDI notes are followed, or with nothing they are written. Their times are those of the input.
  void use_midi(std::optional<Song> song);
  /// The times of the backing are those of the input too.
  void use_backing(BackingQueue backing);
  /// Listens to the file of `key=FILE`, which is the same for every input.
  void hear_key_file();
  /// Listens to the input, for the words that need its key or its length.
  Recipe for_input(const AudioFile& input) const;

  /// The effects that are needed, in their order. The last one limits to `ceiling_db`.
  std::vector<Stage> stages_for_file(double ceiling_db) const;
  /// The same, but both effects run even if one is idle, so that any word can be typed.
  std::vector<Stage> stages_for_playing() const;

  /// As they were typed.
  const std::vector<std::string>& words() const { return typed_; }
  bool has_word(const char* pattern_of_name) const;
  const Words& shift() const { return shift_; }
  const std::optional<Song>& song() const { return song_; }
  double tempo() const { return stretch_.settings().tempo; }
  /// One singer is tuned as a whole.
  bool tunes_a_voice() const;
  /// Only the speed changes.
  bool keeps_key() const;

 private:
  void add(const std::string& word);
  bool tunes_to_own_key() const { return tunes_a_voice() && shift_.follows_input_key(); }
  bool spares(const KeySection& section) const;
  std::vector<TimedKey> timed_keys(double tempo) const;
  std::vector<Stage> arranged(bool shifts, bool stretches, double ceiling_db) const;

  std::vector<std::string> typed_;
  Words shift_{Job::kShift};
  /// It takes only the tempo.
  Words stretch_{Job::kStretch};
  std::optional<std::string> key_file_;
  std::optional<std::string> length_;
  /// That of the ensemble whose key was found.
  std::optional<double> concert_pitch_hz_;
  /// The keys that were heard in the input.
  std::vector<KeySection> key_sections_;
  std::optional<Song> song_;
  std::shared_ptr<const BackingQueue> backing_;
  /// MIDI or a backing goes by the time of the input, so the shift has to come before the stretch.
  bool shifts_first_ = false;
};

}  // namespace hpshift::tool
