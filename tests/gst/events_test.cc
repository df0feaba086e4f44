// SPDX-License-Identifier: GPL-2.0-or-later

#include "flow/delayed_stream.h"
#include "rig.h"

using namespace hpshift::test;
using Counts = std::vector<std::size_t>;

static std::vector<GstClockTime> discont_times(const Rig& rig) {
  std::vector<GstClockTime> times;
  for (const Item& buffer : rig.all()) {
    if (buffer.is_discont()) times.push_back(buffer.pts);
  }
  return times;
}

static GstEvent* new_tags() {
  return gst_event_new_tag(gst_tag_list_new(GST_TAG_TITLE, "Next", nullptr));
}

HP_TEST(after_a_flush_it_is_as_new) {
  for (const char* description : {"hpshift shift=100 echo-feedback=0.5",
                                  "hpshift shift=100 mode=live", "hpstretch tempo=0.8"}) {
    Rig rig(description);
    rig.push(recording("ambi_choir", 0.4)).flush().clear();
    fail_unless(rig.segment(time_segment(60 * kSecond)).push(music(0.5)).finish() ==
                Rig(description).push(music(0.5)).finish());
  }
}

HP_TEST(a_gapless_join_is_not_heard_and_each_track_stays_in_its_segment) {
  const Audio input = tones({440}, 3);
  Rig rig("hpshift shift=100");
  rig.push(input.between(0, 1));
  for (const GstClockTime track : {1, 2}) {
    rig.event(gst_event_new_stream_start("next")).caps(audio_info(input));
    rig.segment(time_segment(0, track * kSecond))
        .event(new_tags())
        .push(input.frames_between(track * kRate, (track + 1) * kRate));
  }
  fail_unless(rig.finish() == Rig("hpshift shift=100").push(input).finish());
  fail_unless((rig.frames_before(GST_EVENT_SEGMENT) == Counts{0, kRate, 2 * kRate}));
  fail_unless((rig.frames_before(GST_EVENT_TAG) == Counts{kRate, 2 * kRate}));
  fail_unless_equals_int(discont_times(rig).size(), 1);
  for (const Item& buffer : rig.all()) {
    assert_near(gst_segment_to_running_time(&buffer.segment, GST_FORMAT_TIME, buffer.pts),
                static_cast<double>(buffer.frame) * 1e9 / kRate, 1);
  }
}

HP_TEST(tracks_shorter_than_the_delay_keep_their_order) {
  Rig rig("hpshift");
  for (GstClockTime track = 0; track < 4; ++track)
    rig.segment(time_segment(0, track * 10 * GST_MSECOND)).push(tones({440}, 0.01));
  fail_unless_equals_int(rig.finish().frames(), 4 * 441);
  fail_unless((rig.frames_before(GST_EVENT_SEGMENT) == Counts{0, 441, 882, 1323}));
}

HP_TEST(new_caps_come_after_the_old_audio_and_keep_the_pitch) {
  Rig rig("hpshift shift=100 strength=0");
  const Audio second = tones({1000}, 1.2, 48000);
  rig.push(tones({1000}, 1.2))
      .event(gst_event_new_stream_start("next"))
      .push(interleave({second, second}))
      .finish();
  fail_unless((rig.frames_before(GST_EVENT_CAPS) == Counts{0, 52920}));
  fail_unless_equals_int(rig.frames_before(GST_EVENT_STREAM_START).back(), 52920);
  fail_unless_equals_int(rig.frames, 52920 + 57600);
  assert_above(purity(rig.audio(0, 52920).steady(), {1100}), 80);
  assert_above(purity(rig.audio(52920).channel(1).steady(), {1100}), 80);
}

HP_TEST(a_gap_event_overtakes_no_audio) {
  for (const GstClockTime duration : {kSecond, kNone}) {
    Rig rig("hpshift");
    rig.push(tones({440}, 0.5)).event(gst_event_new_gap(kSecond / 2, duration)).clock += kSecond;
    rig.push(tones({440}, 0.5)).finish();
    fail_unless(rig.frames_before(GST_EVENT_GAP) == Counts{kRate / 2});
    fail_unless_equals_uint64(rig.all().back().end(), 2 * kSecond);
  }
}

