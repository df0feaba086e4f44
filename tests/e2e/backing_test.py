# SPDX-License-Identifier: GPL-2.0-or-later
"""The command's --backing."""
import numpy as np

from common import BUILD, Case, decode, frequency, main, write_tone

HPSHIFT = str(BUILD / "tools/hpshift")
F_SHARP = 369.99


class Backing(Case):
    def setUp(self):
        super().setUp()
        write_tone(self.folder / "in.wav", 340, 3)
        write_tone(self.folder / "band.wav", F_SHARP / 2, 3, rate=22050, channels=2)

    def test_the_input_is_snapped_to_its_notes_with_no_advice_on_keys(self):
        done = self.succeed(HPSHIFT, "in.wav", "out.wav", "mix=1", "--backing", "band.wav")
        self.assertEqual(done.stderr, "")
        self.assertAlmostEqual(frequency(decode(self.folder / "out.wav"), 1, 2), F_SHARP, delta=1)

    def test_it_keeps_the_time_of_the_input_at_another_tempo(self):
        self.succeed(HPSHIFT, "in.wav", "out.wav", "tempo=2", "--backing", "band.wav")
        output = decode(self.folder / "out.wav")
        self.assertEqual(len(output), 66150)
        self.assertAlmostEqual(frequency(output, 0.6, 1.3), F_SHARP, delta=1)

    def test_a_pipeline_gives_the_same_sound(self):
        voice = "/usr/share/pocketsphinx/test/data/cards/001.wav"
        words = ["preset=choir", "lookahead=300", "limiter=false"]
        self.succeed(HPSHIFT, voice, "command.wav", *words, "--backing", "band.wav")
        self.succeed("gst-launch-1.0", "filesrc", f"location={voice}", *"! wavparse !".split(),
                     "hpshift", "name=voice", *words,
                     *"! wavenc ! filesink location=pipeline.wav".split(),
                     *"filesrc location=band.wav ! wavparse ! voice.backing".split())
        command, pipeline = (decode(self.folder / f"{way}.wav") for way in ("command", "pipeline"))
        self.assertLess(np.abs(command - pipeline).max(), 1e-3)

    def test_parts_count_in_a_scale_even_if_the_key_is_a_weak_guess(self):
        voice = "/usr/share/pocketsphinx/test/data/cards/001.wav"
        alone = self.succeed(HPSHIFT, voice, "out.wav", "preset=tune", "key=auto")
        self.assertIn("nearest semitone", alone.stderr)
        choir = self.succeed(HPSHIFT, voice, "out.wav", "preset=choir", "key=auto")
        self.assertNotIn("nearest semitone", choir.stderr)

    def test_only_one_file_can_be_the_standard_input(self):
        done = self.attempt(HPSHIFT, "in.wav", "out.wav", "--backing", "-", "--midi", "-")
        self.assertIn("only one of the files", done.stderr)

    def test_a_backing_without_notes_is_mentioned(self):
        write_tone(self.folder / "band.wav", 0, 1)
        done = self.succeed(HPSHIFT, "in.wav", "out.wav", "--backing", "band.wav")
        self.assertIn("band.wav: no notes", done.stderr)

    def test_a_backing_that_cannot_be_read_or_would_be_overwritten_is_refused(self):
        (self.folder / "text.wav").write_text("no audio")
        before = (self.folder / "band.wav").read_bytes()
        for output, backing in (("out.wav", "none.wav"), ("out.wav", "text.wav"),
                                ("band.wav", "band.wav")):
            done = self.attempt(HPSHIFT, "in.wav", output, "--backing", backing)
            self.assertEqual(done.returncode, 1)
            self.assertIn(backing, done.stderr)
        self.assertFalse((self.folder / "out.wav").exists())
        self.assertEqual((self.folder / "band.wav").read_bytes(), before)


main()
