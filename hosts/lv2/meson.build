lv2_dep = dependency('lv2', version: '>= 1.18', required: get_option('lv2'))
lv2_bundles = []
if lv2_dep.found()
  # It runs during the build, so it is made for this machine, and from the tables alone.
  add_languages('cpp', native: true)
  describe = executable('describe', 'describe.cc', 'describe_plugin.cc', 'describe_presets.cc',
    port_table_sources,
    include_directories: [core_includes, ports_includes],
    override_options: ['cpp_std=c++20'],
    native: true,
  )
  lv2_code = static_library('hpshift-lv2', 'plugin.cc',
    dependencies: [ports_dep, lv2_dep],
    gnu_symbol_visibility: 'inlineshidden',
    pic: true,
  )
  turtle_arguments = {
    'input': meson.project_source_root() / 'gst/GstHpShift.prs',
    'output': ['manifest.ttl', 'hpshift.ttl', 'presets.ttl'],
    'install': true,
  }
  module_arguments = {
    'name_prefix': '',
    'link_whole': lv2_code,
    'link_args': stay_loaded + cpp.get_supported_link_arguments(
      '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map'),
    'dependencies': ports_dep,
    'install': true,
  }
  # A bundle is a folder, in the build too.
  subdir('hpshift.lv2')
  subdir('hpshift-tune.lv2')
endif
summary('LV2 plugins', lv2_dep.found(), bool_yn: true)
