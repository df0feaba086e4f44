// SPDX-License-Identifier: GPL-2.0-or-later

#include <random>

#include "rig.h"
#include "voices.h"

using namespace hpshift::test;

static double entry(const GstStructure* report, const char* field, guint index) {
  return g_value_get_double(
      gst_value_array_get_value(gst_structure_get_value(report, field), index));
}

HP_TEST(bus_messages_tell_the_time_the_key_and_the_partials) {
  const Audio mono = tones({440}, 1) + 0.1 * tones({1320}, 1);
  const Audio input = interleave({mono, mono});
  for (const std::string mode : {"balanced", "live"}) {
    Rig rig("hpshift shift=100 root=A scale=minor post-messages=true mode=" + mode);
    const Audio output = rig.caps(audio_info(input))
                             .segment(time_segment(5 * kSecond, kSecond))
                             .push(input, 100000)
                             .finish();
    const std::vector<GstMessage*> messages = rig.messages(GST_MESSAGE_ELEMENT);
    fail_unless_equals_int(messages.size(), 10);

    const GstStructure* report = gst_message_get_structure(messages[6]);
    fail_unless(gst_structure_has_name(report, "hpshift"));
    for (const auto& [field, wanted] : {std::pair{"timestamp", 5600},
                                        {"stream-time", 5600},
                                        {"running-time", 1600},
                                        {"duration", 100}}) {
      fail_unless_equals_uint64(g_value_get_uint64(gst_structure_get_value(report, field)),
                                wanted * GST_MSECOND);
    }
    fail_unless_equals_string(gst_structure_get_string(report, "root"), "a");
    fail_unless_equals_string(gst_structure_get_string(report, "scale"), "minor");
    assert_near(entry(report, "input-frequency", 1), 1320, 0.1);
    assert_near(entry(report, "output-frequency", 0), midi_hz(72), 1e-6);
    assert_near(entry(report, "level", 0), 20 * std::log10(kAmplitude), 0.2);
    assert_near(entry(report, "level", 1), 20 * std::log10(kAmplitude) - 20, 0.2);

    Rig quiet("hpshift shift=100 root=A scale=minor mode=" + mode);
    fail_unless(quiet.push(input).finish() == output);
    fail_unless(quiet.messages(GST_MESSAGE_ELEMENT).empty());
  }
}

HP_TEST(switching_messages_on_and_off_changes_no_sample) {
  const Audio voice = singer({200, 231, 262}, 1);
  for (const std::string words : {"harmonics=1 voices=1", "harmonics=1 voices=1 mode=live",
                                  "mode=live shift=30 strength=0 auto-key=true"}) {
    const auto play = [&](unsigned seed) {
      Rig rig("hpshift " + words);
      std::minstd_rand random(seed);
      for (int tenth = 0; tenth < 30; ++tenth) {
        if (tenth == 15) rig.set("strength", "1");
        if (seed > 0 && random() % 4 == 0)
          rig.set("post-messages", random() % 2 == 0 ? "true" : "false");
        rig.push(voice.between(0.1 * tenth, 0.1 * tenth + 0.1));
      }
      return rig.finish();
    };
    const Audio unwatched = play(0);
    for (const unsigned seed : {1U, 2U, 3U})
      fail_unless(play(seed) == unwatched, "%s", words.c_str());
  }
}

HP_TEST(bus_messages_tell_the_partials_of_a_solo_and_of_a_plain_live_shift) {
  const Audio voice = overtones({226, 452, 678}, 1);
  for (const auto& [words, second_hz] : {std::pair{"harmonics=1 voices=1", 440},
                                         {"harmonics=1 voices=1 mode=live", 440},
                                         {"mode=live strength=0 shift=30", 482}}) {
    Rig rig(std::string("hpshift post-messages=true ") + words);
    rig.push(voice);
    const GstStructure* report = gst_message_get_structure(rig.messages(GST_MESSAGE_ELEMENT).at(6));
    assert_near(entry(report, "input-frequency", 1), 452, 0.1);
    assert_near(entry(report, "output-frequency", 1), second_hz, 0.2);
    assert_near(entry(report, "level", 0), 20 * std::log10(kAmplitude), 0.2);
  }
}

HP_TEST(every_message_of_a_loop_has_a_stream_time_within_it) {
  for (const int loop_ms : {1000, 1065, 1370}) {
    const Audio passage = tones({440}, loop_ms / 1000.0);
    const GstClockTime length = loop_ms * GST_MSECOND;
    Rig rig("hpshift post-messages=true");
    rig.caps(audio_info(passage));
    for (GstClockTime turn = 0; turn < 4; ++turn) {
      GstSegment segment = time_segment(4 * kSecond, turn * length);
      segment.stop = segment.start + length;
      rig.segment(segment).push(passage);
      rig.event(gst_event_new_segment_done(GST_FORMAT_TIME, static_cast<gint64>(segment.stop)));
    }
    const std::vector<GstMessage*> messages = rig.messages(GST_MESSAGE_ELEMENT);
    assert_above(messages.size(), 38);
    for (GstMessage* message : messages) {
      const GValue* time =
          gst_structure_get_value(gst_message_get_structure(message), "stream-time");
      fail_unless(g_value_get_uint64(time) - 4 * kSecond <= length);
    }
  }
}

