# SPDX-License-Identifier: GPL-2.0-or-later

bundle_dir = hosts_libdir / 'lv2/hpshift.lv2'
lv2_bundles += [
  custom_target('effect-turtle',
    command: [describe, 'effect', meson.project_version(), 'hpshift.' + module_suffix, '@OUTPUT@'],
    install_dir: bundle_dir,
    kwargs: turtle_arguments,
  ),
  shared_module('hpshift', install_dir: bundle_dir, kwargs: module_arguments),
]