HP_TEST(a_gap_buffer_is_silence_and_the_tail_in_it_is_not_flagged) {
  Rig rig("hpshift shift=100");
  const Audio output =
      rig.push(tones({440}, 0.5)).push(noise(0.5, 1), 1024, GST_BUFFER_FLAG_GAP).finish();
  fail_unless(output ==
              Rig("hpshift shift=100").push(tones({440}, 0.5).then(silence(0.5))).finish());
  for (const Item& buffer : rig.all())
    fail_if((buffer.flags & GST_BUFFER_FLAG_GAP) != 0 && peak(buffer.audio) > 0);
}

HP_TEST(thousands_of_holes_add_up_to_no_drift) {
  Rig rig("hpshift mode=low-latency");
  const Audio piece = tones({440}, 0.013, 11025);
  std::vector<GstClockTime> starts;
  rig.caps(audio_info(piece)).segment(time_segment());
  for (GstClockTime i = 0; i < 2000; ++i) rig.jump(starts.emplace_back(i * 33333333)).push(piece);
  fail_unless_equals_int(rig.finish().frames(), 2000 * piece.frames());
  fail_unless(discont_times(rig) == starts);
}

HP_TEST(a_discont_with_no_real_jump_does_not_break_the_sound) {
  const Audio input = tones({440}, 1);
  for (const GstClockTime jump : {GstClockTime{0}, GstClockTime{GST_MSECOND / 2}}) {
    Rig rig("hpshift shift=100");
    rig.push(input.between(0, 0.5)).jump(kSecond / 2 + jump).push(input.between(0.5, 1));
    fail_unless(rig.finish() == Rig("hpshift shift=100").push(input).finish());
    fail_unless_equals_uint64(rig.all().back().end(), kSecond + jump);
  }
}

HP_TEST(a_drifting_clock_is_followed_without_breaking_the_sound) {
  const Audio input = tones({440}, 40, 8000);
  for (const double speed : {1.003, 0.997}) {
    Rig rig("hpshift shift=100");
    rig.clock_speed = speed;
    assert_above(purity(rig.push(input, 800).finish().steady(), {midi_hz(72)}), 80);
    assert_near(rig.all().back().end(), rig.clock, 41e6);
    fail_unless_equals_int(discont_times(rig).size(), 1);
  }
}

HP_TEST(the_end_of_a_segment_or_a_group_gets_all_its_audio_and_the_sound_goes_on) {
  const Audio input = tones({440, 700}, 3);
  for (const GstEventType type : {GST_EVENT_SEGMENT_DONE, GST_EVENT_STREAM_GROUP_DONE}) {
    for (const char* description : {"hpshift shift=100", "hpshift shift=60.3 strength=0",
                                    "hpshift shift=100 mode=live", "hpstretch pitch=1.3"}) {
      Rig rig(description);
      for (std::size_t piece = 0; piece < 3; ++piece) {
        rig.segment(time_segment(0, piece * kSecond))
            .push(input.frames_between(piece * kRate, (piece + 1) * kRate))
            .event(type == GST_EVENT_SEGMENT_DONE
                       ? gst_event_new_segment_done(GST_FORMAT_TIME, kSecond)
                       : gst_event_new_stream_group_done(1));
        fail_unless_equals_int(rig.frames_before(type).at(piece), (piece + 1) * kRate);
        rig.event(gst_event_new_stream_start(std::to_string(piece).c_str()));
      }
      const Audio unbroken = Rig(description).push(input).finish();
      assert_above(db(unbroken, (rig.finish() - unbroken).between(0, 2.7)), 60);
      fail_unless_equals_int(discont_times(rig).size(), 1);
    }
  }
}

HP_TEST(a_loop_of_music_has_no_step_at_its_joints_and_keeps_its_first_beat) {
  const Audio input = low_pass(music(1.5).channel(0), 1500);
  Rig rig("hpshift shift=83");
  for (std::size_t piece = 0; piece < 15; ++piece) {
    rig.segment(time_segment(0, piece * kSecond / 10))
        .push(input.frames_between(piece * 4410, (piece + 1) * 4410))
        .event(gst_event_new_segment_done(GST_FORMAT_TIME, kSecond / 10));
  }
  const Audio output = rig.finish();
  const Audio unbroken = Rig("hpshift shift=83").push(input).finish();
  assert_above(-splatter(output), 50);
  for (int piece = 1; piece < 14; ++piece) {
    const auto start = [&](const Audio& audio) {
      return audio.between(piece / 10.0 + 0.005, piece / 10.0 + 0.007);
    };
    assert_above(db(unbroken, start(output) - start(unbroken)), 40);
  }
}