HP_TEST(bus_messages_tell_the_voices_with_the_loudest_first) {
  Rig rig("hpshift harmonics=1 post-messages=true");
  rig.push(0.5 * tones({213, 426, 639}, 1) + tones({512, 1024, 1536, 2048}, 1));
  const GstStructure* report = gst_message_get_structure(rig.messages(GST_MESSAGE_ELEMENT).at(6));
  fail_unless_equals_int(gst_value_array_get_size(gst_structure_get_value(report, "voice-level")),
                         2);
  assert_near(entry(report, "voice-input-frequency", 0), 512, 0.05);
  assert_near(entry(report, "voice-input-frequency", 1), 213, 0.05);
  assert_near(entry(report, "voice-output-frequency", 0), midi_hz(72), 1e-6);
  assert_near(entry(report, "voice-output-frequency", 1), 220, 1e-6);
  assert_near(entry(report, "voice-level", 0), 10 * std::log10(4 * kAmplitude * kAmplitude), 0.2);
}

HP_TEST(the_key_in_the_messages_starts_afresh_with_each_track) {
  const auto scale_on = [](int root) {
    std::vector<double> hz;
    for (const int note : {48, 55, 64, 71, 74, 77, 81}) hz.push_back(midi_hz(note + root));
    return tones(hz, 9, 8000);
  };
  Rig rig("hpshift auto-key=true post-messages=true interval=500000000");
  const auto last_report = [&] {
    return gst_message_get_structure(rig.messages(GST_MESSAGE_ELEMENT).back());
  };
  rig.push(scale_on(2));
  const GstStructure* report = last_report();
  fail_unless_equals_string(gst_structure_get_string(report, "root"), "d");
  assert_above(g_value_get_double(gst_structure_get_value(report, "confidence")), 0.7);
  rig.event(gst_event_new_stream_start("next")).push(scale_on(5).between(0, 2));
  fail_unless_equals_string(gst_structure_get_string(last_report(), "root"), "f");
}

HP_TEST(bus_messages_tell_what_the_limiter_takes) {
  Rig rig("hpshift mix=0 limiter=true ceiling=-6 post-messages=true");
  rig.push(tones({440}, 1).then((1 / kAmplitude) * tones({440}, 1)));
  const std::vector<GstMessage*> messages = rig.messages(GST_MESSAGE_ELEMENT);
  const auto reduction = [&](std::size_t i) {
    return g_value_get_double(
        gst_structure_get_value(gst_message_get_structure(messages.at(i)), "gain-reduction"));
  };
  assert_near(reduction(5), 0, 0);
  // The corner at which the loud tone starts has a true peak 0.2 dB over full scale. The limiter
  // keeps that gain, since it does not let go while the peaks come within 0.34 dB of the ceiling.
  assert_near(reduction(15), 6.17, 0.17);
}

HP_TEST(bus_messages_tell_when_talk_is_passed) {
  const Audio reader = speech();
  Rig rig("hpshift talk=pass post-messages=true");
  const auto says_talk_after = [&](const Audio& audio) {
    const GstStructure* report =
        gst_message_get_structure(rig.push(audio).messages(GST_MESSAGE_ELEMENT).back());
    return g_value_get_boolean(gst_structure_get_value(report, "talk")) != FALSE;
  };
  fail_unless(says_talk_after(reader.between(0, 4)));
  fail_if(says_talk_after(tones({262, 330, 392}, 4, reader.rate)));
}

HP_TEST(bus_messages_tell_the_concert_pitch) {
  std::vector<double> hz;
  for (const int note : {48, 55, 64, 71, 74, 77, 81}) hz.push_back(midi_hz(note) * 432 / 440);
  for (const auto& [words, wanted] : {std::pair{"auto-key=true", 432}, {"tuning=442", 442}}) {
    Rig rig(std::string("hpshift post-messages=true ") + words);
    const GstStructure* report =
        gst_message_get_structure(rig.push(tones(hz, 3)).messages(GST_MESSAGE_ELEMENT).back());
    assert_near(g_value_get_double(gst_structure_get_value(report, "concert-pitch")), wanted, 1);
  }
}

HP_TEST(bus_messages_tell_the_note_that_a_voice_is_tuned_to) {
  for (const std::string content : {"voice", "music"}) {
    for (const auto& [words, note] :
         {std::pair{"strength=1", 62}, {"strength=0.5", 62}, {"strength=0", 62}, {"steps=2", 65}}) {
      Rig rig("hpshift preset=tune key=C post-messages=true content=" + content + " " + words);
      rig.push(singer({midi_hz(61.6)}, 1, 0));
      const GstStructure* report =
          gst_message_get_structure(rig.messages(GST_MESSAGE_ELEMENT).at(6));
      assert_near(entry(report, "voice-note-frequency", 0), midi_hz(note), 1e-3);
    }
  }
}
