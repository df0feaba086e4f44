# SPDX-License-Identifier: GPL-2.0-or-later

subdir('cross')

tests = get_option('tests')
benchmarks = get_option('benchmarks')
sndfile_dep = dependency('sndfile', required: benchmarks.enabled() ? benchmarks : tests)
ebur128_dep = dependency('libebur128', required: benchmarks.enabled() ? benchmarks : tests)
if not sndfile_dep.found() or not ebur128_dep.found()
  subdir_done()
endif

support_library = static_library('support',
  'support/audio.cc', 'support/composer.cc', 'support/measures.cc', 'support/midi_file.cc',
  'support/render.cc', 'support/trial.cc', 'support/voices.cc',
  objects: core_library.extract_all_objects(recursive: false),
  dependencies: [core_dep, sndfile_dep],
  override_options: ['optimization=2'],
  build_by_default: false,
)
support_dep = declare_dependency(
  link_with: support_library,
  include_directories: 'support',
  dependencies: [core_dep, sndfile_dep, ebur128_dep],
)

if get_option('fuzzers')
  subdir('fuzz')
endif

# Tests are many lines that run once, so they are compiled in haste: without optimisation, and many
# files at a time, since parsing the headers takes most of the time.
test_options = ['optimization=0']
if get_option('unity') != 'on'
  test_options += ['unity=on', 'unity_size=16']
endif

gtest_dep = dependency('gtest', main: true, required: tests)
if gtest_dep.found()
  subdir('core')
endif

if not get_option('plugin')
  subdir_done()
endif

# Nothing is read from, or left in, the home of whoever runs the tests.
test_env = {
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'XDG_DATA_HOME': meson.current_build_dir() / 'data',
}

gst_check_dep = dependency('gstreamer-check-1.0', required: tests, include_type: 'system')
gst_controller_dep = dependency('gstreamer-controller-1.0', required: tests, include_type: 'system')
if gst_check_dep.found() and gst_controller_dep.found() and not meson.is_cross_build()
  subdir('gst')
  subdir('e2e')
endif

benchmark_dep = dependency('benchmark', required: benchmarks)
if benchmark_dep.found()
  subdir('bench')
endif
