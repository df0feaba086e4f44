# SPDX-License-Identifier: GPL-2.0-or-later
"""Renders passages of music whose notes are all known, to train the networks on.

A passage comes from a MIDI file or is made up. It is rendered as stems that each have one pitch at
a time, so that lessons.py can tell which harmonic of which note every partial of the mix is.
"""
import ctypes
import functools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import mido
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import ndimage

Floats = NDArray[np.float32]

# The sample rate of the material. It is enough, since the network ignores partials above 11 kHz.
RATE = 22050
# The length of a passage: in seconds, in samples, and in the steps of 10 ms of a pitch curve.
SECONDS = 7
FRAMES = RATE * SECONDS
STEPS = 100 * SECONDS
# Stands for the drum channel in the place of a program number.
DRUMS = -1
# The major scale, in semitones above its root.
MAJOR = (0, 2, 4, 5, 7, 9, 11)
SOUNDFONT = b"/usr/share/sounds/sf2/FluidR3_GM.sf2"
# The folders with the MIDI files of the arrangements.
PIECES = ("/usr/share/games/simutrans/music", "/usr/share/planetblupi/music")

# The General MIDI programs whose fundamental is that of the key that is played. Bells, organs and
# sounds in fifths are left out, since their partials would get wrong labels.
PLAIN = np.r_[0:8, 11, 20:31, 32:47, 48:55, 56:86, 88:92, 104:108, 110]
# The programs of a band: pianos, guitars and string pads. The guitars are listed more than once, so
# that they are drawn more often.
BAND = np.r_[0:6, 24:31, 24:31, 27:31, 48:53]
# The programs of the drum kits, with the standard one twice.
KITS = (0, 0, 8, 16, 24, 25, 32, 40, 48)
# The programs that play one line each: bowed strings, voices, brass and woodwind.
MELODIC = np.r_[40:44, 40:43, 52:55, 56:61, 64:74, 64:72]


@dataclass(frozen=True)
class Note:
    """A MIDI note, with its times in seconds, and the program and volume of its channel."""
    start: float
    end: float
    key: int
    program: int
    velocity: int
    volume: int = 100


@dataclass(frozen=True)
class Stem:
    """A sound with one pitch at a time. `hz` gives that for every 10 ms, and is None for noise."""
    samples: Floats
    hz: Floats | None


@functools.cache
def notes_of(path: Path) -> list[Note]:
    """The notes of a MIDI file, or none if it cannot be read."""
    notes: list[Note] = []
    sounding: dict[tuple[int, int], Note] = {}
    programs, volumes, now = [0] * 16, [100] * 16, 0.0
    try:
        messages = list(mido.MidiFile(path, clip=True))
    except (OSError, ValueError, EOFError, mido.KeySignatureError):
        return []
    for each in messages:
        now += each.time
        if each.type == "program_change":
            programs[each.channel] = each.program
        elif each.type == "control_change" and each.control == 7:
            volumes[each.channel] = each.value
        elif each.type in ("note_on", "note_off"):
            if ended := sounding.pop((each.channel, each.note), None):
                notes.append(replace(ended, end=now))
            if each.type == "note_on" and each.velocity:
                program = DRUMS if each.channel == 9 else programs[each.channel]
                sounding[each.channel, each.note] = Note(now, now, each.note, program,
                                                         each.velocity, volumes[each.channel])
    return notes


def arrangement(random: Generator) -> list[Note]:
    """A random passage of a MIDI file, transposed, with about half of its instruments replaced."""
    paths = sorted(path for folder in PIECES for path in Path(folder).glob("*.mid"))
    notes: list[Note] = []
    while sum(note.program != DRUMS for note in notes) < 20:
        start = random.uniform(3, 120)
        notes = [replace(note, start=note.start - start, end=note.end - start)
                 for note in notes_of(paths[random.integers(len(paths))])
                 if start < note.start < start + SECONDS]
    others = {program: int(random.choice(BAND if random.random() < 0.5 else PLAIN))
              for program in range(128) if program not in PLAIN or random.random() < 0.5}
    semitones = int(random.integers(-5, 5))
    return [note if note.program == DRUMS else
            replace(note, key=note.key + semitones, program=others.get(note.program, note.program))
            for note in notes]


