# SPDX-License-Identifier: GPL-2.0-or-later
"""The LADSPA and LV2 plugins, in real hosts."""
import os
import re
from pathlib import Path

import numpy as np
from common import BUILD, RATE, SOURCE, frequency, main, write_tone
from media import HPSHIFT, MediaCase

BUNDLE = BUILD / "hosts/lv2/hpshift.lv2"
os.environ.update(LADSPA_PATH=str(BUILD / "hosts/ladspa"), LV2_PATH=str(BUILD / "hosts/lv2"))
LV2 = {"mono": r"lv2=p=urn\\:hpshift\\:mono", "stereo": r"lv2=p=urn\\:hpshift\\:stereo"}


class Hosts(MediaCase):
    def prepare(self, kind, *words):
        """Makes in.wav, and returns the element's samples of it."""
        channels = 1 if kind == "mono" else 2
        self.make("in.wav", "-i /usr/share/sonic-pi/samples/loop_amen.flac -af volume=0.3 "
                  f"-ac {channels} -c:a pcm_f32le")
        self.succeed("gst-launch-1.0", *"-q filesrc location=in.wav ! wavparse ! hpshift".split(),
                     *words, *"! wavenc ! filesink location=element.wav".split())
        return self.samples("element.wav", "").reshape(-1, channels)

    def assert_late(self, samples, wanted, delay):
        samples = samples.reshape(-1, wanted.shape[1])
        self.assertEqual(len(samples), len(wanted))
        self.assertFalse(samples[:delay].any())
        np.testing.assert_array_equal(samples[delay:], wanted[:len(wanted) - delay])

    def test_ffmpeg_gives_the_elements_samples_with_nothing_set_but_the_shift(self):
        for kind in ("mono", "stereo"):
            wanted = self.prepare(kind, "shift=83")
            ladspa = f"ladspa=hpshift:hpshift_{kind}:c=c0=83:latency=1"
            self.assert_late(self.samples("in.wav", f"-af {ladspa}"), wanted, 0)
            self.assert_late(self.samples("in.wav", f"-af {LV2[kind]}:c=shift=83"), wanted, 4095)

    def test_the_defaults_that_ladspa_cannot_name_are_the_elements_too(self):
        wanted = self.prepare("stereo", "shift=83", "echo-feedback=0.8", "harmonics=1",
                              "limiter=true")
        ladspa = "ladspa=hpshift:hpshift_stereo:c=c0=83|c20=0.8|c22=1|c26=1:latency=1"
        self.assert_late(self.samples("in.wav", f"-af {ladspa}"), wanted, 0)

    def test_lv2apply_gives_them_after_the_delay(self):
        wanted = self.prepare("stereo", "shift=-20.5", "mode=live", "notes=D,A")
        self.succeed("lv2apply", "-i", "in.wav", "-o", "out.wav", *"-c shift -20.5 -c mode 0 "
                     "-c note_d 1 -c note_a 1 urn:hpshift:stereo".split())
        self.assert_late(self.samples("out.wav", ""), wanted, 63)

    def test_a_port_that_comes_after_the_meters_works(self):
        wanted = self.prepare("mono", "semitones=-3", "key=C")
        self.assert_late(self.samples("in.wav", f"-af {LV2['mono']}:c=semitones=-3"), wanted, 4095)

    def test_talk_passes_through_both_plugins(self):
        reader = min(Path("/usr/share/pocketsphinx/test/data/librivox").glob("*.wav"))
        self.make("in.wav", f"-i {reader} -ar {RATE} -c:a pcm_f32le")
        spoken = self.samples("in.wav", "")[2 * RATE:6 * RATE]
        for plugin, delay in (("ladspa=hpshift:hpshift_mono:c=c0=40|c44=1:latency=1", 0),
                              (f"{LV2['mono']}:c=shift=40|talk=1", 4095)):
            heard = self.samples("in.wav", f"-af {plugin}")[delay:]
            np.testing.assert_array_equal(heard[2 * RATE:6 * RATE], spoken)

    def test_the_bundle_is_valid_and_has_every_preset_and_needs_no_feature(self):
        report = self.succeed("lv2_validate", *BUNDLE.parent.glob("*.lv2/*.ttl"))
        self.assertIn("Found 0 errors", report.stdout)
        info = self.succeed("lv2info", "urn:hpshift:stereo").stdout
        self.assertNotIn("Required Features", info)
        self.assertRegex(info, r"Has latency: +yes")
        listed = self.succeed(HPSHIFT, "--list").stdout.split("\n\n")[0]
        self.assertCountEqual(re.search(r"Presets:(.*?)\n\n", info, re.S)[1].split(),
                              re.findall(r"^  (\S+)", listed, re.M))

    def test_the_tuner_tunes_a_voice_as_it_loads_in_any_host(self):
        self.make("in.wav", "-i /usr/share/pocketsphinx/test/data/librivox/"
                  "sense_and_sensibility_01_austen_64kb-0880.wav -ar 44100 -c:a pcm_f32le")
        self.hpshift("in.wav", "element.wav", "preset=stage-tune", "scale=chromatic",
                     "limiter=false")
        wanted = self.samples("element.wav", "").reshape(-1, 1)
        for plugin in "ladspa=hpshift:hpshift_tune", r"lv2=p=urn\\:hpshift\\:tune":
            self.assert_late(self.samples("in.wav", f"-af {plugin}"), wanted, 63)
        ports = re.findall(r'" (in|out)put, control',
                           self.succeed("analyseplugin", "hpshift", "hpshift_tune").stdout)
        self.assertEqual(ports, ["in"] * 11 + ["out"] * 3)
        self.assertIn("Third above", self.succeed("lv2info", "urn:hpshift:tune").stdout)

    def test_they_export_only_their_entry_points_and_need_no_gstreamer(self):
        for path, entry in ((BUILD / "hosts/ladspa/hpshift.so", "ladspa_descriptor"),
                            (BUNDLE / "hpshift.so", "lv2_descriptor")):
            exported = self.succeed("nm", "-Dj", "--defined-only", path).stdout.split()
            self.assertEqual(exported, [entry])
            self.assertNotRegex(self.succeed("ldd", path).stdout, "gst|glib")

    def test_liquidsoap_plays_a_playlist_through_it(self):
        songs = [write_tone(self.folder / f"{hz}.wav", hz, 1, channels=2) for hz in (440, 600)]
        (self.folder / "songs.m3u").write_text("".join(f"{song}\n" for song in songs))
        (self.folder / "root.liq").write_text("settings.init.allow_root.set(true)\n")
        self.succeed("liquidsoap", "root.liq", SOURCE / "docs/examples/station.liq", "--",
                     "songs.m3u", "out.wav", HOME=str(self.folder),
                     LIQ_LADSPA_DIRS=os.environ["LADSPA_PATH"])
        audio = self.samples("out.wav")
        self.assertEqual([frequency(audio, at, at + 0.5) for at in (0.4, 1.4)], [523.25, 698.5])


main()
