// SPDX-License-Identifier: GPL-2.0-or-later

#include "rig.h"

using namespace hpshift::test;

static GstClockTime stream_end(const Item& buffer) {
  return gst_segment_to_stream_time(&buffer.segment, GST_FORMAT_TIME,
                                    std::min(buffer.end(), buffer.segment.stop));
}

/// Every buffer lies in its segment, and follows the last in running time. Returns where they end.
static GstClockTime running_end(const Rig& rig) {
  GstClockTime end = 0;
  for (const Item& buffer : rig.all()) {
    assert_near(gst_segment_to_running_time(&buffer.segment, GST_FORMAT_TIME, buffer.pts), end,
                1e9 / kRate);
    end =
        gst_segment_to_running_time(&buffer.segment, GST_FORMAT_TIME, buffer.pts) + buffer.duration;
  }
  return end;
}

static gint64 duration_from_ten_seconds(Rig& rig) {
  gst_pad_set_query_function(rig.harness->srcpad,
                             [](GstPad* pad, GstObject* parent, GstQuery* query) -> gboolean {
                               if (query->type != GST_QUERY_DURATION)
                                 return gst_pad_query_default(pad, parent, query);
                               gst_query_set_duration(query, GST_FORMAT_TIME, 10 * GST_SECOND);
                               return TRUE;
                             });
  gint64 duration = 0;
  fail_unless(gst_pad_peer_query_duration(rig.harness->sinkpad, GST_FORMAT_TIME, &duration));
  return duration;
}

HP_TEST(segments_timestamps_and_the_duration_count_in_the_stretched_stream) {
  Rig rig("hpstretch tempo=2");
  assert_near(duration_from_ten_seconds(rig), 5e9, 0);
  GstSegment segment = time_segment(4 * kSecond);
  segment.stop = 6 * kSecond;
  fail_unless_equals_int(rig.segment(segment).push(tones({440})).finish().frames(), kRate);
  fail_unless_equals_uint64(rig.all().front().pts, 2 * kSecond);
  fail_unless_equals_uint64(rig.all().back().segment.stop, 3 * kSecond);
  fail_unless_equals_uint64(stream_end(rig.all().back()), 3 * kSecond);
  fail_unless_equals_uint64(running_end(rig), kSecond);
}

HP_TEST(a_change_of_tempo_keeps_time_running_and_moves_the_end) {
  Rig rig("hpstretch");
  GstSegment segment = time_segment();
  segment.stop = 2 * kSecond;
  const Audio input = tones({440});
  rig.segment(segment).push(input.between(0, 1)).set("tempo", "0.5");
  assert_near(duration_from_ten_seconds(rig), 19e9, 0);
  const Audio output = rig.push(input.between(1, 2)).finish();
  assert_above(purity(output.steady(), {440}), 60);
  assert_near(running_end(rig), 3e9, 1);
  assert_near(stream_end(rig.all().back()), 3e9, 1);
  assert_near(duration_from_ten_seconds(rig), 19e9, 0);
  fail_unless_equals_int(rig.messages(GST_MESSAGE_DURATION_CHANGED).size(), 1);
}

HP_TEST(gapless_tracks_follow_each_other_whatever_the_tempo_did) {
  Rig rig("hpstretch tempo=2");
  const Audio input = tones({440}, 3);
  rig.push(input.between(0, 1)).set("tempo", "0.8").push(input.between(1, 2));
  rig.event(gst_event_new_stream_start("next"))
      .segment(time_segment(0, 2 * kSecond))
      .push(input.between(2, 3));
  assert_above(purity(rig.finish().steady(), {440}), 60);
  assert_near(running_end(rig), 3e9, 2);
}

HP_TEST(an_hour_at_an_awkward_tempo_does_not_drift) {
  Rig rig("hpstretch tempo=3.3333");
  const Audio minute = silence(60, 1, 8000);
  for (int i = 0; i < 60; ++i) rig.push(minute, 480000).items.clear();
  rig.finish();
  assert_near(rig.frames, 3600 * 8000 / 3.3333, 0.5);
  assert_near(rig.all().back().end(), 3600e9 / 3.3333, 1e9 / 8000);
}

