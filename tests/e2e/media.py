# SPDX-License-Identifier: GPL-2.0-or-later
"""Makes files and reads them with FFmpeg's programs, and with others for a second opinion."""
import json
import subprocess

import mutagen.mp4
import numpy as np
import soundfile
from common import BUILD, RATE, Case

HPSHIFT = BUILD / "tools/hpshift"
TONE = "-f lavfi -i sine=f=440:d=2:r=44100"


class MediaCase(Case):
    def make(self, name, options, *more):
        self.succeed("ffmpeg", "-v", "error", "-y", *options.split(), *more, f"file:{name}")
        return self.folder / name

    def hpshift(self, *words, **environment):
        """Returns its remarks."""
        return self.succeed(HPSHIFT, *words, **environment).stderr

    def probe(self, name):
        """The first audio stream, with the tags of file and stream in small letters."""
        found = json.loads(self.succeed("ffprobe", "-v", "error", "-of", "json", "-show_format",
                                        "-show_streams", "-show_chapters", f"file:{name}").stdout)
        audio = next(stream for stream in found["streams"] if stream["codec_type"] == "audio")
        tags = found["format"].get("tags", {}) | audio.get("tags", {})
        return audio | {
            "tags": {name.lower(): value for name, value in tags.items()},
            "covers": sum(stream["disposition"]["attached_pic"] for stream in found["streams"]),
            "chapters": [(round(float(chapter["start_time"]), 2),
                          chapter.get("tags", {}).get("title")) for chapter in found["chapters"]],
            "streams": found["streams"],
        }

    def read(self, name, options):
        command = ["ffmpeg", "-v", "error", "-i", f"file:{name}", *options.split(), "-"]
        return subprocess.run(command, cwd=self.folder, capture_output=True, check=True).stdout

    def samples(self, name, options=f"-ac 1 -ar {RATE}"):
        return np.frombuffer(self.read(name, f"-vn {options} -f f32le"), "<f4")

    def second_opinion(self, name):
        """Frames by channels, without FFmpeg: from libsndfile, or from GStreamer and mutagen."""
        path = self.folder / name
        if path.suffix.lower() == ".flac":
            self.succeed("flac", "-st", path)
        if path.suffix.lower() != ".m4a":
            return soundfile.read(path, always_2d=True)[0]
        self.succeed("gst-launch-1.0", "-q", path.as_uri(), *"! decodebin ! audioconvert ! wavenc "
                     "! filesink location=opinion.wav".split())
        audio = soundfile.read(self.folder / "opinion.wav", always_2d=True)[0]
        info = mutagen.mp4.MP4(path).info
        # The track counts the encoder's delay too. GStreamer 1.22 drops a last packet that is
        # short, and 1.26 may give one frame more than the track has.
        length = round(info.length * info.sample_rate) - 1024
        self.assertIn(length - len(audio), range(-1, 1024))
        return np.pad(audio, ((0, 1024), (0, 0)))[:length]

    def contents(self):
        return {path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()}

    def fail_with(self, cause, *command, **environment):
        """With one line, and with every file as it was."""
        before = self.contents()
        done = self.attempt(*command, **environment)
        self.assertEqual(done.returncode, 1, (command, done.stderr))
        self.assertEqual(len((done.stdout + done.stderr).splitlines()), 1, done.stderr)
        self.assertIn(cause, done.stderr)
        self.assertEqual(self.contents(), before)
