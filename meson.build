# SPDX-License-Identifier: GPL-2.0-or-later

project('hpshift', 'c', 'cpp',
  version: '1.4.0',
  license: 'GPL-2.0-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'cpp_std=c++20', 'buildtype=release', 'b_ndebug=if-release', 'warning_level=2'],
)

cpp = meson.get_compiler('cpp')
pkgconfig = import('pkgconfig')

# A private FFTW would leak its planner, and a shared one goes on calling the lock that the core
# installs, so the code must never be unloaded.
stay_loaded = cpp.get_supported_link_arguments('-Wl,-z,nodelete')

# GStreamer's own macros mix enumerations.
add_project_arguments(cpp.get_supported_arguments('-Wno-deprecated-enum-enum-conversion'), language: 'cpp')

# Every 64-bit ARM has NEON. Highway's test for it also asks for AES, which a Raspberry Pi 3 or 4
# lacks and no kernel uses, so that test is left out.
if host_machine.cpu_family() == 'aarch64'
  add_project_arguments('-DHWY_COMPILE_ONLY_STATIC', language: 'cpp')
endif

subdir('core')
if get_option('plugin')
  subdir('gst')
endif
if not meson.is_subproject()
  if get_option('plugin')
    subdir('tools')
  endif
  subdir('hosts')
  subdir('scripts/learning')
  subdir('tests')
endif
