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

/// An error that ends the work on a file. Its message is one line, written for the user.
struct Failure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Notices for the user about a conversion that has succeeded, one line each. They say what had to
/// change, such as the sample rate, or what was lost.
using Remarks = std::vector<std::string>;

/// A Failure that is the output file's fault, so that the message names the output and not the
/// input.
struct WriteFailure : Failure {
  using Failure::Failure;
};

/// The deleter of Owned.
struct Release {
  void operator()(GstMessage* message) const { gst_message_unref(message); }
  void operator()(gchar* text) const { g_free(text); }
  void operator()(void* object) const { g_object_unref(object); }
};

/// Owns a GObject, a GstMessage or a string that GLib has allocated.
template <class T>
using Owned = std::unique_ptr<T, Release>;

/// Copies a string that GLib has allocated, and frees the original. Null gives an empty string.
inline std::string take_string(gchar* text) {
  return text != nullptr ? Owned<gchar>(text).get() : "";
}

inline std::string lower_case(const std::string& text) {
  return take_string(g_ascii_strdown(text.c_str(), -1));
}

/// Whether the regular expression `pattern` occurs in `text`, ignoring case. The text is taken as
/// raw bytes, since file names and tags need not be UTF-8.
inline bool matches(const std::string& text, const char* pattern) {
  return g_regex_match_simple(pattern, text.c_str(),
                              static_cast<GRegexCompileFlags>(G_REGEX_CASELESS | G_REGEX_RAW),
                              GRegexMatchFlags{});
}

/// Converts text of unknown encoding to UTF-8. Text that is not valid UTF-8 already is taken for
/// Windows-1252, the commonest of the older encodings.
inline std::string as_utf8(const std::string& text) {
  if (g_utf8_validate(text.c_str(), -1, nullptr)) return text;
  gchar* converted =
      g_convert(text.c_str(), -1, "UTF-8", "WINDOWS-1252", nullptr, nullptr, nullptr);
  return take_string(converted != nullptr ? converted : g_utf8_make_valid(text.c_str(), -1));
}

inline std::string joined(const std::vector<std::string>& parts, const char* between) {
  std::string text;
  for (const std::string& part : parts) text.append(text.empty() ? "" : between).append(part);
  return text;
}

/// The Unicode case folding of a name. Two names that differ only in case give the same result.
inline std::string folded(const std::string& name) {
  return take_string(g_utf8_casefold(as_utf8(name).c_str(), -1));
}

}  // namespace hpshift::tool
