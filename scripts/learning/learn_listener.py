# SPDX-License-Identifier: GPL-2.0-or-later
"""Usage: learn_listener.py DESCRIBE-SCENE WEIGHTS.inc: teaches the listener what is sounding."""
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

LESSONS, TRAINING_STEPS, BATCH, HOPS_AT_ONCE = 9000, 6000, 48, 250
# As in core/listener/listener_network.cc.
FEATURES, HIDDEN, MEMORY, ANSWERS = 64, 64, 48, 4
PADDED_ANSWERS = 16

library = functools.cache(scenes.gather_library)


class Network(torch.nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = torch.nn.Linear(FEATURES, HIDDEN)
        self.memory = torch.nn.GRU(HIDDEN, MEMORY, batch_first=True)
        self.last = torch.nn.Linear(MEMORY, ANSWERS)

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        return self.last(self.memory(self.first(features).relu())[0])


def features_of(describe: str, sound: Floats) -> Halves:
    """From the product's own code, so that the network is trained on just what it will see."""
    rows = subprocess.run([describe, str(len(sound))], input=sound.T.astype("f4").tobytes(),
                          capture_output=True, check=True).stdout
    return np.frombuffer(rows, "f4").reshape(-1, FEATURES).astype("f2")


def lesson(describe: str, seed: int) -> tuple[Halves, Floats]:
    sound, answers = scenes.Mixer(library(), seed).lesson()
    return features_of(describe, sound), answers


def trained(features: torch.Tensor, answers: torch.Tensor) -> Network:
    torch.manual_seed(0)
    torch.set_num_threads(1)
    network = Network()
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.08)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 6e-3, total_steps=TRAINING_STEPS)
    for step in range(TRAINING_STEPS):
        # Every other batch begins with the stream. Every fifth is long, so the memory stays sound.
        length = scenes.HOPS if step % 5 == 0 else HOPS_AT_ONCE
        first = step % 2 * int(torch.randint(scenes.HOPS - length + 1, ()))
        rows = torch.randint(len(features), (BATCH,))
        heard = features[rows, first:first + length].float()
        wanted = answers[rows, first:first + length]
        # Noise on the features, and an offset for each lesson, keep it from learning them by heart.
        heard += 0.06 * (torch.randn_like(heard) + torch.randn_like(heard[:, :1]))
        is_asked = ~wanted.isnan()
        loss = torch.nn.functional.binary_cross_entropy_with_logits(
            network(heard)[is_asked], wanted[is_asked])
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad.clip_grad_norm_(network.parameters(), 1)
        optimiser.step()
        schedule.step()
    return network


def layers_of(network: Network) -> list[Floats]:
    """Each layer has a row for each input, and then its bias."""
    values = {name: value.numpy() for name, value in network.state_dict().items()}
    layers = [np.vstack([values[name % "weight"].T, values[name % "bias"]])
              for name in ("first.%s", "memory.%s_ih_l0", "memory.%s_hh_l0", "last.%s")]
    return [*layers[:-1], np.pad(layers[-1], ((0, 0), (0, PADDED_ANSWERS - ANSWERS)))]


def main(describe: str, path: str) -> None:
    library()
    with multiprocessing.Pool() as pool:
        lessons = pool.map(functools.partial(lesson, describe), range(LESSONS), 50)
    features, answers = (torch.from_numpy(np.array(column)) for column in zip(*lessons))
    write(layers_of(trained(features, answers)), Path(path))


if __name__ == "__main__":
    main(*sys.argv[1:])