HP_TEST(it_takes_over_the_rate_of_the_segment) {
  for (const double rate : {0.5, 2.0}) {
    Rig rig("hpstretch");
    const Audio output =
        rig.segment(time_segment(4 * kSecond, 0, rate)).push(tones({440}, 1.5 * rate)).finish();
    assert_above(purity(output.steady(), {440}), 65);
    assert_near(rig.all().back().segment.rate, 1, 0);
    assert_near(rig.all().back().segment.applied_rate, rate, 0);
    assert_near(running_end(rig), 1.5e9, 1);
    assert_near(stream_end(rig.all().back()), 4e9 + 1.5e9 * rate, 2);
  }
}

HP_TEST(at_any_rate_the_sound_ends_when_a_picture_would) {
  for (const double rate : {0.03, 0.1, 8.0, 16.0, 40.0}) {
    Rig rig("hpstretch");
    const Audio output =
        rig.segment(time_segment(0, 0, rate)).push(tones({440}, 6 * rate, 8000)).finish();
    const Item last = rig.all().back();
    assert_near(gst_segment_to_running_time(&last.segment, GST_FORMAT_TIME, last.end()), 6e9, 1e6);
    assert_near(stream_end(last), 6e9 * rate, 1e7);
    // Beyond a factor of 16 the sink does the rest.
    assert_near(last.segment.rate, rate / std::clamp(rate, 1.0 / 16, 16.0), 1e-12);
    assert_near(strongest_hz(output.between(1, 2)), 440, 1);
    fail_unless(rig.complaints().empty());
  }
}

HP_TEST(in_reverse_the_runs_are_stretched_and_still_descend) {
  GstSegment segment = time_segment(0, 0, -2);
  segment.stop = 2 * kSecond;
  Rig rig("hpstretch");
  rig.segment(segment).jump(kSecond).push(tones({440}, 1)).jump(0).push(tones({440}, 1)).finish();
  const std::vector<Item> runs = rig.all();
  fail_unless(runs.size() == 2 && runs[0].pts == kSecond / 2 && runs[1].pts == 0 &&
              runs[1].end() == kSecond / 2);
  fail_unless(runs[0].segment.rate == -1 && runs[0].segment.stop == kSecond);
}

HP_TEST(seeks_and_gaps_are_scaled) {
  Rig rig("hpstretch tempo=2");
  rig.push(tones({440}, 1)).event(gst_event_new_gap(kSecond, 4 * kSecond));
  fail_unless(rig.all(GST_EVENT_GAP)[0].pts == kSecond / 2 &&
              rig.all(GST_EVENT_GAP)[0].duration == 2 * kSecond);

  while (GstEvent* earlier = gst_harness_try_pull_upstream_event(rig.harness))
    gst_event_unref(earlier);
  GstEvent* seek = gst_event_new_seek(1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET,
                                      3 * GST_SECOND, GST_SEEK_TYPE_SET, -1);
  const guint32 seqnum = gst_event_get_seqnum(seek);
  gst_harness_push_upstream_event(rig.harness, seek);
  g_autoptr(GstEvent) scaled = gst_harness_pull_upstream_event(rig.harness);
  gint64 start = 0;
  gint64 stop = 0;
  gst_event_parse_seek(scaled, nullptr, nullptr, nullptr, nullptr, &start, nullptr, &stop);
  fail_unless(start == 6 * GST_SECOND && stop == -1 && gst_event_get_seqnum(scaled) == seqnum);
}

static GstEvent* sent_upstream(Rig& rig, GstEvent* event) {
  while (GstEvent* earlier = gst_harness_try_pull_upstream_event(rig.harness))
    gst_event_unref(earlier);
  gst_harness_push_upstream_event(rig.harness, event);
  return gst_harness_pull_upstream_event(rig.harness);
}

