# SPDX-License-Identifier: GPL-2.0-or-later
"""What the hpshift command keeps of a file."""
import numpy as np
from common import RATE, frequency, main
from media import HPSHIFT, TONE, MediaCase

ENDINGS = ["wav", "flac", "ogg", "opus", "mp3", "m4a"]
TAGS = {"title": "Tüne $(x) \"a\" ! b", "artist": "Band", "album": "Record"}
CHAPTERS = """;FFMETADATA1
[CHAPTER]
TIMEBASE=1/1000
START=0
END=1200
title=Één
[CHAPTER]
TIMEBASE=1/1000
START=1200
END=2000
title=Two
"""


def metadata(tags):
    return [word for name, value in tags.items() for word in ("-metadata", f"{name}={value}")]


class Formats(MediaCase):
    def test_the_ending_chooses_the_codec_in_any_case(self):
        self.make("in.wav", TONE)
        for ending, codec in zip(ENDINGS, ["pcm_s16le", "flac", "vorbis", "opus", "mp3", "aac"]):
            name = f"out.{ending.upper()}"
            remarks = self.hpshift("in.wav", name, "shift=100", "key=C")
            self.assertEqual(remarks, "hpshift: in.wav: the rate goes from 44100 to 48000 Hz\n"
                             if codec == "opus" else "")
            self.assertEqual(self.probe(name)["codec_name"], codec)
            self.assertAlmostEqual(frequency(self.samples(name), 0.5, 1.5), 523.25, delta=0.3)
            self.assertEqual(len(self.second_opinion(name)),
                             2 * (48000 if codec == "opus" else RATE))

    def test_tags_and_cover_are_kept_and_untrue_tags_are_not(self):
        self.make("cover.jpg", "-f lavfi -i testsrc=s=64x64 -frames:v 1")
        untrue = {"REPLAYGAIN_TRACK_GAIN": "-7.00 dB", "R128_TRACK_GAIN": "-512"}
        for source in ("mp3", "flac", "m4a"):
            self.make(f"in.{source}", f"{TONE} -i cover.jpg -map 0 -map 1 -c:v copy "
                      "-disposition:v attached_pic", *metadata(TAGS | untrue))
            for ending in ENDINGS:
                remarks = self.hpshift(f"in.{source}", f"out.{ending}")
                found = self.probe(f"out.{ending}")
                what = (source, ending, found["tags"], remarks)
                self.assertEqual({name: found["tags"].get(name) for name in TAGS}, TAGS, what)
                self.assertEqual(found["covers"], 1, what)
                self.assertNotIn("cover", remarks, what)
                self.assertNotIn("gain", " ".join(found["tags"]), what)
                self.assertEqual("loudness" in remarks, source != "m4a", what)

    def test_chapters_follow_the_tempo(self):
        (self.folder / "chapters").write_text(CHAPTERS)
        for source in ("mp3", "opus", "mka", "m4a"):
            self.make(f"in.{source}", f"{TONE} -i chapters -map_chapters 1")
            for ending in ("flac", "ogg", "mp3", "mkv", "m4a", "wav"):
                self.hpshift(f"in.{source}", f"out.{ending}", "tempo=0.5")
                chapters = self.probe(f"out.{ending}")["chapters"]
                self.assertEqual([title for _, title in chapters], ["Één", "Two"], (source, ending))
                self.assertAlmostEqual(chapters[1][0], 2.4, delta=0.03)

    def test_depth_rate_and_samples_are_kept(self):
        for name, codec, rate in (("u8.wav", "pcm_u8", 8000), ("s16.wav", "pcm_s16le", 22050),
                                  ("s24.wav", "pcm_s24le", 96000), ("s32.wav", "pcm_s32le", 48000),
                                  ("f32.wav", "pcm_f32le", 44100), ("s24.flac", "flac", 48000),
                                  ("s24.m4a", "alac", 44100)):
            self.make(name, f"-f lavfi -i aevalsrc=0.3*sin(2000*t):d=1:s={rate} -c:a {codec}")
            self.assertEqual(self.hpshift(name, f"out-{name}", "strength=0"), "")
            old, new = self.probe(name), self.probe(f"out-{name}")
            for field in ("codec_name", "sample_rate", "bits_per_sample", "bits_per_raw_sample"):
                self.assertEqual(new.get(field), old.get(field), name)
            np.testing.assert_allclose(self.samples(f"out-{name}", ""), self.samples(name, ""),
                                       atol=1e-6)
        self.make("law.wav", f"{TONE} -c:a pcm_mulaw")
        self.assertEqual(self.hpshift("law.wav", "out.wav"), "")
        self.assertIn("from 32 to 24 bits", self.hpshift("f32.wav", "out.flac"))
        for ending in ENDINGS:
            self.hpshift("u8.wav", f"low.{ending}")
            self.assertEqual(self.probe(f"low.{ending}")["sample_rate"],
                             "48000" if ending == "opus" else "8000")

    def test_the_bit_rate_is_no_lower(self):
        noise = "-f lavfi -i anoisesrc=d=3:c=pink:r=48000:seed=1 -ac 2"
        for ending in ("mp3", "ogg", "opus", "m4a"):
            old = self.make(f"in.{ending}", f"{noise} -b:a 256k")
            self.hpshift(old, f"out.{ending}", "strength=0", "shift=5")
            self.assertGreater((self.folder / f"out.{ending}").stat().st_size,
                               0.95 * old.stat().st_size, ending)
        self.assertEqual(self.probe("out.mp3")["bit_rate"], "256000")

    def test_surround_keeps_its_places_or_is_mixed_down(self):
        waves = "|".join(f"0.2*sin(2*PI*{hz}*t)" for hz in (300, 400, 500, 60, 700, 800))
        self.make("in.wav", f"-f lavfi -i aevalsrc={waves}:c=5.1:d=1:s=48000")
        for ending in ("wav", "flac", "ogg", "opus", "m4a"):
            self.assertEqual(self.hpshift("in.wav", f"out.{ending}", "strength=0", "shift=10"), "")
            channels = self.samples(f"out.{ending}", f"-ar {RATE}").reshape(-1, 6).T
            self.assertEqual([round(frequency(channel, 0.2, 0.8)) for channel in channels],
                             [310, 410, 510, 70, 710, 810], ending)
        self.assertIn("mixed down", self.hpshift("in.wav", "out.mp3"))
        self.assertEqual(self.probe("out.mp3")["channels"], 2)

        self.make("ten.wav", f"-f lavfi -i aevalsrc={'|'.join(['sin(999*t)/4'] * 10)}:d=1")
        self.fail_with("it has 10 channels, and FLAC holds 8", HPSHIFT, "ten.wav", "ten.flac")
        self.hpshift("ten.wav", "out.wav")
        self.assertEqual(self.probe("out.wav")["channels"], 10)

    def test_a_video_keeps_its_picture_in_sync(self):
        """A flash and a beep begin together, at one second."""
        clip = ("-f lavfi -i color=c=black:s=64x64:r=25:d=2,geq=lum=255*gte(T\\,1):cb=128:cr=128 "
                "-f lavfi -i aevalsrc=0.3*sin(3000*t)*gte(t\\,1):d=2:s=48000")
        for source, ending in (("mp4", "mp4"), ("mkv", "mkv"), ("webm", "webm"), ("mkv", "mp4"),
                               ("mp4", "mkv")):
            self.make(f"in.{source}", clip + (" -c:v libvpx" if ending == "webm" else ""))
            for tempo in (1, 0.8):
                name = f"out.{ending}"
                remarks = self.hpshift(f"in.{source}", name, "shift=50", f"tempo={tempo}")
                self.assertEqual(remarks, "")
                frames = "-an -fps_mode passthrough -pix_fmt gray -f rawvideo"
                self.assertEqual(self.read(name, frames), self.read(f"in.{source}", frames))
                light = self.read(name, "-an -vf fps=200:start_time=0,scale=1:1 "
                                        "-pix_fmt gray -f rawvideo")
                sound = self.samples(name, f"-ar {RATE} -af aresample=async=1:first_pts=0")
                flash = np.argmax(np.frombuffer(light, np.uint8) > 128) / 200
                self.assertAlmostEqual(flash, 1 / tempo, delta=0.03, msg=name)
                beep = np.argmax(abs(sound) > 0.1) / RATE
                self.assertAlmostEqual(beep, flash, delta=0.03, msg=name)
        self.assertIn("the picture is left out", self.hpshift("in.mp4", "out.flac"))

    def test_an_upright_video_stays_so_or_gets_a_line(self):
        self.make("in.mp4", f"-f lavfi -i testsrc=s=64x32:d=1 {TONE} -pix_fmt yuv420p")
        movie = bytearray((self.folder / "in.mp4").read_bytes())
        matrix = movie.index(b"tkhd") + 44
        movie[matrix:matrix + 20] = np.array([0, 1 << 16, 0, -1 << 16, 0], ">i4").tobytes()
        (self.folder / "in.mp4").write_bytes(movie)
        for name in ("out.mp4", "out.mov", "out.mkv"):
            remarks = self.hpshift("in.mp4", name, "tempo=0.8")
            upright = b"\n32 64\n" in self.read(name, "-frames:v 1 -c:v pgm -f image2pipe")
            self.assertTrue(upright or name == "out.mkv", name)
            self.assertEqual("rotation" in remarks, not upright, name)

    def test_further_tracks_are_copied_or_counted(self):
        (self.folder / "in.srt").write_text("1\n00:00:01,000 --> 00:00:01,500\nHello\n")
        self.make("in.mkv", f"-f lavfi -i testsrc=s=64x32:d=2 {TONE} {TONE} -i in.srt "
                  "-map 0 -map 1 -map 2 -map 3 -c:s srt -c:a flac")
        self.assertEqual(self.hpshift("in.mkv", "out.mkv", "semitones=1"), "")
        self.assertEqual(len(self.probe("out.mkv")["streams"]), 4)
        self.assertIn("a further track", self.hpshift("in.mkv", "out.mkv", "tempo=0.5"))
        self.assertIn(b"00:00:02,000 --> 00:00:03,000", self.read("out.mkv", "-f srt"))
        self.fail_with("its picture (h264) cannot be copied", HPSHIFT, "in.mkv", "out.webm")

    def test_a_loud_master_does_not_clip(self):
        self.make("in.flac", "-i /usr/share/sonic-pi/samples/loop_amen_full.flac "
                  "-af volume=12dB,alimiter=limit=0.98:level=0")
        for ending in ENDINGS:
            for words in (["shift=83"], ["tempo=0.9"]):
                self.hpshift("in.flac", f"out.{ending}", *words)
                peak = abs(self.samples(f"out.{ending}", "-ar 192000")).max()
                self.assertTrue(0.7 < peak < 1, (ending, words, peak))
        self.assertIn("limiter=true",
                      self.hpshift("in.flac", "out.wav", "shift=83", "limiter=false"))

    def test_an_aiff_is_read_every_time(self):
        self.make("in.aiff", f"{TONE} -t 0.2 -c:a pcm_s24be")
        self.hpshift("--into", "out", *["in.aiff"] * 20)
        self.assertEqual(self.probe("out/in (20).aiff")["codec_name"], "pcm_s24be")

    def test_every_link_of_a_chained_ogg_is_read(self):
        links = [self.make(f"{n}.ogg", f"{TONE} -serial_offset {n} {options}").read_bytes()
                 for n, options in ((1, ""), (5, "-ac 2 -ar 22050"), (9, "-metadata title=Next"))]
        (self.folder / "in.ogg").write_bytes(b"".join(links))
        for name in ("out.wav", "out.ogg"):
            remarks = self.hpshift("in.ogg", name, "strength=0")
            self.assertEqual(remarks,
                             "hpshift: in.ogg: only the tags of its first piece are kept\n")
            audio = self.second_opinion(name)[:, 0]
            self.assertEqual(len(audio), 6 * RATE)
            self.assertEqual([frequency(audio, at, at + 1) for at in (0.5, 2.5, 4.5)], [440] * 3)


main()
