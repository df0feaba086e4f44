# SPDX-License-Identifier: GPL-2.0-or-later
"""The examples, and what meson install leaves."""
import re
import subprocess
import sys
import time
import wave

import numpy as np
from common import BUILD, RATE, SOURCE, Case, decode, frequency, main, write_tone

EXAMPLES = BUILD / "tests/e2e"


class Examples(Case):
    def test_the_player_sweeps_the_shift(self):
        write_tone(self.folder / "in.wav", 1000, 7)
        self.succeed(EXAMPLES / "player", "in.wav", "wavenc ! filesink location=out.wav")
        audio = decode(self.folder / "out.wav")
        # 1200 and 800 Hz, on C minor pentatonic.
        self.assertAlmostEqual(frequency(audio, 1.8, 2.2), 1244.5, delta=0.3)
        self.assertAlmostEqual(frequency(audio, 5.8, 6.2), 784, delta=0.3)

    def test_the_python_example_shows_the_notes_as_the_key_changes(self):
        write_tone(self.folder / "in.wav", 630, 3.5)
        shown = self.succeed(sys.executable, SOURCE / "docs/examples/notes.py", "in.wav",
                             "fakesink sync=true").stdout
        self.assertRegex(shown, r"1\.0 s +c major +F5")
        self.assertRegex(shown, r"3\.3 s +g major +F#5")

    def test_a_phrase_is_heard_to_its_end_before_the_next_comes(self):
        (self.folder / "phrase").write_bytes((8000 * np.sin(np.arange(8000) / 9)).astype("<i2"))
        heard = self.folder / "heard"
        sink = f"filesink buffer-mode=unbuffered location={heard}"
        with subprocess.Popen([sys.executable, SOURCE / "docs/examples/talk.py", sink], text=True,
                              stdin=subprocess.PIPE) as talker:
            for phrases in (1, 2):
                print(self.folder / "phrase", file=talker.stdin, flush=True)
                give_up = time.time() + 60
                while not heard.exists() or heard.stat().st_size < 16000 * phrases:
                    self.assertLess(time.time(), give_up)
                    time.sleep(0.02)
        self.assertEqual(heard.stat().st_size, 32000)

    def test_a_split_clip_in_an_editor_plays_the_right_seconds(self):
        seconds = np.arange(12 * RATE) / RATE
        with wave.open(str(self.folder / "in.wav"), "wb") as file:
            file.setparams((1, 2, RATE, 0, "NONE", ""))
            steps = np.sin(2 * np.pi * 100 * (1 + np.floor(seconds)) * seconds)
            file.writeframes((8000 * steps).astype("<i2").tobytes())
        self.succeed(sys.executable, SOURCE / "docs/examples/editor.py", "in.wav", "4", "2",
                     "audioconvert ! wavenc ! filesink location=out.wav")
        audio = decode(self.folder / "out.wav")
        heard = [frequency(audio, at, at + 0.1, 10) for at in (0.2, 0.7, 1.2, 1.7)]
        self.assertEqual(heard, [500, 600, 700, 800])

    def test_a_host_may_do_what_it_likes_with_its_own_fftw(self):
        flags = self.succeed("pkg-config", "--cflags", "--libs", "gstreamer-1.0", "fftw3f").stdout
        self.succeed("cc", SOURCE / "tests/e2e/fftw_host.c", "-lfftw3f_omp", *flags.split(),
                     "-o", "host")
        self.assertLess(int(self.succeed("./host").stdout), 16)

    def test_the_core_works_alone(self):
        self.assertRegex(self.succeed(EXAMPLES / "core").stdout, "144000 frames at 52[34] Hz")

    def test_the_debug_log_names_the_way(self):
        for words, way in (("strength=0 shift=5", "shift"), ("mode=live", "partials"),
                           ("harmonics=1 voices=1", "solo")):
            line = f"audiotestsrc wave=saw freq=226 num-buffers=30 ! hpshift {words} ! fakesink"
            log = self.succeed("gst-launch-1.0", *line.split(), GST_DEBUG="hpshift:5").stderr
            self.assertEqual(re.findall(r"way: (\w+)", log)[-1], way)

    def test_python_tunes_an_array(self):
        write_tone(self.folder / "in.wav", 226, 2, channels=2)
        example = sys.executable, SOURCE / "docs/examples/tune.py", "in.wav", "out.wav"
        self.succeed(*example, "Bbm", LD_LIBRARY_PATH=BUILD / "core")
        audio = decode(self.folder / "out.wav")
        self.assertEqual(len(audio), 2 * RATE)
        self.assertAlmostEqual(frequency(audio, 1, 2), 233.08, delta=0.3)
        self.assertIn('key="H" cannot be used',
                      self.attempt(*example, "H", LD_LIBRARY_PATH=BUILD / "core").stderr)

    def test_the_library_goes_on_as_before_when_memory_runs_out(self):
        self.succeed(sys.executable, "-c", """if True:
            import resource
            from ctypes import *
            library, effect, size = CDLL("libhpshift-core.so.1"), c_void_p(), c_double(1)
            assert library.hpshift_new(0, 384000, 64, byref(effect)) == 0
            resource.setrlimit(resource.RLIMIT_AS, (1, -1))
            assert library.hpshift_set_text(effect, b"lookahead", b"1000") == 2
            resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
            assert library.hpshift_get(effect, b"lookahead", byref(size)) == 0 and size.value == 0
            rows = (c_void_p * 64)(*[addressof(row := (c_float * 9999)())] * 64)
            assert library.hpshift_run(effect, rows, rows, c_size_t(9999)) == 0
            """, LD_LIBRARY_PATH=BUILD / "core")

    def test_a_program_can_register_the_plugin_itself(self):
        self.assertIn("150 Hz", self.succeed(EXAMPLES / "static", GST_PLUGIN_PATH="").stdout)


