// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <glib.h>

namespace hpshift::gst {

/// Sets up the GstPreset interface of a GstHpFilter.
///
/// GStreamer's own implementation finds a plugin's presets only under its own prefix, garbles text
/// with spaces, and writes over a file that it could not read. This keeps its files and their
/// format.
void init_presets(gpointer interface, gpointer data);

}  // namespace hpshift::gst
