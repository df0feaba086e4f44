# SPDX-License-Identifier: GPL-2.0-or-later
"""The same words mean the same in a pipeline, in the command and in the library."""
import ctypes
import os
import random
import re
import subprocess

import gi
import numpy as np
import soundfile
from common import BUILD, SOURCE, frequency, main, write_tone
from media import HPSHIFT, TONE, MediaCase

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

Gst.init(None)
LIBRARY = ctypes.CDLL(str(BUILD / "core/libhpshift-core.so"))
RATE = 16000
# A line has at most one word from each list.
WORDS = [
    ["preset=" + name for name in ("tune", "minor", "major", "voice-deep", "harmony", "radio")],
    ["key=Am", "key=E", "key=Eb", "key=F#dorian", "key=Gmaj"],
    ["semitones=-2", "semitones=0.5", "pitch=1.25", "to=A", "to=Am", "to=Dmaj"],
    ["scale=minor", "scale=blues"], ["root=Db", "root=g"], ["auto-key=yes", "auto-key=false"],
    ["mode=live", "mode=low-latency"], ["strength=0.5"], ["shift=30"], ["ties=up"], ["steps=-1"],
    ["snap_noise=0.5"], ["notes=C,E,G"], ["formant-shift=1.1"], ["tuning=432"], ["voices=2"],
]
# Unless they are named, the command chooses these itself for a file.
AS_ON_A_STREAM = ["limiter=false", "lookahead=0"]


def draw_line(draw):
    line = [draw.choice(words) for number, words in enumerate(WORDS)
            if draw.random() < (0.7 if number < 3 else 0.15)]
    # A stream finds its key as it goes, and a file before it begins, so here the key is named.
    names = [word.split("=")[0] for word in line]
    return line + ["key=C"] * ("to" in names and "key" not in names) + AS_ON_A_STREAM


