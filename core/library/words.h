#pragma once

#include <map>

#include "settings/presets.h"

namespace hpshift {

/// Settings as the library takes them: by name. What cannot be used throws std::invalid_argument.
class Words {
 public:
  explicit Words(Job job);

  /// Neither allocates unless it is for a tuning.
  void set(std::string_view name, double value);
  void set(std::string_view name, std::string_view text);
  double get(std::string_view name) const { return parameter(name).get(settings_); }
  std::string get_text(std::string_view name) const;

  const Settings& settings() const { return settings_; }
  void go_back_to(const Settings& settings) { settings_ = settings; }

 private:
  const Parameter& parameter(std::string_view name) const;
  void load_preset(std::string_view name);
  void set_key(std::string_view text);
  void note_word(std::string_view name);

  Job job_;
  Settings settings_;
  std::map<std::string_view, std::string> tuning_texts_;
  const BuiltInPreset* preset_ = nullptr;
  int presets_scale_ = kMajorScale;
  bool has_word_about_notes_ = false;
};

}  // namespace hpshift
