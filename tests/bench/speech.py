# SPDX-License-Identifier: GPL-2.0-or-later
"""Speech at other speeds, beside Sonic, FFmpeg's atempo and GStreamer's scaletempo."""
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage, signal

RATE = 48000
READER = Path("/usr/share/pocketsphinx/test/data/librivox")
LAUNCH = "filesrc location=in.wav blocksize=8192 ! wavparse ! {} ! filesink location=out.raw"

# scaletempo takes its rate from a seek, which gst-launch cannot make.
SEEK_AND_PLAY = """
import sys, gi
gi.require_version("Gst", "1.0")
from gi.repository import Gst
Gst.init(None)
player = Gst.parse_launch(sys.argv[2])
player.set_state(Gst.State.PAUSED)
player.get_state(Gst.CLOCK_TIME_NONE)
player.seek(float(sys.argv[1]), Gst.Format.TIME, Gst.SeekFlags.FLUSH, Gst.SeekType.SET, 0,
            Gst.SeekType.NONE, 0)
player.set_state(Gst.State.PLAYING)
player.get_bus().poll(Gst.MessageType.EOS, Gst.CLOCK_TIME_NONE)
player.set_state(Gst.State.NULL)
"""


def launch(element):
    return lambda tempo: ["gst-launch-1.0", *LAUNCH.format(f"{element} tempo={tempo}").split()]


PROGRAMS = {
    "hpstretch": launch("hpstretch"),
    "hpstretch `content=voice`": launch("hpstretch content=voice"),
    "Sonic": lambda tempo: f"sonic -s {tempo} in.wav out.wav".split(),
    "Sonic `-q`": lambda tempo: f"sonic -q -s {tempo} in.wav out.wav".split(),
    "`atempo`": lambda tempo: f"ffmpeg -y -i in.wav -af atempo={tempo} -f s16le out.raw".split(),
    "`scaletempo`": lambda tempo: [sys.executable, "-c", SEEK_AND_PLAY, str(tempo),
                                   LAUNCH.format("scaletempo")]}


def run(program, sound, tempo):
    """The output, and the CPU time in seconds."""
    with tempfile.TemporaryDirectory() as folder:
        soundfile.write(f"{folder}/in.wav", sound, RATE, "PCM_16")
        process = subprocess.Popen(program(tempo), cwd=folder, stdin=subprocess.DEVNULL,
                                   stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0, program(tempo)
        path, = Path(folder).glob("out.*")
        output = soundfile.read(path)[0] if path.suffix == ".wav" else np.fromfile(path, "<i2")
    return output / np.std(output), usage.ru_utime + usage.ru_stime


def likeness(pieces, lags, size):
    """For each piece, the best correlation of its start with itself at one of these lags."""
    products = signal.fftconvolve(pieces, pieces[:, size - 1::-1], "valid", axes=1)
    totals = np.pad(np.cumsum(pieces ** 2, axis=1), ((0, 0), (1, 0)))
    energies = totals[:, size:] - totals[:, :-size]
    return (products / np.sqrt(energies * energies[:, :1] + 1e-20))[:, lags].max(axis=1)


def roughest_vowels_db(sound):
    """The periodic part over the rest, in the roughest quarter of the loud moments."""
    band = signal.butter(4, (50, 4000), "bandpass", fs=RATE, output="sos")
    pieces = sliding_window_view(signal.sosfiltfilt(band, sound), 2000)[::RATE // 100]
    power = pieces[:, :1200].var(axis=1)
    best = likeness(pieces[power > 0.05 * np.percentile(power, 90)], slice(60, None), 1200)
    return np.percentile(10 * np.log10(best / (1 - best)), 25)


def treble(sound):
    return signal.sosfiltfilt(signal.butter(4, 2000, "high", fs=RATE, output="sos"), sound)


def buzz(sound, middles):
    """How well the hiss around these frames matches itself 1.5 to 20 ms later."""
    pieces = sliding_window_view(treble(sound), 2400)[middles.astype(int) - 1200]
    return likeness(pieces, slice(72, None), 1440).mean()


def times_real_time(program, reader):
    """Less the time that the program takes to start."""
    long, short = (min(run(program, np.resize(reader, seconds * RATE), 1.5)[1] for _ in range(3))
                   for seconds in (601, 1))
    return 600 / (long - short)


def main():
    reader = signal.resample_poly(
        np.concatenate([soundfile.read(path)[0] for path in sorted(READER.glob("*.wav"))]), 3, 1)
    high, whole = (ndimage.uniform_filter1d(x ** 2, RATE // 100) for x in (treble(reader), reader))
    hisses = ndimage.find_objects(ndimage.label(high > 0.7 * whole + 1e-3 * whole.mean())[0])
    middles = np.array([(s.start + s.stop) / 2 for s, in hisses if s.stop - s.start > 0.05 * RATE])
    print("| | Roughest vowels at 0.6, 1.5 and 2 (dB) | Buzz at 0.5 | Times real time at 1.5 |\n"
          "|---|---|---|---|\n"
          f"| As spoken | {roughest_vowels_db(reader):.1f} | {buzz(reader, middles):.2f} | |")
    for name, program in PROGRAMS.items():
        vowels = ", ".join(f"{roughest_vowels_db(run(program, reader, tempo)[0]):.1f}"
                           for tempo in (0.6, 1.5, 2))
        print(f"| {name} | {vowels} | {buzz(run(program, reader, 0.5)[0], 2 * middles):.2f} | "
              f"{times_real_time(program, reader):.0f} |", flush=True)


main()
