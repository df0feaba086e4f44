# SPDX-License-Identifier: GPL-2.0-or-later
"""The hpshift command, as a user types it."""
import os
import pty
import subprocess

import numpy as np
from common import RATE, SOURCE, frequency, main, write_midi, write_tone
from media import HPSHIFT, MediaCase


class Command(MediaCase):
    def setUp(self):
        super().setUp()
        write_tone(self.folder / "in.wav", 490, 2)

    def result(self, *words):
        self.assertEqual(self.hpshift("in.wav", "out.wav", *words), "")
        audio = self.samples("out.wav")
        return frequency(audio, 0.3, 0.9), len(audio) / RATE

    def test_tempo_and_semitones_alone_snap_nothing(self):
        self.assertEqual(self.result("tempo=0.8"), (490, 2.5))
        self.assertEqual(self.result("semitones=-12", "formants=0"), (245, 2))
        self.assertEqual(self.result("tempo=0.8", "mix=1", "glide=9", "harmonics=1"), (490, 2.5))
        self.assertEqual(self.result("semitones=0", "shift=10", "mode=Live"), (500, 2))
        self.assertEqual(self.result("semitones=12", "mode=live"), (980, 2))
        self.assertEqual(self.result("tempo=2", "root=C"), (494, 1))
        self.assertEqual(self.result("pitch=2", "key=C"), (987.75, 2))

    def test_midi_goes_by_the_time_of_the_input(self):
        write_midi(self.folder / "a.mid", note=69, start=1, end=2)
        self.hpshift("in.wav", "out.wav", "--midi", "a.mid", "tempo=0.5")
        audio = self.samples("out.wav")
        self.assertEqual((frequency(audio, 1.2, 1.8), frequency(audio, 2.2, 3.5)), (494, 440))

    def test_a_folder_gets_every_good_file_under_a_name_of_its_own(self):
        (self.folder / "other").mkdir()
        write_tone(self.folder / "other/IN.wav", 1000, 1)
        (self.folder / "bad.flac").write_text("Not audio.\n" * 99)
        done = self.attempt(HPSHIFT, "--into", "new/out", "in.wav", "bad.flac", "other/IN.wav",
                            "preset=metallic")
        self.assertEqual((done.returncode, done.stdout), (1, "2 written, 1 failed\n"))
        self.assertIn("bad.flac could not be processed", done.stderr)
        made = {path.name: frequency(self.samples(path), 0.3, 0.8)
                for path in (self.folder / "new/out").iterdir()}
        self.assertEqual(made, {"in.wav": 640, "IN (2).wav": 1150})

        self.hpshift("--into", "new", "--format", "mp3", "in.wav")
        self.assertEqual(self.probe("new/in.mp3")["codec_name"], "mp3")
        before = self.contents()
        self.assertIn("itself", self.attempt(HPSHIFT, "--into", ".", "in.wav").stderr)
        self.assertEqual(self.contents(), before)

    def test_the_picture_shows_the_tone_before_and_on_a_marked_note_after(self):
        self.hpshift("in.wav", "out.wav", "notes=G", "--picture", "out.png")
        pixels = np.frombuffer(self.read("out.png", "-pix_fmt gray -f rawvideo"), np.uint8)
        before, after = np.split(pixels.reshape(940, 1020).astype(int), 2)
        rows = [np.mean(np.flatnonzero(panel[30:440, 500] == panel[30:440, 500].max()))
                for panel in (before, after)]
        self.assertAlmostEqual((rows[1] - rows[0]) / 5, 12 * np.log2(490 / 392), delta=0.3)
        marks = np.flatnonzero(after[30:440, 40] > 100)
        self.assertEqual(set(np.diff(marks)), {60})
        self.assertLess(abs(marks - rows[1]).min(), 1.5)

    def test_it_names_the_key(self):
        chords = [(62, 66, 69), (67, 71, 74), (69, 73, 76), (62, 66, 69)]
        waves = "+".join(f"eq(mod(floor(t)\\,4)\\,{bar})*sin(880*PI*2^({note - 69}/12)*t)/9"
                         for bar, chord in enumerate(chords) for note in chord)
        self.make("d.wav", f"-f lavfi -i aevalsrc={waves}:d=12")
        self.make("silence.wav", "-f lavfi -i aevalsrc=0:d=1")
        done = self.attempt(HPSHIFT, "--key", "d.wav", "gone.wav", "silence.wav")
        self.assertRegex(done.stdout,
                         r"^d.wav: D major \(confidence 0.[5-9]\d\)\nsilence.wav: no key\n$")
        self.assertEqual((done.returncode, done.stderr), (1, "hpshift: gone.wav does not exist\n"))

    def test_playing_shows_the_notes_and_takes_words(self):
        write_tone(self.folder / "in.wav", 490, 3)
        with subprocess.Popen([HPSHIFT, "--play", "in.wav"], cwd=self.folder, text=True,
                              env=os.environ | {"GST_PLUGIN_FEATURE_RANK": "fakeaudiosink:MAX"},
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE) as player:
            self.assertEqual(player.stdout.readline(), "C major: B4\n")
            shown, complaints = player.communicate("shfit=1\nscale=blues\nroot=Eb\n", timeout=60)
        self.assertEqual((player.returncode, shown.splitlines()[-1]), (0, "D# blues: A#4"))
        self.assertIn("did you mean shift?", complaints)

    def test_a_terminal_gets_a_progress_bar(self):
        try:
            ours, its = pty.openpty()
        except OSError:
            self.skipTest("this system has no pseudo-terminals")
        subprocess.run([HPSHIFT, "in.wav", "out.wav"], cwd=self.folder, stderr=its, check=True)
        self.assertRegex(os.read(ours, 9999).decode(), r"\[[# ]+] +\d+% in.wav")
        os.close(ours)
        os.close(its)

    def test_help_fits_a_screen_and_the_list_has_everything(self):
        lines = self.succeed(HPSHIFT, "--help").stdout.splitlines()
        self.assertLessEqual(len(lines), 24)
        self.assertLessEqual(max(map(len, lines)), 80)
        listed = self.succeed(HPSHIFT, "--list").stdout
        for word in ("hard-tune", "midi-octaves", "tempo", "semitones", "pentatonic-minor"):
            self.assertIn(word, listed)

    def test_a_mistake_gets_one_line_and_harms_no_file(self):
        (self.folder / "out.wav").write_text("precious")
        for words, cause in (
            ("preset=tune", "INPUT"),
            ("--loud in.wav out.wav", "--loud"),
            ("in.wav out.wav harmonic=1", "did you mean harmonics?"),
            ("in.wav out.wav preset=tun", "did you mean tune?"),
            ("in.wav out.wav speed=0.8", "did you mean tempo?"),
            ("in.wav out.wav transpose=2", "did you mean semitones?"),
            ("in.wav out.wav volume=2", "no property volume (see hpshift --list)"),
            ("in.wav out.wav --root E", "write root=E"),
            ("in.wav out.wav Root=E", "write root=E"),
            ("in.wav out.wav shift=1,5", "write shift=1.5"),
            ("in.wav out.wav shift=100Hz", "write shift=100"),
            ("in.wav out.wav tempo=80%", "write tempo=0.8"),
            ("in.wav out.wav scale=sad", "one of major, minor"),
            ("in.wav out.wav shift=nan", "from -20000 to 20000"),
            ("in.wav out.wav semitones=99", "from -24 to 24"),
            ("in.wav out.wav scala-file=gone.scl", "gone.scl"),
            ("in.wav out.wav --midi gone.mid", "gone.mid does not exist"),
            ("in.wav out.wav --midi out.wav", "out.wav is no MIDI file"),
            ("in.wav out.wav --picture nowhere/a.png", "cannot be written"),
            ("--key --play in.wav", "do not go together"),
            (f"{SOURCE}/docs out.wav", "is a folder"),
            ("\33[2J\b.wav out.wav", "?[2J?.wav does not exist"),
        ):
            self.fail_with(cause, HPSHIFT, *words.split())

    def test_files_need_no_gstreamer_plugin_and_playing_names_the_one_it_lacks(self):
        none = {"GST_PLUGIN_SYSTEM_PATH": str(self.folder / "none"),
                "GST_REGISTRY": str(self.folder / "registry")}
        self.hpshift("in.wav", "out.mp3", **none)
        self.fail_with('missing: no element "appsrc"', HPSHIFT, "--play", "in.wav", **none)


main()
