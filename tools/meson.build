command_deps = [gsthpshift_dep, gst_deps, core_dep]
foreach name : [
  'cairo', 'gstreamer-app-1.0', 'gstreamer-fft-1.0', 'libavcodec', 'libavformat', 'libavutil',
  'libswresample', 'taglib',
]
  command_deps += dependency(name, required: get_option('command'), include_type: 'system', disabler: true)
endforeach

command = executable('hpshift',
  'batch.cc', 'chain.cc', 'convert.cc', 'effects.cc', 'files.cc', 'folders.cc', 'key.cc', 'main.cc',
  'midi.cc', 'open_words.cc', 'output_names.cc', 'picture.cc', 'pipeline.cc', 'pitch_curves.cc', 'play.cc',
  'properties.cc', 'spectrogram.cc', 'suggestions.cc', 'sung_notes.cc', 'terminal.cc',
  'media/clock.cc', 'media/covers.cc',
  'media/decoder.cc', 'media/encoding.cc', 'media/framing.cc', 'media/reader.cc',
  'media/source_tags.cc', 'media/tags.cc', 'media/tracks.cc', 'media/wav_chunks.cc',
  'media/writer.cc',
  cpp_args: '-DHPSHIFT_VERSION="@0@"'.format(meson.project_version()),
  dependencies: command_deps,
  override_options: ['cpp_std=c++20'],
  install: true,
  install_rpath: installed_dir,
)
summary('The hpshift command', not is_disabler(command), bool_yn: true)
if not is_disabler(command)
  install_man('hpshift.1')
endif
