# SPDX-License-Identifier: GPL-2.0-or-later

gst_tests = executable('gst-tests',
  'backing_test.cc', 'element_test.cc', 'events_test.cc', 'keys_test.cc', 'main.cc', 'messages_test.cc', 'midi_test.cc',
  'pipeline_test.cc', 'presets_test.cc', 'properties_test.cc', 'random_test.cc', 'rig.cc', 'sanitizers.cc', 'stretch_test.cc', 'threads_test.cc',
  'words_test.cc',
  cpp_args: ['-DSOURCE_DIR="@0@"'.format(meson.project_source_root())] +
    (get_option('b_sanitize').contains('address') ? ['-DHPSHIFT_ASAN'] : []) +
    (get_option('b_sanitize') == 'thread' ? ['-DHPSHIFT_TSAN'] : []),
  export_dynamic: true,
  include_directories: '../../gst',
  link_with: [plugin, stream_library],
  dependencies: [support_dep, gst_deps, gst_check_dep, gst_controller_dep],
  override_options: test_options,
)

foreach name : ['pipeline', 'random', 'backing', 'element', 'events', 'keys', 'messages', 'midi', 'presets', 'properties', 'stretch', 'threads', 'words']
  test(name, gst_tests,
    args: name,
    env: test_env + {'CK_TAP_LOG_FILE_NAME': '-', 'CK_VERBOSITY': 'silent', 'G_SLICE': 'always-malloc'},
    protocol: 'tap',
    suite: 'gst',
    timeout: 600,
  )
endforeach
