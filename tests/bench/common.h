// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <gst/gst.h>
#include <sys/resource.h>

#include <algorithm>
#include <cstdio>

#include "measures.h"
#include "render.h"
#include "scratch.h"

namespace hpshift::test {

/// Runs the action several times, and returns the CPU time of the fastest run, including that of
/// any child processes.
template <class Action>
double cpu_seconds(int runs, Action action) {
  const auto now = [] {
    double sum = 0;
    for (const int who : {RUSAGE_SELF, RUSAGE_CHILDREN}) {
      rusage usage{};
      getrusage(who, &usage);
      for (const timeval& time : {usage.ru_utime, usage.ru_stime})
        sum += static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
    }
    return sum;
  };
  double least = 1e9;
  for (int run = 0; run < runs; ++run) {
    const double start = now();
    action();
    least = std::min(least, now() - start);
  }
  return least;
}

/// Plays a pipeline in gst-launch syntax to its end, and throws if it fails.
inline void run_pipeline(const std::string& description) {
  g_autoptr(GError) error = nullptr;
  g_autoptr(GstElement) pipeline = gst_parse_launch(description.c_str(), &error);
  if (error != nullptr) throw std::runtime_error(error->message);
  gst_element_set_state(pipeline, GST_STATE_PLAYING);
  g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
  g_autoptr(GstMessage) message = gst_bus_timed_pop_filtered(
      bus, GST_CLOCK_TIME_NONE, static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR));
  gst_element_set_state(pipeline, GST_STATE_NULL);
  if (message->type != GST_MESSAGE_EOS) throw std::runtime_error("failed: " + description);
}

/// Writes the audio to a file, and returns the start of a pipeline that reads it.
inline std::string raw_source(const Scratch& folder, const Audio& audio) {
  const std::string path = folder.write(
      "input.raw",
      {reinterpret_cast<const char*>(audio.samples.data()), audio.samples.size() * sizeof(float)});
  return "filesrc location=" + path + " blocksize=" + std::to_string(4096 * audio.channels) +
         " ! rawaudioparse pcm-format=f32le sample-rate=" + std::to_string(audio.rate) +
         " num-channels=" + std::to_string(audio.channels) + " ! ";
}

}  // namespace hpshift::test
