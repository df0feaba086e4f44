// SPDX-License-Identifier: GPL-2.0-or-later

#include <fcntl.h>
#include <unistd.h>

#include "rig.h"
#include "scratch.h"

using namespace hpshift::test;

HP_TEST(clips_of_any_length_come_out_as_long) {
  for (const std::size_t frames : {1, 100, 4095, 4096, 4097, 20000}) {
    const Audio input = noise(1, 1).frames_between(0, frames);
    fail_unless(Rig("hpshift shift=100 mix=0").push(input).finish() == input);
  }
}

HP_TEST(any_buffer_size_gives_the_same_samples) {
  const Audio input = music(0.3);
  const Audio usual = Rig("hpshift shift=100").push(input).finish();
  assert_near(db(usual, input), 0, 1);
  for (const std::size_t piece : {7, 441, 100000})
    fail_unless(Rig("hpshift shift=100").push(input, piece).finish() == usual);
}

HP_TEST(timestamps_and_offsets_count_the_frames) {
  Rig rig("hpshift shift=100");
  rig.segment(time_segment(5 * kSecond)).push(tones({440}, 1), 441).finish();
  GstClockTime end = 5 * kSecond;
  for (const Item& buffer : rig.all()) {
    fail_unless_equals_uint64(buffer.pts, end);
    fail_unless_equals_uint64(buffer.offset, buffer.frame);
    fail_unless(buffer.is_discont() == (buffer.frame == 0));
    end = buffer.end();
  }
  fail_unless_equals_uint64(end, 6 * kSecond);
}

HP_TEST(every_format_and_layout_works) {
  const Audio input = interleave({4 * tones({1000}, 1.2), silence(1.2), 2 * tones({3000}, 1.2)});
  for (const GstAudioFormat format :
       {GST_AUDIO_FORMAT_F32, GST_AUDIO_FORMAT_F64, GST_AUDIO_FORMAT_S16, GST_AUDIO_FORMAT_S24_32,
        GST_AUDIO_FORMAT_S32}) {
    for (const bool planar : {false, true}) {
      const Audio output = Rig("hpshift shift=100 strength=0")
                               .caps(audio_info(input, format, planar))
                               .push(input, 999)
                               .finish()
                               .steady();
      assert_above(purity(output.channel(0), {1100}), 75);
      assert_near(peak(output.channel(1)), 0, 0);
      assert_near(level_at(output.channel(2), 3100), 6.02, 0.02);
    }
  }
}

HP_TEST(sixteen_bits_pass_exactly_in_stereo_in_every_format) {
  Audio input = music(0.2);
  for (float& sample : input.samples) sample = std::round(sample * 32768) / 32768;
  for (const GstAudioFormat format :
       {GST_AUDIO_FORMAT_F32, GST_AUDIO_FORMAT_F64, GST_AUDIO_FORMAT_S16, GST_AUDIO_FORMAT_S24_32,
        GST_AUDIO_FORMAT_S32}) {
    fail_unless(Rig("hpshift mix=0").caps(audio_info(input, format)).push(input, 999).finish() ==
                input);
  }
}

HP_TEST(twenty_four_bits_in_three_bytes_pass_exactly) {
  for (const std::size_t channels : {1, 2, 3}) {
    GstHarness* harness = gst_harness_new_parse("hpshift mix=0");
    const GstAudioInfo info = audio_info({{}, channels}, GST_AUDIO_FORMAT_S24);
    gst_harness_set_src_caps(harness, gst_audio_info_to_caps(&info));
    std::vector<guint8> bytes{0xFF, 0xFF, 0x7F, 0x00, 0x00, 0x80};
    while (bytes.size() < 9000) bytes.push_back(static_cast<guint8>(bytes.size() * 37));
    gst_harness_push(harness, gst_buffer_new_memdup(bytes.data(), bytes.size()));
    gst_harness_push_event(harness, gst_event_new_eos());
    g_autoptr(GstBuffer) all = gst_harness_take_all_data_as_buffer(harness);
    gst_harness_teardown(harness);
    fail_unless(gst_buffer_get_size(all) == 9000 &&
                gst_buffer_memcmp(all, 0, bytes.data(), 9000) == 0);
  }
}

