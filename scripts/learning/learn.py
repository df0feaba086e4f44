# SPDX-License-Identifier: GPL-2.0-or-later
"""Usage: learn.py DESCRIBE WEIGHTS.inc: teaches the network whose harmonic each partial is."""
import functools
import multiprocessing
import sys
from pathlib import Path

import numpy as np

from lessons import ANSWERS, Halves, lesson
from music import Floats

PASSAGES, EPOCHS, BATCH = 1500, 10, 1024
# As in core/voices/network.cc.
WIDTHS = (274, 64, 64, ANSWERS)
STEPS_PER_UNIT = 256
RATE_OF_LEARNING, DECAY = 3e-3, 0.03
# The octave of a fundamental matters only to `shift`, and to notes that do not repeat in each.
OCTAVE_SHARE = 0.3
ODD_PARTS = np.array([h // max(h & -h, 1) for h in range(ANSWERS)])
SAME_NAME = np.equal.outer(ODD_PARTS, ODD_PARTS).astype("f4")


def layers_of(features: Floats, weights: list[Floats]) -> list[Floats]:
    """The input, each hidden layer, and the shares. `weights` has matrices and biases in turn."""
    layers = [features]
    for matrix, bias in zip(weights[::2], weights[1::2]):
        sums = layers[-1] @ matrix + bias
        layers.append(np.maximum(sums, 0))
    odds = np.exp(sums - sums.max(axis=1, keepdims=True))
    return [*layers[:-1], odds / odds.sum(axis=1, keepdims=True)]


def slopes_of(features: Floats, answers: Floats, weights: list[Floats]) -> list[Floats]:
    """Of the cross-entropy, in part with harmonics that are octaves apart taken as one answer."""
    *layers, shares = layers_of(features, weights)
    by_name = shares * (answers @ SAME_NAME) / (shares @ SAME_NAME + 1e-20)
    error = (shares - OCTAVE_SHARE * answers - (1 - OCTAVE_SHARE) * by_name) / len(answers)
    slopes: list[Floats] = []
    for i in reversed(range(len(layers))):
        slopes[:0] = layers[i].T @ error, error.sum(axis=0)
        if i > 0:
            error = error @ weights[2 * i].T * (layers[i] > 0)
    return slopes


def trained(features: Halves, answers: Halves) -> list[Floats]:
    """By Adam, on centred and scaled features. The first layer then takes that on itself."""
    random = np.random.default_rng(0)
    sample = features[::50].astype("f4")
    mean, scale = sample.mean(axis=0), 0.5 / (sample.std(axis=0) + 0.03)
    weights: list[Floats] = []
    for inputs, outputs in zip(WIDTHS, WIDTHS[1:]):
        weights += [random.normal(0, inputs ** -0.5, (inputs, outputs)).astype("f4"),
                    np.zeros(outputs, "f4")]
    means, squares = ([np.zeros_like(each) for each in weights] for _ in range(2))
    batches = [rows for _ in range(EPOCHS)
               for rows in np.array_split(random.permutation(len(answers)), len(answers) // BATCH)]
    # NumPy is far quicker at looking a half up than at converting it.
    floats = np.arange(1 << 16, dtype="u2").view("f2").astype("f4")
    for step, rows in enumerate(batches, 1):
        slopes = slopes_of((floats.take(features[rows].view("u2")) - mean) * scale,
                           floats.take(answers[rows].view("u2")), weights)
        rate = np.float32(RATE_OF_LEARNING * min(step / 200, 1 - step / len(batches)))
        for weight, slope, average, square in zip(weights, slopes, means, squares):
            average += 0.1 * (slope - average)
            square += 0.01 * (slope ** 2 - square)
            weight -= rate * (average / (np.sqrt(square) + 1e-8) + DECAY * weight)
    first = np.rint(weights[0] * scale[:, None] * STEPS_PER_UNIT) / STEPS_PER_UNIT
    return [first, weights[1] - mean @ first, *weights[2:]]


def write(weights: list[Floats], path: Path) -> None:
    rows = np.rint(np.concatenate([each.ravel() for each in weights]) * STEPS_PER_UNIT)
    lines = (",".join(map(str, rows[first:first + 32].astype(int))) + ",\n"
             for first in range(0, len(rows), 32))
    path.write_text("// SPDX-License-Identifier: GPL-2.0-or-later\n"
                    "// Made by scripts/learn. The source that includes it gives the order.\n"
                    + "".join(lines))


def main(describe: str, path: str) -> None:
    # The synthesiser is never quite as new, so each run of passages has its own process.
    with multiprocessing.Pool(maxtasksperchild=1) as pool:
        lessons = pool.map(functools.partial(lesson, describe, WIDTHS[0]), range(PASSAGES), 50)
    features, answers = ([each[i] for each in lessons] for i in range(2))
    write(trained(np.concatenate(features), np.concatenate(answers)), Path(path))


if __name__ == "__main__":
    main(*sys.argv[1:])
