# SPDX-License-Identifier: GPL-2.0-or-later
"""The radio example, through a real Icecast on loopback, to a listener."""
import http.client
import os
import shutil
import socket
import subprocess
import sys
import time

import numpy as np

from common import RATE, SOURCE, Case, decode, frequency, main, write_tone

CONFIGURATION = """<icecast>
  <hostname>localhost</hostname>
  <limits><burst-size>400000</burst-size><queue-size>1000000</queue-size></limits>
  <authentication><source-password>{password}</source-password></authentication>
  <listen-socket><port>{port}</port><bind-address>127.0.0.1</bind-address></listen-socket>
  <paths><logdir>.</logdir><webroot>.</webroot><adminroot>.</adminroot></paths>
  <logging><accesslog>-</accesslog><errorlog>-</errorlog></logging>
  <security><chroot>0</chroot>{owner}</security>
</icecast>"""
NOBODY = "<changeowner><user>nobody</user><group>nogroup</group></changeowner>"


class Radio(Case):
    def start(self, *command, **options):
        process = subprocess.Popen(command, cwd=self.folder, **options)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def get(self, port, path, status):
        """Asks until the server gives this answer."""
        for _ in range(600):
            connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
            try:
                connection.request("GET", path)
                response = connection.getresponse()
                if response.status == status:
                    return response
            except ConnectionError:
                pass
            connection.close()
            time.sleep(0.05)
        self.fail(f"Icecast never answered {path} with {status}")

    def start_icecast(self, password):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        owner = NOBODY if os.geteuid() == 0 else ""
        (self.folder / "icecast.xml").write_text(
            CONFIGURATION.format(port=port, password=password, owner=owner))
        self.start(shutil.which("icecast2") or "icecast", "-c", "icecast.xml",
                   stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.get(port, "/hpshift.mp3", 404).close()
        return port

    def test_a_listener_hears_every_track_shifted_with_no_dropout(self):
        tracks = [write_tone(self.folder / "1.wav", 440, 2.5, 44100, 2),
                  write_tone(self.folder / "2.wav", 880, 2, 48000, 1),
                  write_tone(self.folder / "3.wav", 600, 2, 22050, 2),
                  write_tone(self.folder / "4.wav", 1320, 6, 44100, 1)]
        password = os.urandom(8).hex()
        port = self.start_icecast(password)
        station = self.start(sys.executable, SOURCE / "docs/examples/radio.py", f"--port={port}",
                             *tracks, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL,
                             env=os.environ | {"ICECAST_PASSWORD": password})

        stream = self.get(port, "/hpshift.mp3", 200)
        data = stream.read(int(7.2 * 192000 / 8))
        station.stdin.write(b"shift=-200\nroot=F#\n")
        station.stdin.close()
        (self.folder / "heard.mp3").write_bytes(data + stream.read())
        self.assertEqual(station.wait(30), 0)

        audio = decode(self.folder / "heard.mp3")
        step = RATE // 100
        blocks = audio[:len(audio) // step * step].reshape(-1, step)
        levels = 10 * np.log10(np.mean(blocks ** 2, axis=1) / (8000 / 32768) ** 2 * 2 + 1e-12)
        self.assertGreater(levels[20:-10].min(), -6)

        # The listener may have missed the first moments, so times count from the first change.
        heard = [frequency(audio, n / 100, n / 100 + 0.04, 10) for n in range(20, 720)]
        changes = [0.22 + next(n for n, hz in enumerate(heard) if abs(hz - note) < 20) / 100
                   for note in (987.77, 698.46, 1396.91)]
        np.testing.assert_allclose(np.diff(changes), [2, 2], atol=0.03)
        for seconds, wanted in ((-0.8, 523.25), (1, 987.77), (3, 698.46), (4.3, 1396.91)):
            start = changes[0] + seconds
            self.assertAlmostEqual(frequency(audio, start, start + 0.3), wanted, delta=0.3)
        self.assertAlmostEqual(frequency(audio, -0.6, -0.2), 1108.73, delta=0.3)


main()
