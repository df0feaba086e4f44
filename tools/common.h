#pragma once

#include <gst/gst.h>

#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace hpshift::tool {

/// What the user is told, in one line.
struct Failure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// What had to change on the way, a line each.
using Remarks = std::vector<std::string>;

struct Release {
  void operator()(GstCaps* caps) const { gst_caps_unref(caps); }
  void operator()(GstMessage* message) const { gst_message_unref(message); }
  void operator()(GstTagList* tags) const { gst_tag_list_unref(tags); }
  void operator()(GstToc* toc) const { gst_toc_unref(toc); }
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

}  // namespace hpshift::tool
