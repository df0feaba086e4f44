#include <gst/controller/controller.h>

#include <clocale>
#include <set>
#include <sstream>

#include "rig.h"
#include "scratch.h"

using namespace hpshift::test;

static std::string value_of(gpointer element, const char* name) {
  g_auto(GValue) value = G_VALUE_INIT;
  g_object_get_property(G_OBJECT(element), name, &value);
  if (G_VALUE_HOLDS_STRING(&value))
    return g_value_get_string(&value) != nullptr ? g_value_get_string(&value) : "unset";
  g_autofree gchar* text = gst_value_serialize(&value);
  return text;
}

static void automate(Rig& rig, const char* property, GstInterpolationMode mode,
                     const std::vector<std::pair<GstClockTime, double>>& points) {
  g_autoptr(GstControlSource) source = gst_interpolation_control_source_new();
  g_object_set(source, "mode", mode, nullptr);
  for (const auto& [time, value] : points)
    gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source), time, value);
  auto* object = GST_OBJECT(rig.element);
  gst_object_add_control_binding(object,
                                 gst_direct_control_binding_new_absolute(object, property, source));
}

HP_TEST(an_unusable_value_gets_a_warning_and_the_old_one_stays) {
  Rig rig("hpshift fft-size=1024");
  const std::string warnings = rig.set("fft-size", "3000").set("overlap", "3").complaints();
  fail_unless(contains(warnings, "fft-size=3000") &&
              contains(warnings, "power of two from 256 to 32768"));
  fail_unless(contains(warnings, "overlap=3") && contains(warnings, "2, 4 or 8"));
  fail_unless(value_of(rig.element, "fft-size") == "1024" &&
              value_of(rig.element, "overlap") == "4");
}

HP_TEST(roots_may_be_written_as_musicians_write_them) {
  Rig rig("hpshift");
  for (const char* name : {"C#", "Db", "d-flat", "c-sharp", "D♭", "db"}) {
    gint root = 0;
    g_object_get(rig.set("root", "A").set("root", name).element, "root", &root, nullptr);
    fail_unless_equals_int(root, 1);
  }
}

HP_TEST(a_new_framing_posts_its_latency_and_loses_no_frame) {
  const Audio input = tones({440}, 2);
  for (const auto& [name, value, frames] :
       {std::tuple{"mode", "quality", 8191}, {"mode", "live", 63}, {"fft-size", "1024", 1023}}) {
    Rig rig("hpshift shift=100");
    rig.push(input.between(0, 1)).messages(GST_MESSAGE_ANY);
    const Audio output = rig.set(name, value).push(input.between(1, 2)).finish();
    fail_unless_equals_int(rig.messages(GST_MESSAGE_LATENCY).size(), 1);
    assert_near(rig.latency(), frames * 1e9 / kRate, 1);
    fail_unless_equals_uint64(rig.all().back().end(), 2 * kSecond);
    assert_above(-splatter(output), 70);
  }
}

HP_TEST(automation_lands_at_its_stream_time_for_any_buffer_size) {
  for (const char* description : {"hpshift strength=0", "hpshift strength=0 mode=live"}) {
    const auto run = [&](std::size_t piece_frames) {
      Rig rig(description);
      automate(rig, "shift", GST_INTERPOLATION_MODE_LINEAR,
               {{10 * kSecond, 0}, {12 * kSecond, 200}});
      GstSegment segment = time_segment(3 * kSecond);
      segment.time = 10 * kSecond;
      return rig.segment(segment).push(tones({1000}), piece_frames).finish();
    };
    const Audio output = run(100000);
    assert_near(strongest_hz(output.between(0.95, 1.05)), 1100, 0.3);
    fail_unless(output == run(500));
  }
}

HP_TEST(an_automated_tempo_changes_at_its_place_in_the_input) {
  Rig rig("hpstretch");
  automate(rig, "tempo", GST_INTERPOLATION_MODE_NONE, {{0, 1}, {kSecond, 0.5}});
  assert_near(rig.push(tones({440}), 100000).finish().seconds(), 3, 1024.0 / kRate);
}

HP_TEST(the_lfo_runs_on_stream_time) {
  Rig rig("hpshift strength=0 lfo-depth=100 lfo-rate=0.1 lfo-shape=square");
  const Audio output = rig.segment(time_segment(14 * kSecond)).push(tones({1000})).finish();
  assert_near(strongest_hz(output.between(0.3, 0.9)), 1100, 0.1);
  assert_near(strongest_hz(output.between(1.1, 1.7)), 900, 0.1);
}

