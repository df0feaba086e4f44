/* SPDX-License-Identifier: GPL-2.0-or-later */

/* A host that links FFTW's OpenMP library, asks it for threads, and plans while hpshift starts and
   stops on another thread. It prints how many threads the process came to have. */
#include <fftw3.h>
#include <gst/gst.h>

static gint done;

static gpointer plan_over_and_over(gpointer data) {
  fftwf_complex* points = fftwf_alloc_complex(4096);
  for (int size = 100; !g_atomic_int_get(&done); size = 100 + (size * 7) % 3989)
    fftwf_destroy_plan(fftwf_plan_dft_1d(size, points, points, FFTW_FORWARD, FFTW_ESTIMATE));
  fftwf_free(points);
  return data;
}

static int count_threads(void) {
  g_autoptr(GDir) tasks = g_dir_open("/proc/self/task", 0, NULL);
  int count = 0;
  while (g_dir_read_name(tasks) != NULL) ++count;
  return count;
}

int main(void) {
  fftwf_init_threads();
  fftwf_plan_with_nthreads(16);
  gst_init(NULL, NULL);
  GThread* host = g_thread_new("host", plan_over_and_over, NULL);
  int most_threads = 0;
  for (int round = 0; round < 300; ++round) {
    g_autoptr(GstElement) pipeline =
        gst_parse_launch("audiotestsrc num-buffers=2 ! hpshift ! fakesink", NULL);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    g_autoptr(GstMessage) message = gst_bus_timed_pop_filtered(
        GST_ELEMENT_BUS(pipeline), GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
    most_threads = MAX(most_threads, count_threads());
    gst_element_set_state(pipeline, GST_STATE_NULL);
    if (message->type != GST_MESSAGE_EOS) return 1;
  }
  g_atomic_int_set(&done, 1);
  g_thread_join(host);
  g_print("%d\n", most_threads);
  return 0;
}
