#pragma once

#include <optional>

#include "pipeline.h"

namespace hpshift::tool {

/// What the user asks of the effect.
struct Recipe {
  /// Each is property=value, semitones=N or preset=NAME.
  std::vector<std::string> words;
  std::optional<Path> midi;
};

bool is_word(const std::string& text);

/// An hpshift and an hpstretch, set up by words. The limiter is on unless they say otherwise.
class Effects {
 public:
  static constexpr double kCeilingDb = -1;

  /// Throws if a word cannot be used. With `for_changes`, both elements run even if one is idle.
  explicit Effects(const Recipe& recipe, double ceiling_db = kCeilingDb, bool for_changes = false);

  /// Puts those that are needed after an element, and returns the last.
  GstElement* add_to(Pipeline& pipeline, GstElement* after) const;
  /// While it runs.
  void change(const std::string& word);

  GstElement* shift() const { return shift_.get(); }
  bool snaps() const { return snaps_; }
  double tempo() const;
  /// Only the speed changes.
  bool keeps_key() const;

 private:
  void set(const std::string& word) const;
  void load_preset(const std::string& name) const;
  GstElement* last() const;
  GstElement* owner_of(const std::string& name) const;

  Owned<GstElement> shift_;
  Owned<GstElement> stretch_;
  std::optional<Path> midi_;
  bool snaps_;
  bool shifts_;
  bool stretches_;
};

/// Prints the presets, and the properties with their values.
void list_words();

}  // namespace hpshift::tool
