# SPDX-License-Identifier: GPL-2.0-or-later
"""Usage: page.py PAGE.html [VOICE [SONG]]. Runs each use, and puts it all in one page."""
import base64
import html
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from string import Template

import sources
from sources import Source

HERE = Path(__file__).parent


def embedded(path: Path, kind: str) -> str:
    return f"data:{kind};base64,{base64.b64encode(path.read_bytes()).decode()}"


def section(title: str, source: Source, words: str, about: str) -> str:
    """A use that fails on the user's file shows the command's reason in the place of a player."""
    folder = source.path.parent
    arguments = ["out.mp3", *words.split(), "--picture", "out.png"]
    done = subprocess.run(["hpshift", source.path.name, *arguments], cwd=folder, text=True,
                          stdin=subprocess.DEVNULL, capture_output=True)
    name = "./" + source.name if source.name.startswith("-") else source.name
    texts = {"title": title, "about": about, "origin": source.origin,
             "command": shlex.join(["hpshift", name, *arguments]),
             "said": done.stderr.replace(source.path.name, source.name).strip()}
    safe = {key: html.escape(text) for key, text in texts.items()}
    player = ""
    if done.returncode == 0:
        # What is heard before goes through the same encoder and the same limiter.
        sources.run("hpshift", source.path, folder / "in.mp3", "strength=0")
        player = Template((HERE / "player.html").read_text()).substitute(
            safe, before=embedded(folder / "in.mp3", "audio/mpeg"),
            after=embedded(folder / "out.mp3", "audio/mpeg"),
            picture=embedded(folder / "out.png", "image/png"))
    else:
        print(texts["said"], file=sys.stderr)
    return Template("<section>\n<h2>$title</h2>\n<p>$about $origin</p>\n"
                    "<pre><code>$command</code><samp>$said</samp></pre>\n"
                    "$player</section>\n").substitute(safe, player=player)


def write_page(page: Path, given: list[Path], folder: Path) -> None:
    voice = sources.excerpt(given[0], folder, "voice.wav") if given else sources.singer(folder)
    song = sources.excerpt(given[1], folder, "song.flac") if given[1:] else sources.band(folder)
    mode = "major" if b" minor (" in sources.run("hpshift", "--key", song.path) else "minor"
    sections = [
        section("Shift and snap", song if given[1:] else sources.guitar(folder),
                "shift=100 key=Am",
                "Every partial goes up by 100 Hz, and then to the nearest note of A minor."),
        section("Tune a voice", voice, f"preset=tune key={voice.key}",
                "Each note is moved to the key, and its slides and vibrato stay."),
        section("Add a harmony", voice, f"preset=harmony key={voice.key}",
                "A second voice sings a third above, major or minor as the key has it."),
        section(f"Make a song {mode}", song, f"preset={mode} key=auto",
                "The third, sixth and seventh of its key move by a semitone, inside the mix."),
        section("Become another voice", voice if given else sources.speaker(folder),
                "preset=voice-deep", "The voice is lower, and comes from a larger throat."),
        section("Change the tempo", song, "tempo=0.75", "It is slower, at the same pitch.")]
    page.write_text(Template((HERE / "page.html").read_text()).substitute(
        sections="".join(sections)), encoding="utf-8")


if __name__ == "__main__":
    try:
        with tempfile.TemporaryDirectory() as scratch:
            write_page(Path(sys.argv[1]), [Path(name) for name in sys.argv[2:]], Path(scratch))
    except subprocess.CalledProcessError as failure:
        cause = failure.stderr.decode(errors="replace").strip()
        sys.exit(f"demo: {failure.cmd[0]} failed: {cause}")
    except ValueError as failure:
        sys.exit(f"demo: {failure}")
