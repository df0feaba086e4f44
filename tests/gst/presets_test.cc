// SPDX-License-Identifier: GPL-2.0-or-later

#include <set>

#include "rig.h"
#include "scratch.h"

using namespace hpshift::test;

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
    for (const char* kept : {"scale", "limiter"}) rig.set(kept, value_of(fresh.element, kept));
    rig.flush().clear();
    fail_unless(rig.push(input).finish() == fresh.push(input).finish(), "%s", name.c_str());
  }
}

HP_TEST(a_preset_takes_back_the_steps_of_the_last_one_and_leaves_those_of_the_user) {
  const Rig rig("hpshift lookahead=100");
  auto* preset = GST_PRESET(rig.element);
  fail_unless(gst_preset_load_preset(preset, "harmony") && value_of(preset, "steps") == "2");
  fail_unless(gst_preset_load_preset(preset, "tune") && value_of(preset, "steps") == "0");
  fail_unless(gst_preset_load_preset(preset, "harmony"));
  g_object_set(preset, "steps", -2, nullptr);
  fail_unless(gst_preset_load_preset(preset, "tune") && value_of(preset, "steps") == "-2");
  fail_unless(value_of(preset, "lookahead") == "100");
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

HP_TEST(the_presets_for_voices_keep_them_whole) {
  const auto output = [](const char* preset, double hz) {
    Rig rig("hpshift");
    fail_unless(gst_preset_load_preset(GST_PRESET(rig.element), preset));
    return rig.push(tones({hz, 2 * hz, 3 * hz, 4 * hz, 5 * hz}, 3)).finish().between(2, 2.5);
  };
  const auto series = [](double hz) { return std::vector{hz, 2 * hz, 3 * hz, 4 * hz, 5 * hz}; };
  assert_above(purity(output("tune", 226), series(220)), 40);
  assert_above(purity(output("hard-tune", 226), series(220)), 60);
  assert_above(purity(output("major", midi_hz(63)), series(midi_hz(64))), 40);
  assert_above(purity(output("minor", midi_hz(64)), series(midi_hz(63))), 40);
}

/// The user's file, which goes with this. main() has made the folder a scratch one.
class Home {
 public:
  Home() { std::filesystem::create_directories(path_.parent_path()); }
  ~Home() { std::filesystem::remove(path_); }
  Home(const Home&) = delete;
  Home& operator=(const Home&) = delete;

  void put(const std::string& text) const { std::ofstream(path_, std::ios::binary) << text; }
  std::string get(const std::string& ending = "") const {
    std::ifstream file(path_.string() + ending);
    return {std::istreambuf_iterator<char>(file), {}};
  }

 private:
  std::filesystem::path path_ =
      std::filesystem::path(g_get_user_data_dir()) / "gstreamer-1.0/presets/GstHpShift.prs";
};

static const std::string kPresetHeader = "[_presets_]\nelement-name=GstHpShift\nversion=1.22.0\n";

HP_TEST(saving_keeps_the_other_presets_and_one_backup_however_an_editor_left_the_file) {
  const Home home;
  const std::string plain = kPresetHeader + "[old]\nshift=12\n";
  std::string windows;
  std::string wide = "\xFF\xFE";
  for (const char c : plain) {
    windows += c == '\n' ? " \r\n" : std::string(1, c);
    wide += {c, '\0'};
  }
  for (const std::string& text : {plain, "\xEF\xBB\xBF" + plain, windows, wide}) {
    home.put(text);
    Rig rig("hpshift");
    fail_unless(gst_preset_save_preset(GST_PRESET(rig.element), "new"));
    fail_unless(home.get(".bak") == text);
    fail_unless(gst_preset_load_preset(GST_PRESET(rig.element), "old"));
    fail_unless(value_of(rig.element, "shift") == "12" && rig.complaints().empty());
  }
}

HP_TEST(a_file_that_cannot_be_read_is_named_and_never_written_over) {
  const Home home;
  const std::string text = kPresetHeader + "[old]\nshift 12\n";
  home.put(text);
  Rig rig("hpshift");
  fail_if(gst_preset_save_preset(GST_PRESET(rig.element), "new"));
  fail_unless(contains(rig.complaints(), "GstHpShift.prs cannot be read") && home.get() == text);
  fail_unless(gst_preset_load_preset(GST_PRESET(rig.element), "metallic"));
}

HP_TEST(a_preset_with_a_bad_value_says_which_and_changes_nothing) {
  const Home home;
  home.put(kPresetHeader +
           "[comma]\nshift=12\nmix=0,5\n[far]\nstrength=3\n[typo]\nshfit=3\nmix=0.5\n");
  Rig rig("hpshift");
  fail_if(gst_preset_load_preset(GST_PRESET(rig.element), "comma") ||
          gst_preset_load_preset(GST_PRESET(rig.element), "far"));
  fail_unless(value_of(rig.element, "shift") == "0");
  fail_unless(gst_preset_load_preset(GST_PRESET(rig.element), "typo"));
  const std::string warnings = rig.complaints();
  fail_unless(contains(warnings, "mix=0,5") && contains(warnings, "strength=3") &&
              contains(warnings, "shfit"));
}

HP_TEST(built_in_presets_take_comments_new_names_and_deletion_as_saved_ones_do) {
  const Home home;
  const Rig rig("hpshift");
  auto* preset = GST_PRESET(rig.element);
  fail_unless(gst_preset_set_meta(preset, "metallic", "comment", "mine"));
  fail_unless(gst_preset_rename_preset(preset, "chorus", "two") &&
              gst_preset_delete_preset(preset, "siren"));

  g_autofree gchar* comment = nullptr;
  fail_unless(gst_preset_get_meta(preset, "metallic", "comment", &comment));
  fail_unless_equals_string(comment, "mine");
  fail_unless(gst_preset_load_preset(preset, "metallic") && value_of(preset, "shift") == "150");
  fail_unless(gst_preset_load_preset(preset, "two") && value_of(preset, "shift") == "7");
  fail_if(gst_preset_load_preset(preset, "chorus") || gst_preset_load_preset(preset, "siren"));
  fail_unless(gst_preset_save_preset(preset, "siren") && gst_preset_load_preset(preset, "siren"));
}

HP_TEST(a_preset_of_the_first_release_loads_whole_and_sounds_as_it_did) {
  const Home home;
  home.put(
      kPresetHeader +
      "[first]\nshift=-52\nstrength=0.5\nscale=dorian\nroot=b\nmix=1\npitch=1\nmode=quality\n"
      "fft-size=0\noverlap=4\nwindow=hann\nedges=drop\ntransients=1\nsnap-noise=1\nformants=0\n"
      "glide=0\ntuning=440\nauto-key=false\nband-low=0\nband-high=0\nlfo-depth=0\nlfo-rate=1\n"
      "lfo-shape=sine\necho-time=250\necho-feedback=0\necho-damping=0.25\n"
      "_meta/notes=\"C, E♭; G%25\"\n_meta/scala-file=\"\"\n");
  Rig rig("hpshift harmonics=1");
  gst_element_set_state(rig.element, GST_STATE_NULL);
  fail_unless(gst_preset_load_preset(GST_PRESET(rig.element), "first"));
  std::string values;
  for (const char* name : {"shift", "scale", "root", "mode", "notes", "harmonics"})
    values += value_of(rig.element, name) + " ";
  fail_unless_equals_string(values.c_str(), "-52 dorian b quality C, E♭; G% 0 ");
}
