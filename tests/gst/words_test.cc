// SPDX-License-Identifier: GPL-2.0-or-later

// The properties that stand for others: preset, key, semitones and to.
#include <gst/controller/controller.h>

#include <set>
#include <tuple>
#include <utility>

#include "rig.h"

using namespace hpshift::test;

static std::string values_of(const Rig& rig, std::initializer_list<const char*> names) {
  std::string values;
  for (const char* name : names)
    values += (values.empty() ? "" : ", ") + value_of(rig.element, name);
  return values;
}

static GstEvent* key_tag(const char* comment) {
  return gst_event_new_tag(gst_tag_list_new(GST_TAG_EXTENDED_COMMENT, comment, nullptr));
}

/// The chords of E major, for 12 s.
static Audio song_in_e() {
  Audio audio = silence(0);
  for (int i = 0; i < 12; ++i) {
    const int bass = std::array{64, 69, 71, 64}[i % 4];
    audio = audio.then(2 * tones({midi_hz(bass)}, 1) +
                       tones({midi_hz(bass + 4), midi_hz(bass + 7)}, 1));
  }
  return audio;
}

HP_TEST(a_preset_lies_under_its_line_and_over_all_once_the_element_runs) {
  Rig rig("hpshift mode=live preset=voice-deep key=Am");
  fail_unless(values_of(rig, {"mode", "formants", "root", "scale", "preset"}) ==
              "live, 1, a, minor, voice-deep");
  rig.set("preset", "tune");
  fail_unless(values_of(rig, {"mode", "formants", "formant-shift", "key"}) ==
              "balanced, 0, 1, A minor");
  fail_unless(rig.complaints().empty());
}

HP_TEST(a_preset_that_is_loaded_last_names_what_it_has_replaced) {
  Rig rig("hpshift @preset=tune auto-key=true semitones=2 root=D mix=1");
  fail_unless(contains(rig.complaints(), "has replaced them: pitch auto-key. "));
  fail_unless(values_of(rig, {"auto-key", "pitch", "root"}) == "false, 1, d");
  fail_unless(Rig("hpshift @preset=tune key=Am steps=2 harmonics=1").complaints().empty());
}

HP_TEST(a_bad_word_stops_the_start_and_is_only_a_warning_later) {
  for (const auto& [name, value, cause] : {std::tuple{"preset", "tun", "did you mean tune?"},
                                           {"key", "H", "key=\"H\" cannot be used"},
                                           {"to", "Ddorian", "a root or a key"}}) {
    Rig rig("hpshift key=Am");
    fail_unless(contains(rig.set(name, value).complaints(), cause));
    fail_unless(value_of(rig.element, "key") == "A minor");
    gst_element_set_state(rig.element, GST_STATE_NULL);
    rig.set(name, value);
    fail_unless_equals_int(gst_element_set_state(rig.element, GST_STATE_PAUSED),
                           GST_STATE_CHANGE_FAILURE);
    fail_unless(contains(rig.complaints(GST_MESSAGE_ERROR), cause));
    g_object_set(rig.element, name, nullptr, nullptr);
    fail_unless_equals_int(gst_element_set_state(rig.element, GST_STATE_PLAYING),
                           GST_STATE_CHANGE_SUCCESS);
  }
}

static void note_name(GObject* /*object*/, GParamSpec* spec, std::set<std::string>* names) {
  names->insert(spec->name);
}

HP_TEST(a_word_notifies_the_properties_that_it_changes) {
  std::set<std::string> names;
  Rig rig("hpshift");
  g_signal_connect(rig.element, "notify", G_CALLBACK(note_name), &names);
  rig.set("semitones", "2");
  fail_unless(std::exchange(names, {}) ==
              std::set<std::string>({"semitones", "pitch", "strength"}));
  rig.set("key", "Am");
  fail_unless(names == std::set<std::string>({"key", "root", "scale", "strength"}));
  rig.set("to", "B");
  names.clear();
  rig.set("preset", "tune");
  fail_unless(names.contains("to") && names.contains("key") && names.contains("voices"));
}

HP_TEST(copying_every_property_in_order_gives_the_same_sound) {
  const Audio input = song_in_e().between(0, 1);
  for (const char* line : {"hpshift shift=50", "hpshift preset=tune key=Am glide=0",
                           "hpshift semitones=12", "hpshift key=E to=Am"}) {
    Rig original(line);
    Rig copy("hpshift");
    g_autofree GParamSpec** specs =
        g_object_class_list_properties(G_OBJECT_GET_CLASS(copy.element), nullptr);
    for (GParamSpec** spec = specs; *spec != nullptr; ++spec) {
      if ((*spec)->owner_type != G_OBJECT_TYPE(copy.element)) continue;
      g_auto(GValue) value = G_VALUE_INIT;
      g_object_get_property(G_OBJECT(original.element), (*spec)->name, &value);
      g_object_set_property(G_OBJECT(copy.element), (*spec)->name, &value);
    }
    fail_unless(copy.push(input).finish() == original.push(input).finish(), "%s", line);
  }
}

