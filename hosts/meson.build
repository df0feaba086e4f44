# SPDX-License-Identifier: GPL-2.0-or-later

# Plugin hosts search lib/ladspa and lib/lv2, and not a multiarch folder such as lib/x86_64-linux-gnu.
hosts_libdir = get_option('libdir').startswith('lib/') ? 'lib' : get_option('libdir')

ports_includes = include_directories('.')
port_table_sources = parameter_sources + files('ports/controls.cc', 'ports/tuner.cc')
ports_dep = declare_dependency(
  link_with: static_library('hpshift-ports', 'ports/controls.cc', 'ports/tuner.cc', 'ports/port_effect.cc',
    dependencies: core_dep,
    gnu_symbol_visibility: 'inlineshidden',
    pic: true,
  ),
  include_directories: ports_includes,
  dependencies: core_dep,
)

subdir('ladspa')

# LV2_PATH can point at the build's lv2 folder, and hosts take everything in it for a bundle. So only
# the two bundles are built there, and all that they are made from is built here.
lv2_dep = dependency('lv2', version: '>= 1.18', required: get_option('lv2'))
lv2_bundles = []
if lv2_dep.found()
  # This program writes the Turtle files during the build, so a cross build compiles it for the build
  # machine. It needs only the tables of parameters and presets, and none of the core's libraries.
  add_languages('cpp', native: true)
  describe = executable('describe',
    'lv2/describe.cc', 'lv2/describe_plugin.cc', 'lv2/describe_presets.cc', port_table_sources,
    include_directories: [core_includes, ports_includes],
    override_options: ['cpp_std=c++20'],
    native: true,
  )
  lv2_code = static_library('hpshift-lv2', 'lv2/plugin.cc',
    dependencies: [ports_dep, lv2_dep],
    gnu_symbol_visibility: 'inlineshidden',
    pic: true,
  )
  module_suffix = {'windows': 'dll', 'darwin': 'dylib'}.get(host_machine.system(), 'so')
  turtle_arguments = {
    'output': ['manifest.ttl', 'hpshift.ttl', 'presets.ttl'],
    'install': true,
  }
  module_arguments = {
    'name_prefix': '',
    'name_suffix': module_suffix,
    'link_whole': lv2_code,
    'link_args': stay_loaded + cpp.get_supported_link_arguments(
      '-Wl,--version-script=' + meson.current_source_dir() / 'lv2/exports.map'),
    'dependencies': ports_dep,
    'install': true,
  }
  subdir('lv2/hpshift.lv2')
  subdir('lv2/hpshift-tune.lv2')
endif
summary('LV2 plugins', lv2_dep.found(), bool_yn: true)
