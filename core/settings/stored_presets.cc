// SPDX-License-Identifier: GPL-2.0-or-later

#include "settings/stored_presets.h"

#include <algorithm>
#include <stdexcept>

#include "support/text.h"

namespace hpshift {
namespace {

/// The parameters that every release of hpshift has saved. A preset that has them all was saved by
/// the element, and not written by hand. If it lacks some other setting, that did not exist yet,
/// and has to get its default for the preset to sound as it did.
constexpr std::array kAlwaysSavedOfShift{
    "shift",    "strength",  "scale",     "root",          "mix",
    "pitch",    "mode",      "fft-size",  "overlap",       "window",
    "edges",    "glide",     "tuning",    "transients",    "snap-noise",
    "formants", "auto-key",  "band-low",  "band-high",     "lfo-depth",
    "lfo-rate", "lfo-shape", "echo-time", "echo-feedback", "echo-damping"};
/// The same for hpstretch.
constexpr std::array kAlwaysSavedOfStretch{"tempo", "pitch", "formants", "transients", "mode"};

/// Whether the element saved these entries, as opposed to a person writing them.
bool was_saved(Job job, const PresetEntries& entries) {
  const auto is_there = [&](const char* name) { return entries.contains(name); };
  return job == Job::kShift ? std::ranges::all_of(kAlwaysSavedOfShift, is_there)
                            : std::ranges::all_of(kAlwaysSavedOfStretch, is_there);
}

/// Puts text in quotes. Quotes, per cent signs, backslashes and all bytes that are not printable
/// ASCII become %XX.
std::string escaped(std::string_view text) {
  constexpr std::string_view kDigits = "0123456789ABCDEF";
  std::string result = "\"";
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    const bool is_plain = byte >= ' ' && byte <= '~' && c != '"' && c != '%' && c != '\\';
    result +=
        is_plain ? std::string(1, c) : std::string{'%', kDigits[byte / 16], kDigits[byte % 16]};
  }
  return result + '"';
}

/// The reverse of escaped(). It also takes text that was written by hand, which may have no quotes,
/// or a per cent sign that stands for itself.
std::string unescaped(std::string_view text) {
  if (text.size() >= 2 && text.front() == '"' && text.back() == '"')
    text = text.substr(1, text.size() - 2);
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    unsigned byte = static_cast<unsigned char>(text[i]);
    if (text[i] == '%') {
      const char* digits = text.data() + i + 1;
      if (i + 2 >= text.size() || std::from_chars(digits, digits + 2, byte, 16).ptr != digits + 2)
        return std::string(text);
      i += 2;
    }
    result += static_cast<char>(byte);
  }
  return result;
}

/// The value of a text setting, which may be a plain entry or meta data.
std::optional<std::string> text_in(const PresetEntries& entries, const std::string& name) {
  auto entry = entries.find(name);
  if (entry == entries.end()) entry = entries.find(meta_key(name));
  return entry != entries.end() ? std::optional(unescaped(entry->second)) : std::nullopt;
}

}  // namespace

StoredPreset::StoredPreset(Job job, const std::string& name, const PresetEntries& entries)
    : preset{.name = name} {
  for (const auto& [key, text] : entries) {
    if (key == meta_key("comment")) preset.comment = text;
    if (!key.starts_with('_') && find_parameter(job, key) == nullptr &&
        find_tuning(job, key) == nullptr &&
        !(job == Job::kShift && (key == "to" || key == "harmony")))
      unknown_names += " " + key;
  }
  const bool is_complete = was_saved(job, entries);
  for (const Parameter& parameter : parameters(job)) {
    const auto entry = entries.find(parameter.name);
    try {
      if (entry != entries.end()) {
        preset.values.emplace_back(&parameter, parameter.read(entry->second));
      } else if (is_complete) {
        preset.values.emplace_back(&parameter, parameter.default_value());
      }
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument("the preset \"" + name + "\" cannot be loaded: " + error.what());
    }
  }
  for (const TuningParameter& tuning : tunings(job)) {
    const std::optional<std::string> text = text_in(entries, tuning.name);
    try {
      if (text) preset.tunings.push_back(tuning.read(*text));
    } catch (const std::invalid_argument&) {
      unusable_texts[tuning.name] = *text;
    }
  }
  const std::string to = job == Job::kShift ? text_in(entries, "to").value_or("") : "";
  preset.to = parse_destination(to);
  if (!preset.to && !to.empty()) unusable_texts["to"] = to;

  // A preset that is written by hand may have the word `harmony` in place of its five parameters.
  const std::optional<std::string> harmony =
      job == Job::kShift ? text_in(entries, "harmony") : std::nullopt;
  if (!harmony) return;
  try {
    Settings wanted;
    wanted.harmony = Harmony::read(*harmony);
    for (const char* each : kHarmonyParameters) {
      const Parameter* parameter = find_parameter(job, each);
      preset.values.emplace_back(parameter, parameter->get(wanted));
    }
  } catch (const std::invalid_argument&) {
    unusable_texts["harmony"] = *harmony;
  }
}

PresetEntries entries_of(const Preset& preset) {
  PresetEntries entries;
  for (const auto& [parameter, value] : preset.values)
    entries[parameter->name] = parameter->text_of(value);
  for (const Tuning& tuning : preset.tunings)
    entries[meta_key(tuning.parameter->name)] = escaped(tuning.text);
  if (preset.to) entries[meta_key("to")] = escaped(name_of(*preset.to));
  if (!preset.comment.empty()) entries[meta_key("comment")] = preset.comment;
  return entries;
}

void check_preset_name(std::string_view name) {
  const auto is_odd = [](unsigned char c) { return c == '[' || c == ']' || c < ' ' || c == 0x7F; };
  if (name.empty() || name.starts_with('_') || std::ranges::any_of(name, is_odd))
    throw std::invalid_argument(
        "a preset's name cannot be empty, begin with _, or hold brackets or line breaks");
}

std::pair<std::string, std::string> meta_entry(std::string_view tag, std::string value) {
  if (tag.find_first_of("=[]\n\r") != std::string_view::npos)
    throw std::invalid_argument("the name of meta data cannot hold =, brackets or line breaks");
  for (const char line_break : {'\n', '\r'}) std::ranges::replace(value, line_break, ' ');
  return {meta_key(tag), value};
}

}  // namespace hpshift
