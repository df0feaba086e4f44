# SPDX-License-Identifier: GPL-2.0-or-later

executable('describe', 'describe.cc', dependencies: core_dep, build_by_default: false)
executable('describe-scene', 'describe_scene.cc', dependencies: core_dep, build_by_default: false)