HP_TEST(input_outside_the_segment_is_clipped_and_the_rest_is_whole) {
  GstSegment segment = time_segment(kSecond / 5);
  segment.stop = kSecond / 2;
  Rig rig("hpshift mix=0");
  const Audio input = noise(1, 1);
  fail_unless(rig.segment(segment).jump(0).push(input, 441).finish() == input.between(0.2, 0.5));
}

HP_TEST(in_reverse_each_run_is_processed_alone_and_leaves_in_one_buffer) {
  GstSegment segment = time_segment(0, 0, -1);
  segment.stop = 3 * kSecond;
  const Audio run = music(0.2);
  Rig rig("hpshift shift=100");
  rig.caps(audio_info(run, GST_AUDIO_FORMAT_F32, true)).segment(segment);
  for (const GstClockTime fifths : {14, 13, 12}) rig.jump(fifths * kSecond / 5).push(run);
  rig.finish();
  fail_unless(
      (discont_times(rig) == std::vector{14 * kSecond / 5, 13 * kSecond / 5, 12 * kSecond / 5}));
  for (const Item& buffer : rig.all()) {
    fail_unless(buffer.audio == Rig("hpshift shift=100").push(run).finish());
    fail_unless_equals_uint64(buffer.duration, kSecond / 5);
  }
}

HP_TEST(a_flush_loses_no_sticky_event_that_was_held) {
  Rig rig("hpshift");
  rig.push(tones({440}, 0.5)).clear();
  rig.event(gst_event_new_stream_start("next"))
      .segment(time_segment(0, kSecond / 2))
      .event(new_tags());
  fail_unless(rig.items.empty());
  rig.flush().push(tones({440}, 0.5));
  fail_unless(rig.frames_before(GST_EVENT_STREAM_START) == Counts{0} &&
              rig.frames_before(GST_EVENT_TAG) == Counts{0});
  fail_unless_equals_uint64(rig.all().front().segment.base, 0);
}

namespace {

/// The bookkeeping alone, with no element and no pads.
struct Downstream : hpshift::gst::Host {
  GstFlowReturn push(hpshift::gst::BufferPtr buffer) override {
    bytes += gst_buffer_get_size(buffer.get());
    return flow;
  }
  bool push(hpshift::gst::EventPtr /*event*/) override { return true; }
  GstObject* object() const override { return nullptr; }
  bool has_controllers() const override { return false; }
  void automate(GstClockTime /*centre*/, GstClockTime /*next*/) override {}
  void update(hpshift::Settings& /*settings*/) override {}
  void follow_side_inputs(hpshift::Processor& /*processor*/,
                          const hpshift::gst::InputClock& /*clock*/) override {}
  void after_write(hpshift::Processor& /*processor*/,
                   const hpshift::gst::InputClock& /*clock*/) override {}
  void latency_changed() override {}
  void duration_changed() override {}
  void warn(const std::string& /*message*/) override {}

  GstFlowReturn flow = GST_FLOW_OK;
  gsize bytes = 0;
};

}  // namespace

GST_DEBUG_CATEGORY(gst_hpshift_debug);

HP_TEST(the_flow_result_goes_upstream_even_from_a_drain) {
  GST_DEBUG_CATEGORY_INIT(gst_hpshift_debug, "hpshift-test", 0, "");
  Downstream downstream;
  hpshift::gst::DelayedStream stream(hpshift::Job::kShift, downstream);
  const auto push = [&](double seconds) {
    return stream.push(hpshift::gst::BufferPtr(to_buffer(tones({440}, seconds), audio_info({}))));
  };
  fail_unless_equals_int(push(0.01), GST_FLOW_NOT_NEGOTIATED);
  stream.set_format(audio_info({}));

  downstream.flow = GST_FLOW_NOT_LINKED;
  fail_unless_equals_int(push(0.01), GST_FLOW_OK);
  fail_unless_equals_int(downstream.bytes, 0);
  fail_unless_equals_int(push(0.5), GST_FLOW_NOT_LINKED);

  downstream.flow = GST_FLOW_EOS;
  stream.push(hpshift::gst::EventPtr(gst_event_new_gap(0, kNone)));
  downstream.flow = GST_FLOW_OK;
  fail_unless_equals_int(push(0.01), GST_FLOW_EOS);
  fail_unless_equals_int(push(0.5), GST_FLOW_OK);
}
