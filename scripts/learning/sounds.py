# SPDX-License-Identifier: GPL-2.0-or-later
"""The sounds that the listener's training examples are mixed from.

Speech and music are recordings from Debian's packages, and the rest is synthesised. All are mono at
16 kHz, but for the recorded music, which has two channels.
"""
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy import ndimage, signal

import music
from music import Floats

RATE = 16000
# The length of a synthesised sound, in seconds and in steps of its controls, which are 10 ms.
SECONDS, STEPS = music.SECONDS, music.STEPS
FRAMES = RATE * SECONDS

SHARE = Path("/usr/share")
MUSIC_FOLDERS = ("asterisk/moh", "games/etr/music", "games/fillets-ng/music", "games/xmoto",
                 "games/frozen-bubble/snd", "games/neverball/bgm", "scummvm/drascula/audio")
# Smaller files in those folders are sound effects and jingles.
LEAST_MUSIC_BYTES = 400_000
# Telephone prompts with these words in their names are left out, since they hold no speech.
NO_SPEECH = ("silence", "monkeys", "beep", "tone")

# General MIDI programs that hold one note at a time: solo strings, brass and woodwind.
BOWED_AND_BLOWN = np.r_[40:43, 56:61, 64:74]
# General MIDI programs whose notes ring on: pianos, vibraphone, guitars, basses and harp.
PLUCKED = np.r_[0:8, 11, 24:29, 32:36, 46]
# The keys of the General MIDI drum kit that might keep time. The closed hi-hat counts three times.
HI_HATS_AND_CLICKS = (31, 33, 37, 42, 42, 42, 44, 46, 54, 69, 70, 75, 76, 77)

# A Praat script that turns speech into singing, by PSOLA. It lengthens each voiced stretch by a
# factor between `least` and `most`, and then replaces the pitch with a melody.
PRAAT_SINGS = """form Sing
  positive least
  positive most
  integer seed
endform
random_initializeWithSeedUnsafelyButPredictably: seed
speech = Read from file: "speech.wav"
end = Get end time
slower = To Manipulation: 0.01, 70, 500
Extract pulses
voicing = To TextGrid (vuv): 0.02, 0.01
stretches = Get number of intervals: 1
durations = Create DurationTier: "durations", 0, end
for stretch to stretches
  selectObject: voicing
  label$ = Get label of interval: 1, stretch
  first = Get start time of interval: 1, stretch
  last = Get end time of interval: 1, stretch
  selectObject: durations
  Add point: first, 1
  if label$ = "V"
    Add point: first + 0.3 * (last - first), randomUniform(least, most)
    Add point: first + 0.7 * (last - first), randomUniform(least, most)
  endif
endfor
selectObject: slower, durations
Replace duration tier
selectObject: slower
Get resynthesis (overlap-add)
tuned = To Manipulation: 0.01, 70, 500
melody = Read from file: "melody.PitchTier"
selectObject: tuned, melody
Replace pitch tier
selectObject: tuned
Get resynthesis (overlap-add)
Scale peak: 0.9
Save as WAV file: "song.wav"
"""


def utterances_by_speaker() -> list[list[Path]]:
    """Groups of up to 14 speech files, each group from one folder.

    They are telephone prompts by five speakers, and a game's dialogue, which has a folder for each
    level and language.
    """
    folders = [*sorted((SHARE / "asterisk/sounds").iterdir()),
               *sorted((SHARE / "games/fillets-ng/sound").glob("*/[cn][sl]"))]
    groups = []
    for folder in folders:
        paths = [path for path in sorted(folder.iterdir())
                 if path.suffix in (".g722", ".ogg") and 10_000 < path.stat().st_size < 150_000
                 and not any(word in path.name for word in NO_SPEECH)]
        groups += [paths[first:first + 14] for first in range(0, len(paths) - 4, 20)]
    return groups


def music_files() -> list[Path]:
    return [path for folder in MUSIC_FOLDERS for path in sorted((SHARE / folder).rglob("*"))
            if path.suffix in (".g722", ".ogg") and path.stat().st_size > LEAST_MUSIC_BYTES]


def read(paths: list[Path]) -> Floats:
    """The files one after the other, in two channels."""
    if paths[0].suffix == ".g722":
        decoded = subprocess.run("ffmpeg -v error -f g722 -i - -ac 2 -f f32le -".split(),
                                 input=b"".join(path.read_bytes() for path in paths),
                                 capture_output=True, check=True).stdout
        return np.frombuffer(decoded, "f4").reshape(-1, 2)
    files = (soundfile.read(path, dtype="float32", always_2d=True) for path in paths)
    pieces = [signal.resample_poly(samples[:, [0, -1]], RATE, rate) for samples, rate in files]
    return np.asarray(np.concatenate(pieces), "f4")


