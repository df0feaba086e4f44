# SPDX-License-Identifier: GPL-2.0-or-later

ladspa_plugin = disabler()
if cpp.has_header('ladspa.h', required: get_option('ladspa'))
  ladspa_plugin = shared_module('hpshift', 'plugin.cc',
    name_prefix: '',
    link_args: stay_loaded + cpp.get_supported_link_arguments(
      '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map'),
    dependencies: ports_dep,
    gnu_symbol_visibility: 'inlineshidden',
    install: true,
    install_dir: hosts_libdir / 'ladspa',
  )
endif
summary('LADSPA plugin', not is_disabler(ladspa_plugin), bool_yn: true)
