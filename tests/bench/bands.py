# SPDX-License-Identifier: GPL-2.0-or-later
"""Usage: bands.py [FOLDER]. Measures how well `preset=minor` turns a band from major to minor.

FluidSynth plays each MIDI arrangement twice: as written, and with its notes changed to minor.
The second is the ideal that hpshift's output is compared with.

FOLDER has recordings of real ensembles, named as 01_f-sharp_442.5.flac with the root and the
concert pitch. The left channel is in major, and the right one is the same in minor.
"""
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import mido
import numpy as np
import soundfile
from numpy.lib.stride_tricks import sliding_window_view

SONGS = Path("/usr/share/games/openttd/baseset/openmsx")
RATE, START, END, DRUMS = 44100, 30, 45, 9
MAJOR, LOWERED = [0, 2, 4, 5, 7, 9, 11], [4, 9, 11]


def run(line):
    subprocess.run(line.split(), check=True, capture_output=True)


def is_note(message):
    return message.type.startswith("note") and message.channel != DRUMS


def excerpt(path):
    """The messages from START to END, each with its time in ms from START. Earlier messages other
    than notes are kept at time 0, so that the programs and controllers are right."""
    messages = [each for each in mido.MidiFile(path, clip=True)]
    times = np.cumsum([each.time for each in messages])
    return [(round(1000 * max(time - START, 0)), each) for time, each in zip(times, messages)
            if hasattr(each, "channel") and not each.is_meta and time < END
            and (time >= START or not each.type.startswith("note"))]


def root_of(messages):
    """The pitch class of the tonic. It is None unless the passage keeps to one major scale, and
    often uses the third, sixth and seventh, which minor lowers."""
    counts = np.bincount([each.note % 12 for _, each in messages if is_note(each)], minlength=12)
    shares = [np.roll(counts, -root) / max(counts.sum(), 1) for root in range(12)]
    root = max(range(12), key=lambda root: (shares[root][MAJOR].sum(), shares[root][0]))
    return root if shares[root][MAJOR].sum() > 0.99 and shares[root][LOWERED].sum() > 0.2 else None


def perform(name, messages, lowered=()):
    """Renders the messages to the file `name`, with these pitch classes a semitone lower."""
    track, last = mido.MidiTrack(), 0
    for time, each in messages:
        change = {"note": each.note - (each.note % 12 in lowered)} if is_note(each) else {}
        track.append(each.copy(time=time - last, **change))
        last = time
    track.extend(mido.Message("control_change", channel=channel, control=control)
                 for channel in range(16) for control in (64, 120))
    mido.MidiFile(ticks_per_beat=500, tracks=[track]).save("song.mid")
    run(f"fluidsynth -niq -C0 -g0.4 -O float -r {RATE} -F {name} "
        "/usr/share/sounds/sf2/TimGM6mb.sf2 song.mid")


def spectrogram(name, channels=slice(None)):
    """A spectrogram in quarter-tone bands from 100 Hz to 4 kHz, with each power raised to 0.3."""
    audio = soundfile.read(name, always_2d=True)[0][:, channels].mean(axis=1)[:(END - START) * RATE]
    power = abs(np.fft.rfft(sliding_window_view(audio, 8192)[::2048] * np.hanning(8192))) ** 2
    centres = 100 * 8192 / RATE * np.exp2(np.arange(130) / 24)[:, None]
    reach = np.maximum(0.0293 * centres, 1)
    return (power[:, :900] @ (1 - abs(np.arange(900) - centres) / reach).clip(0).T) ** 0.3


def likeness(name, ideal):
    """The signal-to-error ratio in dB of the file's spectrogram, against the ideal one."""
    return 10 * np.log10(np.sum(ideal ** 2) / np.sum((spectrogram(name) - ideal) ** 2))


def main():
    scores = []
    for path in sorted(SONGS.glob("*.mid")):
        try:
            messages = excerpt(path)
        except mido.KeySignatureError:
            continue
        if (root := root_of(messages)) is None:
            continue
        perform("major.wav", messages)
        perform("minor.wav", messages, [(root + degree) % 12 for degree in LOWERED])
        ideal = spectrogram("minor.wav")
        scores.append([likeness("major.wav", ideal)])
        key = "C C# D D# E F F# G G# A A# B".split()[root]
        for name in "major.wav", "minor.wav":
            run(f"hpshift {name} out.wav preset=minor key={key} limiter=false")
            scores[-1].append(likeness("out.wav", ideal))
    print(f"| {len(scores)} arrangements (dB) | Mean | Worst |\n|---|---|---|")
    for title, row in zip(["In major, untouched", "Made minor", "In minor already, through it"],
                          np.transpose(scores)):
        print(f"| {title} | {row.mean():.1f} | {row.min():.1f} |")


def score_recordings(folder):
    scores = []
    for path in sorted(folder.glob("*.flac")):
        _, root, tuning = path.stem.split("_")
        soundfile.write("major.wav", soundfile.read(path)[0][:, 0], RATE, "FLOAT")
        run(f"hpshift major.wav out.wav preset=minor root={root} tuning={tuning} limiter=false")
        scores.append([likeness(name, spectrogram(path, [1]))
                       for name in ("major.wav", "out.wav")])
    for title, row in zip(["untouched", "made minor"], np.transpose(scores)):
        print(f"| {len(row)} real ensembles, {title} | {row.mean():.1f} | {row.min():.1f} |")


if __name__ == "__main__":
    folders = [Path(name).resolve() for name in sys.argv[1:]]
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main()
        for each in folders:
            score_recordings(each)