HP_TEST(buffers_are_allocated_as_downstream_asks) {
  Rig rig("hpshift");
  GstAllocationParams params{};
  params.align = 255;
  params.prefix = 512;
  gst_harness_set_propose_allocator(rig.harness, nullptr, &params);
  gst_harness_set_drop_buffers(rig.harness, FALSE);
  rig.push(noise(0.2, 1));
  g_autoptr(GstBuffer) buffer = gst_harness_pull(rig.harness);
  const GstMemory* memory = gst_buffer_peek_memory(buffer, 0);
  fail_unless(memory->align == 255 && memory->offset == 512);
}

HP_TEST(a_reference_timestamp_stays_with_its_frame) {
  Rig rig("hpshift");
  gst_harness_set_drop_buffers(rig.harness, FALSE);
  g_autoptr(GstCaps) clock = gst_caps_new_empty_simple("timestamp/x-ntp");
  rig.segment(time_segment());
  for (GstClockTime i = 0; i < 20; ++i) {
    GstBuffer* buffer = to_buffer(noise(0.01, 1), audio_info({}));
    buffer->pts = 10 * i * GST_MSECOND;
    gst_buffer_add_reference_timestamp_meta(buffer, clock, 77 * kSecond + buffer->pts, kNone);
    gst_harness_push(rig.harness, buffer);
  }
  rig.finish();
  int stamped = 0;
  while (GstBuffer* buffer = gst_harness_try_pull(rig.harness)) {
    if (const auto* meta = gst_buffer_get_reference_timestamp_meta(buffer, clock)) {
      fail_unless_equals_uint64(meta->timestamp, 77 * kSecond + buffer->pts);
      ++stamped;
    }
    gst_buffer_unref(buffer);
  }
  fail_unless_equals_int(stamped, 20);
}

HP_TEST(the_debug_log_tells_the_story_by_object) {
  // GStreamer leaks when a log function is added or removed, so this reads the standard error.
  const Scratch folder;
  const int terminal = dup(STDERR_FILENO);
  const int file = creat((folder / "log").c_str(), 0600);
  dup2(file, STDERR_FILENO);
  gst_debug_set_colored(FALSE);
  gst_debug_set_threshold_from_string("hpshift:6", TRUE);
  Rig rig("hpshift name=mine");
  rig.push(noise(0.2, 1)).event(gst_event_new_stream_start("next")).set("mode", "live");
  rig.push(noise(0.2, 1)).jump(5 * kSecond).push(noise(0.1, 1));
  gst_debug_set_active(FALSE);
  dup2(terminal, STDERR_FILENO);
  close(terminal);
  close(file);
  g_autofree gchar* log = nullptr;
  fail_unless(g_file_get_contents((folder / "log").c_str(), &log, nullptr, nullptr));
  for (const char* line :
       {"caps: F32", "latency: 0:00:00.09", "holding stream-start", "releasing stream-start",
        "engine: live", "starting anew after a hole at 0:00:05"})
    fail_unless(contains(log, std::string("<mine> ") + line), "%s", line);
}

HP_TEST(integers_saturate) {
  Audio loud = tones({300}, 0.5);
  for (float& sample : loud.samples) sample = std::copysign(0.999F, sample);
  Audio clipped = Rig("hpshift shift=100 strength=0").push(loud).finish();
  assert_above(peak(clipped), 1.5);
  for (float& sample : clipped.samples) sample = std::clamp(sample, -1.0F, 1.0F);
  for (const GstAudioFormat format : {GST_AUDIO_FORMAT_S16, GST_AUDIO_FORMAT_S32}) {
    assert_near(
        peak(
            Rig("hpshift shift=100 strength=0").caps(audio_info(loud, format)).push(loud).finish() -
            clipped),
        0, 1e-3);
  }
}

