/* SPDX-License-Identifier: GPL-2.0-or-later */

/* Links the plugin into the program, so that it need not be installed. This needs hpshift as a
 * static library: see docs/embedding.md.
 *
 *   cc static.c $(pkg-config --cflags --libs gsthpshift) -o static
 */
#include <gst/gst.h>

GST_PLUGIN_STATIC_DECLARE(hpshift);

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  GST_PLUGIN_STATIC_REGISTER(hpshift);

  g_autoptr(GstElement) effect = gst_object_ref_sink(gst_element_factory_make("hpshift", NULL));
  if (!gst_preset_load_preset(GST_PRESET(effect), "metallic")) return 1;
  double shift = 0;
  g_object_get(effect, "shift", &shift, NULL);
  g_print("metallic shifts by %g Hz\n", shift);
  return 0;
}
