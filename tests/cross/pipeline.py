# SPDX-License-Identifier: GPL-2.0-or-later
"""Usage: pipeline.py GST_LAUNCH HPSHIFT EMULATOR...

Runs a pipeline and the command of another platform: 440 Hz, shifted by 100 Hz, lands on 523 Hz.
"""
import subprocess
import sys
import tempfile

import numpy as np
import soundfile

launch, command, *emulator = sys.argv[1:]


def run(*words):
    done = subprocess.run([*emulator, *words], capture_output=True)
    if done.returncode or b"warning" in done.stderr.lower():
        sys.exit(f"{words[0]} gave status {done.returncode}: {done.stderr.decode()}")
    return done.stdout


def check(name, samples):
    hz = np.argmax(abs(np.fft.rfft(samples[20000:64100] * np.hanning(44100))))
    print(f"{name}: {hz} Hz")
    if hz != 523:
        sys.exit("that is not the C")


check("gst-launch-1.0", np.frombuffer(run(
    launch, "-q", *("audiotestsrc num-buffers=90 ! audio/x-raw,format=F32LE,rate=44100,channels=1 "
                    "! hpshift shift=100 root=A scale=minor ! fdsink").split()), "<f4"))
with tempfile.TemporaryDirectory() as folder:
    soundfile.write(f"{folder}/in.wav", 0.5 * np.sin(2 * np.pi * 440 * np.arange(88200) / 44100),
                    44100)
    run(command, f"{folder}/in.wav", f"{folder}/out.flac", "shift=100", "key=Am")
    check("hpshift", soundfile.read(f"{folder}/out.flac")[0])