class Words(MediaCase):
    def by_the_library(self, line, audio, names):
        effect, text, made = ctypes.c_void_p(), ctypes.c_char_p(), (ctypes.c_size_t * 3)()
        LIBRARY.hpshift_new(0, RATE, 1, ctypes.byref(effect))
        for word in line:
            self.assertEqual(LIBRARY.hpshift_set_text(effect, *word.encode().split(b"=")), 0, word)
        settings = {}
        for name in names:
            LIBRARY.hpshift_get_text(effect, name.encode(), ctypes.byref(text))
            settings[name] = text.value.decode()
        output = np.zeros_like(audio)
        LIBRARY.hpshift_process(effect, audio.ctypes, ctypes.c_size_t(len(audio)), output.ctypes,
                                ctypes.c_size_t(len(output)), made)
        rest = output[made[1]:]
        LIBRARY.hpshift_finish(effect, rest.ctypes, ctypes.c_size_t(len(rest)), made)
        LIBRARY.hpshift_free(effect)
        return settings, output

    def by_the_element(self, line):
        pipeline = Gst.parse_launch(
            f"filesrc location={self.folder}/in.wav ! wavparse ! hpshift name=it {' '.join(line)} "
            f"! filesink location={self.folder}/out.raw")
        element = pipeline.get_by_name("it")
        settings = {name: element.get_property(name)
                    for name in element.get_property_names() + ["preset", "key", "semitones", "to"]}
        pipeline.set_state(Gst.State.PLAYING)
        ending = Gst.MessageType.EOS | Gst.MessageType.ERROR | Gst.MessageType.WARNING
        kind = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, ending).type
        pipeline.set_state(Gst.State.NULL)
        self.assertEqual(kind, Gst.MessageType.EOS, line)
        return settings, np.fromfile(self.folder / "out.raw", "<f4")

    def test_any_line_gives_the_same_settings_and_samples_everywhere_in_any_order(self):
        time = np.arange(RATE // 2) / RATE
        audio = sum(np.sin(2 * np.pi * hz * k * time) / k / 20
                    for hz in (200, 257, 311) for k in range(1, 6)).astype("<f4")
        soundfile.write(self.folder / "in.wav", audio, RATE, "FLOAT")
        for seed in range(int(os.environ.get("HPSHIFT_SEEDS", 60))):
            draw = random.Random(seed)
            line = draw_line(draw)
            orders = [draw.sample(line, len(line)) for _ in range(3)]
            settings, samples = self.by_the_element(orders[0])
            texts, of_library = self.by_the_library(orders[1], audio, settings)
            for name, value in settings.items():
                if isinstance(value, bool):
                    self.assertEqual(texts[name], str(value).lower(), (line, name))
                elif hasattr(value, "value_nick") or not isinstance(value, (int, float)):
                    wanted = getattr(value, "value_nick", value or "")
                    self.assertEqual(texts[name], wanted, (line, name))
                else:
                    self.assertEqual(float(texts[name]), value, (line, name))
            self.hpshift("in.wav", "out.wav", *orders[2])
            of_command = soundfile.read(self.folder / "out.wav", dtype="float32")[0]
            np.testing.assert_array_equal(of_library, samples, line)
            np.testing.assert_array_equal(of_command, samples, line)

    def test_the_stretcher_transposes_as_the_command_does(self):
        self.make("in.wav", "-f lavfi -i sine=f=440:d=1 -c:a pcm_f32le")
        self.hpshift("in.wav", "out.wav", "tempo=0.8", "semitones=-2", "limiter=false")
        self.succeed("gst-launch-1.0", *"-q filesrc location=in.wav ! wavparse ! hpstretch "
                     "tempo=0.8 semitones=-2 ! wavenc ! filesink location=element.wav".split())
        np.testing.assert_array_equal(self.samples("out.wav"), self.samples("element.wav"))
        self.assertEqual(frequency(self.samples("out.wav"), 0.2, 1), 392)

    def test_to_reads_the_key_from_the_tags_of_real_files(self):
        for name, tag in ("in.mp3", "TKEY=Em"), ("in.flac", "INITIALKEY=Em"), ("in.ogg", "KEY=Em"):
            self.make(name, f"{TONE} -metadata {tag}")
            self.succeed("gst-launch-1.0", *f"-q filesrc location={name} ! decodebin "
                         "! audioconvert ! hpshift to=D ! wavenc ! filesink location=o.wav".split())
            self.assertEqual(frequency(self.samples("o.wav"), 0.1, 0.6), 392, name)

    def test_a_preset_that_an_element_has_saved_works_in_the_command(self):
        presets = self.folder / "gstreamer-1.0/presets"
        presets.mkdir(parents=True)
        (presets / "GstHpShift.prs").write_text(
            "[_presets_]\nelement-name=GstHpShift\n[mine]\nshift=100\n_meta/notes=\"D, A\"\n")
        write_tone(self.folder / "in.wav", 470, 1)
        self.hpshift("in.wav", "out.wav", "preset=mine", XDG_DATA_HOME=str(self.folder))
        self.assertEqual(frequency(self.samples("out.wav"), 0.2, 0.8), 587.25)

    def test_the_list_and_the_manual_show_what_each_preset_sets(self):
        page = (SOURCE / "docs/properties.md").read_text()
        names = re.findall(r"^  (\S+)", self.succeed(HPSHIFT, "--list").stdout.split("\n\n")[0],
                           re.M)
        self.assertIn("tune", names)
        for name in names:
            heading, sets, _ = self.succeed(HPSHIFT, "--list", name).stdout.splitlines()
            row = f"| `{name}` | {heading.split(': ')[1]} | `{sets.split('It sets')[1].strip()}` |"
            self.assertIn(row, page)
        self.fail_with("did you mean tune?", HPSHIFT, "--list", "tun")

    def test_playing_takes_every_word(self):
        chord = "+".join(f"sin(880*PI*2^({note - 69}/12)*{k}*t)/{9 * k ** 3}"
                         for note in (60, 64, 67) for k in (1, 2, 3))
        self.make("in.wav", f"-f lavfi -i aevalsrc={chord}:d=2")
        for typed, shown in (("to=Am", "A minor:.* C4 E4"), ("to=D", "Not snapped: D4 F#4 A4"),
                             ("key=D\nkey=auto", "C major: C4 E4 G4"),
                             ("length=1\nkey=in.wav\nsemitones=12", "C major: C5 E5 G5")):
            done = subprocess.run([HPSHIFT, "--play", "in.wav", "tempo=1"], cwd=self.folder,
                                  env=os.environ | {"GST_PLUGIN_FEATURE_RANK": "fakeaudiosink:MAX"},
                                  input=typed, text=True, capture_output=True, check=True)
            self.assertRegex(done.stdout, f"(?m)^{shown}$", done.stderr)
            self.assertNotRegex(done.stderr, "cannot|no property")


main()
