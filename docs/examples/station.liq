# SPDX-License-Identifier: GPL-2.0-or-later
# Plays a playlist through hpshift into a file: liquidsoap station.liq -- PLAYLIST OUTPUT.wav
# For a station, loop the playlist and use output.icecast instead.

songs = playlist(mode="normal", loop=false, argv(1))

# Choices are numbers here: root 9 is A, scale 1 is minor, and talk 1 leaves talk alone.
radio = ladspa.hpshift_stereo(shift=100., root=9, scale=1, talk=1, limiter=true, songs)

output.file(%wav, argv(2), fallible=true, on_stop={shutdown()}, radio)
