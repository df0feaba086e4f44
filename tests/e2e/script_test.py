# SPDX-License-Identifier: GPL-2.0-or-later
"""scripts/run, as a user types it."""
from common import RATE, SOURCE, Case, decode, frequency, main, write_tone

RUN = SOURCE / "scripts/run"


class Run(Case):
    def setUp(self):
        super().setUp()
        write_tone(self.folder / "in.wav", 440, 1)

    def test_the_ending_chooses_the_format(self):
        formats = {"wav": b"RIFF", "FLAC": b"fLaC", "ogg": b"OggS", "mp3": b"ID3"}
        for ending, magic in formats.items():
            output = self.folder / f"out.{ending}"
            self.succeed(RUN, "in.wav", output, "shift=100")
            self.assertTrue(output.read_bytes().startswith(magic), ending)
            self.assertAlmostEqual(frequency(decode(output), 0.3, 0.7), 523.25, delta=0.3)
        self.assertEqual(len(decode(self.folder / "out.wav")), RATE)

    def test_any_name_works(self):
        name = "-it's \"a\" $b ! c=d\\ 100% é"
        write_tone(self.folder / f"{name}.wav", 440, 1)
        (self.folder / f"{name}.scl").write_text("\n1\n2/1\n")
        output = self.folder / f"{name}.flac"
        self.succeed(RUN, f"{name}.wav", output.name, "notes=C, E♭; G", "root=F#",
                     f"scala-file={name}.scl")
        self.assertAlmostEqual(frequency(decode(output), 0.3, 0.7), 370, delta=0.3)

    def test_properties_adjust_a_preset(self):
        for words, wanted in ((["preset=metallic"], 590), (["shift=20", "preset=metallic"], 460)):
            self.succeed(RUN, "in.wav", "out.wav", *words)
            self.assertEqual(frequency(decode(self.folder / "out.wav"), 0.3, 0.7), wanted)

    def test_with_no_files_it_says_where_the_result_is(self):
        result = self.succeed(RUN).stdout.splitlines()[-1].removeprefix("Wrote ")
        self.assertGreater(abs(decode(self.folder / result)).max(), 0.1)

    def test_a_mistake_gets_one_line_and_harms_no_file(self):
        (self.folder / "out.wav").write_text("precious")
        (self.folder / "text.wav").write_text("This is not audio at all.\n" * 50)
        (self.folder / "empty.wav").touch()
        (self.folder / "link.wav").symlink_to("in.wav")
        before = {path: path.read_bytes() for path in self.folder.iterdir()}
        for words, cause in (
            ("gone.wav out.wav", "gone.wav does not exist"),
            ("text.wav out.wav", "text.wav could not be processed"),
            ("empty.wav out.wav", "empty.wav could not be processed"),
            (f"{SOURCE}/docs/pictures/choir.png out.wav", "no audio"),
            ("in.wav", "OUTPUT"),
            ("in.wav link.wav", "the input itself"),
            ("in.wav out.txt", ".wav, .flac, .ogg or .mp3"),
            ("in.wav nowhere/out.wav", "cannot be written"),
            ("in.wav out.wav loud", "property=value"),
            ("in.wav out.wav shfit=3", "shfit"),
            ("in.wav out.wav shift=much", "much"),
            ("in.wav out.wav strength=2", "out of range"),
            ("in.wav out.wav fft-size=3000", "power of two"),
            ("in.wav out.wav notes=H", "is not a note"),
            ("in.wav out.wav preset=none", "none"),
        ):
            done = self.attempt(RUN, *words.split())
            self.assertEqual(done.returncode, 1, words)
            self.assertEqual(len((done.stdout + done.stderr).splitlines()), 1, done.stderr)
            self.assertIn(cause, done.stderr)
            self.assertEqual({path: path.read_bytes() for path in self.folder.iterdir()}, before)


main()