def part_writing(random: Generator, parts: int) -> list[Note]:
    """Makes up a chorale of random triads in one major key.

    Each part takes a note of the chord near its own register, and sometimes adds a passing note.
    """
    root, beat = int(random.integers(12)), random.uniform(0.3, 1.0)
    scale = [key for key in range(31, 96) if (key - root) % 12 in MAJOR]
    pool = PLAIN if random.random() < 0.5 else MELODIC
    programs = random.choice(pool, parts if random.random() < 0.6 else 1)
    lowest, spacing = random.integers(4, 30 - 4 * parts), random.uniform(2, 5)
    notes = []
    for start in np.arange(0, SECONDS, beat):
        chord = random.choice([0, 0, 1, 2, 3, 3, 4, 4, 5]) + np.array([0, 2, 4])
        pitch_classes = [(root + MAJOR[degree % 7]) % 12 for degree in chord]
        for part in range(parts):
            place = lowest + spacing * part + random.normal(0, 1.3)
            step = min((i for i in range(1, len(scale) - 1) if scale[i] % 12 in pitch_classes),
                       key=lambda i: abs(i - place))
            steps = [step] if random.random() < 0.7 else [step, step + random.choice([-1, 1])]
            times = start + beat * np.linspace(0, 1, len(steps) + 1)
            notes += [Note(begin, end - random.exponential(0.02), scale[each],
                           int(programs[part % len(programs)]), int(random.integers(65, 110)))
                      for begin, end, each in zip(times, times[1:], steps)]
    return notes


@functools.cache
def synthesiser() -> tuple[ctypes.CDLL, ctypes.c_void_p]:
    """The FluidSynth library, and a synthesiser with the soundfont loaded and no effects."""
    fluid = ctypes.CDLL("libfluidsynth.so.3")
    fluid.new_fluid_settings.restype = fluid.new_fluid_synth.restype = ctypes.c_void_p
    settings = ctypes.c_void_p(fluid.new_fluid_settings())
    fluid.fluid_settings_setnum(settings, b"synth.sample-rate", ctypes.c_double(RATE))
    for name in b"synth.reverb.active", b"synth.chorus.active", b"synth.lock-memory":
        fluid.fluid_settings_setint(settings, name, 0)
    synth = ctypes.c_void_p(fluid.new_fluid_synth(settings))
    if fluid.fluid_synth_sfload(synth, SOUNDFONT, 1) < 0:
        raise FileNotFoundError(SOUNDFONT)
    return fluid, synth


def played(notes: list[Note], kit: int = 0) -> Floats:
    """Plays the notes on FluidSynth, in mono. `kit` is the program of the drums.

    Each program gets a channel, and those beyond the first nine are left out.
    """
    fluid, synth = synthesiser()
    programs = sorted({note.program for note in notes})[:9]
    events = sorted((min(int(RATE * time), FRAMES), bool(time == note.start), i)
                    for i, note in enumerate(notes) if note.program in programs
                    for time in (note.start, max(note.end, note.start + 0.03)))
    stereo, done = np.zeros((FRAMES, 2), "f4"), 0
    out = ctypes.c_void_p(stereo.ctypes.data)
    for frame, begins, i in [*events, (FRAMES, False, 0)]:
        fluid.fluid_synth_write_float(synth, frame - done, out, 2 * done, 2, out, 2 * done + 1, 2)
        note, done = notes[i], frame
        channel = 9 if note.program == DRUMS else programs.index(note.program)
        if begins:
            fluid.fluid_synth_program_change(synth, channel, kit if channel == 9 else note.program)
            fluid.fluid_synth_cc(synth, channel, 7, note.volume)
        fluid.fluid_synth_noteon(synth, channel, note.key, note.velocity * begins)
    # Empty the synthesiser's buffer, so that nothing of this stem reaches the next.
    fluid.fluid_synth_all_sounds_off(synth, -1)
    spare = ctypes.c_void_p((rest := np.zeros(2048, "f4")).ctypes.data)
    fluid.fluid_synth_write_float(synth, len(rest) - (FRAMES % 64), spare, 0, 1, spare, 0, 1)
    return np.asarray(stereo[:, 0] + stereo[:, 1])


def per_sample(values: Floats | NDArray[np.float64]) -> NDArray[np.float64]:
    """Interpolates values that are given for every 10 ms to one for each sample."""
    return np.interp(np.arange(FRAMES) * (100 / RATE), np.arange(STEPS), values)


def read_at(samples: Floats, places: NDArray[np.float64]) -> Floats:
    """Resamples by linear interpolation, with silence beyond the ends."""
    return np.interp(places, np.arange(FRAMES), samples, left=0, right=0).astype("f4")


