// SPDX-License-Identifier: GPL-2.0-or-later

#include <atomic>
#include <functional>
#include <thread>

#include "midi_file.h"
#include "pipeline.h"
#include "scratch.h"
#include "side_player.h"

using namespace hpshift::test;

namespace {

/// In C major it goes to B4.
constexpr double kSungHz = 490;

void assert_note(const Audio& output, double from, double to, int note) {
  assert_near(cents(strongest_hz(output.between(from, to)), midi_hz(note)), 0, 1);
}

/// Four seconds of a tone. A is held in the second second, and C from 2.5 s to the end of the MIDI.
std::string song_with_chords(const Scratch& folder, const std::string& parser) {
  write_file(folder / "song", tones({kSungHz}, 4));
  folder.write("chords.mid", MidiFile()
                                 .add(1, {0x90, 69, 90})
                                 .add(2, {0x80, 69, 0})
                                 .add(2.5, {0x90, 60, 90})
                                 .add(3.5, {0x80, 60, 0})
                                 .bytes());
  return "filesrc location=" + folder / "song" +
         " ! wavparse ! hpshift name=effect ! fakesink name=sink filesrc location=" +
         folder / "chords.mid" + parser + " ! effect.midi";
}

}  // namespace

static void check_notes_in_time(const std::string& parser) {
  const Scratch folder;
  Pipeline pipeline(song_with_chords(folder, parser));
  pipeline.play_until();
  const Audio once = pipeline.audio();
  fail_unless_equals_int(once.frames(), std::size_t{4} * kRate);
  assert_note(once, 0.3, 0.94, 71);
  assert_note(once, 1.06, 1.94, 69);
  assert_note(once, 2.56, 3.44, 72);
  assert_note(once, 3.56, 3.9, 71);
  for (int round = 0; round < 3; ++round) {
    pipeline.reach(GST_STATE_NULL);
    pipeline.clear();
    pipeline.play_until();
    fail_unless(pipeline.audio() == once);
  }
}

HP_TEST(a_midi_file_sets_the_notes_in_time_and_the_same_way_every_time) {
  for (const char* parser : {" ! midiparse", " blocksize=7", " ! audio/midi", " ! typefind"})
    check_notes_in_time(parser);
}

static void check_seeks(const std::string& parser) {
  const Scratch folder;
  Pipeline pipeline(song_with_chords(folder, parser));
  pipeline.reach(GST_STATE_PAUSED);
  for (int round = 0; round < 3; ++round) {
    pipeline.seek(1, 0.5, 1.6);
    pipeline.play_until();
    assert_note(pipeline.since_flush(), 0.1, 0.44, 71);
    assert_note(pipeline.since_flush(), 0.56, 1, 69);
    pipeline.seek(1, 2.1, 3);
    pipeline.play_until();
    assert_note(pipeline.since_flush(), 0.1, 0.34, 71);
    assert_note(pipeline.since_flush(), 0.46, 0.8, 72);
  }
  // A note that began before the new place is held there.
  pipeline.seek(1, 1.3, 1.9);
  pipeline.play_until();
  assert_note(pipeline.since_flush(), 0.1, 0.5, 69);
}

HP_TEST(a_seek_takes_the_midi_along_and_leaves_no_note_stuck) {
  for (const char* parser : {" ! midiparse", ""}) check_seeks(parser);
}

HP_TEST(a_whole_file_that_cannot_be_read_is_an_error_that_names_the_cause) {
  for (const auto& [bytes, cause] : {std::pair{"MThd", "it is cut off"}, {"", "it is empty"}}) {
    const Scratch folder;
    const Pipeline pipeline(song_with_chords(folder, ""));
    folder.write("chords.mid", bytes);
    gst_element_set_state(pipeline.element, GST_STATE_PLAYING);
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline.element);
    g_autoptr(GstMessage) message =
        gst_bus_timed_pop_filtered(bus, 60 * GST_SECOND, GST_MESSAGE_ERROR);
    g_autoptr(GError) error = nullptr;
    gst_message_parse_error(message, &error, nullptr);
    fail_unless(contains(error->message, std::string("MIDI file cannot be read: ") + cause), "%s",
                error->message);
  }
}

