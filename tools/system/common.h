// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <gst/gst.h>

#include <array>
#include <cmath>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "music/note_names.h"
#include "support/numbers.h"
#include "support/text.h"

namespace hpshift::tool {

/// What the user is told, in one line.
struct Failure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// What had to change on the way, a line each.
using Remarks = std::vector<std::string>;

/// The failure is that of the file that is written.
struct WriteFailure : Failure {
  using Failure::Failure;
};

struct Release {
  void operator()(GstMessage* message) const { gst_message_unref(message); }
  void operator()(gchar* text) const { g_free(text); }
  void operator()(void* object) const { g_object_unref(object); }
};

template <class T>
using Owned = std::unique_ptr<T, Release>;

/// Frees the text. Null gives an empty string.
inline std::string take(gchar* text) {
  return text != nullptr ? Owned<gchar>(text).get() : "";
}

inline std::string lower_case(const std::string& text) {
  return take(g_ascii_strdown(text.c_str(), -1));
}

/// A name that may be in any encoding, or none, against a pattern in either case.
inline bool matches(const std::string& text, const char* pattern) {
  return g_regex_match_simple(pattern, text.c_str(),
                              static_cast<GRegexCompileFlags>(G_REGEX_CASELESS | G_REGEX_RAW),
                              GRegexMatchFlags{});
}

/// Text whose encoding is not stated. What is not UTF-8 is mostly from Windows in the West.
inline std::string as_utf8(const std::string& text) {
  if (g_utf8_validate(text.c_str(), -1, nullptr)) return text;
  gchar* converted =
      g_convert(text.c_str(), -1, "UTF-8", "WINDOWS-1252", nullptr, nullptr, nullptr);
  return take(converted != nullptr ? converted : g_utf8_make_valid(text.c_str(), -1));
}

inline std::string joined(const std::vector<std::string>& parts, const char* between) {
  std::string text;
  for (const std::string& part : parts) text.append(text.empty() ? "" : between).append(part);
  return text;
}

/// For comparing names in either case.
inline std::string folded(const std::string& name) {
  return take(g_utf8_casefold(as_utf8(name).c_str(), -1));
}

}  // namespace hpshift::tool