HP_TEST(a_saved_preset_holds_the_settings_that_the_words_stand_for) {
  const Audio input = song_in_e();
  for (const char* line : {"hpshift key=E to=Am", "hpshift to=G", "hpshift semitones=3",
                           "hpstretch tempo=1.5 semitones=-2"}) {
    Rig saved(line);
    const bool stretches = contains(line, "hpstretch");
    fail_unless(gst_preset_save_preset(GST_PRESET(saved.element), "words"));
    Rig loaded(stretches ? "hpstretch @preset=words" : "hpshift preset=words");
    fail_unless(gst_preset_delete_preset(GST_PRESET(saved.element), "words"));
    fail_unless(loaded.push(input).finish() == saved.push(input).finish(), "%s", line);
  }
}

HP_TEST(reading_the_key_gives_the_one_in_use) {
  for (const auto& [line, key] :
       {std::pair{"hpshift key=auto", "E major"}, {"hpshift to=Am", "A minor"}}) {
    Rig rig(line);
    fail_unless(value_of(rig.element, "key") == "auto");
    fail_unless(value_of(rig.push(song_in_e()).element, "key") == key, "%s", line);
  }
}

HP_TEST(to_starts_from_the_key_in_the_tags_of_each_track) {
  Rig rig("hpshift to=D");
  const Audio track = tones({440}, 2);
  rig.segment(time_segment()).event(key_tag("INITIALKEY=C")).push(track);
  rig.event(gst_event_new_stream_start("second")).event(key_tag("key=Em")).push(track);
  rig.event(gst_event_new_stream_start("untagged")).push(track.between(0, 1));
  const Audio output = rig.finish();
  assert_near(strongest_hz(output.between(0.1, 0.4)), midi_hz(71), 0.2);
  assert_near(strongest_hz(output.between(2.1, 2.4)), midi_hz(67), 0.2);
  assert_near(strongest_hz(output.between(4.1, 4.9)), 440, 0.2);
}

HP_TEST(to_glides_to_a_key_that_comes_late_and_keeps_it_through_a_seek) {
  Rig rig("hpshift to=F#");
  const Audio input = tones({440}, 3);
  const Audio output =
      rig.push(input.between(0, 1)).event(key_tag("KEY=C")).push(input.between(1, 3)).finish();
  assert_near(cents(strongest_hz(output.between(1.15, 1.25)), 440), -300, 120);
  assert_near(strongest_hz(output.between(1.7, 2.7)), midi_hz(63), 0.2);
  assert_above(-splatter(output), 60);

  Rig heard("hpshift to=G");
  heard.push(song_in_e()).flush().clear();
  assert_near(strongest_hz(heard.push(tones({440}, 1)).finish().between(0.1, 0.5)), midi_hz(72),
              0.2);
}

HP_TEST(the_words_change_while_playing_without_a_click) {
  const Audio input = tones({450}, 8);
  Rig rig("hpshift");
  double second = 0;
  for (const auto& [name, value] : {std::pair{"semitones", "3"},
                                    {"key", "E"},
                                    {"to", "Am"},
                                    {"to", "G"},
                                    {"preset", "metallic"},
                                    {"key", "auto"},
                                    {"preset", "tune"}}) {
    rig.push(input.between(second, second + 1)).set(name, value);
    ++second;
  }
  assert_above(-splatter(rig.push(input.between(7, 8)).finish()), 50);
  fail_unless(rig.complaints().empty());
}

HP_TEST(semitones_take_a_controller_in_both_elements) {
  for (const char* element : {"hpshift", "hpstretch"}) {
    Rig rig(element);
    g_autoptr(GstControlSource) source = gst_interpolation_control_source_new();
    gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source), 0, 0);
    gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source), kSecond, -12);
    auto* object = GST_OBJECT(rig.element);
    gst_object_add_control_binding(
        object, gst_direct_control_binding_new_absolute(object, "semitones", source));
    const Audio output = rig.push(tones({450})).finish();
    assert_near(strongest_hz(output.between(0.2, 0.8)), 450, 0.2);
    assert_near(strongest_hz(output.between(1.2, 1.8)), 225, 0.2);
  }
}
