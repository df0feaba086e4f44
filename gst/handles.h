// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <gst/gst.h>

#include <memory>

GST_DEBUG_CATEGORY_EXTERN(gst_hpshift_debug);
#ifndef GST_CAT_DEFAULT
#define GST_CAT_DEFAULT gst_hpshift_debug
#endif

namespace hpshift::gst {

/// The deleter of the smart pointers below, each of which owns one reference.
struct Unref {
  void operator()(GstBuffer* buffer) const { gst_buffer_unref(buffer); }
  void operator()(GstEvent* event) const { gst_event_unref(event); }
  void operator()(void* object) const { gst_object_unref(object); }
};

template <class Object>
using ObjectPtr = std::unique_ptr<Object, Unref>;
using BufferPtr = std::unique_ptr<GstBuffer, Unref>;
using EventPtr = std::unique_ptr<GstEvent, Unref>;

}  // namespace hpshift::gst
