# SPDX-License-Identifier: GPL-2.0-or-later
"""A synthetic singer sings the top line of sampled arrangements, with each as the backing."""
import itertools
import os
import tempfile
from collections import defaultdict

import mido
import numpy as np
import soundfile

from bands import END, MAJOR, RATE, SONGS, START, excerpt, is_note, perform, run

STEP = RATE // 100
STEPS = 100 * (END - START)
# The notes of the first three seconds do not count, since the band has hardly been heard.
FIRST_STEP = 300


def piano_roll(messages):
    """For every 10 ms, which MIDI notes sound."""
    roll, began = np.zeros((STEPS, 128), bool), {}
    for ms, each in messages:
        if is_note(each):
            roll[began.pop((each.channel, each.note), STEPS):ms // 10, each.note] = True
            if each.type == "note_on" and each.velocity:
                began[each.channel, each.note] = ms // 10
    return roll


def top_line(roll):
    """The first step, the end and the note of each top note of 0.3 s or more, from G3 up."""
    tops = [(np.flatnonzero(row)[-1] - 55) % 12 + 55 if row.any() else 0 for row in roll]
    line, first = [], 0
    for note, same in itertools.groupby(tops):
        end = first + len(list(same))
        if note and end - first >= 30 and first >= FIRST_STEP:
            line.append((first, end, note))
        first = end
    return line


def sing(line):
    audio = np.zeros(STEPS * STEP)
    for first, end, pitch in line:
        seconds = np.arange((end - first) * STEP) / RATE
        hz = 440 * 2 ** ((pitch - 69 + 0.1 * np.sin(35 * seconds)) / 12)
        fade = np.minimum(np.minimum(seconds, seconds[::-1]) / 0.01, 1)
        wave = sum(np.sin(2 * np.pi * k * np.cumsum(hz) / RATE) / k for k in range(1, 11))
        audio[first * STEP:end * STEP] = 0.2 * fade * wave
    return audio


def processed(line, words):
    soundfile.write("voice.wav", sing(line), RATE, "FLOAT")
    run(f"hpshift voice.wav out.wav preset=tune {words}")
    return soundfile.read("out.wav")[0]


def pitch_at(audio, step, lowest, highest):
    """The strongest partial between two MIDI notes, in the 80 ms around a step."""
    piece = audio[(step - 4) * STEP:(step + 4) * STEP]
    pitches = 69 + 12 * np.log2(np.fft.rfftfreq(1 << 16, 1 / RATE).clip(1) / 440)
    levels = abs(np.fft.rfft(piece * np.hanning(len(piece)), 1 << 16))
    return pitches[np.argmax(levels * (pitches > lowest) * (pitches < highest))]


def measure_lead(line, key, words, scores):
    """Every other note that lies beside one outside the key is sung 60 cents towards that."""
    sung = []
    for number, (first, end, note) in enumerate(line):
        ways = [way for way in (-1, 1) if note % 12 in key and (note + way) % 12 not in key]
        sung.append((first, end, note + (0.6 * ways[0] if ways and number % 2 else -0.15)))
    output = processed(sung, words)
    for (first, end, note), (_, _, pitch) in zip(line, sung):
        is_right = round(pitch_at(output, (first + 2 * end) // 3, note - 3, note + 3)) == note
        scores["sour" if abs(pitch - note) > 0.5 else "good"].append(is_right)


def measure_part(line, roll, words, scores):
    output = processed(line, words + " harmony=2 harmony-level=1")
    for first, end, note in line:
        for step in range(first + 6, end - 5, 5):
            part = round(pitch_at(output, step, note + 1.5, note + 8.5))
            chord = set(np.flatnonzero(roll[step - 20:step + 20].any(axis=0)) % 12)
            scores["fits"].append(part % 12 in chord)
            scores["clashes"].append(
                part % 12 not in chord and bool({(part - 1) % 12, (part + 1) % 12} & chord))


WAYS = {"No backing, and the best key named": "root={root}",
        "A backing, with `lookahead=300`": "--backing band.wav lookahead=300",
        "A backing": "--backing band.wav lookahead=0",
        "A backing, in `live`": "--backing band.wav mode=live"}


def main():
    scores, songs = {title: defaultdict(list) for title in WAYS}, 0
    for path in sorted(SONGS.glob("*.mid")):
        try:
            messages = excerpt(path)
        except mido.KeySignatureError:
            continue
        roll = piano_roll(messages)
        line = top_line(roll)
        if len(line) < 8 or roll.sum(axis=1).mean() < 2.5:
            continue
        songs += 1
        perform("band.wav", messages)
        played = np.bincount(np.nonzero(roll)[1] % 12, minlength=12)
        root = max(range(12), key=lambda root: np.roll(played, -root)[MAJOR].sum())
        for title, words in WAYS.items():
            words = words.format(root=root)
            measure_lead(line, {(root + degree) % 12 for degree in MAJOR}, words, scores[title])
            measure_part(line, roll, words, scores[title])
    print(f"| {songs} arrangements (%) | Sour notes put right | Good notes made wrong "
          "| A part that fits the chord | A part that clashes |\n|---|---|---|---|---|")
    for title, score in scores.items():
        shares = [np.mean(score["sour"]), 1 - np.mean(score["good"]), np.mean(score["fits"]),
                  np.mean(score["clashes"])]
        print(f"| {title} | " + " | ".join(f"{100 * share:.0f}" for share in shares) + " |")


with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    main()
