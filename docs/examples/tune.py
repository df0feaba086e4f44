#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-or-later
"""Usage: tune.py INPUT OUTPUT KEY. Tunes a NumPy array through the C API, with ctypes alone."""
import ctypes
import os
import sys
from ctypes import byref, c_size_t, c_void_p

import numpy as np
import soundfile
from numpy.typing import NDArray

library = ctypes.CDLL("libhpshift-core-1.dll" if os.name == "nt" else "libhpshift-core.so.1")
library.hpshift_error.restype = ctypes.c_char_p
HPSHIFT_SHIFT = 0


class Progress(ctypes.Structure):
    _fields_ = [("consumed", c_size_t), ("produced", c_size_t), ("damaged", ctypes.c_int)]


def check(status: int) -> None:
    if status != 0:
        raise ValueError(library.hpshift_error().decode(errors="replace"))


def tune(audio: NDArray[np.float32], rate: int, **settings: object) -> NDArray[np.float32]:
    """`audio` has a row for each frame, and a column for each channel."""
    audio = np.ascontiguousarray(audio, np.float32)
    tuned = np.empty_like(audio)
    effect, progress, frames = c_void_p(), Progress(), c_size_t(len(audio))
    check(library.hpshift_new(HPSHIFT_SHIFT, rate, audio.shape[1], byref(effect)))
    try:
        for name, value in settings.items():
            check(library.hpshift_set_text(effect, name.replace("_", "-").encode(),
                                           str(value).encode()))
        check(library.hpshift_process(effect, audio.ctypes, frames, tuned.ctypes, frames,
                                      byref(progress)))
        # The effect holds back the last frames, because of its latency. Finishing gives them.
        rest = tuned[progress.produced:]
        check(library.hpshift_finish(effect, rest.ctypes, c_size_t(len(rest)), byref(c_size_t())))
    finally:
        library.hpshift_free(effect)
    return tuned


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    voice, rate = soundfile.read(sys.argv[1], dtype="float32", always_2d=True)
    soundfile.write(sys.argv[2], tune(voice, rate, preset="tune", key=sys.argv[3], lookahead=300),
                    rate)
