# SPDX-License-Identifier: GPL-2.0-or-later
"""What the demo plays: excerpts of the user's files, or else sounds from Debian's packages."""
import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

SECONDS = 20
SPEECH = "/usr/share/pocketsphinx/test/data/librivox/sense_and_sensibility_01_austen_64kb-0870.wav"
# Each word has a note for each syllable: its MIDI number as it is sung, and its beats.
SONG = {"Twinkle": [(50.3, 1), (49.65, 1)], "twinkle": [(56.6, 1), (57.35, 1)],
        "little": [(59.4, 1), (58.65, 1)], "star": [(56.65, 2)], "how": [(55.35, 1)],
        "I": [(54.75, 1)], "wonder": [(53.6, 1), (54.25, 1)], "what": [(52.4, 1)],
        "you": [(51.65, 1)], "are": [(50.35, 2)]}
BEAT_SECONDS = 0.55


@dataclass(frozen=True)
class Source:
    path: Path
    # What the command line calls it, and where it is from.
    name: str
    origin: str
    key: str = "auto"


def run(*command: str | Path) -> bytes:
    return subprocess.run(command, check=True, capture_output=True, stdin=subprocess.DEVNULL).stdout


def cut(source: str | Path, start: float, folder: Path, name: str) -> Path:
    """In stereo at the most, since the page has MP3s."""
    run("ffmpeg", "-v", "error", "-ss", str(start), "-t", str(SECONDS), "-i", f"file:{source}",
        "-map", "0:a:0", "-map_metadata", "-1", "-ar", "44100",
        "-af", "aformat=channel_layouts=mono|stereo,afade=d=0.01", folder / name)
    return folder / name


def excerpt(path: Path, folder: Path, name: str) -> Source:
    """From the middle, which is seldom silent."""
    facts = json.loads(run("ffprobe", "-v", "error", "-show_format", "-show_streams", "-of", "json",
                           f"file:{path}").decode(errors="replace"))
    if all(stream.get("codec_type") != "audio" for stream in facts["streams"]):
        raise ValueError(f"{path} has no audio")
    tags = {key.lower(): text for part in (*facts["streams"], facts["format"])
            for key, text in part.get("tags", {}).items()}
    start = max(0, int(float(facts["format"].get("duration", 0)) - SECONDS) // 2)
    shown = os.fsencode(path.name).decode(errors="replace")
    about = " by ".join(tags[key] for key in ("title", "artist") if key in tags)
    return Source(cut(path, start, folder, name), shown,
                  f"This is your {shown}" + (f" ({about})" if about else "") +
                  f", from {start // 60}:{start % 60:02} and for {SECONDS} seconds at the most.")


def singer(folder: Path) -> Source:
    lines = ['<?xml version="1.0"?>', '<!DOCTYPE SINGING PUBLIC "-//SINGING//DTD SINGING mark up'
             '//EN" "Singing.v0_1.dtd" []>', "<SINGING>"]
    for word, notes in SONG.items():
        hz = ",".join(f"{440 * 2 ** ((note - 69) / 12):.2f}" for note, _ in notes)
        seconds = ",".join(str(beats * BEAT_SECONDS) for _, beats in notes)
        lines.append(f'<PITCH FREQ="{hz}"><DURATION SECONDS="{seconds}">{word}</DURATION></PITCH>')
    (folder / "song.xml").write_text("\n".join([*lines, "</SINGING>"]))
    run("text2wave", "-eval", "(voice_kal_diphone)", "-mode", "singing", folder / "song.xml",
        "-o", folder / "sung.wav")
    return Source(cut(folder / "sung.wav", 0, folder, "voice.wav"), "voice.wav",
                  "This singer is synthetic: it is the speech synthesiser Festival, which was told "
                  "to miss each note by 25 to 40 cents.", "D")


def speaker(folder: Path) -> Source:
    return Source(cut(SPEECH, 0, folder, "speech.wav"), "speech.wav",
                  "This is a real reader from LibriVox, in Debian's pocketsphinx-testdata.")


def guitar(folder: Path) -> Source:
    return Source(cut("/usr/share/sonic-pi/samples/guit_em9.flac", 0, folder, "guitar.flac"),
                  "guitar.flac", "This is a recording of a guitar, from Debian's sonic-pi-samples.")


def band(folder: Path) -> Source:
    run("fluidsynth", "-niq", "-g0.5", "-r44100", "-F", folder / "band.wav",
        "/usr/share/sounds/sf2/TimGM6mb.sf2",
        "/usr/share/games/openttd/baseset/openmsx/relax_song.mid")
    return Source(cut(folder / "band.wav", 30, folder, "song.flac"), "song.flac",
                  "This band is synthetic: FluidSynth plays a piece from Debian's openttd-openmsx "
                  "on the samples of timgm6mb-soundfont.")
