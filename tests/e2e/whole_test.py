# SPDX-License-Identifier: GPL-2.0-or-later
"""The hpshift command loses no audio, and says so if its input has."""
import socket
import struct

import numpy as np
import soundfile
from common import RATE, main
from media import HPSHIFT, MediaCase

NOISE = "-f lavfi -i anoisesrc=d=4:r=44100:a=0.1:seed=1"


def checksum(data, bits, polynomial):
    value = 0
    for byte in data:
        value ^= byte << (bits - 8)
        for _ in range(8):
            value = (value << 1 ^ polynomial * (value >> (bits - 1))) % (1 << bits)
    return value.to_bytes(bits // 8, "big")


def flac_of_varying_blocks(sizes):
    """A constant level in each block, with no length in the header."""
    data = b"fLaC" + struct.pack(">IHH6xQ16x", 0x80000022, 16, 4608, RATE << 44 | 15 << 36)
    for first, size in zip(np.cumsum([0, *sizes]), sizes):
        head = b"\xff\xf9\x79\x08" + chr(first).encode() + struct.pack(">H", size - 1)
        frame = head + checksum(head, 8, 7) + b"\0\x10\0"
        data += frame + checksum(frame, 16, 0x8005)
    return data


class Whole(MediaCase):
    def test_a_click_stays_at_its_frame_in_a_file_of_the_same_length(self):
        random = np.random.default_rng(26)
        for frames in (11525, 11520, *random.integers(3000, 90000, 2)):
            click = np.zeros((frames, 2))
            click[2000] = 0.5
            soundfile.write(self.folder / "in.wav", click, 48000)
            for ending in ("flac", "ogg", "opus", "mp3", "m4a"):
                self.assertEqual(self.hpshift("in.wav", f"out.{ending}", "strength=0"), "")
                self.assertEqual(self.hpshift(f"out.{ending}", "back.wav", "strength=0"), "")
                for name in (f"out.{ending}", "back.wav"):
                    audio = self.second_opinion(name)[:, 0]
                    self.assertEqual((len(audio), audio.argmax()), (frames, 2000), (ending, name))

    def test_ffmpegs_own_m4a_is_read_to_the_frame(self):
        soundfile.write(self.folder / "in.wav", np.zeros(44177), RATE)
        self.make("in.m4a", "-i in.wav")
        self.hpshift("in.m4a", "out.wav", "strength=0")
        self.assertEqual(len(self.second_opinion("out.wav")), 44177)

    def test_a_flac_with_varying_blocks_and_no_length_is_whole(self):
        sizes = [1024, 4096, 576, 2048] * 6
        (self.folder / "in.flac").write_bytes(flac_of_varying_blocks(sizes))
        for ending in ("wav", "ogg", "m4a"):
            self.assertEqual(self.hpshift("in.flac", f"out.{ending}", "semitones=2"), "")
            self.assertEqual(len(self.second_opinion(f"out.{ending}")), sum(sizes))

    def test_rare_formats_and_files_from_pipes_are_read_without_a_remark(self):
        self.make("in.wav", NOISE)
        self.make("in.caf", "-i in.wav")
        self.make("in.aifc", "-i in.wav -c:a pcm_alaw")
        soundfile.write(self.folder / "rifx.wav", np.zeros(4 * RATE), RATE, endian="BIG")
        self.succeed("mpcenc", "--silent", "in.wav", "in.mpc")
        for ending in ("wav", "flac", "au", "mp3"):
            (self.folder / f"piped.{ending}").write_bytes(self.read("in.wav", f"-f {ending}"))
        with (self.folder / "piped.mp3").open("ab") as file:
            file.write(b"LYRICSBEGINLYR00002la000021LYRICS200TAG".ljust(164, b" "))
        for path in set(self.folder.iterdir()):
            self.assertEqual(self.hpshift(path, "out.flac", "semitones=1"), "", path)
            self.assertAlmostEqual(len(self.second_opinion("out.flac")) / RATE, 4, delta=0.06)

    def test_a_file_that_is_cut_off_or_damaged_says_so_and_a_whole_one_does_not(self):
        plain = ["wav", "aiff", "caf"]
        for name in plain + ["flac", "ogg", "opus", "mp3", "-write_xing 0 mp3", "mp2", "aac", "mka",
                             "wv", "-movflags faststart m4a"]:
            options, _, ending = name.rpartition(" ")
            path = self.make(f"in.{ending}", f"{NOISE} {options}")
            whole = path.read_bytes()
            self.assertEqual(self.hpshift(path, "out.wav", "strength=0"), "", name)
            half = len(whole) * 6 // 10 + 13
            holed = whole[:half] + bytes(range(256)) * 8 + whole[half + 2048:]
            for bad in [whole[:half]] + [holed] * (name not in plain):
                path.write_bytes(bad)
                self.assertIn("cut off or damaged", self.hpshift(path, "out.wav", "mix=0"), name)
                self.assertGreater(len(self.samples("out.wav")) / RATE, 1.8, name)
        path = self.make("in.m4a", NOISE)
        path.write_bytes(path.read_bytes()[:5000])
        self.fail_with("cut off", HPSHIFT, "in.m4a", "out.wav")

    def test_a_wav_whose_sizes_have_wrapped_is_read_to_its_end(self):
        """It is sparse: 4 GB and a second of silence, in 8 channels of doubles."""
        rate, frame = 96000, 64
        with (self.folder / "in.wav").open("wb") as file:
            file.write(struct.pack("<4sI8sIHHIIHH4sI", b"RIFF", rate * frame + 36, b"WAVEfmt ", 16,
                                   3, 8, rate, rate * frame, frame, 64, b"data", rate * frame))
            file.truncate(44 + 2**32 + rate * frame)
        self.assertNotIn("cut off", self.hpshift("in.wav", "out.flac", "tempo=4", "limiter=false"))
        self.assertEqual(soundfile.info(self.folder / "out.flac").frames, (2**26 + rate) // 4)

    def test_a_playlist_fetches_nothing(self):
        with socket.create_server(("127.0.0.1", 0)) as server:
            (self.folder / "in.m3u8").write_text(
                "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n"
                f"http://127.0.0.1:{server.getsockname()[1]}/a.ts\n#EXT-X-ENDLIST\n")
            self.fail_with("in.m3u8 could not be processed", HPSHIFT, "in.m3u8", "out.wav")
            server.setblocking(False)
            self.assertRaises(BlockingIOError, server.accept)


main()
