command_deps = [gsthpshift_dep, gst_deps, core_dep]
foreach name : ['gstreamer-fft-1.0', 'gstreamer-pbutils-1.0', 'gstreamer-tag-1.0', 'cairo']
  command_deps += dependency(name, required: get_option('command'), include_type: 'system', disabler: true)
endforeach

command = executable('hpshift',
  'batch.cc', 'chapters.cc', 'convert.cc', 'effects.cc', 'encoding.cc', 'files.cc', 'listen.cc',
  'main.cc', 'picture.cc', 'pipeline.cc', 'properties.cc', 'source.cc', 'spectrogram.cc', 'tags.cc',
  'terminal.cc', 'video.cc',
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
