# Hosts do not look in a folder for the architecture, such as lib/x86_64-linux-gnu.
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
subdir('lv2')