HP_TEST(clipping_gets_one_warning_that_names_the_limiter_which_prevents_it) {
  Audio loud = tones({300}, 0.5);
  for (float& sample : loud.samples) sample = std::copysign(0.999F, sample);
  const auto warnings = [&](const std::string& settings, GstAudioFormat format) {
    Rig rig("hpshift shift=100 strength=0 " + settings);
    rig.caps(audio_info(loud, format)).push(loud).finish();
    return rig.complaints();
  };
  const std::string clipped = warnings("", GST_AUDIO_FORMAT_S16);
  fail_unless(contains(clipped, "limiter=true") && std::ranges::count(clipped, '\n') == 1);
  fail_unless(warnings("limiter=true ceiling=0", GST_AUDIO_FORMAT_S16).empty());
  fail_unless(warnings("mix=0", GST_AUDIO_FORMAT_S16).empty() &&
              warnings("", GST_AUDIO_FORMAT_F32).empty());
}

HP_TEST(the_limiter_adds_two_milliseconds_of_latency_and_moves_no_timestamp) {
  const Audio input = noise(0.5, 1);
  Rig rig("hpshift mix=0 mode=live limiter=true");
  assert_near(rig.latency(), (63 + 88) * 1e9 / kRate, 1);
  rig.push(input.between(0, 0.2), 1).set("limiter", "false").push(input.between(0.2, 0.5));
  fail_unless_equals_int(rig.most_held, 63 + 88);
  assert_near(rig.latency(), 63 * 1e9 / kRate, 1);
  fail_unless(rig.finish() == input);
  assert_near(rig.all().back().end(), 0.5e9, 2);
}

HP_TEST(the_caps_reach_as_far_as_promised_and_no_further) {
  const Rig rig("hpshift");
  const auto accepts = [&](int rate, std::size_t channels, GstAudioFormat format) {
    const GstAudioInfo info = audio_info({{}, channels, rate}, format);
    g_autoptr(GstCaps) caps = gst_audio_info_to_caps(&info);
    return gst_pad_peer_query_accept_caps(rig.harness->srcpad, caps);
  };
  fail_unless(accepts(8000, 1, GST_AUDIO_FORMAT_S16) && accepts(384000, 64, GST_AUDIO_FORMAT_F64));
  fail_if(accepts(7999, 1, GST_AUDIO_FORMAT_S16) || accepts(384001, 1, GST_AUDIO_FORMAT_S16));
  fail_if(accepts(48000, 65, GST_AUDIO_FORMAT_F32) || accepts(48000, 1, GST_AUDIO_FORMAT_U8));

  const Audio widest = interleave(std::vector(64, noise(0.01, 1)));
  fail_unless(Rig("hpshift mix=0")
                  .caps(audio_info(widest, GST_AUDIO_FORMAT_F32, true))
                  .push(widest)
                  .finish() == widest);
}

HP_TEST(the_latency_is_the_most_that_is_held) {
  for (const auto& [mode, frames] :
       {std::pair{"live", 63}, {"low-latency", 2047}, {"balanced", 4095}, {"quality", 8191}}) {
    Rig rig(std::string("hpshift shift=100 mode=") + mode);
    gst_harness_set_upstream_latency(rig.harness, kSecond);
    assert_near(rig.latency(), 1e9 + frames * 1e9 / 44100, 1);
    rig.push(tones({440}, 0.25, 48000), 3);
    assert_near(rig.latency(), 1e9 + frames * 1e9 / 48000, 1);
    assert_near(rig.most_held, frames, 2);
    fail_unless_equals_int(rig.messages(GST_MESSAGE_LATENCY).size(), 1);
  }
}

