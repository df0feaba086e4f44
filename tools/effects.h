#pragma once

#include <optional>

#include "effect/settings.h"
#include "files.h"
#include "midi/song.h"

namespace hpshift::tool {

/// What the user asks of the effect.
struct Recipe {
  /// Each is property=value, semitones=N or preset=NAME.
  std::vector<std::string> words;
  std::optional<Song> song{};
};

bool is_word(const std::string& text);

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
  double tempo() const;
  /// Only the speed changes.
  bool keeps_key() const;

 private:
  GstElement* shift() const { return shift_.get(); }
  void set(const std::string& word) const;
  void load_preset(const std::string& name) const;
  GstElement* last() const;
  GstElement* owner_of(const std::string& name) const;

  Owned<GstElement> shift_;
  Owned<GstElement> stretch_;
  bool has_song_;
  bool snaps_;
  bool shifts_;
  bool stretches_;
};

/// Prints the presets, and the properties with their values.
void list_words();

}  // namespace hpshift::tool
