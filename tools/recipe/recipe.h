// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "midi/song.h"
#include "recipe/key_sections.h"
#include "settings/words.h"
#include "stream/backing/backing_queue.h"
#include "system/pipeline.h"

namespace hpshift::tool {

/// Whether an argument has the form of a word, which is name=value.
bool is_word(const std::string& text);
/// The text before the first = of a word.
std::string name_in(const std::string& word);
/// The text after it.
std::string value_in(const std::string& word);
/// The names of all the words that the command takes.
std::vector<std::string> all_word_names();

/// A built-in preset, or one that the user has saved from an element. Throws if it cannot be used.
Preset preset_named(const std::string& name);

/// Turns the command's words and options into the effects to run, which are a shift, a stretch, or
/// both in a row.
///
/// The core's Words reads most of the words. This class adds what needs a whole file: `key=FILE`,
/// `length`, and finding the input's key in advance. Chain then runs the resulting stages.
class Recipe {
 public:
  /// A key, and the time in a stage's own input from which it applies.
  struct TimedKey {
    double start_seconds;
    Key key;
  };
  /// One effect of the chain, with all that it needs.
  struct Stage {
    Job job;
    Settings settings;
    /// The keys of a singer whose key has been found section by section. If there are any, they
    /// replace the root and the scale of the settings, and the first starts at 0.
    std::vector<TimedKey> keys{};
    /// The analysis of --backing, or null. Its times are nanoseconds of the stage's input.
    std::shared_ptr<const BackingQueue> backing{};
  };

  /// Throws if a word cannot be used. It reads no audio yet.
  explicit Recipe(const std::vector<std::string>& words);
  /// A copy with one more word, which has been typed while `input` plays. That word overrides the
  /// earlier ones.
  Recipe changed(const std::string& word, const AudioFile& input) const;

  /// Snaps to the notes of `song`, for --midi. For --write-midi it is called with nothing. In both
  /// cases the times of the notes are those of the input.
  void use_midi(std::optional<Song> song);
  /// Follows the analysis of --backing, whose times are those of the input too.
  void use_backing(BackingQueue backing);
  /// Finds the key of the file of `key=FILE`. That is done once, for all inputs.
  void hear_key_file();
  /// A copy that has been completed for one input. It reads through that if a word needs its key or
  /// its length.
  Recipe for_input(const AudioFile& input) const;

  /// The effects that are needed, in their order. The last one has the limiter, with a ceiling of
  /// at most `ceiling_db`, unless the words set those themselves.
  std::vector<Stage> stages_for_file(double ceiling_db) const;
  /// The stages for --play. Both effects run even if one has nothing to do, so that any word can be
  /// typed later.
  std::vector<Stage> stages_for_playing() const;

  /// The words as they were typed.
  const std::vector<std::string>& words() const { return typed_; }
  /// Whether the name of any word matches a regular expression.
  bool has_word(const char* pattern_of_name) const;
  const Words& shift() const { return shift_; }
  const std::optional<Song>& song() const { return song_; }
  double tempo() const { return stretch_.settings().tempo; }
  /// Whether a single singer is tuned.
  bool tunes_a_voice() const;
  /// Whether the output is in the same key as the input, because nothing is snapped, transposed or
  /// shifted.
  bool keeps_key() const;

 private:
  void add(const std::string& word);
  bool tunes_to_own_key() const { return tunes_a_voice() && shift_.follows_input_key(); }
  bool tunes_to_semitones(const KeySection& section) const;
  std::vector<TimedKey> timed_keys(double tempo) const;
  std::vector<Stage> arranged(bool shifts, bool stretches, double ceiling_db) const;

  std::vector<std::string> typed_;
  /// All the words but the tempo.
  Words shift_{Job::kShift};
  /// The tempo alone.
  Words stretch_{Job::kStretch};
  /// The file of `key=FILE`, until its key has been found.
  std::optional<std::string> key_file_;
  /// The value of `length`, until it has been turned into a tempo.
  std::optional<std::string> length_;
  /// The frequency of A4 that was heard together with the key, if the sound was an ensemble.
  std::optional<double> concert_pitch_hz_;
  /// The keys that were heard in the input.
  std::vector<KeySection> key_sections_;
  std::optional<Song> song_;
  std::shared_ptr<const BackingQueue> backing_;
  /// Whether the shift comes before the stretch. It has to with MIDI or a backing, whose times are
  /// those of the input.
  bool shifts_first_ = false;
};

}  // namespace hpshift::tool
