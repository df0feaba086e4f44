// SPDX-License-Identifier: GPL-2.0-or-later

#include <gst/controller/controller.h>

#include <clocale>
#include <sstream>

#include "rig.h"
#include "scratch.h"

using namespace hpshift::test;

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

HP_TEST(a_controller_reaches_each_root_at_elevenths) {
  Rig rig("hpshift");
  std::vector<std::pair<GstClockTime, double>> points;
  for (GstClockTime root = 0; root < 12; ++root)
    points.emplace_back(root * kSecond, static_cast<double>(root) / 11);
  automate(rig, "root", GST_INTERPOLATION_MODE_NONE, points);
  for (int wanted = 0; wanted < 12; ++wanted) {
    gint root = -1;
    g_object_get(rig.push(silence(1, 1, 8000)).element, "root", &root, nullptr);
    fail_unless_equals_int(root, wanted);
  }
}

static void count_notification(GObject* /*object*/, GParamSpec* /*spec*/, int* count) {
  ++*count;
}

HP_TEST(automation_says_only_what_has_changed) {
  const auto run = [](Rig& rig, const char* property, GstInterpolationMode mode, double from,
                      double to) {
    int count = 0;
    automate(rig, property, mode, {{0, from}, {8 * kSecond, to}});
    g_signal_connect(rig.element, "notify", G_CALLBACK(count_notification), &count);
    rig.push(silence(10, 1, 8000)).finish();
    return count;
  };
  Rig step("hpstretch");
  fail_unless_equals_int(run(step, "tempo", GST_INTERPOLATION_MODE_NONE, 1, 0.5), 1);
  Rig ramp("hpstretch");
  run(ramp, "tempo", GST_INTERPOLATION_MODE_LINEAR, 1, 2);
  assert_near(ramp.messages(GST_MESSAGE_DURATION_CHANGED).size(), 9, 1);
  Rig sizes("hpshift");
  fail_unless_equals_int(run(sizes, "fft-size", GST_INTERPOLATION_MODE_LINEAR, 512, 4096), 4);
  fail_unless(sizes.complaints().empty());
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
  } else if (G_IS_PARAM_SPEC_INT(spec)) {
    row << G_PARAM_SPEC_INT(spec)->minimum << " to " << G_PARAM_SPEC_INT(spec)->maximum << " | "
        << g_value_get_int(initial);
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
    const std::size_t start = page.find("\n## " + name + "\n");
    const std::string section = page.substr(start, page.find("\n## ", start + 1) - start);
    int rows = 0;
    for (std::size_t at = 0; (at = section.find("\n| `", at + 1)) != std::string::npos;) ++rows;
    g_autofree GParamSpec** specs =
        g_object_class_list_properties(G_OBJECT_GET_CLASS(rig.element), nullptr);
    for (GParamSpec** spec = specs; *spec != nullptr; ++spec) {
      if ((*spec)->owner_type != G_OBJECT_TYPE(rig.element)) continue;
      const std::string row = "| `" + std::string((*spec)->name) + "` | " + documented(*spec) +
                              " | " + g_param_spec_get_blurb(*spec) + " |\n";
      fail_unless(contains(section, row), "docs/properties.md should have %s", row.c_str());
      --rows;
    }
    fail_unless_equals_int(rows, 0);
  }
}

HP_TEST(every_property_of_hpshift_has_a_doc_block_with_its_version) {
  g_autofree gchar* contents = nullptr;
  fail_unless(
      g_file_get_contents(SOURCE_DIR "/gst/gsthpshift-docs.h", &contents, nullptr, nullptr));
  const std::string page = contents;
  const std::string opening = "/**\n * GstHpShift:";
  int blocks = 0;
  for (std::size_t at = 0; (at = page.find(opening, at + 1)) != std::string::npos;) ++blocks;

  const Rig rig("hpshift");
  g_autofree GParamSpec** specs =
      g_object_class_list_properties(G_OBJECT_GET_CLASS(rig.element), nullptr);
  for (GParamSpec** spec = specs; *spec != nullptr; ++spec) {
    if ((*spec)->owner_type != G_OBJECT_TYPE(rig.element)) continue;
    const std::size_t start = page.find(opening + (*spec)->name + ":\n");
    fail_unless(start != std::string::npos, "%s has no doc block", (*spec)->name);
    const std::string block = page.substr(start, page.find("*/", start) - start);
    fail_unless(g_regex_match_simple(R"(\n \* Since: \d+\.\d+\n)", block.c_str(),
                                     GRegexCompileFlags{}, GRegexMatchFlags{}),
                "the doc block of %s has no Since:", (*spec)->name);
    --blocks;
  }
  // Any that are left belong to properties that do not exist.
  fail_unless_equals_int(blocks, 0);
}
