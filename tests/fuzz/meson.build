# SPDX-License-Identifier: GPL-2.0-or-later

sanitize = ['-fsanitize=fuzzer,address,undefined,float-cast-overflow', '-fno-sanitize-recover=all', '-g']
parsers = files(
  '../../core/midi/held_notes.cc', '../../core/midi/keyboard.cc', '../../core/midi/message.cc',
  '../../core/midi/song.cc', '../../core/midi/song_file.cc',
  '../../core/music/note_grid.cc', '../../core/music/note_names.cc', '../../core/music/scala.cc',
)

fuzzers = []
foreach name : ['midi', 'notes', 'scala', 'song']
  fuzzers += executable(name, name + '.cc', parsers,
    cpp_args: sanitize + ['-D_GLIBCXX_ASSERTIONS'],
    link_args: sanitize,
    include_directories: core_includes,
    override_options: ['optimization=1', 'b_lundef=false'],
  )
endforeach

# This one takes the core as it is built, so the sanitizers have to be set for the whole build.
fuzzers += executable('effect', 'effect.cc',
  link_args: sanitize,
  dependencies: support_dep,
)
alias_target('fuzzers', fuzzers)
