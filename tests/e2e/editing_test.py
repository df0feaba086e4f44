# SPDX-License-Identifier: GPL-2.0-or-later
"""The notes of a singer are written as MIDI, edited, and played back."""
import mido
import numpy as np
import soundfile
from common import RATE, frequency, main
from media import HPSHIFT, MediaCase

# The start, the end and the pitch of what is sung. The first two are joined.
SUNG = [(0.2, 0.8, 60.3), (0.8, 1.4, 63.7), (1.7, 2.3, 67.25), (2.5, 3.2, 64.8)]
TUNED = [60, 64, 67, 65]
BACK = ["--midi", "notes.mid", "midi-octaves=played"]


def hz_of(note):
    return 440 * 2 ** ((note - 69) / 12)


class Editing(MediaCase):
    def setUp(self):
        """A voice that scoops into each note, and has a consonant before the third."""
        super().setUp()
        time = np.arange(round(3.4 * RATE)) / RATE
        pitch, gain = np.full(len(time), 60.0), np.zeros(len(time))
        for start, end, note in SUNG:
            inside = (time >= start) & (time < end)
            since = time[inside] - start
            pitch[inside] = note - 1.5 * np.exp(-since / 0.03) + 0.2 * np.sin(34 * since)
            gain[inside] = 0.2
        phase = 2 * np.pi * np.cumsum(hz_of(pitch)) / RATE
        voice = sum(np.sin(h * phase) / h for h in range(1, 9))
        voice *= np.convolve(gain, np.ones(200) / 200, "same")
        hiss = np.diff(np.random.default_rng(1).normal(0, 0.02, len(time) + 1))
        soundfile.write(self.folder / "in.wav", voice + hiss * (abs(time - 1.65) < 0.05), RATE)

    def tune(self, *words):
        self.assertEqual(self.hpshift("in.wav", "out.wav", "preset=tune", "key=C", *words), "")
        return self.samples("out.wav")

    def written(self):
        now, notes = 0, []
        for message in mido.MidiFile(self.folder / "notes.mid"):
            now += message.time
            if message.type == "note_on":
                notes.append([now, None, message.note])
            elif message.type == "note_off":
                notes[-1][1] = now
        return notes

    def test_the_notes_line_up_with_the_take_at_any_tempo(self):
        for words in ([], ["mode=live"], ["preset=hard-tune"], ["tempo=0.7"]):
            self.tune("--write-midi", "notes.mid", *words)
            self.assertEqual([note for _, _, note in self.written()], TUNED, words)
            np.testing.assert_allclose(np.array(self.written())[:, :2], np.array(SUNG)[:, :2],
                                       atol=0.13 if words == ["mode=live"] else 0.06)

    def test_unedited_they_give_the_same_sound(self):
        for words in ([], ["mode=live"], ["tuning=432"], ["semitones=2"], ["mode=quality"],
                      ["overlap=2"], ["fft-size=16384"], ["midi-channel=3"], ["midi-channel=10"]):
            first = self.tune("--write-midi", "notes.mid", *words)
            np.testing.assert_array_equal(self.tune(*words), first)
            self.assertLess(np.std(self.tune(*BACK, *words) - first), np.std(first) / 100, words)

    def test_a_note_that_is_moved_is_sung_there_and_the_others_stay(self):
        self.tune("--write-midi", "notes.mid")
        song = mido.MidiFile(self.folder / "notes.mid")
        for message in song.tracks[0]:
            if getattr(message, "note", None) == 64:
                message.note = 62
        song.save(self.folder / "notes.mid")
        output = self.tune(*BACK)
        for (start, end, _), note in zip(SUNG, [60, 62, 67, 65]):
            self.assertAlmostEqual(frequency(output, start + 0.1, end - 0.05), hz_of(note), delta=1)

    def test_a_note_between_the_keys_is_bent(self):
        (self.folder / "a.scl").write_text("\n1\n150.0\n")
        self.tune("--write-midi", "notes.mid", "scala-file=a.scl")
        output = self.tune(*BACK)
        for (start, end, _), note in zip(SUNG, [60, 63, 67.5, 64.5]):
            self.assertAlmostEqual(frequency(output, start + 0.1, end - 0.05), hz_of(note), delta=1)

    def test_the_picture_has_room_for_a_short_note_far_from_the_others(self):
        for far in (72, 50):
            notes = np.repeat([60, far, 62], [5 * RATE, RATE // 5, 5 * RATE - RATE // 5])
            phase = 2 * np.pi * np.cumsum(hz_of(notes + 0.2)) / RATE
            soundfile.write(self.folder / "in.wav",
                            sum(0.2 * np.sin(h * phase) / h for h in range(1, 9)), RATE)
            self.tune("--picture", "out.png")
            pixels = np.frombuffer(self.read("out.png", "-pix_fmt rgb24 -f rawvideo"), np.uint8)
            # The panel is 320 by 900 pixels, and shows 10 s.
            red, _, blue = pixels.reshape(-1, 1020, 3)[28:348, 44:944].astype(int).T
            orange = (red > 128) & (red > 2 * blue)
            rows = [np.flatnonzero(orange[round(90 * time)]).mean() for time in (3, 5.1, 8)]
            self.assertAlmostEqual(60 + 2 * (rows[1] - rows[0]) / (rows[2] - rows[0]), far, delta=1)

    def test_it_says_what_it_cannot_write(self):
        mix = "/usr/share/sonic-pi/samples/loop_amen_full.flac"
        self.assertIn("it is no lone voice", self.hpshift(mix, "out.wav", "preset=tune", "key=C",
                                                          "--write-midi", "notes.mid"))
        for cause, words in {"as with preset=tune": "--write-midi x.mid key=C",
                             "must end in .mid": "--write-midi x.wav preset=tune key=C",
                             "file of --midi": "--write-midi notes.mid --midi notes.mid",
                             "cannot be written": "--write-midi no/x.mid key=C preset=tune"
                             }.items():
            self.fail_with(cause, HPSHIFT, "in.wav", "x.flac", *words.split())


main()
