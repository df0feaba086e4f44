# Plays a playlist through hpshift into a file: liquidsoap station.liq -- PLAYLIST OUTPUT.wav
# For a station, loop the playlist and use output.icecast instead.

songs = playlist(mode="normal", loop=false, argv(1))

# Choices are numbers here: root 9 is A, and scale 1 is minor.
radio = ladspa.hpshift_stereo(shift=100., root=9, scale=1, limiter=true, songs)

output.file(%wav, argv(2), fallible=true, on_stop={shutdown()}, radio)
