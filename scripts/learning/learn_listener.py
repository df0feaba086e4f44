# SPDX-License-Identifier: GPL-2.0-or-later
"""Usage: learn_listener.py DESCRIBE-SCENE WEIGHTS.inc

Trains the listener's network, and writes its weights. scenes.py mixes the examples with their
labels, and the program DESCRIBE-SCENE turns each into input features. The loss is the binary
cross-entropy of the four answers at every hop that has a label.
"""
# PyTorch is only partly typed, and is not installed where the types are checked.
# mypy: disallow-subclassing-any=False, disallow-untyped-calls=False, warn-return-any=False
import functools
import multiprocessing
import subprocess
import sys
from pathlib import Path

import numpy as np
import torch

import scenes
from learn import write
from lessons import Halves
from music import Floats

# The size of the training set. Each example lasts ten seconds.
EXAMPLES = 9000
TRAINING_STEPS = 6000
# The examples in one batch.
BATCH = 48
# Most batches take this many hops, five seconds, from each of their examples.
EXCERPT_HOPS = 250
# The widths of the layers, as in core/listener/listener_network.cc.
FEATURES, HIDDEN, GRU_WIDTH, ANSWERS = 64, 64, 48, 4
# The C++ pads the output layer to a whole vector.
PADDED_ANSWERS = 16

library = functools.cache(scenes.gather_library)


class Network(torch.nn.Module):
    """A dense layer of ReLUs, a GRU, and a linear layer that gives the log odds of each answer."""

    def __init__(self) -> None:
        super().__init__()
        self.first = torch.nn.Linear(FEATURES, HIDDEN)
        self.gru = torch.nn.GRU(HIDDEN, GRU_WIDTH, batch_first=True)
        self.last = torch.nn.Linear(GRU_WIDTH, ANSWERS)

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        return self.last(self.gru(self.first(features).relu())[0])


def features_of(describe: str, sound: Floats) -> Halves:
    """A row of features for each hop, from the same code that computes them in the effect."""
    rows = subprocess.run([describe, str(len(sound))], input=sound.T.astype("f4").tobytes(),
                          capture_output=True, check=True).stdout
    return np.frombuffer(rows, "f4").reshape(-1, FEATURES).astype("f2")


def example(describe: str, seed: int) -> tuple[Halves, Floats]:
    """The features and the labels of one example."""
    sound, labels = scenes.SceneMixer(library(), seed).example()
    return features_of(describe, sound), labels


def trained(features: torch.Tensor, labels: torch.Tensor) -> Network:
    """Trains a new network by AdamW, with a one-cycle schedule of the learning rate."""
    torch.manual_seed(0)
    torch.set_num_threads(1)
    network = Network()
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.08)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 6e-3, total_steps=TRAINING_STEPS)
    for step in range(TRAINING_STEPS):
        # Every fifth batch takes whole examples, so that the GRU learns to keep its state for long.
        length = scenes.HOPS if step % 5 == 0 else EXCERPT_HOPS
        # Every other batch begins at the start of its examples, as a new stream does.
        first = step % 2 * int(torch.randint(scenes.HOPS - length + 1, ()))
        rows = torch.randint(len(features), (BATCH,))
        inputs = features[rows, first:first + length].float()
        targets = labels[rows, first:first + length]
        # Noise on each feature, and an offset that holds for a whole example, prevent overfitting.
        inputs += 0.06 * (torch.randn_like(inputs) + torch.randn_like(inputs[:, :1]))
        has_label = ~targets.isnan()
        loss = torch.nn.functional.binary_cross_entropy_with_logits(
            network(inputs)[has_label], targets[has_label])
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad.clip_grad_norm_(network.parameters(), 1)
        optimiser.step()
        schedule.step()
    return network


def layers_of(network: Network) -> list[Floats]:
    """The layers in the order that the C++ reads. Each has a row for each input, then its bias."""
    values = {name: value.numpy() for name, value in network.state_dict().items()}
    layers = [np.vstack([values[name % "weight"].T, values[name % "bias"]])
              for name in ("first.%s", "gru.%s_ih_l0", "gru.%s_hh_l0", "last.%s")]
    return [*layers[:-1], np.pad(layers[-1], ((0, 0), (0, PADDED_ANSWERS - ANSWERS)))]


def main(describe: str, path: str) -> None:
    # Gathered before the pool is forked, the sounds are shared by all its processes.
    library()
    with multiprocessing.Pool() as pool:
        examples = pool.map(functools.partial(example, describe), range(EXAMPLES), 50)
    features, labels = (torch.from_numpy(np.array(column)) for column in zip(*examples))
    write(layers_of(trained(features, labels)), Path(path))


if __name__ == "__main__":
    main(*sys.argv[1:])
