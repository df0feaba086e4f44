// SPDX-License-Identifier: GPL-2.0-or-later

#include <cstring>
#include <map>

#include "pipeline.h"
#include "scratch.h"
#include "side_player.h"
#include "voices.h"

using namespace hpshift::test;

namespace {

/// It goes to F4 in C major, and to the nearest note of each chord below.
constexpr double kHummedNote = 65.4;

/// D major for two seconds, and then E flat major.
Audio two_chords() {
  return chord({50, 54, 57}, 2).then(chord({51, 55, 58}, 2));
}

void assert_hums(const Audio& output, double from, double to, int note) {
  assert_near(cents(strongest_hz(output.between(from, to)), midi_hz(note)), 0, 4);
}

/// VOICE and BAND stand for the two files, decoded.
std::string with_files(const Scratch& folder, std::string description) {
  write_file(folder / "voice", tones({midi_hz(kHummedNote)}, 4));
  write_file(folder / "band", two_chords());
  for (const auto& [mark, name] : {std::pair{"VOICE", "voice"}, {"BAND", "band"}}) {
    if (const std::size_t at = description.find(mark); at != std::string::npos)
      description.replace(at, std::strlen(mark),
                          "filesrc location=" + folder / name + " ! decodebin ! audioconvert");
  }
  return description;
}

std::size_t count_warnings(const Pipeline& pipeline) {
  g_autoptr(GstBus) bus = gst_element_get_bus(pipeline.element);
  std::size_t count = 0;
  for (; GstMessage* message = gst_bus_pop_filtered(bus, GST_MESSAGE_WARNING); ++count)
    gst_message_unref(message);
  return count;
}

const std::string kMixed =
    "VOICE ! hpshift name=effect ! identity name=sink ! audiomixer name=mix ! fakesink "
    "BAND ! tee name=band ! queue ! mix. band. ! queue ! effect.backing";

}  // namespace

HP_TEST(a_backing_sets_the_notes_in_time_and_the_same_way_every_time) {
  const Scratch folder;
  Pipeline quick(with_files(folder, kMixed));
  quick.play_until();
  fail_unless_equals_int(quick.frames, std::size_t{4} * kRate);
  assert_hums(quick.audio(), 0.5, 1.9, 66);
  assert_hums(quick.audio(), 2.6, 3.9, 67);
  for (const char* on_the_way :
       {"identity sleep-time=3000",
        "audioconvert ! audio/x-raw,format=F64BE,layout=non-interleaved"}) {
    Pipeline other(
        with_files(folder, std::string("VOICE ! hpshift name=effect ! fakesink name=sink BAND ! ") +
                               on_the_way + " ! effect.backing"));
    other.play_until();
    fail_unless(other.audio() == quick.audio(), "%s", on_the_way);
  }
}

HP_TEST(a_backing_may_have_any_format_rate_and_channels) {
  const Scratch folder;
  for (const char* caps :
       {"format=U8,rate=2000,channels=1", "format=S24BE,rate=768000,channels=2",
        "format=S16LE,rate=8000,channels=64,layout=non-interleaved,channel-mask=(bitmask)0",
        "format=F32LE,rate=8000,channels=100,channel-mask=(bitmask)0"}) {
    Pipeline pipeline(
        with_files(folder, std::string("VOICE ! hpshift name=effect ! fakesink name=sink "
                                       "audiotestsrc freq=392 num-buffers=400 ! audio/x-raw,") +
                               caps + " ! effect.backing"));
    pipeline.play_until();
    assert_hums(pipeline.audio(), 1, 3, 67);
  }
}

HP_TEST(a_seek_moves_the_backing_too) {
  const Scratch folder;
  for (const std::string& description :
       {kMixed,
        std::string("VOICE ! hpshift name=effect ! fakesink name=sink BAND ! effect.backing")}) {
    Pipeline pipeline(with_files(folder, description));
    pipeline.reach(GST_STATE_PAUSED);
    pipeline.seek(1, 2.2, 4);
    pipeline.play_until();
    const Audio late = pipeline.since_flush();
    assert_hums(late, 0.4, 1.7, 67);
    pipeline.seek(1, 0.2, 1.8);
    pipeline.play_until();
    assert_hums(pipeline.since_flush(), 0.4, 1.5, 66);
    pipeline.seek(1, 2.2, 4);
    pipeline.play_until();
    fail_unless(pipeline.since_flush() == late);
  }
}

