# SPDX-License-Identifier: GPL-2.0-or-later
"""Usage: learn.py DESCRIBE WEIGHTS.inc

Trains HarmonicNetwork, which estimates which harmonic of its note each partial is. DESCRIBE is the
program built from describe.cc, and WEIGHTS.inc is the file to write. music.py renders the passages,
and lessons.py turns them into features and labels. All random numbers have fixed seeds.
"""
import functools
import multiprocessing
import sys
from pathlib import Path

import numpy as np

from lessons import CLASSES, Halves, examples
from music import Floats

# How many passages of music are rendered.
PASSAGES = 1500
# How often the training goes through all the examples.
EPOCHS = 10
# The examples in one step of the training.
BATCH = 1024
# The sizes of the input, the hidden layers and the output, as in core/voices/harmonic_network.cc.
WIDTHS = (274, 64, 64, CLASSES)
# The core stores each weight as a whole number of steps, of which this many make 1.
STEPS_PER_UNIT = 256
# The peak of the learning rate, which rises over the first steps and then falls straight to 0.
LEARNING_RATE = 3e-3
# Each step shrinks the weights by this share, times the learning rate.
WEIGHT_DECAY = 0.03
# The share of the loss that asks for the exact harmonic number. The rest forgives an error of whole
# octaves, which matters only with `shift`, or with notes that do not repeat in each octave.
EXACT_CLASS_WEIGHT = 0.3
# Each harmonic number without its factors of 2. Class 0, which is noise, stays 0.
ODD_PARTS = np.array([h // max(h & -h, 1) for h in range(CLASSES)])
# 1 for each two classes whose fundamentals lie whole octaves apart, and otherwise 0.
SAME_PITCH_CLASS = np.equal.outer(ODD_PARTS, ODD_PARTS).astype("f4")


def forward(features: Floats, weights: list[Floats]) -> list[Floats]:
    """Runs the network, and returns its input, each hidden layer, and the output of its softmax.

    `weights` has the matrix and the bias of each layer in turn.
    """
    layers = [features]
    for matrix, bias in zip(weights[::2], weights[1::2]):
        sums = layers[-1] @ matrix + bias
        layers.append(np.maximum(sums, 0))
    exponentials = np.exp(sums - sums.max(axis=1, keepdims=True))
    return [*layers[:-1], exponentials / exponentials.sum(axis=1, keepdims=True)]


def gradients_of(features: Floats, labels: Floats, weights: list[Floats]) -> list[Floats]:
    """Backpropagation: the gradient of the loss on one batch, for each array in `weights`.

    The loss is a weighted sum of two cross-entropies. One is over the harmonic numbers. In the
    other, numbers that lie octaves apart count as one class.
    """
    *layers, shares = forward(features, weights)
    by_pitch_class = shares * (labels @ SAME_PITCH_CLASS) / (shares @ SAME_PITCH_CLASS + 1e-20)
    error = (shares - EXACT_CLASS_WEIGHT * labels
             - (1 - EXACT_CLASS_WEIGHT) * by_pitch_class) / len(labels)
    gradients: list[Floats] = []
    for i in reversed(range(len(layers))):
        gradients[:0] = layers[i].T @ error, error.sum(axis=0)
        if i > 0:
            error = error @ weights[2 * i].T * (layers[i] > 0)
    return gradients


def trained(features: Halves, labels: Halves) -> list[Floats]:
    """Trains the network by Adam with decoupled weight decay, and returns its weights.

    The training sees standardised features. At the end that standardisation is folded into the
    first layer, so that the core can give the network its features as they are.
    """
    random = np.random.default_rng(0)
    sample = features[::50].astype("f4")
    mean, scale = sample.mean(axis=0), 0.5 / (sample.std(axis=0) + 0.03)
    weights: list[Floats] = []
    for inputs, outputs in zip(WIDTHS, WIDTHS[1:]):
        weights += [random.normal(0, inputs ** -0.5, (inputs, outputs)).astype("f4"),
                    np.zeros(outputs, "f4")]
    means, squares = ([np.zeros_like(each) for each in weights] for _ in range(2))
    batches = [rows for _ in range(EPOCHS)
               for rows in np.array_split(random.permutation(len(labels)), len(labels) // BATCH)]
    # The examples are 16-bit floats. NumPy looks those up in a table faster than it converts them.
    floats = np.arange(1 << 16, dtype="u2").view("f2").astype("f4")
    for step, rows in enumerate(batches, 1):
        gradients = gradients_of((floats.take(features[rows].view("u2")) - mean) * scale,
                                 floats.take(labels[rows].view("u2")), weights)
        rate = np.float32(LEARNING_RATE * min(step / 200, 1 - step / len(batches)))
        for weight, gradient, average, square in zip(weights, gradients, means, squares):
            average += 0.1 * (gradient - average)
            square += 0.01 * (gradient ** 2 - square)
            weight -= rate * (average / (np.sqrt(square) + 1e-8) + WEIGHT_DECAY * weight)
    first = np.rint(weights[0] * scale[:, None] * STEPS_PER_UNIT) / STEPS_PER_UNIT
    return [first, weights[1] - mean @ first, *weights[2:]]


def write(weights: list[Floats], path: Path) -> None:
    """Writes the weights in fixed point, as the elements of a C++ array."""
    rows = np.rint(np.concatenate([each.ravel() for each in weights]) * STEPS_PER_UNIT)
    lines = (",".join(map(str, rows[first:first + 32].astype(int))) + ",\n"
             for first in range(0, len(rows), 32))
    path.write_text("// SPDX-License-Identifier: GPL-2.0-or-later\n"
                    "// Made by scripts/learn. The source that includes it gives the order.\n"
                    + "".join(lines))


def main(describe: str, path: str) -> None:
    # FluidSynth keeps some state from one passage to the next. So each run of 50 passages gets a
    # new process, and the result does not depend on how the runs are shared out.
    with multiprocessing.Pool(maxtasksperchild=1) as pool:
        passages = pool.map(functools.partial(examples, describe, WIDTHS[0]), range(PASSAGES), 50)
    features, labels = ([each[i] for each in passages] for i in range(2))
    write(trained(np.concatenate(features), np.concatenate(labels)), Path(path))


if __name__ == "__main__":
    main(*sys.argv[1:])
