lv2_dep = dependency('lv2', version: '>= 1.18', required: get_option('lv2'))
if lv2_dep.found()
  bundle_dir = hosts_libdir / 'lv2' / 'hpshift.lv2'

  # It runs during the build, so it is made for this machine, and from the table alone.
  add_languages('cpp', native: true)
  describe = executable('describe', 'describe.cc', port_table_sources,
    include_directories: [core_includes, ports_includes],
    override_options: ['cpp_std=c++20'],
    native: true,
  )
  turtle = custom_target('turtle',
    command: [describe, meson.project_version(), '@INPUT@', '@OUTPUT@'],
    input: meson.project_source_root() / 'gst/GstHpShift.prs',
    output: ['manifest.ttl', 'hpshift.ttl', 'presets.ttl'],
    install: true,
    install_dir: bundle_dir,
  )
  lv2_plugin = shared_module('hpshift', 'plugin.cc',
    name_prefix: '',
    link_args: stay_loaded + cpp.get_supported_link_arguments(
      '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map'),
    dependencies: [ports_dep, lv2_dep],
    gnu_symbol_visibility: 'inlineshidden',
    install: true,
    install_dir: bundle_dir,
  )
endif
summary('LV2 plugin', lv2_dep.found(), bool_yn: true)
