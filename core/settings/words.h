// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>

#include "settings/presets.h"

namespace hpshift {

/// A word whose value is text and that stands for other settings, as help and panels describe it.
struct TextWord {
  const char* name;
  const char* title;
  const char* blurb;
};

/// `preset`, `key`, `to` and `harmony` for a shift, and none for a stretch.
std::span<const TextWord> text_words(Job job);
/// The name of every word of a job: its parameters, its tunings, `semitones` and the text words.
std::vector<std::string> word_names(Job job);

/// Turns words such as `preset=tune` and `key=Am` into Settings. The elements, the command and the
/// library all read their words with this, and so share its spellings and its errors.
///
/// The words that come before the audio are one *line*, and their order does not matter: presets
/// lie underneath, `key` lies over them, and a word for a single setting lies over both. Once the
/// line has ended, each word replaces whatever it stands for.
///
/// What cannot be used throws std::invalid_argument, and then nothing has changed. Apart from that,
/// only a tuning allocates.
class Words {
 public:
  explicit Words(Job job);

  void set(std::string_view name, double value);
  /// `preset` takes the names of the built-in presets here, and load() takes any other.
  void set(std::string_view name, std::string_view text);
  /// For a caller that must not read a file while it holds this.
  void set(const Tuning& tuning) { assign(tuning, Source::kOwnWord); }
  /// As the word `preset` does.
  void load(const Preset& preset);
  /// The same, but over the other words even while the line goes on, as GstPreset loads it.
  void load_over_line(const Preset& preset);
  /// Returns the words of the line that load_over_line() has replaced, each after a space.
  std::string end_line();

  /// Whether there is a backing track. It gives what the words have not named, and counts as a word
  /// about notes.
  void set_has_backing(bool has_backing);

  /// These are for the command, which knows more than its words say.
  /// The key of another file is named. A scale that a preset has chosen stays.
  void set_borrowed_key(Key key);
  /// The input has been heard to its end, and is in this key.
  void set_input_key(Key key);
  /// There are notes from a MIDI file, which counts as a word about notes.
  void ask_for_notes();
  /// The tempo is set, which like `semitones` snaps nothing unless a word is about notes.
  void snap_only_if_asked();

  const Settings& settings() const { return settings_; }
  double get(std::string_view name) const { return parameter(name).get(settings_); }
  std::string get_text(std::string_view name) const;
  /// The names of the words that now read differently.
  std::vector<const char*> differences_from(const Words& earlier) const;
  /// All the settings, for saving.
  Preset as_preset() const;

  /// The parameter has been set by its own word, and not only by a preset or by `key`.
  bool is_given(std::string_view name) const;
  /// False if the words only transpose or change the tempo.
  bool snaps() const { return snaps_; }
  /// `key=auto`, or `to` with no key named, and the key of the input has not been set.
  bool needs_input_key() const { return !source_key() && (to_ || follows_input_key()); }
  /// `key=auto` with neither `to` nor a backing: the notes are those of the input's key.
  bool follows_input_key() const {
    return !to_ && key_word_ == KeyWord::kAuto && !settings_.backing.gives_notes;
  }
  /// The scale that a preset has chosen, as `minor` and `major` do.
  std::optional<int> presets_scale() const { return presets_scale_; }

 private:
  /// What has given a setting its value. Within the line, none replaces one of a higher kind.
  enum class Source { kDefault, kPreset, kKey, kOwnWord };
  enum class KeyWord { kNone, kNamed, kAuto };
  struct Slot {
    Source source = Source::kDefault;
    /// A word of the line had set it, and load_over_line() has changed it since.
    bool is_replaced = false;
  };
  struct TuningSlot : Slot {
    /// It is shared, so that copying Words allocates nothing.
    std::shared_ptr<const std::string> text;
  };
  static constexpr std::size_t kMostParameters = 64;
  static constexpr std::size_t kMostTunings = 2;

  const Parameter& parameter(std::string_view name) const;
  std::size_t place_of(std::string_view name) const;
  bool take_over(Slot& slot, Source source, bool changes) const;
  bool assign(std::string_view name, double value, Source source);
  void assign(const Tuning& tuning, Source source);
  void yield_to_key(std::string_view name);
  void set_key(std::string_view text);
  void name_key(Key key, bool sets_scale);
  void set_destination(std::string_view text);
  std::optional<Key> source_key() const { return to_ && named_key_ ? named_key_ : input_key_; }
  void set_harmony(const Harmony& harmony);
  KeyChange key_change() const;
  BackingUse backing_use() const;
  void resolve();

  Job job_;
  /// What the words have set directly, and by which kind of word.
  Settings values_;
  std::array<Slot, kMostParameters> slots_{};
  std::array<TuningSlot, kMostTunings> tuning_slots_{};
  bool has_line_ended_ = false;
  bool loads_over_line_ = false;

  std::string preset_name_;
  std::optional<int> presets_scale_;
  KeyWord key_word_ = KeyWord::kNone;
  std::optional<Key> named_key_;
  std::optional<Key> input_key_;
  std::optional<Destination> to_;
  bool snaps_only_if_asked_ = false;
  bool has_word_about_notes_ = false;
  bool has_backing_ = false;

  /// What all that comes to.
  Settings settings_;
  bool snaps_ = true;
};

}  // namespace hpshift
