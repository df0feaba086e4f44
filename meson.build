# SPDX-License-Identifier: GPL-2.0-or-later

project('hpshift', 'c', 'cpp',
  version: '1.4.0',
  license: 'GPL-2.0-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'cpp_std=c++20', 'buildtype=release', 'b_ndebug=if-release', 'warning_level=2'],
)

cpp = meson.get_compiler('cpp')
pkgconfig = import('pkgconfig')

# The library and the plugins must never be unloaded. A private copy of FFTW would leak its planner
# each time, and a shared FFTW would go on calling the lock that the core has installed in it.
stay_loaded = cpp.get_supported_link_arguments('-Wl,-z,nodelete')

# A C compiler does not link the C++ runtime by itself, so the pkg-config files name it for programs
# that link a static library.
uses_libcxx = cpp.get_define('_LIBCPP_VERSION', prefix: '#include <version>') != ''
cpp_runtime = [uses_libcxx ? '-lc++' : '-lstdc++', '-lm']

# GStreamer's own macros combine values of different enumerations, which C++20 deprecates.
add_project_arguments(cpp.get_supported_arguments('-Wno-deprecated-enum-enum-conversion'), language: 'cpp')

# Every 64-bit ARM processor has NEON, so Highway need not choose an instruction set at run time. Its
# test for NEON also asks for AES, which a Raspberry Pi 3 or 4 lacks and our SIMD code never uses.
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
