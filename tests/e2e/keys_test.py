# SPDX-License-Identifier: GPL-2.0-or-later
"""Tuning a take in one line: key=, what the command says of it, and the picture of the pitch."""
import wave

import numpy as np
from common import RATE, frequency, main, write_tone
from media import HPSHIFT, MediaCase


def hz(note):
    return 440 * 2 ** ((note - 69) / 12)


class Keys(MediaCase):
    def write(self, name, *parts):
        """Each part is a list of notes of half a second."""
        phases = [2 * np.pi * np.cumsum(np.repeat(hz(np.array(notes)), RATE // 2)) / RATE
                  for notes in parts]
        audio = sum(np.sin(k * phase) / k for phase in phases for k in range(1, 7)) / len(parts)
        with wave.open(str(self.folder / name), "wb") as file:
            file.setparams((1, 2, RATE, 0, "NONE", ""))
            file.writeframes((8000 * audio).astype("<i2").tobytes())

    def note_at(self, second):
        found = frequency(self.samples("out.wav"), second + 0.15, second + 0.45)
        return 69 + 12 * np.log2(found / 440)

    def test_a_key_sets_root_and_scale_wherever_it_stands(self):
        write_tone(self.folder / "in.wav", hz(68.2), 1)
        for words, note in ((["key=Am"], 69), (["key=F# minor"], 68), (["key=Eb"], 68),
                            (["key=bbm"], 68), (["key=D dorian"], 69), (["key=E♭M"], 68),
                            (["scale=minor", "key=E"], 69), (["key=E", "preset=minor"], 67)):
            self.assertEqual(self.hpshift("in.wav", "out.wav", *words, "strength=1"), "")
            self.assertAlmostEqual(self.note_at(0.3), note, delta=0.05, msg=words)
        self.fail_with("key=H is neither a key", HPSHIFT, "in.wav", "out.wav", "key=H")

    def test_it_says_when_it_has_assumed_the_key(self):
        write_tone(self.folder / "in.wav", 490, 1)
        self.assertIn("snapping to C major", self.hpshift("in.wav", "out.wav", "preset=tune"))
        for word in "root=C", "tempo=2", "preset=metallic", "preset=radio", "notes=A":
            self.assertEqual(self.hpshift("in.wav", "out.wav", word), "", word)

    def test_a_singer_is_tuned_to_the_key_that_fits(self):
        self.write("in.wav", [66.3, 68.8, 71.2, 73.1, 74.3, 72.8, 68.2, 63.8, 66.2, 65.8])
        remarks = self.hpshift("in.wav", "out.wav", "preset=tune", "key=auto")
        self.assertIn("in.wav is in F# minor", remarks)
        np.testing.assert_allclose([self.note_at(t) for t in (0, 0.5, 2, 3)], [66, 69, 74, 68],
                                   atol=0.05)
        for semitones in 3, -1, -4, -6:
            self.hpshift("in.wav", "out.wav", "preset=tune", "key=auto", f"semitones={semitones}")
            np.testing.assert_allclose([self.note_at(t) - semitones for t in (0, 0.5, 2, 3)],
                                       [66, 69, 74, 68], atol=0.05)

    def test_a_singer_is_followed_into_a_last_chorus_a_semitone_up(self):
        verse = [60, 64, 67, 65, 62, 69, 67, 71, 72, 64] * 2
        wanted = verse + [note + 1 for note in verse]
        # One note in each key is so flat that the nearest semitone is the wrong one.
        sung = [note - 0.7 * (i in (11, 31)) for i, note in enumerate(wanted)]
        self.write("in.wav", sung)
        for tempo in 1, 0.5:
            said = self.hpshift("in.wav", "out.wav", "preset=tune", "key=auto", f"tempo={tempo}")
            self.assertRegex(said, r"is in C major .*, and from 0:10 in C# major")
            audio = self.samples("out.wav")
            found = [frequency(audio, (i / 2 + 0.15) / tempo, (i / 2 + 0.45) / tempo)
                     for i in range(len(wanted))]
            np.testing.assert_allclose(found, hz(np.array(wanted)), rtol=0.005)

    def test_under_a_weak_guess_a_singer_goes_to_the_nearest_semitone(self):
        self.write("in.wav", np.arange(60, 72) + 0.2)
        said = self.hpshift("in.wav", "out.wav", "preset=tune", "key=auto")
        self.assertIn("nearest semitone", said)
        np.testing.assert_allclose([self.note_at(i / 2) for i in range(12)], range(60, 72),
                                   atol=0.05)

    def test_a_key_tag_is_taken_unless_it_cannot_be_read(self):
        self.write_cadence("in.wav", 4)
        for name, tag, key in (("a.flac", "INITIALKEY=9B", "G major, by its tag"),
                               ("a.mp3", "TKEY=Em", "E minor, by its tag"),
                               ("a.ogg", "INITIALKEY=2m", "E minor, by its tag"),
                               ("b.flac", "INITIALKEY=o", "C major (confidence")):
            self.make(name, f"-i in.wav -metadata {tag}")
            self.assertIn(f"{name} is in {key}", self.hpshift(name, "out.wav", "key=auto"))
        self.hpshift("a.flac", "out.wav", "to=A")
        self.assertEqual(self.last_chord(), (50, {2, 6, 9}))

    def test_a_song_gives_its_key_to_another_file_or_its_root_to_minor(self):
        chords = [(62, 66, 69), (67, 71, 74), (69, 73, 76), (62, 66, 69)] * 4
        self.write("band.wav", *zip(*[chord for chord in chords for _ in range(2)]))
        write_tone(self.folder / "in.wav", hz(65.2), 1)
        self.assertIn("band.wav is in D major", self.hpshift("in.wav", "out.wav", "key=band.wav"))
        self.assertAlmostEqual(self.note_at(0.3), 66, delta=0.05)
        self.hpshift("band.wav", "out.wav", "preset=minor", "key=auto")
        self.hpshift("band.wav", "named.wav", "preset=minor", "root=D")
        np.testing.assert_array_equal(self.samples("out.wav"), self.samples("named.wav"))

    def write_cadence(self, name, third, cents=0):
        """In C, with thirds of this many semitones. It lasts 8 s."""
        roots = np.repeat([60, 65, 67, 60] * 2, 2) + cents / 100
        self.write(name, roots - 12, roots, roots + third, roots + 7)

    def last_chord(self):
        """Its lowest note, and the names of the three strongest under 560 Hz."""
        power = abs(np.fft.rfft(self.samples("out.wav")[-RATE // 2:] * np.hanning(RATE // 2))) ** 2
        notes = np.rint(69 + 12 * np.log2(np.arange(40, 280) * 2 / 440)).astype(int)
        levels = np.bincount(notes, power[40:280])
        bass = np.flatnonzero(levels > levels.max() / 8)[0]
        return bass, set(np.argsort(np.bincount(notes % 12, power[40:280]))[-3:])

    def test_to_goes_the_shorter_way_and_changes_the_mode_only_if_asked(self):
        self.write_cadence("major.wav", 4)
        self.write_cadence("minor.wav", 3)
        for words, bass, names in (("major.wav to=A", 45, {9, 1, 4}),
                                   ("major.wav to=F#", 42, {6, 10, 1}),
                                   ("minor.wav to=F", 53, {5, 8, 0}),
                                   ("major.wav to=Am", 45, {9, 0, 4}),
                                   ("minor.wav to=Dmaj", 50, {2, 6, 9}),
                                   ("major.wav to=Cm key=C", 48, {0, 3, 7}),
                                   ("major.wav to=E key=D", 50, {2, 6, 9}),
                                   ("minor.wav preset=major key=auto", 48, {0, 4, 7})):
            name, *rest = words.split()
            self.hpshift(name, "out.wav", *rest)
            self.assertEqual(self.last_chord(), (bass, names), words)

    def test_a_bare_root_only_transposes(self):
        self.write_cadence("in.wav", 4, cents=-30)
        self.hpshift("in.wav", "out.wav", "to=D")
        self.hpshift("in.wav", "plain.wav", "semitones=2")
        np.testing.assert_array_equal(self.samples("out.wav"), self.samples("plain.wav"))

    def test_a_key_that_is_found_brings_its_concert_pitch_unless_one_is_given(self):
        self.write_cadence("band.wav", 4, cents=-32)
        self.write("in.wav", [68.6] * 2)
        for words, note in ([], 68.68), (["tuning=440"], 69):
            said = self.hpshift("in.wav", "out.wav", "preset=tune", "key=band.wav", *words)
            self.assertRegex(said, r"at A = 43[12]\.\d Hz")
            self.assertAlmostEqual(self.note_at(0.3), note, delta=0.03)

    def test_a_doubtful_key_comes_with_the_runner_up(self):
        self.write("in.wav", *[[note] * 4 for note in (57, 60, 64, 67)])
        said = self.hpshift("in.wav", "out.wav", "key=auto")
        self.assertRegex(said, "is in A minor .* C major, write key=C\n|"
                               "is in C major .* A minor, write key=Am\n")

    def test_a_length_or_a_fraction_sets_the_tempo(self):
        write_tone(self.folder / "in.wav", 440, 1.2345)
        frames = len(self.samples("in.wav"))
        for word, wanted in (("length=2", 2 * RATE), ("length=0:00.7", round(0.7 * RATE)),
                             ("tempo=100/120", round(1.2 * frames))):
            self.hpshift("in.wav", "out.wav", word)
            self.assertEqual(len(self.samples("out.wav")), wanted, word)
            self.assertAlmostEqual(frequency(self.samples("out.wav"), 0.1, 0.6), 440, delta=0.5)

    def test_words_that_cannot_work_say_why(self):
        write_tone(self.folder / "in.wav", 440, 1)
        for words, cause in (("to=H", "to=H cannot"), ("to=Ddorian", "a root or a key"),
                             ("to=A semitones=2", "does not go with"), ("length=1:75", "3:30"),
                             ("length=0", "3:30"), ("length=9", "lasts 1.0 s"),
                             ("length=2 tempo=2", "does not go with"), ("tempo=1/0", "0.25 to 4"),
                             ("tune", "write preset=tune"), ("Am", "write key=Am"),
                             ("--key=Am", "write key=Am")):
            self.fail_with(cause, HPSHIFT, "in.wav", "out.wav", *words.split())

    def test_a_first_try_is_shown_what_was_probably_meant(self):
        write_tone(self.folder / "in.wav", 440, 1)
        for words, advice in ((["key=G"], "write to=G"), (["pitch=1.5"], "write semitones=7.02"),
                              (["preset=minor", "key=E major"], "E minor, write key=E")):
            self.assertIn(advice, self.hpshift("in.wav", "out.wav", *words))
        self.assertIn("to=Am", self.attempt(HPSHIFT).stdout)

    def test_silence_has_no_key(self):
        write_tone(self.folder / "in.wav", 0, 1)
        self.fail_with("has no key to be heard", HPSHIFT, "in.wav", "out.wav", "key=auto")

    def test_a_take_is_heard_ahead_unless_a_word_says_otherwise(self):
        self.write("in.wav", [64.3, 64.6, 62.2])
        results = []
        for words in [], ["lookahead=300"], ["lookahead=0"]:
            self.hpshift("in.wav", "out.wav", "preset=tune", "key=C", *words)
            results.append(self.samples("out.wav").tobytes())
        self.assertTrue(results[0] == results[1] != results[2])

    def test_the_picture_has_the_tuned_pitch_on_a_line_and_the_sung_one_above(self):
        self.write("in.wav", [62.4] * 3 + [67] * 3)
        self.hpshift("in.wav", "out.wav", "preset=tune", "key=C", "--picture", "out.png")
        pixels = np.frombuffer(self.read("out.png", "-pix_fmt rgb24 -f rawvideo"), np.uint8)
        red, _, blue = pixels.reshape(-1, 1020, 3)[28:348].astype(int).transpose(2, 0, 1)
        tuned, later = (np.argmax((red - blue)[:, x]) for x in (270, 720))
        sung = np.argmax(blue[:, 270])
        self.assertAlmostEqual((tuned - sung) / (tuned - later), 0.4 / 5, delta=0.015)
        self.assertLess(abs(np.flatnonzero(blue[:, 720] > 90) - tuned).min(), 2)


main()