def hz_of(semitones: NDArray[np.float64]) -> Floats:
    """The frequencies of MIDI note numbers, which may have fractions."""
    return np.asarray(440 * np.exp2((semitones - 69) / 12), "f4")


def wander(random: Generator, steps: float) -> NDArray[np.float64]:
    """Noise with a standard deviation of 1, smoothed over about this many steps of 10 ms."""
    smooth = ndimage.gaussian_filter1d(random.standard_normal(STEPS), steps)
    return np.asarray(smooth / smooth.std())


def drummed(hits: list[Note], random: Generator) -> Stem:
    """Plays the hits at their times on a random kit, which is tuned up or down by resampling."""
    speed = np.exp2(random.uniform(-0.4, 0.25))
    samples = played([replace(hit, start=speed * hit.start, end=speed * hit.end) for hit in hits],
                     int(random.choice(KITS)))
    return Stem(read_at(samples, speed * np.arange(FRAMES)) * 10 ** random.uniform(-0.2, 0.6), None)


def performed(notes: list[Note], random: Generator, mistuning: float) -> Iterator[Stem]:
    """Plays the notes as people might, with a stem for each pitch and one for the drums.

    The whole passage is a little off concert pitch, and each pitch is off by a random amount with a
    standard deviation of `mistuning` semitones. The pitches may also waver, and may be doubled as
    by a second player.
    """
    if drums := [note for note in notes if note.program == DRUMS]:
        yield drummed(drums, random)
    concert_offset, waver = random.normal(0, 0.15), random.choice([0, 0, 0.05, 0.12, 0.25])
    is_doubled = random.random() < 0.25
    pitched = [note for note in notes if note.program != DRUMS and 23 < note.key < 101]
    for key in sorted({note.key for note in pitched}):
        samples = played([note for note in pitched if note.key == key])
        vibrato = np.sin(random.uniform(0.3, 0.42) * np.arange(STEPS)) * wander(random, 40)
        off = concert_offset + random.normal(0, mistuning) + waver * random.random() * (
            vibrato + 0.5 * wander(random, 8))
        places = np.cumsum(per_sample(np.exp2(off / 12)))
        stem = read_at(samples, places)
        if is_doubled:
            stem += read_at(samples, places - per_sample(400 + 40 * wander(random, 25)))
        yield Stem(stem, hz_of(key + off))


def sung(random: Generator, root: int, speaks: bool) -> Stem:
    """Synthesises a singer in the major key of `root`, with scoops, vibrato, vowels and breath.

    If the voice `speaks`, its notes are short and slide into each other.
    """
    scale = [key for key in range(41, 82) if (key - root) % 12 in MAJOR]
    pitch, gain, formants = np.zeros(STEPS), np.zeros(STEPS), np.zeros((STEPS, 4))
    now, step, depth = 0, int(random.integers(4, len(scale) - 6)), random.uniform(0.05, 0.8)
    while now < STEPS:
        length = int(random.uniform(10, 25 if speaks else 70))
        step = int(np.clip(step + random.integers(-2, 3), 0, len(scale) - 1))
        time = np.arange(min(length, STEPS - now)) / 100
        vibrato = depth * np.minimum(1, time / 0.35) * np.sin(random.uniform(31, 41) * time)
        scoop = random.exponential(0.7) * np.exp(-time / 0.05)
        pitch[now:now + length] = scale[step] + random.normal(0, 0.15) + vibrato - scoop
        loudness = (random.random() > 0.15) * random.lognormal(0, 0.35)
        gain[now + random.integers(7):now + length] = loudness
        formants[now:now + length] = random.uniform([280, 850, 2300, 3300], [850, 2300, 3100, 4300])
        now += length
    pitch = ndimage.uniform_filter1d(pitch, 20 if speaks else 6) + 0.08 * wander(random, 3)
    hz, formants = hz_of(pitch), ndimage.uniform_filter1d(formants, 6, axis=0)
    turn = np.exp(2j * np.pi * np.cumsum(per_sample(hz)) / RATE).astype("c8")
    wave, samples, tilt = np.ones(FRAMES, "c8"), np.zeros(FRAMES), random.uniform(-0.1, 0.6)
    for h in range(1, int(7000 / hz.min())):
        wave *= turn
        peaks = [1, 0.5, 0.2, 0.12] / np.hypot(1, (h * hz[:, None] - formants) / [50, 75, 100, 125])
        level = (h * hz < 7000) * h ** -tilt * (0.3 / (1 + (h * hz / 300) ** 2) + peaks.sum(axis=1))
        samples += wave.real * per_sample(level)
    samples += random.uniform(0, 0.08) * samples.std() * random.standard_normal(FRAMES)
    return Stem((samples * per_sample(ndimage.uniform_filter1d(gain, 4))).astype("f4"), hz)