class Install(Case):
    def test_what_is_installed_works_and_exports_only_its_own(self):
        self.succeed("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", self.folder)
        plugin, = self.folder.glob("**/gstreamer-1.0/libgsthpshift.so")
        library, = self.folder.glob("**/libhpshift-core.so")
        presets, = self.folder.glob("**/gstreamer-1.0/presets/GstHpShift.prs")
        listing = self.succeed("gst-inspect-1.0", "hpshift", GST_PLUGIN_PATH=plugin.parent,
                               GST_REGISTRY=self.folder / "registry").stdout
        self.assertIn(str(plugin), listing)
        for name in re.findall(r"^\[([a-z-]+)]", presets.read_text(), re.M):
            self.assertIn(f'"{name}"', listing)

        for binary, names in ((plugin, " gst_plugin_hpshift_"),
                              (library, r" hpshift(_\w+$|::Effect::[~\w=]+[(\[])")):
            for line in self.succeed("nm", "-DC", "--defined-only", binary).stdout.splitlines():
                self.assertRegex(line, names)
            self.assertIn("NODELETE", self.succeed("readelf", "-d", binary).stdout)

        flags = self.succeed("pkg-config", "--cflags", "--libs", "hpshift-core",
                             PKG_CONFIG_PATH=library.parent / "pkgconfig",
                             PKG_CONFIG_SYSROOT_DIR=self.folder).stdout.split()
        self.succeed("c++", "-std=c++20", SOURCE / "docs/examples/core.cc", *flags, "-o", "core")
        self.assertIn("144000", self.succeed("./core", LD_LIBRARY_PATH=library.parent).stdout)
        self.succeed("cc", "-std=c99", SOURCE / "docs/examples/callback.c", *flags, "-o", "tuner")
        self.assertEqual(self.succeed("./tuner", LD_LIBRARY_PATH=library.parent).stdout,
                         "226 Hz became 220 Hz, 63 frames late\n")

    def test_static_linking_gets_the_cpp_runtime_and_no_shared_library(self):
        flags = self.succeed("pkg-config", "--static", "--libs",
                             BUILD / "meson-private/hpshift-core.pc").stdout
        self.assertRegex(flags, r"-l(std)?c\+\+")
        self.assertNotRegex(flags, r"\.so\b")

    def test_the_debian_symbols_file_lists_what_the_library_exports(self):
        listing = self.succeed("nm", "-DC", "--defined-only", BUILD / "core/libhpshift-core.so")
        exported = {line.split(maxsplit=2)[2] for line in listing.stdout.splitlines()}
        entries = re.findall(r'^ (?:\((.*?)\)")?(.*)@Base',
                             (SOURCE / "debian/libhpshift-core1.symbols").read_text(), re.M)
        other_size = "arch-bits=32" if sys.maxsize > 2 ** 32 else "arch-bits=64"
        self.assertEqual(exported, {name for tags, name in entries if other_size not in tags})


main()
