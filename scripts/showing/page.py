# SPDX-License-Identifier: GPL-2.0-or-later
"""Usage: page.py PAGE.html [VOICE [SONG]]

Runs the pipeline of each use, and writes one page that holds all the sounds and pictures.
"""
import base64
import html
import itertools
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from string import Template

import sources
from uses import Use, all_uses

HERE = Path(__file__).resolve().parent


def filled(template: str, **fields: str) -> str:
    return Template((HERE / template).read_text(encoding="utf-8")).substitute(fields)


def data_url(data: bytes, kind: str) -> str:
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"


def mp3_url(*names: str) -> str:
    """The sum of these files as an MP3. Before and after both go through this one encoder."""
    inputs = [word for name in names for word in ("-i", name)]
    sources.run("ffmpeg", "-v", "error", "-y", *inputs, "-filter_complex",
                f"amix=inputs={len(names)}:normalize=0", "-q:a", "2", "out.mp3")
    return data_url(Path("out.mp3").read_bytes(), "audio/mpeg")


def report_on_talk(source: str, start: float, end: float) -> str:
    """Says for how long out.wav equals the source during the talk, to a tenth of a second."""
    before, after = sources.read(source, 2), sources.read("out.wav", 2)
    size = 2 * sources.RATE // 10

    def is_untouched(tenth: int) -> bool:
        return before[tenth * size:(tenth + 1) * size] == after[tenth * size:(tenth + 1) * size]

    runs = [list(tenths) for untouched, tenths
            in itertools.groupby(range(len(before) // size), is_untouched) if untouched]
    longest = max((run for run in runs if run[0] < 10 * end and run[-1] > 10 * start),
                  key=len, default=None)
    said = f"The talk lasts from {start:.1f} to {end:.1f} s."
    if longest is None:
        return f"{said} In this render, it was not recognised."
    return (f"{said} From {longest[0] / 10:.1f} to {(longest[-1] + 1) / 10:.1f} s, the pipeline's "
            "output equals its input, sample for sample.")


def marked_up(pipeline: str) -> str:
    """The pipeline as HTML, in which hpshift's element and its properties stand out."""
    return re.sub(r"(?<=! )hp(shift|stretch) .*(?= \\)", r"<b>\g<0></b>", html.escape(pipeline))


def cause_of(failure: subprocess.CalledProcessError) -> str:
    return f"{failure.cmd[0]} failed: {failure.stderr.decode(errors='replace').strip()}"


def section(use: Use) -> str:
    """Runs the very line that it shows. If that fails, the reason takes the place of the player."""
    played = [use.source, *([use.backing] if use.backing else [])]
    about = use.about
    try:
        sources.run(*shlex.split(use.pipeline().replace("\\\n", "")))
        sources.run(*use.command())
    except subprocess.CalledProcessError as failure:
        print(f"demo: {use.title}: {cause_of(failure)}", file=sys.stderr)
        player, figure = f"<pre><samp>{html.escape(cause_of(failure))}</samp></pre>", ""
    else:
        if use.talk:
            about += " " + report_on_talk(use.source.name, *use.talk)
        title = html.escape(use.title)
        player = filled("player.html", title=title, after=mp3_url("out.wav"),
                        before=mp3_url(*(source.name for source in played)))
        figure = filled("figure.html", title=title, command=html.escape(shlex.join(use.command())),
                        subject="the voice without the band" if use.backing else "the same sound",
                        picture=data_url(Path("out.png").read_bytes(), "image/png"))
    return filled("section.html", title=html.escape(use.title), about=html.escape(about),
                  origin=html.escape(" ".join(source.origin for source in played)),
                  pipeline=marked_up(use.pipeline()), player=player, figure=figure)


def main(page: Path, voice: Path | None = None, song: Path | None = None) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        first, *others = [section(use) for use in all_uses(voice, song)]
    page.write_text(filled("page.html", first=first, others="".join(others)), encoding="utf-8")


if __name__ == "__main__":
    try:
        main(*(Path(name).absolute() for name in sys.argv[1:]))
    except subprocess.CalledProcessError as error:
        sys.exit(f"demo: {cause_of(error)}")
    except ValueError as error:
        sys.exit(f"demo: {error}")