HP_TEST(no_way_of_linking_through_a_tee_or_a_mixer_hangs) {
  const Scratch folder;
  const std::string effect = " hpshift name=effect ! identity name=sink ! ";
  // They all run at once, since most have to stand still for a while.
  std::map<std::string, Pipeline> pipelines;
  for (const std::string& description : {
           "BAND ! tee name=t !" + effect + "fakesink t. ! effect.backing",
           "BAND ! tee name=t ! effect.backing t. !" + effect + "fakesink",
           "BAND ! tee name=t !" + effect + "fakesink t. ! queue ! effect.backing",
           "BAND ! tee name=t ! queue !" + effect + "fakesink t. ! effect.backing",
           "VOICE !" + effect +
               "audiomixer name=mix ! fakesink BAND ! tee name=t ! mix. t. ! effect.backing",
           "VOICE !" + effect +
               "audiomixer name=mix ! fakesink BAND ! tee name=t ! effect.backing t. ! mix.",
           "VOICE !" + effect + "fakesink BAND ! tee name=t ! fakesink t. ! effect.backing",
           "VOICE !" + effect + "fakesink appsrc format=time ! effect.backing",
       }) {
    pipelines.try_emplace(description, with_files(folder, description));
  }
  for (const auto& [description, pipeline] : pipelines)
    gst_element_set_state(pipeline.element, GST_STATE_PLAYING);
  for (const auto& [description, pipeline] : pipelines) {
    pipeline.play_until();
    fail_unless(pipeline.frames == std::size_t{4} * kRate, "%s", description.c_str());
    if (description.starts_with("VOICE") && contains(description, "BAND"))
      assert_hums(pipeline.audio(), 3, 3.9, 67);
  }
}

HP_TEST(a_long_pause_does_not_make_the_audio_give_way) {
  const Scratch folder;
  // The voice runs ahead into its queue, and waits there for a band that the mixer holds up.
  Pipeline pipeline(
      with_files(folder,
                 "VOICE ! hpshift name=effect ! queue max-size-time=3000000000 ! audiomixer "
                 "name=mix ! fakesink "
                 "BAND ! tee name=band ! queue ! mix. band. ! queue ! effect.backing"));
  pipeline.reach(GST_STATE_PAUSED);
  g_usleep(3500000);
  fail_unless_equals_int(count_warnings(pipeline), 0);
  pipeline.play_until();
}

HP_TEST(live_audio_never_waits_and_keeps_the_last_notes) {
  const Audio tone = tones({midi_hz(kHummedNote)}, 1);
  Rig rig("hpshift");
  const GstClockTime latency = rig.push(tone).latency();
  BackingPlayer band(rig.element, false, audio_info(tone));
  rig.push(tone);
  fail_unless_equals_int(band.play(2 * kSecond, chord({51, 55, 58}, 0.5)), GST_FLOW_OK);
  rig.push(tone).push(tone);
  fail_unless(rig.latency() == latency);
  band.unlink();
  rig.push(tone);
  band.release();
  const Audio output = rig.push(tone).finish();
  // C major, every semitone, the chord while it is late and once it is unlinked, and C major.
  int second = 0;
  for (const int note : {65, 65, 67, 67, 67, 65}) {
    assert_hums(output, second + 0.5, second + 0.9, note);
    ++second;
  }
  fail_unless(rig.complaints().empty());
}

HP_TEST(the_notes_stay_while_a_new_track_of_the_backing_begins_in_silence) {
  const Audio tone = tones({midi_hz(kHummedNote)}, 2);
  Rig rig("hpshift");
  BackingPlayer band(rig.element, true, audio_info(tone));
  band.play(0, chord({51, 55, 58}, 0.5));
  const GstAudioInfo other = audio_info(silence(0, 1, 48000));
  g_autoptr(GstCaps) caps = gst_audio_info_to_caps(&other);
  band.event(gst_event_new_stream_start("next")).event(gst_event_new_caps(caps));
  band.play(kSecond / 2, silence(1));
  assert_hums(rig.push(tone).finish(), 1, 1.8, 67);
}

HP_TEST(messages_and_the_key_tell_of_the_backing) {
  Rig rig("hpshift preset=tune post-messages=true interval=1000000000");
  const Audio bar = chord({50.2, 54.2, 57.2}, 1)
                        .then(chord({55.2, 59.2, 62.2}, 1))
                        .then(chord({57.2, 61.2, 64.2}, 1))
                        .then(chord({50.2, 54.2, 57.2}, 1));
  BackingPlayer band(rig.element, false, audio_info(bar));
  band.play(0, bar.then(bar));
  rig.push(silence(8));
  fail_unless(value_of(rig.element, "key") == "D major");
  const GstStructure* last = gst_message_get_structure(rig.messages(GST_MESSAGE_ELEMENT).back());
  gboolean follows = FALSE;
  double hz = 0;
  gst_structure_get(last, "backing", G_TYPE_BOOLEAN, &follows, "concert-pitch", G_TYPE_DOUBLE, &hz,
                    nullptr);
  fail_unless(follows);
  fail_unless_equals_string(gst_structure_get_string(last, "root"), "d");
  assert_near(cents(hz, 440), 20, 4);
}

HP_TEST(a_harmony_is_saved_with_a_preset) {
  Rig saved("hpshift harmony=2,-3,7 harmony-level=0.6");
  fail_unless(gst_preset_save_preset(GST_PRESET(saved.element), "trio"));
  Rig loaded("hpshift preset=trio");
  fail_unless(value_of(loaded.element, "harmony") == "2,-3,7");
  fail_unless(value_of(loaded.element, "harmony-2") == "-3");
  gst_preset_delete_preset(GST_PRESET(saved.element), "trio");
}
