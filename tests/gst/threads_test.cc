// SPDX-License-Identifier: GPL-2.0-or-later

#include <fftw3.h>

#include <atomic>
#include <functional>
#include <thread>

#include "side_player.h"

using namespace hpshift::test;

/// Does something over and over on another thread, for as long as it lives.
static std::jthread meanwhile(const std::function<void(unsigned)>& action) {
  return std::jthread([action](const std::stop_token& stop) {
    for (unsigned round = 0; !stop.stop_requested(); ++round) {
      action(round);
      g_usleep(200);
    }
  });
}

HP_TEST(properties_change_and_queries_come_from_any_thread) {
  const Audio input = noise(3, 1);
  Rig rig("hpshift mix=0 post-messages=true");
  {
    const std::jthread musical = meanwhile([&](unsigned round) {
      g_object_set(rig.element, "shift", 1.0 * (round % 500), "root", round % 12, "notes",
                   round % 2 == 0 ? "c e g" : "", nullptr);
    });
    const std::jthread structural = meanwhile([&](unsigned round) {
      g_object_set(rig.element, "mode", round / 8 % 4, "window", round / 16 % 3, "echo-feedback",
                   0.5, nullptr);
    });
    const std::jthread asking = meanwhile([&](unsigned /*round*/) {
      g_autoptr(GstQuery) query = gst_query_new_latency();
      g_autofree gchar* notes = nullptr;
      gst_element_query(rig.element, query);
      gst_element_query_position(rig.element, GST_FORMAT_TIME, nullptr);
      g_object_get(rig.element, "notes", &notes, nullptr);
    });
    rig.push(input, 256);
  }
  fail_unless(rig.finish() == input);
}

HP_TEST(the_midi_pad_comes_and_goes_while_both_streams_run) {
  const Audio input = noise(6, 1);
  Rig rig("hpshift mix=0 post-messages=true");
  {
    const std::jthread user = meanwhile([&](unsigned round) {
      MidiPlayer midi(rig.element, false);
      const std::jthread source([&] {
        for (guint8 n = 0; midi.play(n * kSecond / 20, {0x90, n, 90}) == GST_FLOW_OK;) ++n;
      });
      g_usleep(500);
      if (round % 2 == 0) midi.unlink();
      midi.release();
    });
    rig.push(input, 256);
  }
  fail_unless(rig.finish() == input);
}

HP_TEST(the_tempo_changes_and_the_duration_is_asked_from_another_thread) {
  Rig rig("hpstretch");
  gst_pad_set_query_function(
      rig.harness->srcpad, [](GstPad* pad, GstObject* parent, GstQuery* query) -> gboolean {
        if (query->type == GST_QUERY_DURATION)
          gst_query_set_duration(query, GST_FORMAT_TIME, 2 * GST_SECOND);
        return query->type == GST_QUERY_DURATION || gst_pad_query_default(pad, parent, query);
      });
  gint64 duration = 0;
  {
    const std::jthread user = meanwhile([&](unsigned round) {
      g_object_set(rig.element, "tempo", 0.5 + round % 16 / 10.0, nullptr);
      gst_pad_peer_query_duration(rig.harness->sinkpad, GST_FORMAT_TIME, &duration);
    });
    rig.push(tones({440}), 256);
  }
  const Audio output = rig.finish();
  fail_unless(gst_pad_peer_query_duration(rig.harness->sinkpad, GST_FORMAT_TIME, &duration));
  assert_near(output.seconds() * 1e9, duration, 1e9 / kRate);
}

HP_TEST(sixty_four_instances_start_and_stop_while_the_host_plans_transforms) {
  const Audio input = tones({440}, 0.1);
  const auto run = [&](std::size_t i) {
    return Rig("hpshift shift=100 fft-size=" + std::to_string(256 << i % 4)).push(input).finish();
  };
  const std::vector<Audio> wanted{run(0), run(1), run(2), run(3)};

  std::array<fftwf_complex, 8> ones{};
  fftwf_plan hosts = fftwf_plan_dft_1d(8, ones.data(), ones.data(), FFTW_FORWARD, FFTW_ESTIMATE);
  std::atomic<int> right = 0;
  {
    const std::jthread host = meanwhile([](unsigned round) {
      std::vector<fftwf_complex> data(64 + round % 500);
      fftwf_destroy_plan(fftwf_plan_dft_1d(static_cast<int>(data.size()), data.data(), data.data(),
                                           FFTW_FORWARD, FFTW_ESTIMATE));
    });
    std::array<std::jthread, 64> users;
    for (std::size_t i = 0; i < users.size(); ++i)
      users[i] = std::jthread([&, i] { right += run(i) == wanted[i % 4] ? 1 : 0; });
  }
  fail_unless_equals_int(right.load(), 64);

  // The host's own plan has outlived them all.
  for (auto& point : ones) point[0] = 1;
  fftwf_execute(hosts);
  fftwf_destroy_plan(hosts);
  assert_near(ones[0][0], 8, 1e-6);
}
