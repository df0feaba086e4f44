# SPDX-License-Identifier: GPL-2.0-or-later
"""MIDI files of real songs, against the times that mido gives them."""
from pathlib import Path

import mido
import numpy as np
from common import main, write_midi, write_tone
from media import HPSHIFT, MediaCase

SONGS = sorted(Path("/usr/share/games/openttd/baseset/openmsx").glob("*.mid"))
RATE = 8000


def lone_notes(song, channel):
    """The start, end and number of each note that sounds alone, unbent and with no pedal."""
    now, down, plain, notes = 0, set(), {"pitchwheel": True, "control_change": True}, []
    for message in song:
        if len(down) == 1 and all(plain.values()) and message.time > 0:
            start = notes.pop()[0] if notes and notes[-1][1:] == (now, *down) else now
            notes.append((start, now + message.time, *down))
        now += message.time
        if getattr(message, "channel", None) != channel:
            continue
        if message.type in ("note_on", "note_off"):
            sounds = message.type == "note_on" and message.velocity
            (down.add if sounds else down.discard)(message.note)
        elif message.type == "pitchwheel" or message.is_cc(64):
            plain[message.type] = message.value < 64 if message.is_cc() else message.pitch == 0
    return [note for note in notes if note[1] - note[0] > 0.17 and 36 <= note[2] < 96]


def note_in(audio, start, end):
    part = audio[round(start * RATE):round(end * RATE)]
    hz = abs(np.fft.rfft(part * np.hanning(len(part)), RATE)).argmax()
    return round(69 + 12 * np.log2(hz / 440))


def track(name, channel, notes, ticks=480):
    messages = [mido.MetaMessage("track_name", name=name)]
    for note in notes:
        messages += [mido.Message("note_on", channel=channel, note=note),
                     mido.Message("note_off", channel=channel, note=note, time=ticks)]
    return mido.MidiTrack(messages)


class Songs(MediaCase):
    def test_real_songs_keep_their_time_through_every_change_of_tempo(self):
        songs = {path: mido.MidiFile(path, clip=True) for path in SONGS}
        changing = [path for path, song in songs.items() if len(
            {each.tempo for part in song.tracks for each in part if each.type == "set_tempo"}) > 1]
        self.assertGreaterEqual(len(changing), 3)
        for path in changing:
            messages = list(songs[path])
            found = {each: lone_notes(messages, each) for each in range(16) if each != 9}
            channel = max(found, key=lambda each: len(found[each]))
            write_tone(self.folder / "in.wav", 335, songs[path].length, rate=RATE)
            words = ["midi-octaves=played", "mode=low-latency", f"midi-channel={channel + 1}"]
            self.hpshift("in.wav", "command.wav", "--midi", path, *words)
            self.succeed("gst-launch-1.0", "-q", "filesrc", f"location={path}", *"! effect.midi "
                         "filesrc location=in.wav ! wavparse ! hpshift name=effect".split(), *words,
                         *"! wavenc ! filesink location=element.wav".split())
            for name in ("command.wav", "element.wav"):
                audio = self.second_opinion(name)[:, 0]
                heard = [note_in(audio, start + 0.03, end - 0.03)
                         for start, end, _ in found[channel]]
                self.assertGreater(len(heard), 10, path)
                self.assertEqual(heard, [note for _, _, note in found[channel]], (path, name))

    def test_a_track_is_listed_and_chosen_by_number_or_name(self):
        write_tone(self.folder / "in.wav", 335, 1, rate=RATE)
        mido.MidiFile(tracks=[track("Tempo", 0, []), track("Mélodie", 0, [69, 72]),
                              track("Pad 1", 1, [64], 960), track("Pad 2", 2, [52], 960),
                              track("Kit", 9, [36])]).save(self.folder / "a.kar")
        rows = self.succeed(HPSHIFT, "--list", "a.kar").stdout.splitlines()
        self.assertEqual([" ".join(row.split()) for row in rows[1:]],
                         ["2 1 A4 to C5 2 Mélodie", "3 2 E4 to E4 1 Pad 1", "4 3 E3 to E3 1 Pad 2",
                          "5 10 drums 1 Kit"])
        words = "in.wav out.wav --midi a.kar midi-octaves=played".split()
        for choice, wanted in (("2", [69, 72]), ("MÉLO", [69, 72]), ("pad 2", [52, 52])):
            self.assertEqual(self.hpshift(*words, "--track", choice), "")
            audio = self.second_opinion("out.wav")[:, 0]
            self.assertEqual([note_in(audio, at, at + 0.3) for at in (0.1, 0.6)], wanted)
        self.assertIn("all 3 tracks are taken at once; --track", self.hpshift(*words))
        self.assertIn("midi-channel=", self.hpshift(*words, "--track", "kit"))
        self.fail_with('several tracks "pad"', HPSHIFT, *words, "--track", "pad")
        self.fail_with('no track "1" with notes', HPSHIFT, *words, "--track", "1")

    def test_a_bad_file_is_named_with_its_cause(self):
        write_tone(self.folder / "in.wav", 335, 1)
        (self.folder / "a.mid").write_bytes(SONGS[0].read_bytes()[:999])
        self.fail_with("a.mid is no MIDI file that can be read: it is cut off",
                       HPSHIFT, "in.wav", "out.wav", "--midi", "a.mid")

    def test_a_midi_file_as_the_input_is_played_by_gstreamer(self):
        write_midi(self.folder / "a.mid", note=69, start=0, end=1)
        self.hpshift("a.mid", "out.wav", "semitones=-12")
        self.assertEqual(note_in(self.samples("out.wav", f"-ac 1 -ar {RATE}"), 0.1, 0.6), 57)


main()
