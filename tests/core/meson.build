# SPDX-License-Identifier: GPL-2.0-or-later

core_tests = executable('core-tests',
  'accuracy_test.cc', 'allocations.cc', 'backing_test.cc', 'bands_test.cc', 'controls_test.cc',
  'harmony_test.cc', 'library_test.cc',
  'limiter_test.cc', 'listener_test.cc', 'live_test.cc', 'live_voices_test.cc', 'looking_test.cc',
  'midi_test.cc', 'music_test.cc', 'pitch_test.cc', 'ports_test.cc', 'queue_test.cc',
  'shared_tables.cc', 'singers_test.cc', 'song_test.cc', 'speech_test.cc', 'steady_key_test.cc', 'stream_test.cc',
  'talk_test.cc', 'transform_test.cc', 'trials_test.cc', 'tuning_test.cc', 'voices_test.cc',
  'ways_test.cc', 'words_test.cc',
  cpp_args: get_option('b_sanitize') == 'none' ? [] : ['-DHPSHIFT_SANITIZED'],
  dependencies: [support_dep, ports_dep, gtest_dep],
  override_options: test_options,
)

# In two halves, to use two cores.
foreach shard : ['0', '1']
  test('core-' + shard, core_tests,
    env: {'GTEST_TOTAL_SHARDS': '2', 'GTEST_SHARD_INDEX': shard},
    protocol: 'gtest',
    suite: 'core',
    timeout: 600,
  )
endforeach
