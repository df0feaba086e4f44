// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <glib.h>

namespace hpshift::gst {

/// Implements the GstPreset interface for both elements, on top of PresetStore.
///
/// GStreamer's default implementation is not used, for three reasons. It finds a plugin's presets
/// only under GStreamer's own prefix, it garbles text that has spaces, and it overwrites a file
/// that it could not read. This one uses the same files, in the same format.
void init_presets(gpointer interface, gpointer data);

}  // namespace hpshift::gst
