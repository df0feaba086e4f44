# SPDX-License-Identifier: GPL-2.0-or-later

fftw_dep = dependency('fftw3f', version: '>= 3.3.5')
fftw_dirs = fftw_dep.get_variable('libdir', default_value: '/usr/lib')

# FFTW's planner and its settings are global. A copy that is linked in, with its symbols hidden, is
# safe from whatever the host does with its own. That needs a position-independent archive, and a
# shared library to hide it in.
fftw_option = get_option('private_fftw').disable_auto_if(get_option('default_library') != 'shared')
fftw_archive = cpp.find_library('fftw3f', static: true, dirs: fftw_dirs, required: fftw_option)
private_fftw = fftw_option.require(fftw_archive.found() and cpp.links(
  '#include <fftw3.h>\nfftwf_plan plan() { return fftwf_plan_dft_1d(8, 0, 0, 1, 0); }',
  name: 'libfftw3f.a in a shared library',
  args: ['-shared', '-fPIC', '-Wl,--exclude-libs,ALL'],
  dependencies: [fftw_dep.partial_dependency(compile_args: true), fftw_archive],
), error_message: 'libfftw3f.a is not position-independent').allowed()
summary('Private copy of FFTW', private_fftw, bool_yn: true)

if private_fftw
  fftw_libraries = [fftw_dep.partial_dependency(compile_args: true), fftw_archive]
else
  # FFTW's threads library has no pkg-config file. It is linked by its name, because find_library()
  # would put the path of the shared library into our own pkg-config files, even for static linking.
  cpp.find_library('fftw3f_threads', dirs: fftw_dirs)
  fftw_libraries = [fftw_dep, declare_dependency(link_args: ['-L' + fftw_dirs, '-lfftw3f_threads'])]
endif
core_libraries = [fftw_libraries, dependency('libhwy', version: '>= 1.0.3'), dependency('threads')]
if cpp.get_define('__cpp_lib_to_chars', prefix: '#include <version>') == ''
  cpp.has_header('fast_float/fast_float.h', required: true)
endif

# None of these changes a result: they drop errno, traps, and the handling of infinite complex numbers,
# which the core keeps out at the door.
core_args = cpp.get_supported_arguments('-fno-math-errno', '-fno-trapping-math', '-fcx-limited-range')

# GCC for Windows keeps vectors on a stack that it does not align for them.
if host_machine.system() == 'windows' and cpp.get_id() == 'gcc'
  core_args += '-Wa,-muse-unaligned-vector-move'
endif

