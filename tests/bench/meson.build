# SPDX-License-Identifier: GPL-2.0-or-later

programs = []
foreach name : ['mixes', 'peers', 'quality', 'soak', 'stages', 'stretchers', 'tuners']
  programs += executable(name, name + '.cc',
    dependencies: [
      support_dep, gst_deps, benchmark_dep,
      dependency('gstreamer-check-1.0', include_type: 'system'),
    ],
    build_by_default: false,
  )
endforeach
alias_target('benchmarks', programs)
