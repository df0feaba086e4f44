# SPDX-License-Identifier: GPL-2.0-or-later
"""The hpshift command spoils no file, and calls none damaged that is whole."""
import os
import struct

import numpy as np
import soundfile
from common import RATE, SOURCE, main, write_midi, write_tone
from media import HPSHIFT, TONE, MediaCase
from mutagen import flac, id3

NOISE = "-f lavfi -i anoisesrc=d=4:r=44100:a=0.1:seed=1"
ACCESS_LIST = "system.posix_acl_access"


def adts_frames(data):
    """The frames behind the ID3 tag. They have to reach exactly to the end of the file."""
    at = 10 + sum(byte << shift for byte, shift in zip(data[6:10], (21, 14, 7, 0)))
    frames = []
    while at < len(data):
        assert data[at:at + 2] == b"\xff\xf1", f"no frame begins at byte {at}"
        frames.append(data[at:at + (int.from_bytes(data[at + 3:at + 6], "big") >> 5 & 0x1FFF)])
        at += len(frames[-1])
    assert at == len(data)
    return frames


def access_list(user):
    """The owner and one more user may read and write, and nobody else may."""
    nobody = 0xFFFFFFFF
    entries = [(1, 6, nobody), (2, 6, user), (4, 0, nobody), (0x10, 6, nobody), (0x20, 0, nobody)]
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHI", *entry) for entry in entries)