def spoken(paths: list[Path]) -> Floats:
    return np.asarray(read(paths).mean(axis=1))


def per_frame(steps: ArrayLike) -> Floats:
    """Interpolates a control from its steps of 10 ms to a value for each sample."""
    times = np.arange(FRAMES) * (100 / RATE)
    return np.asarray(np.interp(times, np.arange(STEPS), np.asarray(steps)), "f4")


def melody(random: Generator, middle: float, is_human: bool) -> tuple[Floats, list[slice]]:
    """A random melody around the MIDI note `middle`: its Hz at each step, and each note's steps.

    A human scoops up to each note, wavers, and brings the vibrato in gradually. A machine, as in a
    test signal, has only slides and a constant vibrato.
    """
    longest = random.uniform(0.3, 3)
    borders = np.r_[0, np.cumsum(random.uniform(12, 100 * longest, 70)).astype(int)]
    notes = [slice(first, min(end, STEPS)) for first, end in zip(borders, borders[1:])
             if first < STEPS]
    pitch, vibrato = np.zeros(STEPS), np.ones(STEPS)
    for note, key in zip(notes, np.cumsum(random.integers(-3, 4, 70)).clip(-8, 8)):
        age = np.arange(note.stop - note.start) / 100
        pitch[note] = middle + key + random.normal(0, 0.2)
        if is_human:
            pitch[note] -= random.exponential(0.7) * np.exp(-age / random.uniform(0.02, 0.1))
            vibrato[note] = np.minimum(1, age / random.uniform(0.05, 0.6))
    pitch = ndimage.gaussian_filter1d(pitch, random.uniform(1, 5))
    depth = random.uniform(0, 1.2) ** 2 if is_human else random.uniform(0.12, 1)
    pitch += depth * vibrato * np.sin(random.uniform(0.28, 0.43) * np.arange(STEPS))
    if is_human:
        pitch += random.uniform(0.02, 0.12) * music.wander(random, 2)
        pitch += random.uniform(0.03, 0.25) * music.wander(random, 12)
    return music.hz_of(pitch), notes


def speech_made_to_sing(speech: Floats, seed: int) -> Floats:
    """Five seconds of speech, which Praat stretches and gives a melody.

    Debian has no recordings of lone singers. These stand in for them, with real voices and real
    consonants.
    """
    random = np.random.default_rng(seed)
    first = random.integers(max(len(speech) - 5 * RATE, 1))
    hz, _ = melody(random, random.uniform(47, 68), True)
    points = "".join(f"{step / 100} {each}\n" for step, each in enumerate(hz))
    with tempfile.TemporaryDirectory() as folder:
        soundfile.write(f"{folder}/speech.wav", speech[first:first + 5 * RATE], RATE, "FLOAT")
        Path(folder, "melody.PitchTier").write_text(
            f'"ooTextFile"\n"PitchTier"\n0 {SECONDS} {STEPS}\n{points}')
        Path(folder, "sing").write_text(PRAAT_SINGS)
        least = random.uniform(1.2, 3)
        subprocess.run(["praat", "--run", f"{folder}/sing", str(least), str(3 * least), str(seed)],
                       check=True, capture_output=True)
        return np.asarray(soundfile.read(f"{folder}/song.wav", dtype="float32")[0][:FRAMES])


def made_up_singer(seed: int) -> Floats:
    """A singer from bass to soprano, by additive synthesis.

    The harmonics lie under four formants. A human one has rests and breath, and most also change
    their vowel and have a hiss for a consonant at the start of a note.
    """
    random = np.random.default_rng(seed)
    is_human = random.random() < 0.8
    hz, notes = melody(random, random.uniform(42, 79), is_human)
    gain, hiss, formants = np.ones(STEPS), np.zeros(STEPS), np.zeros((STEPS, 4))
    changes_vowel = is_human and random.random() < 0.7
    formants[:] = random.uniform([280, 800, 2300, 3200], [850, 2300, 3100, 4300])
    for note in notes if is_human else ():
        gain[note] = (random.random() > 0.13) * random.lognormal(0, 0.4)
        if changes_vowel:
            formants[note] = random.uniform([280, 800, 2300, 3200], [850, 2300, 3100, 4300])
            consonant = slice(note.start, note.start + max(random.integers(-8, 12), 0))
            gain[consonant], hiss[consonant] = random.uniform(0, 0.2), random.random() ** 2
    formants = ndimage.gaussian_filter1d(formants, 3, axis=0)
    turn = np.exp(2j * np.pi * np.cumsum(per_frame(hz), dtype="f8") / RATE).astype("c8")
    wave, voice, tilt = np.ones(FRAMES, "c8"), np.zeros(FRAMES, "f4"), random.uniform(-0.2, 1.4)
    sharpness, top_hz = random.uniform(0.5, 1), random.uniform(2500, 7500)
    for h in range(1, min(int(top_hz / hz.min()), 45)):
        wave *= turn
        peaks = [1, 0.5, 0.2, 0.12] / (
            1 + ((h * hz[:, None] - formants) / [70, 90, 130, 160]) ** 2) ** sharpness
        voice += wave.real * per_frame(
            (h * hz < 7800) * h ** -tilt * (0.3 / (1 + (h * hz / 300) ** 2) + peaks.sum(axis=1)))
    voice /= voice.std()
    if is_human:
        breath = signal.lfilter([1], [1, -random.uniform(0, 0.8)], random.standard_normal(FRAMES))
        voice += 10 ** random.uniform(-2.5, -0.9) * breath / breath.std()
        gain *= np.exp(0.15 * music.wander(random, 8))
    consonants = np.diff(random.standard_normal(FRAMES + 1)) * per_frame(hiss) * 0.15
    return np.asarray(voice * per_frame(ndimage.gaussian_filter1d(gain, 2)) + consonants, "f4")


