# SPDX-License-Identifier: GPL-2.0-or-later
"""What people keep beside music: folders, recordings with odd clocks, audiobooks, and rare tags."""
import os
import shutil

import mutagen
import numpy as np
import soundfile
from common import RATE, main
from media import HPSHIFT, TONE, MediaCase
from mutagen import apev2, flac, id3

PICTURE = "-f lavfi -i testsrc=s=64x64:r=25:d=2"
WEBP = b"RIFF\x14\0\0\0WEBPVP8L\x08\0\0\0\x2f\0\0\0\x10\x88\x88\x08"


class Collections(MediaCase):
    def times(self, name, kind):
        return sorted(float(line) for line in self.succeed(
            "ffprobe", "-v", "error", "-select_streams", kind, "-show_entries", "packet=pts_time",
            "-of", "default=nw=1:nk=1", name).stdout.split())

    def test_content_says_what_is_audio_and_every_file_is_counted(self):
        (self.folder / "in/...And More").mkdir(parents=True)
        self.make("in/...And More/.5.flac", TONE)
        self.make("in/recording.0042", f"{TONE} -f flv")
        (self.folder / "in/cover.jpg").write_bytes(b"picture")
        (self.folder / "in/list.m3u").write_text("recording.0042\n")
        (self.folder / "in/bad.mp3").write_text("No audio.\n" * 99)
        done = self.attempt(HPSHIFT, "--into", "out", "in", "tempo=2")
        self.assertEqual(done.stdout, "2 written, 1 failed, 1 copied, 1 passed over\n")
        self.assertIn("list.m3u is no audio", done.stderr)
        self.assertEqual((self.folder / "out/cover.jpg").read_bytes(), b"picture")
        self.assertEqual(len(self.samples("out/...And More/.5.flac")), RATE)

    def test_only_what_is_missing_or_has_changed_is_done_again(self):
        (self.folder / "in").mkdir()
        for name in "abc":
            self.make(f"in/{name}.wav", TONE)
        self.hpshift("--into", "out", "in", "tempo=2")
        (self.folder / "out/a.wav").unlink()
        os.utime(self.folder / "out/b.wav", (0, 0))
        done = self.succeed(HPSHIFT, "--into", "out", "--skip-existing", "in", "tempo=0.5")
        self.assertEqual(done.stdout, "2 written, 0 failed, 1 done already\n")
        self.assertEqual([len(self.samples(f"out/{name}.wav")) / RATE for name in "abc"], [4, 4, 1])

    def test_joined_pieces_get_one_clock_for_sound_and_picture(self):
        first = self.make("a.ts", f"{PICTURE} {TONE} -c:v mpeg2video -c:a mp2").read_bytes()
        late = self.make("b.ts", "-i a.ts -c copy -output_ts_offset 5000").read_bytes()
        (self.folder / "in.ts").write_bytes(first + late + first * 4)
        self.hpshift("in.ts", "out.mkv", "tempo=2")
        picture = self.times("out.mkv", "v")
        self.assertAlmostEqual(picture[-1], 6, delta=0.15)
        self.assertAlmostEqual(self.times("out.mkv", "a")[-1], picture[-1], delta=0.08)

    def test_a_gap_stays_as_silence_without_a_picture_too(self):
        self.make("in.mka", f"{TONE} -af asetpts=PTS+gte(T\\,1)*3/TB -c:a pcm_s16le")
        self.hpshift("in.mka", "out.wav", "semitones=0")
        audio = self.samples("out.wav")
        self.assertAlmostEqual(len(audio) / RATE, 5, delta=0.002)
        self.assertEqual(abs(audio[round(1.1 * RATE):4 * RATE]).max(), 0)

    def test_the_pauses_of_a_memo_keep_their_length(self):
        speech, nothing = b"\x3c" + bytes(31), b"\x7c"
        (self.folder / "in.amr").write_bytes(b"#!AMR\n" + (speech * 25 + nothing * 75) * 2)
        self.assertEqual(self.hpshift("in.amr", "out.wav", "semitones=1"), "")
        self.assertEqual(soundfile.info(self.folder / "out.wav").duration, 4)

    def test_an_mp3_of_itunes_is_gapless_and_lines_up(self):
        self.make("in.wav", "-f lavfi -i aevalsrc=0.3*sin(3000*t*t):d=1")
        self.make("in.mp3", "-i in.wav -b:a 192k -write_xing 0 -id3v2_version 0")
        padding = len(self.samples("in.mp3")) - 576 - RATE
        tag = id3.ID3()
        tag.add(id3.COMM(0, "eng", "iTunSMPB", f" 00000000 {576:08X} {padding:08X} {RATE:016X}"))
        tag.save(self.folder / "in.mp3")
        self.hpshift("in.mp3", "out.wav", "semitones=0")
        np.testing.assert_allclose(self.samples("out.wav")[:-500], self.samples("in.wav")[:-500],
                                   atol=0.02)

    def test_further_formats_keep_length_and_tags(self):
        self.make("in.flac", f"{TONE} -metadata title=Tüt")
        for name in "out.m4b", "out.aiff", "out.mka", "out.wv":
            self.assertEqual(self.hpshift("in.flac", name, "tempo=2"), "")
            self.assertEqual(self.hpshift(name, "back.flac", "tempo=1"), "")
            self.assertEqual(len(self.samples("back.flac")), RATE, name)
            self.assertEqual(self.probe(name)["tags"]["title"], "Tüt", name)
        self.assertIn("cannot be gapless", self.hpshift("in.flac", "out.aac", "tempo=2"))
        self.assertEqual(self.probe("out.aac")["tags"]["title"], "Tüt")

    def test_a_lean_source_stays_lean_and_the_bit_rate_can_be_chosen(self):
        self.make("in.mp3", f"{TONE} -b:a 32k")
        for words, wanted in ([], "48000"), (["--bitrate", "128k"], "128000"):
            self.hpshift("in.mp3", "out.mp3", "semitones=1", *words)
            self.assertEqual(self.probe("out.mp3")["bit_rate"], wanted)
        self.fail_with("such as 64k", HPSHIFT, "in.mp3", "out.mp3", "--bitrate", "high")

    def test_a_file_gets_the_widest_layout_that_it_has_anywhere(self):
        parts = [self.make(f"{n}.ogg", f"{TONE} -serial_offset {n} {options}").read_bytes()
                 for n, options in ((1, "-ar 22050"), (5, "-ac 2"))]
        (self.folder / "in.ogg").write_bytes(b"".join(parts))
        self.hpshift("in.ogg", "out.flac", "semitones=1", "--picture", "out.png")
        self.assertEqual(self.second_opinion("out.flac").shape, (4 * RATE, 2))

    def test_a_microphone_that_becomes_a_subwoofer_gets_a_line(self):
        soundfile.write(self.folder / "in.wav", np.zeros((999, 6)), RATE)
        self.assertIn("fourth channel", self.hpshift("in.wav", "out.m4a", "semitones=1"))
        self.assertEqual(self.hpshift("in.wav", "out.flac", "semitones=1"), "")

    def test_a_further_track_that_does_not_fit_is_left_out(self):
        self.make("in.mkv", f"{PICTURE} {TONE} -map 0 -map 1 -map 1 -c:v mpeg4 -c:a flac")
        self.assertIn("a further track is left out", self.hpshift("in.mkv", "out.mov", "tempo=1"))

    def test_frames_go_from_mp3_to_mp3_as_they_are_or_are_named(self):
        self.make("in.mp3", f"{TONE} -id3v2_version 0")
        tag = id3.ID3()
        for frame in (id3.TMOO(1, "calm"), id3.TIPL(1, [["producer", "A"], ["tea", "B"]]),
                      id3.USLT(1, "eng", "", "[00:01.50]one"), id3.USLT(1, "deu", "", "eins")):
            tag.add(frame)
        tag.save(self.folder / "in.mp3")
        self.assertEqual(self.hpshift("in.mp3", "out.mp3", "tempo=0.25"), "")
        after = id3.ID3(self.folder / "out.mp3")
        self.assertEqual(set(after), set(tag))
        self.assertEqual(after["USLT::eng"].text, "[00:06.00]one")
        tag.save(self.folder / "in.mp3", v2_version=3)
        self.assertIn("TMOO", self.hpshift("in.mp3", "out.mp3", "tempo=1"))

    def test_loop_points_follow_the_tempo_and_the_rate(self):
        self.make("in.ogg", f"{TONE} -metadata LOOPSTART=22050")
        self.hpshift("in.ogg", "out.opus", "tempo=0.5")
        self.assertEqual(mutagen.File(self.folder / "out.opus")["LOOPSTART"], ["48000"])

    def test_a_cover_goes_by_its_content_or_is_named_as_lost(self):
        file, picture = flac.FLAC(self.make("in.flac", TONE)), flac.Picture()
        picture.data, picture.mime, picture.type = WEBP, "image/JPG", 19
        file.add_picture(picture)
        file.save()
        self.assertEqual(self.hpshift("in.flac", "out.mp3", "tempo=2"), "")
        cover = id3.ID3(self.folder / "out.mp3").getall("APIC")[0]
        self.assertEqual((cover.data, cover.mime, cover.type), (WEBP, "image/webp", 19))
        self.assertIn("the cover cannot", self.hpshift("in.flac", "out.m4a", "tempo=2"))

    def test_the_tags_of_a_track_and_a_location_are_kept(self):
        self.make("in.mka", f"{TONE} -metadata title=All -metadata:s title=One",
                  "-metadata:s", "artist=A")
        self.assertEqual(self.hpshift("in.mka", "out.mka", "tempo=2"), "")
        tags = self.probe("out.mka")["tags"]
        self.assertEqual((tags["title"], tags["artist"]), ("One", "A"))
        self.assertIn("title of the track", self.hpshift("in.mka", "out.flac", "tempo=2"))
        self.make("in.m4a", f"{TONE} -metadata title=Memo -metadata location=+48.8577+002.2950/")
        self.assertEqual(self.hpshift("in.m4a", "out.m4a", "tempo=2"), "")
        self.assertRegex(self.probe("out.m4a")["tags"]["location"], r"^\+48.857")

    def test_whole_files_with_tags_at_the_end_or_a_late_clock_are_not_damaged(self):
        with self.make("in.flac", TONE).open("ab") as file:
            file.write(b"TAG" + bytes(125))
        self.make("in.opus", f"{TONE} -output_ts_offset 100")
        shutil.copy(self.make("plain.mp3", TONE), self.folder / "in.mp3")
        tag = apev2.APEv2()
        like_frames = b"\xff\xfb\x90" * 999
        tag["Cover Art (Front)"] = apev2.APEValue(b"a\0" + WEBP + like_frames, apev2.BINARY)
        tag.save(self.folder / "in.mp3")
        for name in "in.flac", "in.opus", "in.mp3":
            self.assertEqual(self.hpshift(name, "out.mp3", "tempo=1"), "", name)
            self.hpshift("out.mp3", "back.wav", "tempo=1")
            self.assertAlmostEqual(len(self.samples("back.wav")) / RATE, 2, delta=0.01, msg=name)


main()
