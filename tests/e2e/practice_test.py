# SPDX-License-Identifier: GPL-2.0-or-later
"""The practice player of the examples."""
import subprocess
import sys

import numpy as np
import soundfile
from common import RATE, SOURCE, Case, frequency, main

PLAYER = sys.executable, SOURCE / "docs/examples/practice.py"
RECORD = (f"audioconvert ! audio/x-raw,format=F32LE,channels=1,rate={RATE} "
          "! filesink location=heard.raw")


def chord(notes, seconds):
    """Its first note is the loudest."""
    time = np.arange(round(seconds * RATE)) / RATE
    return sum((0.1 if i else 0.3) * np.sin(2 * np.pi * 440 * 2 ** ((note - 69) / 12) * time)
               for i, note in enumerate(notes))


class Practice(Case):
    def setUp(self):
        super().setUp()
        # The passage, from 1 to 3 s, is two chords of D major. Around it lies one high tone.
        parts = [96], [62, 66, 69, 71, 76], [69, 62, 67, 73, 78], [96]
        soundfile.write(self.folder / "song.wav",
                        np.concatenate([chord(notes, 1) for notes in parts]), RATE)

    def heard(self):
        return np.fromfile(self.folder / "heard.raw", "<f4")

    def test_it_loops_the_same_passage_at_any_speed(self):
        for speed in 1, 0.5, 1.25:
            said = self.succeed(*PLAYER, "song.wav", "1", "3", "--turns=3", f"--speed={speed}",
                                "--sink", RECORD).stdout
            self.assertEqual(said, "The key is D major\n")
            audio = self.heard()
            self.assertAlmostEqual(len(audio), 6 * RATE / speed, delta=3)
            for second, hz in enumerate([293.66, 440] * 3):
                found = frequency(audio, (second + 0.2) / speed, (second + 0.8) / speed)
                self.assertAlmostEqual(found, hz, delta=0.5)

    def test_speed_and_key_change_while_it_plays(self):
        command = *PLAYER, "song.wav", "1", "3", "--turns=4", "--sink", RECORD + " sync=true"
        with subprocess.Popen(command, cwd=self.folder, text=True, stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE) as player:
            self.assertEqual(player.stdout.readline(), "The key is D major\n")
            said, complaints = player.communicate("speed=9\nsemitones=-2\nspeed=2\n", timeout=120)
        self.assertEqual((player.returncode, said), (0, "The key is C major\n"))
        self.assertIn("0.25 to 4", complaints)
        # The last turn takes one second, and is a tone lower.
        for start, hz in (-0.9, 261.63), (-0.4, 392):
            self.assertAlmostEqual(frequency(self.heard(), start, start + 0.3), hz, delta=1)

    def test_it_says_what_is_wrong(self):
        for words, cause in ("song.wav 3 1", "end after it starts"), ("none.wav 1 3", "not found"):
            done = self.attempt(*PLAYER, *words.split(), "--sink=fakesink", LC_ALL="C")
            self.assertNotEqual(done.returncode, 0)
            self.assertIn(cause, done.stderr)


main()