HP_TEST(the_audio_never_waits_for_a_live_source_and_takes_its_lists) {
  Rig rig("hpshift post-messages=true interval=500000000");
  MidiPlayer keyboard(rig.element, true);
  const Audio input = tones({kSungHz}, 3);
  rig.push(input.between(0, 1));
  GstBufferList* list = gst_buffer_list_new();
  gst_buffer_list_add(list, MidiPlayer::message(kSecond, {0x90, 65, 90}));
  gst_buffer_list_add(list, MidiPlayer::message(kSecond, {0x90, 69, 90}));
  fail_unless_equals_int(gst_pad_push_list(keyboard.pad(), list), GST_FLOW_OK);
  rig.push(input.between(1, 2));
  keyboard.release();
  const Audio output = rig.push(input.between(2, 3)).finish();
  assert_note(output, 0.3, 0.9, 71);
  assert_note(output, 1.1, 1.8, 69);
  assert_note(output, 2.1, 2.9, 71);

  std::string in_charge;
  for (GstMessage* message : rig.messages(GST_MESSAGE_ELEMENT)) {
    gboolean midi = FALSE;
    fail_unless(gst_structure_get_boolean(gst_message_get_structure(message), "midi", &midi));
    in_charge += midi ? 'M' : '-';
  }
  fail_unless_equals_string(in_charge.c_str(), "--MM--");
}

HP_TEST(notes_and_messages_go_on_to_the_last_frame_whatever_ends_the_stream) {
  for (GstEvent* end : {gst_event_new_eos(), gst_event_new_stream_group_done(1),
                        gst_event_new_segment_done(GST_FORMAT_TIME, 0)}) {
    Rig rig("hpshift lookahead=1000 post-messages=true interval=100000000");
    MidiPlayer keyboard(rig.element, true);
    keyboard.play(1300 * GST_MSECOND, {0x90, 69, 90});
    const Audio output = rig.push(tones({kSungHz}, 2)).event(end).audio();
    assert_note(output, 0.9, 1.2, 71);
    assert_note(output, 1.4, 1.9, 69);
    fail_unless_equals_int(rig.messages(GST_MESSAGE_ELEMENT).size(), 20);
  }
}

HP_TEST(an_unlinked_pad_changes_nothing) {
  const Audio input = tones({kSungHz}, 0.5);
  Rig rig("hpshift");
  g_autoptr(GstPad) pad = gst_element_request_pad_simple(rig.element, "midi");
  fail_unless(pad != nullptr);
  fail_unless(rig.push(input).finish() == Rig("hpshift").push(input).finish());
}

HP_TEST(waiting_audio_is_set_free_by_whatever_ends_the_wait) {
  using Action = std::function<void(Rig&, MidiPlayer&)>;
  for (const Action& action : std::vector<Action>{
           [](Rig&, MidiPlayer&midi) { midi.play(kSecond, {0xF9}); },
           [](Rig&, MidiPlayer&midi) {
             midi.play(kNone, {0x90, 60, 90});
           },
           [](Rig&, MidiPlayer&midi) { midi.event(gst_event_new_gap(0, kSecond)); },
           [](Rig&, MidiPlayer&midi) { midi.event(gst_event_new_eos()); },
           [](Rig&, MidiPlayer&midi) { midi.unlink(); },
           [](Rig&, MidiPlayer&midi) { midi.release(); },
           [](Rig&rig, MidiPlayer&) {
             gst_pad_push_event(rig.harness->srcpad, gst_event_new_flush_start());
           },
           [](Rig&rig, MidiPlayer&) { gst_element_set_state(rig.element, GST_STATE_READY); }}) {
    const Audio input = tones({kSungHz}, 0.3);
    Rig rig("hpshift");
    rig.segment(time_segment());
    gst_pad_set_event_function(rig.harness->sinkpad, [](GstPad*, GstObject*, GstEvent* event) {
      gst_event_unref(event);
      return gboolean{TRUE};
    });
    MidiPlayer midi(rig.element, false);
    std::atomic<bool> done = false;
    const std::jthread audio([&] {
      GstBuffer* buffer = to_buffer(input, audio_info(input));
      buffer->pts = 0;
      gst_pad_push(rig.harness->srcpad, buffer);
      done = true;
    });
    g_usleep(20000);
    fail_if(done);
    action(rig, midi);
  }
}

HP_TEST(midi_that_runs_ahead_waits_and_is_let_go_when_the_audio_ends) {
  constexpr int kMessages = 6000;
  Rig rig("hpshift");
  MidiPlayer midi(rig.element, false);
  std::atomic<int> sent = 0;
  std::jthread source([&] {
    // One a millisecond: A for the first 1.5 s, and then C.
    for (; sent < kMessages; ++sent) {
      const guint8 note = sent < 1500 ? 69 : 60;
      midi.play(sent * GST_MSECOND, sent == 1500 ? std::vector<guint8>{0xB0, 123, 0}
                                                 : std::vector<guint8>{0x90, note, 90});
    }
  });
  g_usleep(100000);
  fail_unless(sent <= 1024);
  const Audio output = rig.push(tones({kSungHz}, 2.5)).finish();
  source.join();
  assert_note(output, 0.3, 1.44, 69);
  assert_note(output, 1.56, 2.4, 72);
}