def synthetic(random: Generator, root: float | None) -> Stem:
    """A run of steady test tones: sines, and harmonic series that may be stretched as on a stiff
    string, have only odd harmonics, or lack their lowest ones.

    If `root` gives a frequency, they are notes of its major or minor triad, whose harmonics
    coincide.
    """
    samples, hz = np.zeros(FRAMES, "f4"), np.zeros(STEPS, "f4")
    borders = np.r_[0, np.sort(random.integers(STEPS, size=4)), STEPS]
    for first, end in zip(borders, borders[1:]):
        count = random.choice([1, 1, 2, 3, 5, 7, 10, 16])
        fundamental = np.exp2(random.uniform(6, 13 - np.log2(count) * 0.8))
        if root is not None:
            fundamental = root * np.exp2(random.integers(3) + random.choice([0, 3, 4, 7]) / 12)
        hz[first:end] = fundamental
        frames = np.arange(first * RATE // 100, end * RATE // 100)
        stiffness, slope = random.choice([0, 0, 0, 2e-4]), random.uniform(0, 1.5)
        lowest = random.choice([1, 1, 1, 2, 3]) if count > 6 else 1
        for h in range(lowest, count + 1, random.choice([1, 1, 1, 2]) if lowest == 1 else 1):
            if (turns := h * fundamental * np.sqrt(1 + stiffness * h * h) / RATE) < 0.48:
                phases = 2 * np.pi * (turns * frames + random.random())
                samples[frames] += h ** -slope * np.cos(phases)
    return Stem(samples, hz)


def level_of(stems: list[Stem]) -> float:
    """The RMS level of the mix of the stems."""
    return float(np.sum([stem.samples for stem in stems], axis=0).std()) + 1e-9


def passage(random: Generator) -> list[Stem]:
    """The stems of one random passage.

    62% are arrangements, most with a singer or two, and 24% are chorales. The rest are a lone
    voice, test tones, or drums in noise. Half of all get some hiss.
    """
    def add(stem: Stem, least_db: float, most_db: float) -> None:
        """Adds a stem at a random level, relative to the mix so far."""
        gain = 10 ** (random.uniform(least_db, most_db) / 20) * (level_of(stems) if stems else 0.1)
        stems.append(replace(stem, samples=stem.samples * np.float32(gain / level_of([stem]))))

    kind, stems = random.random(), list[Stem]()
    if kind < 0.62:
        notes = arrangement(random)
        stems += performed(notes, random, random.choice([0.02, 0.06]))
        keys = [note.key % 12 for note in notes if note.program != DRUMS]
        pitch_classes = np.bincount(keys, minlength=12)
        # A singer is given the major key that has the most notes of the arrangement.
        root = max(range(12),
                   key=lambda root: int(np.roll(pitch_classes, -root)[list(MAJOR)].sum()))
        for _ in range(random.choice([0, 1, 1, 1, 2])):
            add(sung(random, root, False), -7, 4)
    elif kind < 0.86:
        notes = part_writing(random, random.choice([1, 2, 3, 3, 4, 4, 4, 5]))
        stems += performed(notes, random, random.choice([0.03, 0.1, 0.1, 0.4]))
    elif kind < 0.89:
        add(sung(random, 0, random.random() < 0.5), 0, 0)
    elif kind < 0.96:
        bass = random.uniform(60, 200) if random.random() < 0.5 else None
        for _ in range(random.integers(1, 5)):
            add(synthetic(random, bass), -10, 3)
    else:
        hits = [Note(time, time + 0.1, int(random.integers(35, 60)), DRUMS, 100)
                for time in random.uniform(0, SECONDS, 25)]
        add(drummed(hits, random), 0, 0)
    if kind > 0.96 or random.random() < 0.5:
        white = random.standard_normal(FRAMES)
        hiss = ndimage.gaussian_filter1d(white, np.exp(random.uniform(-1, 2.5)))
        add(Stem(hiss.astype("f4"), None), *((-20, 30) if kind > 0.96 else (-50, -18)))
    return stems
