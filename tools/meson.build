# SPDX-License-Identifier: GPL-2.0-or-later

command_deps = [gst_deps, core_dep]
foreach name : [
  'cairo', 'gstreamer-app-1.0', 'gstreamer-fft-1.0', 'libavcodec', 'libavformat', 'libavutil',
  'libswresample', 'taglib',
]
  command_deps += dependency(name, required: get_option('command'), include_type: 'system', disabler: true)
endforeach

command = executable('hpshift',
  'main.cc', preset_store_source,
  'actions/batch.cc', 'actions/convert.cc', 'actions/folders.cc', 'actions/output_names.cc', 'actions/play.cc',
  'media/clock.cc', 'media/covers.cc', 'media/decoder.cc', 'media/encoding.cc', 'media/container_facts.cc',
  'media/reader.cc', 'media/source_tags.cc', 'media/tags.cc', 'media/tracks.cc', 'media/wav_chunks.cc',
  'media/writer.cc',
  'recipe/backing.cc', 'recipe/chain.cc', 'recipe/help.cc', 'recipe/key.cc', 'recipe/key_sections.cc',
  'recipe/midi.cc', 'recipe/recipe.cc',
  'system/files.cc', 'system/pipeline.cc', 'system/terminal.cc',
  'views/picture.cc', 'views/pitch_curves.cc', 'views/spectrogram.cc', 'views/sung_notes.cc',
  include_directories: '../gst',
  cpp_args: '-DHPSHIFT_VERSION="@0@"'.format(meson.project_version()),
  dependencies: command_deps,
  # Parsing the headers of FFmpeg, TagLib and the core for each file would take most of the time.
  override_options: ['cpp_std=c++20', 'unity=on', 'unity_size=100'],
  install: true,
)
summary('The hpshift command', not is_disabler(command), bool_yn: true)
if not is_disabler(command)
  install_man('hpshift.1')
endif