HP_TEST(a_bounded_maximum_latency_grows_too) {
  Rig rig("hpshift");
  gst_pad_set_query_function(
      rig.harness->srcpad, [](GstPad* /*pad*/, GstObject* /*parent*/, GstQuery* query) -> gboolean {
        if (query->type == GST_QUERY_LATENCY) gst_query_set_latency(query, TRUE, 0, kSecond);
        return query->type == GST_QUERY_LATENCY;
      });
  g_autoptr(GstQuery) query = gst_query_new_latency();
  fail_unless(gst_pad_peer_query(rig.harness->sinkpad, query));
  GstClockTime least = 0;
  GstClockTime most = 0;
  gst_query_parse_latency(query, nullptr, &least, &most);
  fail_unless_equals_uint64(most, kSecond + least);
}

HP_TEST(each_pad_tells_the_position_on_its_side) {
  Rig rig("hpshift");
  rig.segment(time_segment(5 * kSecond)).push(tones({440}, 1));
  gint64 position = 0;
  fail_unless(gst_pad_peer_query_position(rig.harness->sinkpad, GST_FORMAT_TIME, &position));
  fail_unless_equals_uint64(position, rig.all().back().end());
  fail_unless(gst_pad_peer_query_position(rig.harness->srcpad, GST_FORMAT_TIME, &position));
  fail_unless_equals_uint64(position, 6 * kSecond);
}

HP_TEST(pull_mode_is_refused) {
  g_autoptr(GstElement) bin =
      gst_parse_launch("audiotestsrc can-activate-pull=true ! hpshift name=effect", nullptr);
  g_autoptr(GstElement) effect = gst_bin_get_by_name(GST_BIN(bin), "effect");
  g_autoptr(GstPad) pad = gst_element_get_static_pad(effect, "src");
  g_autoptr(GstQuery) query = gst_query_new_scheduling();
  fail_unless(gst_pad_query(pad, query));
  fail_if(gst_query_has_scheduling_mode(query, GST_PAD_MODE_PULL));
  fail_if(gst_pad_activate_mode(pad, GST_PAD_MODE_PULL, TRUE));
}

HP_TEST(a_byte_stream_may_have_no_timestamps_and_cut_frames_in_two) {
  const Audio input = interleave({noise(0.3, 1), noise(0.3, 2), noise(0.3, 3)});
  Rig rig("hpshift shift=100");
  GstSegment bytes;
  gst_segment_init(&bytes, GST_FORMAT_BYTES);
  rig.caps(audio_info(input)).segment(bytes);
  g_autoptr(GstBuffer) whole = to_buffer(input, audio_info(input));
  for (gsize at = 0, size = gst_buffer_get_size(whole); at < size; at += 4096) {
    GstBuffer* piece =
        gst_buffer_copy_region(whole, GST_BUFFER_COPY_MEMORY, at, std::min<gsize>(4096, size - at));
    fail_unless_equals_int(gst_harness_push(rig.harness, piece), GST_FLOW_OK);
  }
  fail_unless(rig.finish() == Rig("hpshift shift=100").push(input).finish());
  fail_unless_equals_uint64(rig.all().back().pts, kNone);
}

HP_TEST(planar_audio_without_its_meta_is_an_error_that_says_so) {
  Rig rig("hpshift");
  rig.caps(audio_info({{}, 2}, GST_AUDIO_FORMAT_F32, true)).segment(time_segment());
  fail_unless_equals_int(gst_harness_push(rig.harness, gst_buffer_new_and_alloc(800)),
                         GST_FLOW_ERROR);
  fail_unless(contains(rig.complaints(GST_MESSAGE_ERROR), "GstAudioMeta"));
}

HP_TEST(bad_samples_get_one_warning) {
  Audio input = tones({440}, 2);
  for (std::size_t n = 0; n < 20000; n += 1500) input.samples[n] = n % 1000 == 0 ? NAN : 3e38F;
  Rig rig("hpshift shift=100");
  const Audio output = rig.push(input).finish();
  fail_unless(is_finite(output));
  assert_above(purity(output.between(1, 1.6), {midi_hz(72)}), 80);
  fail_unless_equals_int(rig.messages(GST_MESSAGE_WARNING).size(), 1);
}
