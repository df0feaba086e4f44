# SPDX-License-Identifier: GPL-2.0-or-later
"""What a listener would notice at once, in every mode and preset: clicks, holes and bursts."""
import configparser
import subprocess
from pathlib import Path

import numpy as np

from common import RATE, SOURCE, Case, decode, main

SAMPLES = Path("/usr/share/sonic-pi/samples")
SPEECH = Path("/usr/share/pocketsphinx/test/data/librivox")
IN_EVERY_MODE = ["shift=83", "shift=83 strength=0.5", "shift=83 snap-noise=0", "harmonics=1",
                 "harmonics=1 voices=1", "pitch=1.12 strength=0", "pitch=0.8 strength=0 formants=1"]


def filtered(audio, from_hz, to_hz):
    """Nothing passes at the first frequency, and all at the second."""
    size = 1 << len(audio).bit_length()
    share = ((np.fft.rfftfreq(size, 1 / RATE) - from_hz) / (to_hz - from_hz)).clip(0, 1)
    return np.fft.irfft(np.fft.rfft(audio, size) * np.sin(np.pi / 2 * share) ** 2)[:len(audio)]


def programme():
    """Speech, chords and mixes in turn, at -20 dBFS and with nothing above 5 kHz."""
    def loud(audio):
        audio = np.resize(audio, 3 * RATE)
        fade = np.minimum(np.arange(len(audio)), np.arange(len(audio))[::-1]).clip(0, 999) / 999
        return 0.1 * audio / audio.std() * fade

    guitar, choir, piano, drums, tune = (
        loud(decode(SAMPLES / f"{name}.flac"))
        for name in ("guit_em9", "ambi_choir", "ambi_piano", "loop_amen_full", "loop_garzul"))
    speech = loud(decode(min(SPEECH.glob("*.wav"))))
    pieces = [speech, guitar, choir, tune, loud(guitar + piano + drums), loud(speech + choir)]
    return filtered(np.concatenate(pieces), 5000, 4000)


def levels(audio):
    """In dB, for each 30 ms."""
    return 10 * np.log10((audio.reshape(-1, 1323) ** 2).mean(axis=1) + 1e-12)


class Harm(Case):
    audio = programme()

    def harm(self, element):
        line = (f"gst-launch-1.0 -q fdsrc ! rawaudioparse pcm-format=f32le sample-rate={RATE} "
                f"num-channels=1 ! {element} ! fdsink")
        output = np.frombuffer(subprocess.run(line.split(), stdout=subprocess.PIPE, check=True,
                                              input=self.audio.astype("<f4").tobytes()).stdout,
                               "<f4")
        # A step in the waveform shows above 12 kHz, where the input has nothing.
        loud = np.flatnonzero(abs(filtered(output, 11000, 13000)[:-RATE // 10]) > 1e-3)
        self.assertEqual(sorted(set(np.round(loud / RATE, 2))), [], f"clicks of {element}")
        return output

    def test_no_mode_makes_a_click_a_hole_or_a_burst(self):
        around = np.lib.stride_tricks.sliding_window_view(np.pad(levels(self.audio), 2, "edge"), 5)
        low, high = around.min(axis=1), around.max(axis=1)
        for mode in ("live", "low-latency", "balanced", "quality"):
            for words in IN_EVERY_MODE:
                after = levels(self.harm(f"hpshift mode={mode} {words}"))
                # In the longest window, a bass drum that falls in pitch may cancel itself once.
                self.assertLessEqual(sum((after - low)[low > -30] < -10), int(mode == "quality"),
                                     f"{mode} {words}")
                self.assertLess((after - high)[after > -30].max(), 10, f"{mode} {words}")

    def test_no_preset_clicks(self):
        presets = configparser.ConfigParser()
        presets.read(SOURCE / "core/settings/presets.prs")
        self.assertGreater(len(presets.sections()), 10)
        for name in presets.sections()[1:]:
            self.harm(f"hpshift @preset={name}")

    def test_stretching_does_not_click(self):
        for words in ("tempo=0.75", "tempo=2", "pitch=1.12", "pitch=0.75 formants=1"):
            self.harm(f"hpstretch {words}")


main()
