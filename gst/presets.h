#pragma once

#include <glib.h>

namespace hpshift::gst {

/// Sets up the GstPreset interface of a GstHpFilter.
///
/// GStreamer looks for a plugin's presets only under its own prefix. The plugin also carries them
/// within it, for other prefixes and static builds. A preset of the same name in a file comes
/// first.
void init_presets(gpointer interface, gpointer data);

}  // namespace hpshift::gst