core_sources = files(
  'compensation/level.cc',
  'compensation/width.cc',
  'dsp/downmix.cc',
  'dsp/envelope.cc',
  'dsp/formants.cc',
  'dsp/noisiness.cc',
  'dsp/spectral_floor.cc',
  'dsp/targets.cc',
  'engine/guide.cc',
  'listener/listener.cc',
  'listener/listener_features.cc',
  'listener/listener_input.cc',
  'listener/listener_network.cc',
  'live/live_engine.cc',
  'live/residual_resampler.cc',
  'live/resonators/note_bank.cc',
  'live/resonators/recent_spectrum.cc',
  'live/resonators/resonator_bank.cc',
  'live/resonators/resynthesiser.cc',
  'live/resonators/voice_follower.cc',
  'live/shifter/band_splitter.cc',
  'live/shifter/sideband_shifter.cc',
  'live/snapper.cc',
  'midi/held_notes.cc',
  'midi/keyboard.cc',
  'midi/melody_file.cc',
  'midi/message.cc',
  'midi/song.cc',
  'midi/song_file.cc',
  'music/chroma.cc',
  'music/key_finder.cc',
  'music/note_grid.cc',
  'music/note_names.cc',
  'music/scala.cc',
  'settings/harmony.cc',
  'settings/key_change.cc',
  'settings/parameter_table.cc',
  'settings/parameters.cc',
  'settings/presets.cc',
  'settings/stored_presets.cc',
  'settings/suggestions.cc',
  'settings/tunings.cc',
  'settings/words.cc',
  'simd/kernels.cc',
  'solo/arranger.cc',
  'solo/choir.cc',
  'solo/harmony_part.cc',
  'solo/jump_finder.cc',
  'solo/melody.cc',
  'solo/melody_tuner.cc',
  'solo/period_tracker.cc',
  'solo/pitch_track.cc',
  'solo/solo_stage.cc',
  'solo/solo_voice.cc',
  'solo/splicer.cc',
  'spectral/analysis/analyser.cc',
  'spectral/analysis/attack_extractor.cc',
  'spectral/analysis/bypass.cc',
  'spectral/analysis/merge_planner.cc',
  'spectral/analysis/onset_detector.cc',
  'spectral/analysis/partial_finder.cc',
  'spectral/planning/gate_planner.cc',
  'spectral/planning/note_groups.cc',
  'spectral/planning/planner.cc',
  'spectral/shift_engine.cc',
  'spectral/stretch_engine.cc',
  'spectral/synthesis/additive_synthesiser.cc',
  'spectral/synthesis/attack_shifter.cc',
  'spectral/synthesis/onset_layer.cc',
  'spectral/synthesis/overlap_splitter.cc',
  'spectral/synthesis/peak_shifter.cc',
  'spectral/synthesis/rotations.cc',
  'spectral/synthesis/synthesiser.cc',
  'spectral/vocoder.cc',
  'stream/audio_view.cc',
  'stream/auto_key.cc',
  'stream/backing/backing_analyser.cc',
  'stream/echo.cc',
  'stream/fixed_delay.cc',
  'stream/framing.cc',
  'stream/key_follower.cc',
  'stream/lane.cc',
  'stream/lanes.cc',
  'stream/lfo.cc',
  'stream/limiter.cc',
  'stream/note_source.cc',
  'stream/partial_meter.cc',
  'stream/processor.cc',
  'stream/talk_gate.cc',
  'transform/allpass_pair.cc',
  'transform/prediction.cc',
  'transform/real_fft.cc',
  'transform/stft.cc',
  'transform/sub_bin.cc',
  'transform/window.cc',
  'voices/ensemble_detector.cc',
  'voices/harmonic_features.cc',
  'voices/harmonic_network.cc',
  'voices/voice_finder.cc',
  'voices/voice_tuner.cc',
)

configure_file(input: 'settings/presets_text.h.in', output: 'presets_text.h',
  configuration: {'PRESETS': import('fs').read('settings/presets.prs')},
)
presets_file = files('settings/presets.prs')

# Enough to list the parameters and the presets, for a program that runs during the build.
parameter_sources = files(
  'settings/parameter_table.cc', 'settings/parameters.cc', 'settings/presets.cc', 'settings/suggestions.cc',
)

# The plugin and the public library each carry a copy, so the plugin is one file that works alone.
core_includes = include_directories('.', 'include')
core_internal = static_library('hpshift-internal', core_sources,
  cpp_args: core_args + (private_fftw ? ['-DHPSHIFT_PRIVATE_FFTW'] : []),
  include_directories: core_includes,
  dependencies: core_libraries,
  gnu_symbol_visibility: 'inlineshidden',
  override_options: ['cpp_std=c++20'],
  pic: true,
)
core_dep = declare_dependency(
  link_with: core_internal,
  include_directories: core_includes,
  dependencies: core_libraries,
)

core_library = library('hpshift-core', 'library/c_api.cc', 'library/effect.cc',
  link_whole: core_internal,
  link_args: stay_loaded + cpp.get_supported_link_arguments(
    '-Wl,--version-script=' + meson.current_source_dir() / 'library/exports.map'),
  include_directories: core_includes,
  dependencies: core_libraries,
  gnu_symbol_visibility: 'inlineshidden',
  override_options: ['cpp_std=c++20'],
  version: meson.project_version(),
  install: true,
)
install_headers('include/hpshift/hpshift.h', 'include/hpshift/hpshift-c.h', subdir: 'hpshift')
hpshift_core_dep = declare_dependency(link_with: core_library, include_directories: 'include')
meson.override_dependency('hpshift-core', hpshift_core_dep)

# The shared library brings the C++ runtime with it. The static one needs it named: always if it is
# the only library, and otherwise for `pkg-config --static`.
pkgconfig.generate(core_library,
  description: 'Tuning, frequency shifting and time stretching, for C and C++',
  libraries: get_option('default_library') == 'static' ? cpp_runtime : [],
  libraries_private: cpp_runtime,
)
