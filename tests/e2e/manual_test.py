# SPDX-License-Identifier: GPL-2.0-or-later
"""The manual: its pipelines run, and its links lead somewhere."""
import re
import shutil

from common import BUILD, SOURCE, Case, decode, main, write_midi

PAGES = [SOURCE / "README.md", *sorted(SOURCE.glob("docs/*.md"))]
# A test has no sound card.
STAND_INS = {
    r"(auto|alsa)audiosink|alsasink[^!]*": "wavenc ! filesink location=played.wav",
    r"autoaudiosrc|alsasrc[^!]*": "audiotestsrc num-buffers=40 ",
    r"alsamidisrc[^!]*": "filesrc location=chords.mid ",
    r"^hpshift": str(BUILD / "tools/hpshift"),
}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


class Manual(Case):
    def test_every_recipe_and_every_pipeline_makes_a_sound(self):
        shutil.copy("/usr/share/sonic-pi/samples/ambi_piano.flac", self.folder / "song.flac")
        shutil.copy("/usr/share/pocketsphinx/test/data/cards/001.wav", self.folder / "voice.wav")
        shutil.copy("/usr/share/sonic-pi/samples/guit_em9.flac", self.folder / "band.flac")
        (self.folder / "just.scl").write_text(blocks(SOURCE / "docs/tuning.md", "scl")[0])
        write_midi(self.folder / "chords.mid", note=57, start=0, end=1)
        given = set(self.folder.iterdir())
        chosen = [line for page in PAGES for line in commands(page) if page.name == "recipes.md"
                  or line.startswith(("gst-launch-1.0", "hpshift ", "ffmpeg "))]
        self.assertGreater(len(chosen), 15)
        for command in chosen:
            for pattern, stand_in in STAND_INS.items():
                command = re.sub(pattern, stand_in, command)
            done = self.succeed("bash", "-ec", command, LADSPA_PATH=str(BUILD / "hosts/ladspa"))
            self.assertNotIn("WARNING", done.stdout + done.stderr, command)
            given |= set(self.folder.glob("*.mid"))
            result, = set(self.folder.iterdir()) - given
            self.assertGreater(abs(decode(result)).max(), 0.01, command)
            result.unlink()

    def test_every_link_leads_to_a_file_and_a_heading(self):
        for page in PAGES:
            for name, anchor in re.findall(r"]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
                target = page.parent / name if name else page
                self.assertTrue(target.exists(), f"{page.name}: {name}")
                if anchor:
                    headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
                    anchors = [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
                    self.assertIn(anchor, anchors, page.name)

    def test_the_readme_lists_every_page(self):
        for page in PAGES[1:]:
            self.assertIn(f"(docs/{page.name})", PAGES[0].read_text())


main()
