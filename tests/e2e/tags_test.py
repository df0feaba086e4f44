# SPDX-License-Identifier: GPL-2.0-or-later
"""The tags that the hpshift command carries over, as mutagen reads them."""
import struct

import mutagen
from common import RATE, main, write_tone
from media import TONE, MediaCase
from mutagen import id3, mp4


def chunks_of(path):
    data, at, found = path.read_bytes(), 12, {}
    while at < len(data):
        name, size = struct.unpack_from("<4sI", data, at)
        found[name] = data[at + 8:at + 8 + size]
        at += 8 + size + size % 2
    assert at == len(data) == struct.unpack_from("<I", data, 4)[0] + 8
    return found


class Tags(MediaCase):
    def test_an_mp3_keeps_its_frames_and_their_version(self):
        for version, year in ((3, id3.TYER), (4, id3.TDRC)):
            tag = id3.ID3()
            for frame in (year(text="1999"), id3.USLT(lang="deu", desc="a", text="la\nla"),
                          id3.TSRC(text="XXAAA9900001"), id3.TPUB(text="Label"),
                          id3.POPM(email="player", rating=196, count=7), id3.TKEY(text="Am"),
                          id3.PRIV(owner="shop", data=b"\0\1"), id3.TXXX(desc="Mine", text="calm"),
                          id3.APIC(mime="image/png", type=4, desc="back", data=b"picture")):
                tag.add(frame)
            tag.save(self.make("in.mp3", f"{TONE} -id3v2_version 0"), v2_version=version)
            self.assertIn("key", self.hpshift("in.mp3", "out.mp3", "semitones=1"))
            old, new = (id3.ID3(self.folder / name) for name in ("in.mp3", "out.mp3"))
            del old["TKEY"]
            self.assertEqual((new.version, new.pprint()), (old.version, old.pprint()))
        remarks = self.hpshift("in.mp3", "out.flac", "tempo=1")
        self.assertCountEqual(remarks.split("left out: ")[1].strip().split(", "), ["POPM", "PRIV"])

    def test_an_m4a_keeps_its_items(self):
        old = mp4.MP4(self.make("in.m4a", TONE))
        old.update({"©day": "1999", "©lyr": "la", "trkn": [(3, 12)], "rtng": [1], "tmpo": [120],
                    "----:org.example:Mine": b"calm"})
        old.save()
        self.assertIn("tempo", self.hpshift("in.m4a", "out.m4a", "tempo=0.9"))
        old, new = (mp4.MP4(self.folder / name) for name in ("in.m4a", "out.m4a"))
        for items in (old, new):
            items.pop("©too", None)
        del old["tmpo"]
        self.assertEqual(dict(new), dict(old))

    def test_common_and_odd_tags_survive_a_round_of_formats(self):
        wanted = {"date": ["1999-05-03"], "lyrics": ["la\nla"], "artist": ["One", "Two"],
                  "isrc": ["XXAAA9900001"], "tracknumber": ["3"], "mine": ["calm"]}
        old = mutagen.File(self.make("0.flac", TONE))
        old.update(wanted)
        old.save()
        names = ["0.flac", "1.m4a", "2.mp3", "3.wav", "4.ogg", "5.flac"]
        for source, output in zip(names, names[1:]):
            self.assertEqual(self.hpshift(source, output, "strength=0"), "")
        new = mutagen.File(self.folder / names[-1])
        self.assertEqual({name: new.get(name) for name in wanted}, wanted)

    def test_a_wav_keeps_its_timestamp_and_its_loop_follows_the_tempo(self):
        path = write_tone(self.folder / "in.wav", 440, 1)
        stamp = bytes(338) + struct.pack("<Q", 3600 * RATE) + bytes(256)
        extras = {b"bext": stamp, b"iXML": b"<BWFXML/>",
                  b"smpl": struct.pack("<4I12xI4x2I2I8x", 0, 0, 22676, 69, 1, 1, 0, 100, 900)}
        data = path.read_bytes() + b"".join(
            struct.pack("<4sI", name, len(body)) + body + bytes(len(body) % 2)
            for name, body in extras.items())
        path.write_bytes(struct.pack("<4sI", b"RIFF", len(data) - 8) + data[8:])
        self.assertEqual(self.hpshift("in.wav", "out.wav", "tempo=0.5"), "")
        found = chunks_of(self.folder / "out.wav")
        self.assertEqual((found[b"bext"], found[b"iXML"]), (stamp, extras[b"iXML"]))
        self.assertEqual(struct.unpack_from("<2I", found[b"smpl"], 44), (200, 1800))
        self.assertIn("left out: iXML, smpl", self.hpshift("in.wav", "out.flac", "tempo=1"))
        self.assertEqual(mutagen.File(self.folder / "out.flac")["time_reference"], ["158760000"])


main()