class Safety(MediaCase):
    def mischief(self, kind):
        """The environment in which mischief.c does this to the command."""
        library = self.folder / "mischief.so"
        if not library.exists():
            flags = self.succeed("pkg-config", "--cflags", "libavformat").stdout.split()
            self.succeed("cc", "-shared", "-fPIC", SOURCE / "tests/e2e/mischief.c", *flags,
                         "-o", library)
        return {"LD_PRELOAD": str(library), "MISCHIEF": kind}

    def test_a_tag_goes_in_front_of_audio_that_looks_like_one(self):
        self.make("in.flac", f"{NOISE} -metadata title=Song")
        self.hpshift("in.flac", "out.aac", "strength=0", **self.mischief("lookalike"))
        data = (self.folder / "out.aac").read_bytes()
        frames = adts_frames(data)
        self.assertEqual(len(frames), np.ceil(4 * RATE / 1024) + 1)
        self.assertTrue(all(b"ID3\4" in frame for frame in frames))
        self.assertEqual(id3.ID3(self.folder / "out.aac")["TIT2"].text, ["Song"])

    def test_an_output_that_reads_back_damaged_or_too_long_is_refused(self):
        self.make("in.wav", NOISE)
        for kind, name in (("spoil", "out.flac"), ("spoil", "out.wv"), ("spoil", "out.ogg"),
                           ("repeat", "out.aac")):
            self.fail_with("read back", HPSHIFT, "in.wav", name, "strength=0",
                           **self.mischief(kind))

    def test_a_cover_of_megabytes_hides_no_audio(self):
        file, picture = flac.FLAC(self.make("in.flac", TONE)), flac.Picture()
        picture.data = b"\xff\xd8" + np.random.default_rng(1).bytes(3 << 20)
        picture.mime, picture.type = "image/jpeg", 3
        file.add_picture(picture)
        file.save()
        for name, other in (("out.aac", "misnamed.mp3"), ("out.mp3", "misnamed.aac")):
            self.hpshift("in.flac", name, "semitones=1")
            self.assertEqual(id3.ID3(self.folder / name).getall("APIC")[0].data, picture.data)
            (self.folder / name).rename(self.folder / other)
            self.assertEqual(self.hpshift(other, "back.wav", "tempo=1").count("damaged"), 0)
            self.assertAlmostEqual(len(self.samples("back.wav")) / RATE, 2, delta=0.05)

    def test_a_batch_has_one_thread_in_taglib_at_a_time(self):
        self.make("in.flac", f"{TONE} -t 0.1 -metadata title=Song -metadata artist=Singer")
        for ending in ("m4a", "mp3", "wav"):
            self.hpshift("--into", "out", "--format", ending, *["in.flac"] * 4, "semitones=1",
                         **self.mischief("crowd"))
            made = [path.read_bytes() for path in self.folder.glob(f"out/*.{ending}")]
            self.assertEqual((len(made), len(set(made))), (4, 1))

    def test_an_error_in_the_log_of_a_whole_file_is_no_damage(self):
        for ending in ("webm", "mka", "opus", "flac", "m4a", "mp3", "wav"):
            self.make(f"in.{ending}", "-f lavfi -i sine=f=440:d=2:r=48000")
            said = self.hpshift(f"in.{ending}", f"out.{ending}", "semitones=1",
                                **self.mischief("complain"))
            self.assertNotIn("damaged", said, ending)

    def test_a_frame_that_fails_its_checksum_becomes_silence_of_its_length(self):
        for name in ("in.flac", "in.wv"):
            data = bytearray(self.make(name, f"{NOISE} -sample_fmt s16p" if name == "in.wv"
                                       else NOISE).read_bytes())
            data[len(data) // 2] ^= 1
            (self.folder / name).write_bytes(data)
            self.assertIn("damaged", self.hpshift(name, "out.wav", "mix=0"))
            audio = soundfile.read(self.folder / "out.wav")[0]
            self.assertEqual(len(audio), 4 * RATE)
            self.assertIn(bytes(8 * 4000), abs(audio).tobytes())

    def test_one_wrong_bit_anywhere_in_an_ogg_is_noticed(self):
        whole = self.make("in.ogg", NOISE).read_bytes()
        for at in np.random.default_rng(2).integers(len(whole) // 3, len(whole), 8):
            spoilt = whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1:]
            (self.folder / "in.ogg").write_bytes(spoilt)
            self.assertIn("damaged", self.hpshift("in.ogg", "out.wav", "tempo=1"), at)

    def test_no_file_that_is_read_is_written_over(self):
        write_tone(self.folder / "in.wav", 490, 0.2)
        self.make("band.wav", "-f lavfi -i aevalsrc=(sin(1644*t)+sin(2071*t)+sin(2463*t))/4:d=4")
        (self.folder / "link.wav").symlink_to("band.wav")
        (self.folder / "tuning.png").write_text("\n1\n150.0\n")
        write_midi(self.folder / "notes.wav", 60, 0, 1)
        for words in ("band.wav key=band.wav", "link.wav key=./band.wav",
                      "notes.wav --midi notes.wav",
                      "out.wav scala-file=tuning.png key=C --picture tuning.png"):
            self.fail_with("itself; choose another name", HPSHIFT, "in.wav", *words.split())
        (self.folder / "songs").mkdir()
        write_tone(self.folder / "songs/band.wav", 490, 0.2)
        before = self.contents()
        done = self.attempt(HPSHIFT, "--into", ".", "songs/band.wav", "key=band.wav")
        self.assertEqual((done.stdout, self.contents()), ("0 written, 1 failed\n", before))

    def test_a_replaced_output_keeps_its_access_list_or_its_lack_of_one(self):
        write_tone(self.folder / "in.wav", 490, 0.2)
        shared, plain = self.folder / "shared.wav", self.folder / "plain.wav"
        shared.touch()
        plain.touch(0o640)
        try:
            os.setxattr(shared, ACCESS_LIST, access_list(1234))
        except OSError:
            self.skipTest("this file system has no access control lists")
        os.setxattr(self.folder, "system.posix_acl_default", access_list(5678))
        for path in (shared, plain):
            self.hpshift("in.wav", path, "semitones=1")
        self.assertEqual(os.getxattr(shared, ACCESS_LIST), access_list(1234))
        self.assertNotIn(ACCESS_LIST, os.listxattr(plain))
        self.assertEqual(plain.stat().st_mode & 0o777, 0o640)


main()
