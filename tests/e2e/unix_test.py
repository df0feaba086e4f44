# SPDX-License-Identifier: GPL-2.0-or-later
"""The hpshift command among signals, pipes, links and folders."""
import os
import signal
import subprocess
import time
from pathlib import Path

from common import RATE, main, write_tone
from media import HPSHIFT, MediaCase

SLOW = "long.wav out.wav tempo=0.25 mode=live shift=9".split()


def has_written(process):
    try:
        return any(path.stat().st_size for path in Path(f"/proc/{process.pid}/fd").iterdir()
                   if path.stat().st_nlink == 0 or ".hpshift-" in os.readlink(path))
    except FileNotFoundError:
        assert process.poll() is None
        return False


class Unix(MediaCase):
    def setUp(self):
        super().setUp()
        write_tone(self.folder / "in.wav", 490, 2)

    def signalled(self, number, *command):
        """Sends the signal once a file that it writes has something in it. Returns the status."""
        with subprocess.Popen(command, cwd=self.folder, stdin=subprocess.PIPE,
                              env=os.environ | {"TMPDIR": str(self.folder)},
                              stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
            process.stdin.write(b"RIFF")
            process.stdin.flush()
            while not has_written(process):
                time.sleep(0.002)
            process.send_signal(number)
            status = process.wait(60)
            self.assertEqual(b"interrupted" in process.stderr.read(), status == 1)
        return status

    def test_no_room_or_a_signal_harms_no_file(self):
        (self.folder / "out.wav").write_text("precious")
        self.fail_with("out.wav cannot be written: File too large", "bash", "-c",
                       'ulimit -f 40; exec "$0" in.wav out.wav', HPSHIFT)
        write_tone(self.folder / "long.wav", 490, 300, rate=8000)
        before = self.contents()
        for number, words in ((signal.SIGINT, SLOW), (signal.SIGTERM, ["-", "out.wav"])):
            self.assertEqual(self.signalled(number, "env", "--default-signal", HPSHIFT, *words), 1)
            self.assertEqual(self.contents(), before)

    def test_killed_it_leaves_nothing(self):
        try:
            os.close(os.open(self.folder, os.O_TMPFILE | os.O_WRONLY))
        except OSError:
            self.skipTest("every file needs a name on this file system")
        write_tone(self.folder / "long.wav", 490, 300, rate=8000)
        before = self.contents()
        for words in ([*SLOW, "--picture", "out.png"], ["-", "out.wav"]):
            self.assertEqual(self.signalled(signal.SIGKILL, HPSHIFT, *words), -signal.SIGKILL)
            self.assertEqual(self.contents(), before)

    def test_under_nohup_it_goes_on(self):
        write_tone(self.folder / "long.wav", 490, 100, rate=8000)
        self.assertEqual(self.signalled(signal.SIGHUP, "nohup", HPSHIFT, *SLOW), 0)
        self.assertEqual(len(self.second_opinion("out.wav")), 400 * 8000)

    def test_it_reads_and_writes_pipes(self):
        self.succeed("bash", "-c", 'cat in.wav | "$0" /dev/stdin a.flac; '
                     'cat in.wav | "$0" - - --format mp3 | cat > b.mp3', HPSHIFT)
        for name in ("a.flac", "b.mp3"):
            self.assertEqual(len(self.second_opinion(name)), 2 * RATE)
        self.fail_with("needs --format", HPSHIFT, "in.wav", "-")

    def test_a_link_is_written_through_and_permissions_stay(self):
        (self.folder / "far").mkdir()
        (self.folder / "far/hop.wav").symlink_to("real.wav")
        (self.folder / "out.wav").symlink_to("far/hop.wav")
        self.hpshift("in.wav", "out.wav")
        (self.folder / "far/real.wav").chmod(0o640)
        self.hpshift("in.wav", "out.wav", "tempo=2")
        self.assertTrue((self.folder / "out.wav").is_symlink())
        self.assertEqual((self.folder / "far/real.wav").stat().st_mode & 0o777, 0o640)
        self.assertEqual(len(self.second_opinion("far/real.wav")), RATE)

    def test_a_folder_keeps_its_tree_and_is_not_fed_its_own_output(self):
        (self.folder / "album/two").mkdir(parents=True)
        for name in ("album/a.wav", "album/two/a.wav", "album/.hidden.wav"):
            write_tone(self.folder / name, 490, 0.2)
        (self.folder / "album/notes.txt").write_text("No audio.")
        for _ in range(2):
            done = self.succeed(HPSHIFT, "--into", "album/slow", "album", "tempo=0.5")
            self.assertEqual(done.stdout, "2 written, 0 failed, 1 copied, 1 passed over\n")
            self.assertIn(".hidden.wav is hidden", done.stderr)
        slow = self.folder / "album/slow"
        self.assertCountEqual(slow.rglob("*.*"),
                              [slow / "a.wav", slow / "two/a.wav", slow / "notes.txt"])


main()
