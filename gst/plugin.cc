// SPDX-License-Identifier: GPL-2.0-or-later

#include "config.h"
#include "gsthpfilter.h"

GST_DEBUG_CATEGORY(gst_hpshift_debug);

static gboolean plugin_init(GstPlugin* plugin) {
  GST_DEBUG_CATEGORY_INIT(gst_hpshift_debug, "hpshift", 0, "hpshift and hpstretch");
  return GST_ELEMENT_REGISTER(hpshift, plugin) && GST_ELEMENT_REGISTER(hpstretch, plugin);
}

// The plugin is under the GPL, as is FFTW, which it links.
GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, hpshift,
                  "Frequency shifting with snapping to a scale, and time stretching", plugin_init,
                  VERSION, "GPL", PACKAGE, PACKAGE_ORIGIN)
