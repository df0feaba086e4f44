/* SPDX-License-Identifier: GPL-2.0-or-later */

/* Plays a file through hpshift, while a controller sweeps the shift from -200 to 200 Hz and back.
 *
 *   cc player.c $(pkg-config --cflags --libs gstreamer-controller-1.0) -o player
 *   ./player song.flac ["wavenc ! filesink location=out.wav"]
 */
#include <gst/controller/controller.h>
#include <gst/gst.h>

static void sweep_shift(GstElement* effect) {
  g_autoptr(GstControlSource) wave = gst_lfo_control_source_new();
  /* The binding maps the wave's 0 to 1 onto the property's whole range, -20000 to 20000 Hz. So an
   * offset of 0.5 is no shift, and the amplitude is 200 Hz out of 40000. */
  g_object_set(wave, "waveform", GST_LFO_WAVEFORM_TRIANGLE, "frequency", 0.125, "offset", 0.5,
               "amplitude", 200.0 / 40000, NULL);
  gst_object_add_control_binding(GST_OBJECT(effect),
                                 gst_direct_control_binding_new(GST_OBJECT(effect), "shift", wave));
}

static int fail(const char* message) {
  g_printerr("%s\n", message);
  return 1;
}

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  if (argc < 2) return fail("Usage: player FILE [SINK]");
  GstElement* effect = gst_element_factory_make("hpshift", NULL);
  if (effect == NULL) return fail("hpshift is not installed, or not on GST_PLUGIN_PATH");
  gst_util_set_object_arg(G_OBJECT(effect), "scale", "pentatonic-minor");
  sweep_shift(effect);

  g_autoptr(GstElement) player = gst_object_ref_sink(gst_element_factory_make("playbin", NULL));
  g_autofree gchar* uri = gst_filename_to_uri(argv[1], NULL);
  g_object_set(player, "uri", uri, "audio-filter", effect, NULL);
  if (argc > 2)
    g_object_set(player, "audio-sink", gst_parse_bin_from_description(argv[2], TRUE, NULL), NULL);
  gst_element_set_state(player, GST_STATE_PLAYING);

  g_autoptr(GstBus) bus = gst_element_get_bus(player);
  g_autoptr(GstMessage) message =
      gst_bus_timed_pop_filtered(bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  gst_element_set_state(player, GST_STATE_NULL);
  if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS) return 0;
  g_autoptr(GError) error = NULL;
  gst_message_parse_error(message, &error, NULL);
  return fail(error->message);
}
