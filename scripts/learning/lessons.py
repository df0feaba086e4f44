# SPDX-License-Identifier: GPL-2.0-or-later
"""Turns a passage into training examples: the features of its partials, and their labels."""
import subprocess

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import fft, ndimage

from music import FRAMES, RATE, STEPS, Floats, Stem, passage

Halves = NDArray[np.float16]

# The classes of the network. Class 0 is noise, and class h is harmonic h.
CLASSES = 32
# The windows of `live`, `low-latency`, `balanced` and `quality`, in samples at RATE.
WINDOWS = (1024, 1024, 2048, 4096)
# The share of the passages that is analysed in each of those modes.
MODE_SHARES = (0.17, 0.13, 0.25, 0.45)
# The length of the transform that filters a stem, with room for a second of reverb.
PADDED = fft.next_fast_len(FRAMES + RATE, True)


def random_ripple(random: Generator, bands: NDArray[np.int64], ripple: float) -> Floats:
    """A random gain for each band, smoothed across the bins. `bands` gives the band of each bin."""
    gains = random.lognormal(0, ripple, bands[-1] + 1).astype("f4")[bands]
    return np.asarray(ndimage.uniform_filter1d(gains, 200))


def recorded(stems: list[Stem], random: Generator) -> list[Stem]:
    """Makes the stems sound as if they had been recorded.

    All of them go through one random equaliser, and in three passages of four through one synthetic
    reverb. Each also gets a ripple of its own in thirds of an octave.
    """
    reverb = random.standard_normal(RATE) * np.logspace(0, -random.uniform(2.5, 9), RATE)
    reverb[:200] = 0
    reverb *= (random.random() < 0.75) * 10 ** random.uniform(-1.2, -0.25) / np.linalg.norm(reverb)
    octaves = np.log2(1 + fft.rfftfreq(PADDED, 1 / RATE))
    tone = 10 ** (np.interp(octaves, np.linspace(5, 13.4, 8), random.normal(0, 4, 8)) / 20)
    response = (tone * (1 + fft.rfft(reverb, PADDED))).astype("c8")
    thirds, ripple = (3 * octaves).astype(int), random.uniform(0, 0.6)
    spectra = (fft.rfft(stem.samples, PADDED) * response * random_ripple(random, thirds, ripple)
               for stem in stems)
    return [Stem(fft.irfft(bins)[:FRAMES], stem.hz) for bins, stem in zip(spectra, stems)]


def labels(stems: list[Stem], window: int, centres: Floats, hz: Floats) -> Halves:
    """For each partial, the share of its power that is noise, and that is each harmonic number.

    A partial is given by the centre of its window, in samples, and by its frequency. The stems are
    transformed one by one. The power that a stem has at the partial counts for the harmonic of that
    stem which lies there, or for noise if there is none.
    """
    places, frames = np.unique(centres.astype(int), return_inverse=True)
    bins = np.rint(hz * window / RATE).astype(int).clip(1, window // 2 - 1)
    steps, rows = (centres * 100 / RATE).astype(int).clip(0, STEPS - 1), np.arange(len(hz))
    hann, powers = np.hanning(window + 1)[:-1].astype("f4"), np.zeros((len(hz), CLASSES))
    for stem in stems:
        pieces = sliding_window_view(np.pad(stem.samples, window), window)[places + window // 2]
        spectra = fft.rfft(pieces * hann)
        number = np.zeros(len(hz), int)
        if stem.hz is not None:
            number = np.rint(hz / stem.hz[steps]).astype(int).clip(1)
            off = abs(hz - number * stem.hz[steps])
            number[(number >= CLASSES) | (off > np.maximum(0.04 * hz, RATE / window / 2))] = 0
        powers[rows, number] += sum(abs(spectra[frames, bins + k]) ** 2 for k in (-1, 0, 1))
    return np.asarray(powers / (powers.sum(axis=1, keepdims=True) + 1e-30), "f2")


def features_of(describe: str, feature_count: int, mode: int, mix: Floats) -> Floats:
    """Runs the program `describe` on the mix, and returns its rows; see describe.cc."""
    output = subprocess.run([describe, str(mode)], input=mix.tobytes(), stdout=subprocess.PIPE,
                            check=True).stdout
    return np.frombuffer(output, "f4").reshape(-1, 3 + feature_count)


def examples(describe: str, feature_count: int, seed: int) -> tuple[Halves, Halves]:
    """Renders the passage for this seed in a random mode, and returns features and labels.

    Only a sample of the partials is kept, in which strong ones are more likely. They come from
    frames that overlap by half, since closer frames are much alike.
    """
    random = np.random.default_rng(seed)
    stems = recorded(passage(random), random)
    mix = np.sum([stem.samples for stem in stems], axis=0)
    mode = int(random.choice(len(WINDOWS), p=MODE_SHARES))
    window, rows = WINDOWS[mode], features_of(describe, feature_count, mode, mix)
    strength = (rows[:, 2] / (mix.var() + 1e-30)) ** 0.25
    rows = rows[(random.random(len(rows)) < 1.7 * strength) & (rows[:, 0] % (window / 2) == 0)]
    return rows[:, 3:].astype("f2"), labels(stems, window, rows[:, 0], rows[:, 1])
