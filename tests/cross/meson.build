# SPDX-License-Identifier: GPL-2.0-or-later

# scripts/cross runs this on each platform. It needs nothing that the plugins do not.
if lv2_dep.found() and not is_disabler(ladspa_plugin)
  cross_host = executable('host', 'host.c', dependencies: [hpshift_core_dep, lv2_dep, dependency('dl', required: false)])
endif
