# SPDX-License-Identifier: GPL-2.0-or-later
"""What the demo plays: excerpts of the user's files, or else sounds from Debian's packages.

Each function that returns a Source writes its file into the current folder, under the name by
which the pipelines read it.
"""
import json
import os
import re
import subprocess
from array import array
from dataclasses import dataclass
from pathlib import Path

import score

RATE = 44100
# The longest that an excerpt may be.
SECONDS = 20
# Every source is brought to this peak, which leaves room for the effect.
PEAK = 0.5
# The station plays this much of a song on each side of the talk.
STATION_SONG_SECONDS = 9
READINGS = [f"/usr/share/pocketsphinx/test/data/librivox/sense_and_sensibility_01_austen_64kb-{n}"
            ".wav" for n in ("0870", "0880", "0890")]
SOUND_FONT = "/usr/share/sounds/sf2/TimGM6mb.sf2"
RAW = "-f", "f32le", "-ar", str(RATE)


@dataclass(frozen=True)
class Source:
    name: str
    # Sentences for the page, which say where the sound is from and whether it is synthetic.
    origin: str


def run(*command: str | Path, given: bytes = b"") -> bytes:
    return subprocess.run(command, check=True, capture_output=True, input=given).stdout


def read(path: str | Path, channels: int, start: float = 0,
         seconds: float = 3600) -> "array[float]":
    """Interleaved samples at RATE."""
    return array("f", run("ffmpeg", "-v", "error", "-ss", str(start), "-t", str(seconds),
                          "-i", f"file:{path}", "-map", "0:a:0", *RAW, "-ac", str(channels), "-"))


def write(name: str, samples: "array[float]", channels: int, *options: str) -> None:
    """Writes 16 bits. The options are FFmpeg's, for the output."""
    run("ffmpeg", "-v", "error", "-y", *RAW, "-ac", str(channels), "-i", "-", *options,
        "-sample_fmt", "s16", name, given=samples.tobytes())


def levelled(samples: "array[float]", peak: float = PEAK) -> "array[float]":
    """At this peak, and faded in and out so that a cut does not click."""
    gain = peak / max(max(samples, default=0), -min(samples, default=0), 1e-3)
    result = array("f", [gain * sample for sample in samples])
    fade_samples = min(RATE // 50, len(result) // 2)
    for n in range(fade_samples):
        result[n] *= n / fade_samples
        result[-1 - n] *= n / fade_samples
    return result


def silence(seconds: float, channels: int) -> "array[float]":
    return array("f", [0]) * (channels * round(seconds * RATE))


def key_of(source: Source) -> tuple[str, str, float] | None:
    """The root, "major" or "minor", and the confidence, if the command finds a key."""
    said = subprocess.run(["hpshift", "--key", source.name], capture_output=True, text=True).stdout
    found = re.search(r": (\S+) (major|minor) \(confidence ([\d.]+)", said)
    return (found[1], found[2], float(found[3])) if found else None


def excerpt(path: Path, name: str) -> Source:
    """The middle of a user's file, which is seldom silent, in mono or stereo."""
    facts = json.loads(run("ffprobe", "-v", "error", "-show_format", "-show_streams", "-of", "json",
                           f"file:{path}").decode(errors="replace"))
    shown = os.fsencode(path.name).decode(errors="replace")
    streams = [stream for stream in facts["streams"] if stream.get("codec_type") == "audio"]
    start = max(0, int(float(facts["format"].get("duration", 0)) - SECONDS) // 2)
    channels = 1 if streams and streams[0].get("channels") == 1 else 2
    if not streams or not (samples := read(path, channels, start, SECONDS)):
        raise ValueError(f"{shown} has no audio")
    write(name, levelled(samples), channels)
    tags = {key.lower(): text for part in (*facts["streams"], facts["format"])
            for key, text in part.get("tags", {}).items()}
    about = " by ".join(tags[key] for key in ("title", "artist") if key in tags)
    return Source(name, f"The recording is your {shown}" + (f" ({about})" if about else "") +
                  f", from {start // 60}:{start % 60:02} and for {SECONDS} seconds at the most.")


def singer_and_band() -> tuple[Source, Source, Source]:
    """A singer alone, the same in stereo after the band's introduction, and that band."""
    Path("score.xml").write_text(score.festival_score())
    run("text2wave", "-eval", "(voice_kal_diphone)", "-mode", "singing", "score.xml",
        "-o", "festival.wav")
    sung = levelled(score.with_vibrato(read("festival.wav", 1), RATE))
    write("singer.wav", sung, 1)
    intro = silence(score.INTRO_BEATS * score.BEAT_SECONDS, 1)
    write("lead.wav", intro + sung, 1, "-ac", "2")

    Path("band.mid").write_bytes(score.accompaniment())
    run("fluidsynth", "-niq", "-C0", f"-r{RATE}", "-O", "float", "-F", "fluidsynth.wav", SOUND_FONT,
        "band.mid")
    seconds = (2 * len(score.PROGRESSION) + 1) * score.BEAT_SECONDS
    write("band.flac", levelled(read("fluidsynth.wav", 2, 0, seconds), 0.4 * PEAK), 2)
    origin = ("The singer is synthetic: it is the speech synthesiser Festival, which was told to "
              "miss each note by 25 to 40 cents, with a vibrato added.")
    return (Source("singer.wav", origin), Source("lead.wav", origin),
            Source("band.flac", "The band is synthetic too: FluidSynth plays the chords."))


def speaker() -> Source:
    write("speech.wav", levelled(read(READINGS[0], 1)), 1)
    return Source("speech.wav", "The speaker is a real reader from LibriVox, in Debian's "
                  "pocketsphinx-testdata.")


def guitar() -> Source:
    write("guitar.flac", levelled(read("/usr/share/sonic-pi/samples/guit_em9.flac", 2)), 2)
    return Source("guitar.flac", "The guitar is a real recording, from Debian's sonic-pi-samples.")


def song() -> Source:
    run("fluidsynth", "-niq", f"-r{RATE}", "-O", "float", "-F", "fluidsynth.wav", SOUND_FONT,
        "/usr/share/games/openttd/baseset/openmsx/relax_song.mid")
    write("song.flac", levelled(read("fluidsynth.wav", 2, 30, SECONDS)), 2)
    return Source("song.flac", "The music is synthetic: FluidSynth plays a piece from Debian's "
                  "openttd-openmsx on the samples of timgm6mb-soundfont.")


def station(music: Source) -> tuple[Source, float, float]:
    """Music, talk and music again, with the times in seconds at which the talk starts and ends."""
    samples = read(music.name, 2)
    length = 2 * RATE * STATION_SONG_SECONDS
    first, last = levelled(samples[:length]), levelled(samples[-length:])
    talk = array("f")
    for reading in READINGS:
        talk += levelled(read(reading, 2))
    write("station.flac", first + talk + last, 2)
    origin = f"{music.origin} The presenter is a real reader from LibriVox, in Debian's " \
             "pocketsphinx-testdata."
    return (Source("station.flac", origin), len(first) / (2 * RATE),
            len(first + talk) / (2 * RATE))
