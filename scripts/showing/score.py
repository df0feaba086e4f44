# SPDX-License-Identifier: GPL-2.0-or-later
"""The demo's song, "Twinkle, twinkle, little star" in D major, as a score for a singer and a band.
"""
import math
import struct
from array import array

KEY = "D"
BEAT_SECONDS = 0.55
# Each word has a note for each syllable: its MIDI number, and its length in beats. The fractions
# are the singer's errors.
MELODY: list[tuple[str, list[tuple[float, int]]]] = [
    ("Twinkle", [(50.3, 1), (49.65, 1)]), ("twinkle", [(56.6, 1), (57.35, 1)]),
    ("little", [(59.4, 1), (58.65, 1)]), ("star", [(56.65, 2)]),
    ("how", [(55.35, 1)]), ("I", [(54.75, 1)]), ("wonder", [(53.6, 1), (54.25, 1)]),
    ("what", [(52.4, 1)]), ("you", [(51.65, 1)]), ("are", [(50.35, 2)]),
    ("up", [(57.3, 1)]), ("above", [(56.65, 1), (55.3, 1)]), ("the", [(55.35, 1)]),
    ("world", [(53.7, 1)]), ("so", [(53.65, 1)]), ("high", [(52.35, 2)]),
    ("like", [(56.7, 1)]), ("a", [(57.35, 1)]), ("diamond", [(55.3, 1), (54.75, 1)]),
    ("in", [(53.65, 1)]), ("the", [(54.25, 1)]), ("sky", [(51.65, 2)])]
VIBRATO_HZ = 5.5
VIBRATO_CENTS = 25

# The MIDI notes of each chord, with the bass first.
CHORDS = {"D": (38, 62, 66, 69), "G": (43, 62, 67, 71), "A": (45, 61, 64, 69),
          "Bm": (47, 62, 66, 71)}
# A chord lasts two beats. The band plays the first two before the singer comes in.
PROGRESSION = "D A  D D G D  G D A D  D G D A  D G Bm A  D".split()
INTRO_BEATS = 4


def festival_score() -> str:
    """The melody in the markup of Festival's singing mode."""
    lines = ['<?xml version="1.0"?>', '<!DOCTYPE SINGING PUBLIC "-//SINGING//DTD SINGING mark up'
             '//EN" "Singing.v0_1.dtd" []>', "<SINGING>"]
    for word, notes in MELODY:
        hz = ",".join(f"{440 * 2 ** ((note - 69) / 12):.2f}" for note, _ in notes)
        seconds = ",".join(str(beats * BEAT_SECONDS) for _, beats in notes)
        lines.append(f'<PITCH FREQ="{hz}"><DURATION SECONDS="{seconds}">{word}</DURATION></PITCH>')
    return "\n".join([*lines, "</SINGING>"])


def with_vibrato(samples: "array[float]", rate: int) -> "array[float]":
    """Festival holds its notes flat, so the vibrato comes from a delay that varies as a sine."""
    radians_per_sample = 2 * math.pi * VIBRATO_HZ / rate
    depth_samples = (2 ** (VIBRATO_CENTS / 1200) - 1) / radians_per_sample
    result = array("f")
    for n in range(len(samples) - 1):
        place = max(0, n - depth_samples * (1 - math.cos(radians_per_sample * n)))
        before, fraction = int(place), place % 1
        result.append((1 - fraction) * samples[before] + fraction * samples[before + 1])
    return result


def accompaniment() -> bytes:
    """A standard MIDI file with a tick to the beat: a piano on each beat, strings and a bass."""
    piano, strings, bass = range(3)
    track = b"\0\xff\x51\3" + round(1e6 * BEAT_SECONDS).to_bytes(3, "big")
    for channel, program in (piano, 0), (strings, 48), (bass, 32):
        track += bytes([0, 0xC0 | channel, program])
    for name in PROGRESSION:
        root, *triad = CHORDS[name]
        held = [(bass, root, 90), *((strings, note, 50) for note in triad)]
        struck = [(piano, note, 75) for note in triad]
        for starting, ending in (held + struck, struck), (struck, held + struck):
            for channel, note, velocity in starting:
                track += bytes([0, 0x90 | channel, note, velocity])
            for index, (channel, note, _) in enumerate(ending):
                ticks_to_wait = 1 if index == 0 else 0
                track += bytes([ticks_to_wait, 0x80 | channel, note, 0])
    track += b"\1\xff\x2f\0"
    return struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, 1, b"MTrk", len(track)) + track
