// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>

#include "settings/presets.h"

namespace hpshift {

/// The name and the description of a word whose value is text, and which stands for several other
/// settings.
struct TextWord {
  const char* name;
  const char* title;
  const char* blurb;
};

/// `preset`, `key`, `to` and `harmony` for a shift, and none for a stretch.
std::span<const TextWord> text_words(Job job);
/// The name of every word of a job: its parameters, `notes`, `scala-file`, `semitones` and the text
/// words.
std::vector<std::string> word_names(Job job);

/// Turns *words* into Settings. A word is a name with a value, such as `preset=tune` or `key=Am`: a
/// property of an element, an argument of the command, or a call of the library's set(). All three
/// use this class, and so share its spellings, its rules and its error messages.
///
/// Several words can affect the same setting. Which of them wins depends on when they come:
///
/// - The words that are set before the audio starts are called the *line*, as in a command line.
///   Their order does not matter: `key` overrides a preset, and the word for a single setting
///   overrides both.
/// - After end_line(), the latest word always wins.
///
/// A word that cannot be used throws std::invalid_argument, and changes nothing. Setting a word
/// allocates only for such an error, and for `notes` and `scala-file`.
class Words {
 public:
  explicit Words(Job job);

  /// Sets a word whose value is a number, a boolean or a choice.
  void set(std::string_view name, double value);
  /// Sets any word from text. `preset` takes only the built-in presets here: use load() for others.
  void set(std::string_view name, std::string_view text);
  /// Sets `notes` or `scala-file` from a value that has been read already. A caller that holds a
  /// lock around this object can so read the file outside the lock.
  void set(const Tuning& tuning) { assign(tuning, Source::kOwnWord); }
  /// Loads a preset as the word `preset` does, which within the line leaves other words in force.
  void load(const Preset& preset);
  /// Loads a preset as GstPreset does, which replaces other words even within the line.
  void load_over_line(const Preset& preset);
  /// Says that the audio starts. The first call returns the names of the words that
  /// load_over_line() has replaced, each preceded by a space, so that the user can be warned.
  std::string end_line();

  /// Says whether there is a backing track. A backing decides what the words have not named, and
  /// turns snapping on as a word about notes does.
  void set_has_backing(bool has_backing);

  // The next four are for the command, which knows more than its words say.

  /// Sets the key that was heard in the file of `key=FILE`. A scale that a preset has chosen stays.
  void set_key_of_other_file(Key key);
  /// Sets the key of the input, which has been heard to its end.
  void set_input_key(Key key);
  /// Turns snapping on as a word about notes does, because a MIDI file is read or written.
  void ask_for_notes();
  /// Turns snapping off unless some word is about notes, as `semitones` does. It is for `tempo` and
  /// `length`.
  void snap_only_if_asked();

  /// The settings that result from all the words so far.
  const Settings& settings() const { return settings_; }
  /// The present value of a parameter, which other words may have changed.
  double get(std::string_view name) const { return parameter(name).get(settings_); }
  /// The present value of any word, as text that set() would take.
  std::string get_text(std::string_view name) const;
  /// The names of the words whose values differ from those in `earlier`.
  std::vector<const char*> differences_from(const Words& earlier) const;
  /// All the settings, for saving.
  Preset as_preset() const;

  /// Whether the parameter has been set by its own word, and not only by a preset or by `key`.
  bool is_given(std::string_view name) const;
  /// Whether the words ask for snapping. They do not if they only transpose or change the tempo.
  bool snaps() const { return snaps_; }
  /// Whether `key=auto` or `to` depends on the key of the input, and that is not known yet.
  bool needs_input_key() const { return !source_key() && (to_ || follows_input_key()); }
  /// Whether the notes are those of the input's own key. That takes `key=auto`, with no `to` and no
  /// backing that gives the notes.
  bool follows_input_key() const {
    return !to_ && key_word_ == KeyWord::kAuto && !settings_.backing.gives_notes;
  }
  /// The scale that a preset has chosen, as `minor` and `major` do.
  std::optional<int> presets_scale() const { return presets_scale_; }

 private:
  /// What has given a setting its value, in rising order of priority. Within the line, a source
  /// cannot replace a value from a higher one.
  enum class Source { kDefault, kPreset, kKey, kOwnWord };
  /// The state of the word `key`: not set, set to a key, or set to `auto`.
  enum class KeyWord { kNone, kNamed, kAuto };
  /// Where the value of one setting has come from.
  struct Slot {
    Source source = Source::kDefault;
    /// Whether a word of the line had set the value, and load_over_line() has changed it since.
    bool is_replaced = false;
  };
  struct TuningSlot : Slot {
    /// The text is shared, so that copying Words allocates nothing.
    std::shared_ptr<const std::string> text;
  };
  /// The room for the slots of parameters. The constructor checks that it is enough.
  static constexpr std::size_t kMostParameters = 64;
  /// The room for the slots of `notes` and `scala-file`.
  static constexpr std::size_t kMostTunings = 2;

  const Parameter& parameter(std::string_view name) const;
  std::size_t index_of(std::string_view name) const;
  bool accept_source(Slot& slot, Source source, bool changes) const;
  bool assign(std::string_view name, double value, Source source);
  void assign(const Tuning& tuning, Source source);
  void yield_to_key(std::string_view name);
  void set_key(std::string_view text);
  void name_key(Key key, bool sets_scale);
  void set_destination(std::string_view text);
  /// The key that the input is known to be in. Together with `to`, the word `key` names it.
  std::optional<Key> source_key() const { return to_ && named_key_ ? named_key_ : input_key_; }
  void set_harmony(const Harmony& harmony);
  KeyChange key_change() const;
  BackingUse backing_use() const;
  void resolve();

  Job job_;
  /// The values that the words have set directly, before resolve().
  Settings values_;
  /// The source of each of those values, in the order of parameters().
  std::array<Slot, kMostParameters> slots_{};
  std::array<TuningSlot, kMostTunings> tuning_slots_{};
  bool has_line_ended_ = false;
  /// True during load_over_line().
  bool loads_over_line_ = false;

  std::string preset_name_;
  std::optional<int> presets_scale_;
  KeyWord key_word_ = KeyWord::kNone;
  /// The key that the word `key` has named.
  std::optional<Key> named_key_;
  /// The key from set_input_key().
  std::optional<Key> input_key_;
  std::optional<Destination> to_;
  /// Whether `semitones`, `to` or a tempo has been set, which by themselves snap nothing.
  bool snaps_only_if_asked_ = false;
  /// Whether a preset, a tuning or a parameter flagged kAboutNotes has been set.
  bool has_word_about_notes_ = false;
  bool has_backing_ = false;

  /// The result of resolve().
  Settings settings_;
  bool snaps_ = true;
};

}  // namespace hpshift