HP_TEST(a_bad_tuning_is_an_error_at_the_start_until_it_is_mended) {
  const Scratch folder;
  const std::string path = folder.write("bad.scl", "x\n1\nfifth\n");
  Rig rig("hpshift");
  gst_element_set_state(rig.element, GST_STATE_NULL);
  rig.set("scala-file", path);
  fail_unless_equals_int(gst_element_set_state(rig.element, GST_STATE_PAUSED),
                         GST_STATE_CHANGE_FAILURE);
  fail_unless(
      contains(rig.complaints(GST_MESSAGE_ERROR), path + "\" cannot be used: line 3: \"fifth\""));

  folder.write("bad.scl", "x\n1\n3/2\n");
  g_object_set(rig.element, "notes", "C \xFF", nullptr);
  fail_unless_equals_int(gst_element_set_state(rig.element, GST_STATE_PAUSED),
                         GST_STATE_CHANGE_FAILURE);
  fail_unless(contains(rig.complaints(GST_MESSAGE_ERROR), "is not a note"));
  rig.set("notes", "C");
  fail_unless_equals_int(gst_element_set_state(rig.element, GST_STATE_PLAYING),
                         GST_STATE_CHANGE_SUCCESS);
}

HP_TEST(a_bad_tuning_while_playing_is_a_warning_and_the_old_one_plays_on) {
  const Audio input = tones({600});
  Rig rig("hpshift notes=eb");
  rig.push(input.between(0, 1))
      .set("notes", "C H")
      .set("scala-file", "/nonexistent.scl")
      .push(input.between(1, 2));
  assert_above(purity(rig.finish().steady(), {midi_hz(75)}), 80);
  const std::string warnings = rig.complaints();
  fail_unless(contains(warnings, "\"H\"") && contains(warnings, "/nonexistent.scl"));
  fail_unless(value_of(rig.element, "notes") == "eb" &&
              value_of(rig.element, "scala-file") == "unset");
}

// NOLINTBEGIN(concurrency-mt-unsafe): each test has a process of its own
HP_TEST(a_locale_with_a_decimal_comma_reads_the_same_tuning) {
  const Scratch folder;
  folder.run("localedef -i de_DE -f ISO-8859-1 ./de_DE");
  g_setenv("LOCPATH", (folder / "").c_str(), TRUE);
  fail_unless(std::setlocale(LC_ALL, "de_DE") != nullptr &&
              *std::localeconv()->decimal_point == ',');
  Rig rig("hpshift root=A");
  rig.set("scala-file", folder.write("one.scl", "\n2\n150.75\n2/1\n"));
  assert_near(cents(strongest_hz(rig.push(tones({490})).finish().steady()), 440), 150.75, 0.01);
}
// NOLINTEND(concurrency-mt-unsafe)

static std::set<std::string> names_in(gchar** list) {
  g_auto(GStrv) owned = list;
  return {owned, owned + g_strv_length(owned)};
}

HP_TEST(the_presets_load_in_any_order_and_leave_the_key_alone) {
  const Audio input = tones({440}, 0.7);
  Rig rig("hpshift root=D");
  auto* preset = GST_PRESET(rig.element);
  const auto summary = [&](const char* name) {
    fail_unless(gst_preset_load_preset(preset, name));
    std::string values;
    for (const char* property : {"shift", "strength", "mix", "mode", "root"})
      values += value_of(preset, property) + " ";
    return values;
  };
  fail_unless(summary("reharmonize") == "100 1 1 quality d ");
  fail_unless(summary("chorus") == "7 0.40000000000000002 0.5 balanced d ");
  fail_unless(summary("metallic") == "150 0 1 balanced d ");
  fail_if(gst_preset_load_preset(preset, "no such preset"));

  const std::set<std::string> names = names_in(gst_preset_get_preset_names(preset));
  assert_above(names.size(), 5);
  for (const std::string& name : names) {
    g_autofree gchar* comment = nullptr;
    fail_unless(gst_preset_get_meta(preset, name.c_str(), "comment", &comment) &&
                comment != nullptr);
    Rig fresh("hpshift root=D");
    fail_unless(gst_preset_load_preset(GST_PRESET(fresh.element), name.c_str()) &&
                gst_preset_load_preset(preset, name.c_str()));
    rig.set("scale", value_of(fresh.element, "scale")).flush().clear();
    fail_unless(rig.push(input).finish() == fresh.push(input).finish(), "%s", name.c_str());
  }
}

