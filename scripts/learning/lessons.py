# SPDX-License-Identifier: GPL-2.0-or-later
"""Turns a passage into what the network sees of it, and the answers that it should give."""
import subprocess

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import fft, ndimage

from music import FRAMES, RATE, STEPS, Floats, Stem, passage

Halves = NDArray[np.float16]

# Answer 0 is noise, and answer h is harmonic h.
ANSWERS = 32
# The windows of `live`, `low-latency`, `balanced` and `quality`, and how often each is taught.
WINDOWS = (1024, 1024, 2048, 4096)
SHARES = (0.17, 0.13, 0.25, 0.45)
PADDED = fft.next_fast_len(FRAMES + RATE, True)


def ragged(random: Generator, bands: NDArray[np.int64], ripple: float) -> Floats:
    gains = random.lognormal(0, ripple, bands[-1] + 1).astype("f4")[bands]
    return np.asarray(ndimage.uniform_filter1d(gains, 200))


def recorded(stems: list[Stem], random: Generator) -> list[Stem]:
    """Most are put in a room, and all go through tone controls, which differ a little."""
    echoes = random.standard_normal(RATE) * np.logspace(0, -random.uniform(2.5, 9), RATE)
    echoes[:200] = 0
    echoes *= (random.random() < 0.75) * 10 ** random.uniform(-1.2, -0.25) / np.linalg.norm(echoes)
    octaves = np.log2(1 + fft.rfftfreq(PADDED, 1 / RATE))
    tone = 10 ** (np.interp(octaves, np.linspace(5, 13.4, 8), random.normal(0, 4, 8)) / 20)
    response = (tone * (1 + fft.rfft(echoes, PADDED))).astype("c8")
    thirds, ripple = (3 * octaves).astype(int), random.uniform(0, 0.6)
    spectra = (fft.rfft(stem.samples, PADDED) * response * ragged(random, thirds, ripple)
               for stem in stems)
    return [Stem(fft.irfft(bins)[:FRAMES], stem.hz) for bins, stem in zip(spectra, stems)]


def answers(stems: list[Stem], window: int, centres: Floats, hz: Floats) -> Halves:
    """For each partial, the share of its power that is each harmonic of something."""
    places, frames = np.unique(centres.astype(int), return_inverse=True)
    bins = np.rint(hz * window / RATE).astype(int).clip(1, window // 2 - 1)
    steps, rows = (centres * 100 / RATE).astype(int).clip(0, STEPS - 1), np.arange(len(hz))
    hann, powers = np.hanning(window + 1)[:-1].astype("f4"), np.zeros((len(hz), ANSWERS))
    for stem in stems:
        pieces = sliding_window_view(np.pad(stem.samples, window), window)[places + window // 2]
        spectra = fft.rfft(pieces * hann)
        number = np.zeros(len(hz), int)
        if stem.hz is not None:
            number = np.rint(hz / stem.hz[steps]).astype(int).clip(1)
            off = abs(hz - number * stem.hz[steps])
            number[(number >= ANSWERS) | (off > np.maximum(0.04 * hz, RATE / window / 2))] = 0
        powers[rows, number] += sum(abs(spectra[frames, bins + k]) ** 2 for k in (-1, 0, 1))
    return np.asarray(powers / (powers.sum(axis=1, keepdims=True) + 1e-30), "f2")


def described(describe: str, features: int, mode: int, mix: Floats) -> Floats:
    output = subprocess.run([describe, str(mode)], input=mix.tobytes(), stdout=subprocess.PIPE,
                            check=True).stdout
    return np.frombuffer(output, "f4").reshape(-1, 3 + features)


def lesson(describe: str, features: int, seed: int) -> tuple[Halves, Halves]:
    """The strong partials are taught more often. Frames that overlap by half are enough."""
    random = np.random.default_rng(seed)
    stems = recorded(passage(random), random)
    mix = np.sum([stem.samples for stem in stems], axis=0)
    mode = int(random.choice(len(WINDOWS), p=SHARES))
    window, rows = WINDOWS[mode], described(describe, features, mode, mix)
    strength = (rows[:, 2] / (mix.var() + 1e-30)) ** 0.25
    rows = rows[(random.random(len(rows)) < 1.7 * strength) & (rows[:, 0] % (window / 2) == 0)]
    return rows[:, 3:].astype("f2"), answers(stems, window, rows[:, 0], rows[:, 1])