def whistle(seed: int) -> Floats:
    """A melody from C5 to C7 or so, on a sinusoid with two weak overtones."""
    random = np.random.default_rng(seed)
    hz, _ = melody(random, random.uniform(72, 96), random.random() < 0.7)
    phase = 2 * np.pi * np.cumsum(per_frame(hz), dtype="f8") / RATE
    slope = random.uniform(2, 8)
    return np.asarray(np.sum([np.sin(h * phase) * h ** -slope for h in (1, 2, 3)
                              if h * hz.max() < RATE / 2], axis=0), "f4")


def from_music_rate(samples: Floats) -> Floats:
    """Resamples from the rate of music.py to 16 kHz."""
    return np.asarray(signal.resample_poly(samples, RATE, music.RATE), "f4")


def lone_instrument(is_plucked: bool, seed: int) -> Floats:
    """A melody on one General MIDI instrument."""
    random = np.random.default_rng(seed)
    program = int(random.choice(PLUCKED if is_plucked else BOWED_AND_BLOWN))
    hz, notes = melody(random, random.uniform(48, 76), False)
    keys = np.rint(69 + 12 * np.log2(hz / 440)).astype(int)
    return from_music_rate(music.played([
        music.Note(note.start / 100, note.stop / 100 - random.exponential(0.04),
                   int(np.median(keys[note])), program, int(random.integers(60, 115)))
        for note in notes]))


def ensemble(seed: int) -> Floats:
    """A band from a MIDI file, or a chorale."""
    random = np.random.default_rng(seed)
    notes = (music.arrangement(random) if random.random() < 0.5 else
             music.part_writing(random, int(random.integers(2, 5))))
    return from_music_rate(music.played(notes))


def steady_tones(counts: tuple[int, ...], is_chord: bool, seed: int) -> Floats:
    """A steady note or chord, as from a signal generator or an organ.

    The number of harmonics in a note is drawn from `counts`.
    """
    random = np.random.default_rng(seed)
    time, samples = np.arange(FRAMES) / RATE, np.zeros(FRAMES)
    count, slope = random.choice(counts), random.uniform(0, 1.5)
    root = np.exp2(random.uniform(6, 12 if count == 1 else 9.7))
    levels = np.exp(np.cumsum(random.normal(0, random.choice([0, 0.6]), count + 1)))
    intervals = random.choice([3, 4, 5, 7, 9, 10, 11, 15, 16, random.uniform(0.5, 20)],
                              random.integers(1, 4) * is_chord, replace=False)
    for hz in root * np.exp2(np.r_[0, intervals] / 12):
        for h in range(1, min(count, int(7800 / hz)) + 1):
            phases = 2 * np.pi * (h * hz * time + random.random())
            samples += levels[h] * h ** -slope * np.sin(phases)
    return samples.astype("f4")


def beat(seed: int) -> Floats:
    """A metronome, a hi-hat or a whole drum kit."""
    random = np.random.default_rng(seed)
    times = np.arange(0, SECONDS - 0.1, SECONDS / random.integers(7, 40))
    if random.random() < 0.55:
        keys = [random.choice(HI_HATS_AND_CLICKS)] if random.random() < 0.6 else range(35, 60)
        hits = [music.Note(time, time + 0.1, int(random.choice(keys)), music.DRUMS, 100)
                for time in times]
        return from_music_rate(music.drummed(hits, random).samples)
    age = np.arange(RATE // 10) / RATE
    ring = (np.sin(2 * np.pi * random.uniform(700, 6500) * age) if random.random() < 0.5 else
            np.diff(random.standard_normal(len(age) + 2), random.integers(3))[:len(age)])
    click = ring * np.exp(-age / np.exp(random.uniform(-8, -3.7)))
    samples = np.zeros(FRAMES, "f4")
    for first in (times * RATE).astype(int):
        samples[first:first + len(click)] += click
    return samples