HP_TEST(a_preset_of_ones_own_keeps_every_property_of_the_sound) {
  const Scratch folder;
  const Rig mine(
      "hpshift name=mine shift=-12.5 root=Eb scale=blues mode=live overlap=8 auto-key=true "
      "lfo-shape=saw notes=\"C, E♭; G\"");
  const Rig other("hpshift name=other mix=0.5 scala-file=" + folder.write("one.scl", "\n1\n3/2\n"));
  fail_unless(gst_preset_save_preset(GST_PRESET(mine.element), "mine"));
  fail_unless(gst_preset_load_preset(GST_PRESET(other.element), "mine"));
  const std::set<std::string> properties =
      names_in(gst_preset_get_property_names(GST_PRESET(mine.element)));
  const std::set<std::string> presets =
      names_in(gst_preset_get_preset_names(GST_PRESET(mine.element)));
  fail_unless(gst_preset_delete_preset(GST_PRESET(mine.element), "mine"));

  for (const std::string& name : properties)
    fail_unless(value_of(other.element, name.c_str()) == value_of(mine.element, name.c_str()), "%s",
                name.c_str());
  fail_unless(properties.contains("notes") && !properties.contains("name") &&
              !properties.contains("qos"));
  fail_unless(presets.contains("mine") && presets.contains("metallic"));
}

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

HP_TEST(the_presets_for_voices_keep_them_whole) {
  const auto output = [](const char* preset, double hz) {
    Rig rig("hpshift");
    fail_unless(gst_preset_load_preset(GST_PRESET(rig.element), preset));
    return rig.push(tones({hz, 2 * hz, 3 * hz, 4 * hz, 5 * hz}, 3)).finish().between(2, 2.5);
  };
  const auto series = [](double hz) { return std::vector{hz, 2 * hz, 3 * hz, 4 * hz, 5 * hz}; };
  assert_above(purity(output("tune", 226), series(220)), 40);
  assert_above(purity(output("hard-tune", 226), series(220)), 60);
  assert_above(purity(output("minor", midi_hz(64)), series(midi_hz(63))), 40);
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

/// The middle cells of a property's row in the manual.
static std::string documented(GParamSpec* spec) {
  std::ostringstream row;
  row.precision(10);
  const GValue* initial = g_param_spec_get_default_value(spec);
  if (G_IS_PARAM_SPEC_DOUBLE(spec)) {
    row << G_PARAM_SPEC_DOUBLE(spec)->minimum << " to " << G_PARAM_SPEC_DOUBLE(spec)->maximum
        << " | " << g_value_get_double(initial);
  } else if (G_IS_PARAM_SPEC_UINT(spec)) {
    row << G_PARAM_SPEC_UINT(spec)->minimum << " to " << G_PARAM_SPEC_UINT(spec)->maximum << " | "
        << g_value_get_uint(initial);
  } else if (G_IS_PARAM_SPEC_UINT64(spec)) {
    row << "from " << G_PARAM_SPEC_UINT64(spec)->minimum << " | " << g_value_get_uint64(initial);
  } else if (G_IS_PARAM_SPEC_BOOLEAN(spec)) {
    row << "true, false | " << (g_value_get_boolean(initial) ? "true" : "false");
  } else if (G_IS_PARAM_SPEC_ENUM(spec)) {
    GEnumClass* choices = G_PARAM_SPEC_ENUM(spec)->enum_class;
    for (gint value = choices->minimum; value <= choices->maximum; ++value) {
      row << '`' << g_enum_get_value(choices, value)->value_nick
          << (value < choices->maximum ? "`, " : "` | `");
    }
    row << g_enum_get_value(choices, g_value_get_enum(initial))->value_nick << '`';
  } else {
    row << "text | unset";
  }
  return row.str();
}

HP_TEST(the_manual_lists_exactly_the_properties_of_the_elements) {
  g_autofree gchar* contents = nullptr;
  fail_unless(g_file_get_contents(SOURCE_DIR "/docs/properties.md", &contents, nullptr, nullptr));
  const std::string page = contents;
  for (const std::string name : {"hpshift", "hpstretch"}) {
    const Rig rig(name);
    std::string table =
        "\n## " + name + "\n\n| Property | Values | Default | Meaning |\n|---|---|---|---|\n";
    g_autofree GParamSpec** specs =
        g_object_class_list_properties(G_OBJECT_GET_CLASS(rig.element), nullptr);
    for (GParamSpec** spec = specs; *spec != nullptr; ++spec) {
      if ((*spec)->owner_type != G_OBJECT_TYPE(rig.element)) continue;
      table += "| `" + std::string((*spec)->name) + "` | " + documented(*spec) + " | " +
               g_param_spec_get_blurb(*spec) + " |\n";
    }
    if (!contains(page, table + "\n"))
      g_printerr("docs/properties.md should have:\n%s\n", table.c_str());
    fail_unless(contains(page, table + "\n"));
  }
}
