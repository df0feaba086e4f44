// SPDX-License-Identifier: GPL-2.0-or-later

// Runs the tests of one file, such as "events" for events_test.cc, or of all.
#include "rig.h"
#include "scratch.h"

extern "C" {
GST_PLUGIN_STATIC_DECLARE(hpshift);
}

static auto& all_tests() {
  static std::vector<std::pair<std::string, void (*)(TCase*)>> tests;
  return tests;
}

bool hpshift::test::add_test(const char* file, void (*add)(TCase*)) {
  all_tests().emplace_back(file, add);
  return true;
}

int main(int argc, char** argv) try {
  const hpshift::test::Scratch home;
  g_setenv("XDG_DATA_HOME", (home / "data").c_str(), TRUE);
  gst_check_init(&argc, &argv);
  GST_PLUGIN_STATIC_REGISTER(hpshift);
  const char* name = argc > 1 ? argv[1] : "";
  Suite* suite = suite_create("hpshift");
  TCase* tests = tcase_create(name);
  tcase_set_timeout(tests, 180);
  suite_add_tcase(suite, tests);
  for (const auto& [file, add] : all_tests()) {
    if (file.ends_with(std::string(name) + "_test.cc")) add(tests);
  }
  // gst_check_run_suite() would print lines of its own among the TAP.
  SRunner* runner = srunner_create(suite);
  srunner_run_all(runner, CK_ENV);
  const int failed = srunner_ntests_failed(runner);
  srunner_free(runner);
  return failed == 0 ? 0 : 1;
} catch (const std::exception& error) {
  g_printerr("%s\n", error.what());
  return 1;
}