HP_TEST(a_seek_goes_back_through_the_tempos_that_were_played) {
  Rig rig("hpstretch");
  rig.push(silence(2)).set("tempo", "0.5").push(silence(1)).set("tempo", "2").push(silence(1));
  for (const auto& [output_ms, input_ms] :
       {std::pair{1000, 1000}, {3000, 2500}, {4250, 3500}, {5500, 6000}}) {
    g_autoptr(GstEvent) seek = sent_upstream(
        rig, gst_event_new_seek(1, GST_FORMAT_TIME, GST_SEEK_FLAG_NONE, GST_SEEK_TYPE_SET,
                                output_ms * GST_MSECOND, GST_SEEK_TYPE_NONE, -1));
    gint64 start = 0;
    gst_event_parse_seek(seek, nullptr, nullptr, nullptr, nullptr, &start, nullptr, nullptr);
    assert_near(start, input_ms * 1e6, 10);
  }
  rig.flush().segment(time_segment(5 * kSecond / 2)).push(silence(0.1)).finish();
  fail_unless_equals_uint64(rig.all().back().segment.time, 3 * kSecond);
  assert_near(duration_from_ten_seconds(rig), 6.75e9, 10);
}

HP_TEST(qos_counts_in_the_running_time_of_the_input) {
  Rig rig("hpstretch tempo=0.5");
  rig.push(silence(1));
  g_autoptr(GstEvent) qos =
      sent_upstream(rig, gst_event_new_qos(GST_QOS_TYPE_UNDERFLOW, 1.5, 40 * GST_MSECOND, kSecond));
  double proportion = 0;
  GstClockTimeDiff lateness = 0;
  GstClockTime time = 0;
  gst_event_parse_qos(qos, nullptr, &proportion, &lateness, &time);
  fail_unless(proportion == 1.5 && lateness == 20 * GST_MSECOND && time == kSecond / 2);
}

HP_TEST(chapters_and_the_duration_tag_are_scaled_and_chapters_follow_the_tempo) {
  Rig rig("hpstretch tempo=2");
  const auto last_chapter = [&] {
    g_autoptr(GstEvent) event = gst_pad_get_sticky_event(rig.harness->sinkpad, GST_EVENT_TOC, 0);
    g_autoptr(GstToc) toc = nullptr;
    std::pair<gint64, gint64> times;
    gst_event_parse_toc(event, &toc, nullptr);
    gst_toc_entry_get_start_stop_times(gst_toc_find_entry(toc, "two"), &times.first, &times.second);
    return std::pair{times.first / GST_MSECOND, times.second / GST_MSECOND};
  };
  g_autoptr(GstToc) toc = gst_toc_new(GST_TOC_SCOPE_GLOBAL);
  GstTocEntry* edition = gst_toc_entry_new(GST_TOC_ENTRY_TYPE_EDITION, "book");
  GstTocEntry* chapter = gst_toc_entry_new(GST_TOC_ENTRY_TYPE_CHAPTER, "two");
  gst_toc_entry_set_start_stop_times(chapter, 4 * GST_SECOND, 10 * GST_SECOND);
  gst_toc_entry_append_sub_entry(edition, chapter);
  gst_toc_append_entry(toc, edition);
  rig.segment(time_segment())
      .event(gst_event_new_toc(toc, FALSE))
      .event(gst_event_new_tag(gst_tag_list_new(GST_TAG_DURATION, 10 * kSecond, nullptr)));
  fail_unless((last_chapter() == std::pair<gint64, gint64>{2000, 5000}));
  g_autoptr(GstEvent) tagged = gst_pad_get_sticky_event(rig.harness->sinkpad, GST_EVENT_TAG, 0);
  GstTagList* tags = nullptr;
  guint64 duration = 0;
  gst_event_parse_tag(tagged, &tags);
  fail_unless(gst_tag_list_get_uint64(tags, GST_TAG_DURATION, &duration) &&
              duration == 5 * kSecond);

  rig.push(silence(2)).set("tempo", "1").push(silence(0.5));
  fail_unless((last_chapter() == std::pair<gint64, gint64>{3000, 9000}));
}
