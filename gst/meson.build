# SPDX-License-Identifier: GPL-2.0-or-later

gst_dep = dependency('gstreamer-1.0', version: '>= 1.22', include_type: 'system')
gst_deps = [gst_dep, dependency('gstreamer-audio-1.0', include_type: 'system')]

plugin_dir = get_option('libdir') / 'gstreamer-1.0'
preset_dir = get_option('datadir') / 'gstreamer-1.0' / 'presets'

config_header = configure_file(input: 'config.h.in', output: 'config.h', configuration: {
  'PACKAGE_ORIGIN': get_option('package_origin'),
  'VERSION': meson.project_version(),
})

# The bookkeeping of the stream knows no element, and is also tested alone.
stream_library = static_library('hpshift-stream',
  'flow/audio_buffer.cc', 'flow/delayed_stream.cc', 'flow/input_clock.cc', 'flow/outlet.cc',
  'tempo/retiming.cc', 'tempo/tempo_map.cc', 'tempo/timeline.cc',
  dependencies: [gst_deps, core_dep.partial_dependency(includes: true)],
  gnu_symbol_visibility: 'inlineshidden',
  override_options: ['cpp_std=c++20'],
  pic: true,
)

# The command reads the user's presets too.
preset_store_source = files('settings/preset_store.cc')

plugin = library('gsthpshift',
  'element.cc', 'gsthpfilter.cc', 'gsthpshift.cc', 'gsthpstretch.cc', 'key_tags.cc',
  'plugin.cc', 'reporter.cc', 'settings/preset_interface.cc', 'settings/properties.cc',
  'side/backing_input.cc', 'side/midi_input.cc', 'side/side_input.cc',
  preset_store_source,
  config_header,
  link_whole: [stream_library, core_internal],
  link_args: stay_loaded + cpp.get_supported_link_arguments(
    '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map'),
  include_directories: core_includes,
  dependencies: [gst_deps, core_libraries],
  gnu_symbol_visibility: 'inlineshidden',
  override_options: ['cpp_std=c++20'],
  install: true,
  install_dir: plugin_dir,
)
install_data(presets_file, rename: 'GstHpShift.prs', install_dir: preset_dir)

# For an application that links the plugin, and registers it with GST_PLUGIN_STATIC_REGISTER.
gsthpshift_dep = declare_dependency(link_with: plugin, dependencies: gst_dep)
meson.override_dependency('gsthpshift', gsthpshift_dep)
if get_option('default_library') != 'shared'
  pkgconfig.generate(plugin,
    description: 'The hpshift GStreamer plugin, for static linking',
    libraries: cpp_runtime,
    install_dir: plugin_dir / 'pkgconfig',
  )
endif

devenv = environment()
devenv.prepend('GST_PLUGIN_PATH', meson.current_build_dir())
meson.add_devenv(devenv)

installed_dir = get_option('prefix') / plugin_dir
searched_dir = gst_dep.get_variable('pluginsdir', default_value: installed_dir)
if installed_dir != searched_dir and get_option('default_library') != 'static'
  meson.add_install_script('install-notice.sh', installed_dir, searched_dir)
endif
