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
            self.assertEqual(self.hpshift("in.wav", "out.wav", *words), "")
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

    def test_a_song_gives_its_key_to_another_file_or_its_root_to_minor(self):
        chords = [(62, 66, 69), (67, 71, 74), (69, 73, 76), (62, 66, 69)] * 4
        self.write("band.wav", *zip(*[chord for chord in chords for _ in range(2)]))
        write_tone(self.folder / "in.wav", hz(65.2), 1)
        self.assertIn("band.wav is in D major", self.hpshift("in.wav", "out.wav", "key=band.wav"))
        self.assertAlmostEqual(self.note_at(0.3), 66, delta=0.05)
        self.hpshift("band.wav", "out.wav", "preset=minor", "key=auto")
        self.hpshift("band.wav", "named.wav", "preset=minor", "root=D")
        np.testing.assert_array_equal(self.samples("out.wav"), self.samples("named.wav"))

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
