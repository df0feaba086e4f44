#pragma once

#include <optional>

#include "files.h"
#include "midi/song.h"
#include "music/note_names.h"
#include "settings/settings.h"

namespace hpshift::tool {

/// What the user asks of the effect.
struct Recipe {
  /// Each is property=value, semitones=N, preset=NAME or key=KEY, or one of open_words.h.
  std::vector<std::string> words;
  std::optional<Song> song{};
  /// The notes are written as MIDI, whose times are those of the input.
  bool writes_song = false;
};

bool is_word(const std::string& text);
/// What stands before the =, and after it.
std::string name_in(const std::string& word);
std::string value_in(const std::string& word);

/// The settings that words ask of hpshift and hpstretch. The elements read the values and the
/// presets, so that those mean here what they do in a pipeline. The limiter is on unless the words
/// say otherwise.
class Effects {
 public:
  static constexpr double kCeilingDb = -1;

  /// Throws if a word cannot be used. With `for_changes`, both elements run even if one is idle.
  explicit Effects(const Recipe& recipe, double ceiling_db = kCeilingDb, bool for_changes = false);

  /// The effects that are needed, in their order.
  std::vector<std::pair<Job, Settings>> stages() const;
  /// While it runs.
  void change(const std::string& word);

  Settings shift_settings() const;
  bool snaps() const { return snaps_; }
  /// One singer is tuned as a whole.
  bool tunes_a_voice() const;
  /// A line for words that probably do not do what was meant, or nothing.
  std::string advice(const Recipe& recipe) const;
  /// A preset has chosen the scale, so a key that is found gives only the root.
  bool has_scale_of_preset() const { return has_scale_of_preset_; }
  double tempo() const;
  /// Only the speed changes.
  bool keeps_key() const;

 private:
  GstElement* shift() const { return shift_.get(); }
  void set(const std::string& word) const;
  void load_preset(const std::string& name) const;
  void set_key(const std::string& key) const;
  GstElement* last() const;
  GstElement* owner_of(const std::string& name) const;

  Owned<GstElement> shift_;
  Owned<GstElement> stretch_;
  bool has_song_;
  bool names_notes_;
  int presets_scale_ = kMajorScale;
  bool has_scale_of_preset_ = false;
  bool snaps_;
  bool shifts_;
  bool stretches_;
};

/// Prints the presets, and the properties with their values.
void list_words();

}  // namespace hpshift::tool
