# Tests are many lines that run once, so they are compiled in haste.
test_options = ['optimization=0', 'debug=false']

sndfile_dep = dependency('sndfile', required: get_option('tests').enabled() or get_option('benchmarks').enabled())
if not sndfile_dep.found() or (get_option('tests').disabled() and get_option('benchmarks').disabled())
  subdir_done()
endif

support_library = static_library('support',
  'support/audio.cc', 'support/composer.cc', 'support/measures.cc', 'support/render.cc',
  dependencies: [core_dep, sndfile_dep],
  objects: core_library.extract_objects('library/effect.cc'),
  override_options: ['optimization=2'],
  build_by_default: false,
)
support_dep = declare_dependency(link_with: support_library, include_directories: 'support', dependencies: [core_dep, sndfile_dep])

gtest_dep = dependency('gtest', main: true, required: get_option('tests'))
if gtest_dep.found()
  subdir('core')
endif

# Nothing is read from, or left in, the home of whoever runs the tests.
test_env = {
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'XDG_DATA_HOME': meson.current_build_dir() / 'data',
}

gst_check_dep = dependency('gstreamer-check-1.0', required: get_option('tests'), include_type: 'system')
gst_controller_dep = dependency('gstreamer-controller-1.0', required: get_option('tests'), include_type: 'system')
if gst_check_dep.found() and gst_controller_dep.found()
  subdir('gst')
endif
