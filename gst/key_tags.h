#pragma once

#include <gst/gst.h>

#include <optional>

#include "music/scale.h"

namespace hpshift::gst {

/// The musical key that a tag event names. Nothing for any other event.
std::optional<Key> key_in_tags(GstEvent* event);

}  // namespace hpshift::gst
