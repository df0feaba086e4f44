// SPDX-License-Identifier: GPL-2.0-or-later

// The key of a track: through seeks and new caps, from its tags, and in the tags that go on.
#include "rig.h"
#include "voices.h"

using namespace hpshift::test;

/// All the notes of D major at once.
static Audio notes_of_d_major(double seconds, int rate = kRate) {
  std::vector<double> hz;
  for (const int note : {50, 57, 66, 73, 76, 79, 83}) hz.push_back(midi_hz(note));
  return tones(hz, seconds, rate);
}

static GstEvent* comments_tag(const char* key_comment) {
  return gst_event_new_tag(gst_tag_list_new(GST_TAG_EXTENDED_COMMENT, "MOOD=calm",
                                            GST_TAG_EXTENDED_COMMENT, key_comment, nullptr));
}

/// The comments of the last tags that came out, each followed by a semicolon.
static std::string comments_sent(const Rig& rig) {
  g_autoptr(GstEvent) event = gst_pad_get_sticky_event(rig.harness->sinkpad, GST_EVENT_TAG, 0);
  GstTagList* tags = nullptr;
  gst_event_parse_tag(event, &tags);
  std::string comments;
  const gchar* text = nullptr;
  for (guint i = 0; gst_tag_list_peek_string_index(tags, GST_TAG_EXTENDED_COMMENT, i, &text); ++i)
    comments.append(text).append(";");
  return comments;
}

static const GstStructure* latest_report(Rig& rig) {
  return gst_message_get_structure(rig.messages(GST_MESSAGE_ELEMENT).back());
}

HP_TEST(a_seek_and_new_caps_keep_the_key_that_was_heard) {
  // C major would leave an F sharp that is a little flat no choice but F.
  for (const std::string words : {"auto-key=true", "key=auto"}) {
    Rig rig("hpshift " + words);
    rig.push(notes_of_d_major(4)).flush().clear();
    const Audio after_seek = rig.push(tones({midi_hz(65.8)}, 0.8)).audio();
    assert_near(strongest_hz(after_seek.between(0.1, 0.5)), midi_hz(66), 0.3);

    const Audio other_rate = tones({midi_hz(65.8)}, 0.6, 32000);
    rig.caps(audio_info(other_rate)).clear();
    assert_near(strongest_hz(rig.push(other_rate).finish().between(0.1, 0.5)), midi_hz(66), 0.3);
  }
}

HP_TEST(a_key_tag_counts_from_the_first_sample_unless_it_cannot_be_read) {
  for (const std::string words : {"auto-key=true", "key=auto"}) {
    for (const auto& [comment, note] :
         {std::pair{"INITIALKEY=10B", 66}, {"initialkey=3m", 66}, {"INITIALKEY=13B", 65}}) {
      Rig rig("hpshift " + words);
      rig.segment(time_segment()).event(comments_tag(comment)).push(tones({midi_hz(65.8)}, 0.6));
      assert_near(strongest_hz(rig.finish().between(0.05, 0.4)), midi_hz(note), 0.3);
    }
  }
}

HP_TEST(the_key_tag_is_corrected_or_dropped_when_the_key_changes) {
  for (const auto& [element, sent] : {std::pair{"hpshift strength=0", "INITIALKEY=8A;"},
                                      {"hpshift preset=radio", "INITIALKEY=8A;"},
                                      {"hpstretch tempo=2", "INITIALKEY=8A;"},
                                      {"hpstretch semitones=-3", "INITIALKEY=F#m;"},
                                      {"hpshift semitones=2 key=auto", "INITIALKEY=Bm;"},
                                      {"hpshift to=C", "INITIALKEY=Cm;"},
                                      {"hpshift preset=major key=auto", "INITIALKEY=A;"},
                                      {"hpshift key=E", "INITIALKEY=E;"},
                                      {"hpshift scale=blues", ""},
                                      {"hpshift preset=metallic", ""},
                                      {"hpstretch semitones=0.5", ""}}) {
    Rig rig(element);
    rig.segment(time_segment()).event(comments_tag("INITIALKEY=8A")).push(silence(0.1)).finish();
    fail_unless(comments_sent(rig) == std::string("MOOD=calm;") + sent, "%s", element);
  }
}

HP_TEST(the_key_tag_is_sent_again_when_the_key_changes_while_playing) {
  Rig rig("hpstretch");
  rig.segment(time_segment()).event(comments_tag("KEY=Am")).push(silence(0.5));
  rig.set("semitones", "3").push(silence(0.5));
  fail_unless(comments_sent(rig) == "MOOD=calm;KEY=Cm;");
  rig.set("transients", "0").push(silence(0.5)).finish();
  fail_unless_equals_int(rig.all(GST_EVENT_TAG).size(), 2);
}

HP_TEST(bus_messages_say_when_a_singer_is_tuned_to_the_nearest_semitone) {
  Rig rig("hpshift preset=tune key=auto post-messages=true");
  rig.push(singer({midi_hz(61)}, 0.8));
  fail_unless_equals_string(gst_structure_get_string(latest_report(rig), "scale"), "chromatic");
  rig.event(comments_tag("KEY=Bm")).push(singer({midi_hz(61)}, 0.8));
  fail_unless_equals_string(gst_structure_get_string(latest_report(rig), "scale"), "minor");
}
