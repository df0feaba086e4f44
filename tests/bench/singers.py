# SPDX-License-Identifier: GPL-2.0-or-later
"""Usage: singers.py FOLDER. Real singers tuned and transposed, beside fat1 and Rubber Band.

The folder has recordings of one voice as NAME.flac. NAME.txt has a line for each note, which
begins with its start and its end in seconds.
"""
import os
import subprocess
import sys
import tempfile
from collections import namedtuple
from pathlib import Path

import numpy as np
import soundfile
from numpy.lib.stride_tricks import sliding_window_view

RATE, STEP, WINDOW, LONGEST, SECONDS = 44100, 441, 1100, 800, 12
NAMES = "C C# D D# E F F# G G# A A# B".split()
# A pitch track, with a value every 10 ms: the pitch as a MIDI number, the harmonics-to-noise ratio
# in dB, and the energy.
Track = namedtuple("Track", "pitch periodic power")
# One recording, with its annotated notes, the major key that has its scale, the pitch classes of
# that scale, its Track, and which frames of that are voiced.
Take = namedtuple("Take", "audio notes key degrees track voiced")


def run(line):
    return subprocess.run(line, shell=True, check=True, capture_output=True, text=True).stdout


def frames_of(audio, size):
    return sliding_window_view(np.pad(audio, size // 2), size)[::STEP][:len(audio) // STEP]


def follow(audio, near=None):
    """The Track of the audio, by normalised autocorrelation below 5 kHz. If `near` gives a pitch
    for each frame, the search stays within three semitones of it."""
    bins = np.fft.rfft(audio)
    hz = np.fft.rfftfreq(len(audio), 1 / RATE)
    frames = frames_of(np.fft.irfft(bins * (hz > 50) * (hz < 5000)), WINDOW + LONGEST)
    cross = np.fft.irfft(np.fft.rfft(frames, 2048) * np.fft.rfft(frames[:, :WINDOW], 2048).conj())
    sums = np.cumsum(frames ** 2, axis=1)
    energy = sums[:, WINDOW:] - sums[:, :LONGEST] + 1e-12
    unlike = 1 - cross[:, :LONGEST] / np.sqrt(energy * energy[:, :1])
    dips = np.where((unlike < np.roll(unlike, 1, 1)) & (unlike <= np.roll(unlike, -1, 1)),
                    unlike, 1)
    pitches = 69 + 12 * np.log2(RATE / 440 / np.maximum(np.arange(LONGEST), 1))
    dips[:, (pitches > 88) | (np.arange(LONGEST) == LONGEST - 1)] = 1
    if near is not None:
        dips[abs(pitches - near[:, None]) > 3] = 1
    lag = np.argmax(dips < dips.min(axis=1, keepdims=True) + 0.07, axis=1).clip(2)
    a, b, c = (unlike[np.arange(len(lag)), lag + k] for k in (-1, 0, 1))
    part = ((a - c) / (2 * (a - 2 * b + c) + 1e-12)).clip(-1, 1)
    rest = (b - (a - c) * part / 4).clip(1e-3, 0.99)
    return Track(69 + 12 * np.log2(RATE / 440 / (lag + part)), 10 * np.log10((1 - rest) / rest),
                 energy[:, 0])


def read_take(path):
    run(f"ffmpeg -y -i '{path}' -t {SECONDS} -ar {RATE} -ac 1 -c:a pcm_f32le in.wav")
    audio = soundfile.read("in.wav")[0]
    root, scale = run("hpshift --key in.wav").split()[1:3]
    major = NAMES.index(root) + 3 * (scale == "minor")
    track = follow(audio)
    voiced = (track.periodic > 10) & (track.power > np.percentile(track.power, 90) / 100)
    return Take(0.5 * audio / abs(audio).max(), np.loadtxt(path.with_suffix(".txt"), ndmin=2),
                NAMES[major % 12], (major + np.array([0, 2, 4, 5, 7, 9, 11])) % 12, track, voiced)


def through(line, take, delay=0):
    """Runs a shell command from in.wav to out.wav on the take, and removes this many frames of
    delay. {key} in the command becomes the key, and {mask} the same notes as fat1's controls."""
    soundfile.write("in.wav", np.pad(take.audio, (0, RATE // 10)), RATE, "FLOAT")
    mask = "|".join(f"m{note:02}={int(note in take.degrees)}" for note in range(12))
    run(line.format(key=take.key, mask=mask))
    return soundfile.read("out.wav")[0][delay:delay + len(take.audio)]


def is_rough(take, after):
    """For each voiced frame: whether its harmonics-to-noise ratio has fallen more than 6 dB below
    the lowest that the input has in that frame and its two neighbours."""
    least = sliding_window_view(np.pad(take.track.periodic, 1, "edge"), 3).min(axis=1)
    return (after.periodic < least - 6)[take.voiced]


def made_wrong(take, after):
    """For each good note: whether the tuner has moved 80 ms or more of it nearer to another
    semitone. A good note stays within 30 cents of a note of the key for at least 150 ms."""
    nearest = np.round(take.track.pitch)
    good = take.voiced & (abs(take.track.pitch - nearest) < 0.3)
    good &= np.isin(nearest % 12, take.degrees)
    runs = np.split(np.arange(len(good)), np.flatnonzero(np.diff(good * nearest)) + 1)
    return [sum(abs(after.pitch - nearest)[run] > 0.5) >= 8
            for run in runs if len(run) >= 15 and good[run[0]]]


def measure_tuner(name, line, takes, delay=0):
    wrong, in_tune, kept, swings, rough = [], [], [], [], []
    for take in takes:
        after = follow(through(line, take, delay), take.track.pitch)
        rough.extend(is_rough(take, after))
        wrong.extend(made_wrong(take, after))
        place = np.arange(len(take.voiced)) / 100
        for start, end, *_ in take.notes:
            middle = take.voiced & (abs(place - (start + end) / 2) < 0.4 * (end - start))
            sung, tuned = take.track.pitch[middle], after.pitch[middle]
            if len(sung) >= 14 and np.ptp(sung) < 3:
                in_tune.append(abs((np.median(tuned) - take.degrees + 6) % 12 - 6).min() < 0.1)
                kept.append(np.std(tuned) / np.std(sung))
                swings.append(np.ptp(tuned[1:-1]) > np.ptp(sung) + 0.4)
    print(f"| {name} | {100 * np.mean(wrong):.1f} | {100 * np.mean(in_tune):.0f} "
          f"| {100 * np.median(kept):.0f} | {100 * np.mean(swings):.1f} "
          f"| {100 * np.mean(rough):.1f} |", flush=True)


def vowels(audio):
    """The spectral envelope of each frame in dB, up to 4 kHz. Its bands are 700 Hz wide, so that
    each holds at least one harmonic whatever the pitch."""
    power = abs(np.fft.rfft(frames_of(audio, 1764) * np.hanning(1764))[:, :200]) ** 2
    bands = np.maximum(0, 1 - abs(25 * np.arange(200) - np.arange(700, 4000, 350)[:, None]) / 700)
    return 10 * np.log10(power @ bands.T + 1e-9)


def measure_transposer(name, line, takes):
    cells = []
    for semitones in -12, -4, 4, 7:
        rough, errors = [], []
        for take in takes:
            output = through(line.replace("SEMITONES", str(semitones)), take)
            rough.extend(is_rough(take, follow(output, take.track.pitch + semitones)))
            errors.extend(np.std(vowels(output) - vowels(take.audio), axis=1)[take.voiced])
        cells.append(f"{100 * np.mean(rough):.1f}, {np.median(errors):.1f}")
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def cpu_seconds(line):
    def once():
        before = os.times()
        run(line)
        return sum(os.times()[2:4]) - sum(before[2:4])
    return min(once() for _ in range(3))


def measure_speed(takes):
    audio = np.resize(np.concatenate([take.audio for take in takes]), 480 * RATE)
    soundfile.write("in.wav", audio, RATE, "FLOAT")
    launch = "gst-launch-1.0 filesrc location=in.wav ! wavparse ! {} ! fakesink"
    ffmpeg = "ffmpeg -i in.wav -af {} -f null -"
    print("\n| One voice | Times real time |\n|---|---|")
    rows = [(f"`{preset}`", launch, f"hpshift @preset={preset}", "identity")
            for preset in ("tune", "hard-tune", "stage-tune")]
    rows.append(("`tune` with `harmony=2,4,-3`", launch, "hpshift preset=tune harmony=2,4,-3",
                 "identity"))
    for name, host, effect, idle in [*rows, ("fat1", ffmpeg, FAT1 + "'", "aformat=fltp")]:
        cost = cpu_seconds(host.format(effect)) - cpu_seconds(host.format(idle))
        print(f"| {name} | {len(audio) / RATE / cost:.0f} |")


FAT1 = r"'lv2=p=http\\://gareus.org/oss/lv2/fat1"
OURS = "hpshift in.wav out.wav limiter=false "


def main(folder):
    takes = [read_take(path) for path in sorted(folder.glob("*.flac"))]
    if not takes:
        sys.exit(f"{folder} has no .flac files")
    print(f"| {len(takes)} singers (%) | Good notes made wrong | Notes within 10 cents "
          "| Movement kept | Notes made to swing | Rough moments |\n|---|---|---|---|---|---|")
    measure_tuner("Untouched", "cp in.wav out.wav", takes)

    def ours(preset, ahead=0):
        measure_tuner(f"`{preset}`" + (f" with `lookahead={ahead}`" if ahead else ""),
                      OURS + f"preset={preset} lookahead={ahead} 'key={{key}}'", takes)

    def fat1(seconds):
        measure_tuner(f"fat1, `filter={seconds}`",
                      f"ffmpeg -y -i in.wav -af {FAT1}:c=mode=2|{{mask}}|filter={seconds}' "
                      "-c:a pcm_f32le out.wav", takes, delay=1024)

    ours("hard-tune")
    fat1(0.02)
    ours("tune", 300)
    ours("tune")
    fat1(0.035)
    ours("stage-tune")
    fat1(0.05)

    print("\n| Rough moments (%), vowels off by (dB) | `semitones=-12` | -4 | 4 | 7 |\n"
          "|---|---|---|---|---|")
    for mode in "balanced", "live":
        measure_transposer(f"`{mode}`", OURS + f"semitones=SEMITONES formants=1 mode={mode}",
                           takes[::2])
    measure_transposer("`balanced` with `content=voice`",
                       OURS + "semitones=SEMITONES formants=1 content=voice", takes[::2])
    for options in "-3 -F", "-3 -F --window-short":
        measure_transposer(f"Rubber Band, `{options}`",
                           f"rubberband {options} -p SEMITONES in.wav out.wav", takes[::2])
    measure_speed(takes)


if len(sys.argv) != 2:
    sys.exit(__doc__)
recordings = Path(sys.argv[1]).resolve()
with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    main(recordings)
