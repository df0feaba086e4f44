# SPDX-License-Identifier: GPL-2.0-or-later

examples_dir = meson.project_source_root() / 'docs/examples'
examples = [
  executable('player', examples_dir / 'player.c', dependencies: [gst_dep, gst_controller_dep]),
  executable('static', examples_dir / 'static.c', dependencies: gsthpshift_dep),
  executable('callback', examples_dir / 'callback.c', dependencies: hpshift_core_dep,
    override_options: ['c_std=c99', 'warning_level=3']),
  executable('core', examples_dir / 'core.cc', dependencies: hpshift_core_dep),
]

# The system's Python is the one that has GStreamer's bindings.
python = find_program('/usr/bin/python3', 'python3')

names = ['radio', 'embedding', 'harm', 'layout', 'practice']
# All that is installed has to be built.
needed = [plugin, core_library, examples] + lv2_bundles
if not is_disabler(ladspa_plugin)
  needed += ladspa_plugin
endif
if not is_disabler(command)
  needed += command
  names += ['formats', 'whole', 'tags', 'unix', 'songs', 'editing', 'keys', 'command', 'script',
    'collections', 'safety', 'backing', 'batch', 'words']
  if not is_disabler(ladspa_plugin) and lv2_dep.found()
    names += ['hosts', 'manual']
  endif
endif

foreach name : names
  test(name, python,
    args: files(name + '_test.py'),
    env: test_env + {
      'HPSHIFT_BUILD': meson.project_build_root(),
      'GST_PLUGIN_PATH': meson.project_build_root() / 'gst',
      'PYTHONDONTWRITEBYTECODE': '1',
    },
    depends: needed,
    protocol: 'tap',
    suite: 'e2e',
    timeout: 600,
  )
endforeach
