# SPDX-License-Identifier: GPL-2.0-or-later
"""With --into, every input keeps an output of its own, from one run to the next."""
import os
import random
import shutil

import soundfile
from common import RATE, main, write_tone
from media import HPSHIFT, MediaCase

RECORD = "user.hpshift.origin"


class Batch(MediaCase):
    def setUp(self):
        super().setUp()
        try:
            os.setxattr(self.folder, "user.test", b"1")
        except OSError:
            self.skipTest("this file system has no extended attributes")

    def song(self, name, frames):
        """A song is known by its length. It is dated long ago, as a copied file may be."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, [0.1] * frames, RATE)
        os.utime(path, (1e9, 1e9))

    def into(self, *words):
        return self.succeed(HPSHIFT, "--into", "out", "--format", "flac", "tempo=1", *words).stdout

    def outputs(self):
        return {path.name: soundfile.info(path).frames for path in self.folder.glob("out/*.flac")}

    def test_a_new_file_with_the_stem_of_an_old_one_is_not_skipped(self):
        self.song("in/a.wav", 1000)
        self.into("in")
        self.song("in/a.aiff", 2000)
        self.assertEqual(self.into("in", "--skip-existing"),
                         "1 written, 0 failed, 1 done already\n")
        self.assertEqual(self.into("in"), "2 written, 0 failed\n")
        self.assertEqual(self.outputs(), {"a.flac": 1000, "a (2).flac": 2000})

    def test_outputs_stay_with_their_inputs_whichever_are_given(self):
        draw = random.Random(5)
        names = [f"{folder}/{name}" for folder in "xy" for name in ("a.wav", "A.aiff", "a (2).wav")]
        lengths = {name: 1000 + number for number, name in enumerate(names)}
        for name, frames in lengths.items():
            self.song(name, frames)
        done = set()
        for _ in range(8):
            given, before = draw.sample(names, draw.randint(1, 3)), self.outputs()
            self.assertRegex(self.into("--skip-existing", *given),
                             f"^{len(set(given) - done)} written, 0 failed")
            done |= set(given)
            self.assertLessEqual(before.items(), self.outputs().items())
            self.assertCountEqual(self.outputs().values(), [lengths[name] for name in done])

    def test_a_folder_that_is_moved_is_still_done_and_a_file_that_is_exchanged_is_not(self):
        self.song("in/a.wav", 1000)
        self.song("in/b.wav", 2000)
        self.into("in")
        self.song("in/b.wav", 3000)
        self.assertEqual(self.into("in", "--skip-existing"),
                         "1 written, 0 failed, 1 done already\n")
        shutil.move(self.folder / "in", self.folder / "moved")
        self.assertEqual(self.into("moved", "--skip-existing"),
                         "0 written, 0 failed, 2 done already\n")
        self.assertEqual(self.outputs(), {"a.flac": 1000, "b.flac": 3000})

    def test_an_output_without_a_record_is_done_only_if_no_other_input_wants_its_name(self):
        self.song("in/a.wav", 1000)
        self.song("in/b.wav", 2000)
        self.into("in")
        for path in self.folder.glob("out/*"):
            os.removexattr(path, RECORD)
        self.song("in/a.aiff", 3000)
        self.assertEqual(self.into("in", "--skip-existing"),
                         "2 written, 0 failed, 1 done already\n")
        self.assertCountEqual(self.outputs().values(), [1000, 2000, 3000])

    def test_two_albums_keep_both_their_notes_also_in_the_folder_of_one(self):
        for album in ("one", "two"):
            (self.folder / album).mkdir()
            (self.folder / album / "notes.txt").write_text(album)
            write_tone(self.folder / album / f"{album}.wav", 490, 0.1)
        self.assertEqual(self.into("one", "two"), "2 written, 0 failed, 2 copied\n")
        self.assertEqual({path.name: path.read_text() for path in self.folder.glob("out/*.txt")},
                         {"notes.txt": "one", "notes (2).txt": "two"})
        for _ in range(2):
            self.attempt(HPSHIFT, "--into", "two", "--format", "mp3", "one", "two", "tempo=1")
            self.assertEqual(
                {path.name: path.read_text() for path in self.folder.glob("two/*.txt")},
                {"notes.txt": "two", "notes (2).txt": "one"})


main()
