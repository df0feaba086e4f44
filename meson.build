project('hpshift', 'c', 'cpp',
  version: '1.0.0',
  license: 'GPL-2.0-or-later',
  meson_version: '>= 1.0',
  default_options: ['cpp_std=c++20', 'buildtype=release', 'b_ndebug=if-release', 'warning_level=2'],
)

cpp = meson.get_compiler('cpp')
subdir('core')
