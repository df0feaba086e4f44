# SPDX-License-Identifier: GPL-2.0-or-later
"""The examples of the demo: for each, what it plays, its pipeline, and what the page says of it."""
from dataclasses import dataclass
from pathlib import Path

import score
import sources
from sources import Source

# A singer's key is named in the pipeline only if it is found with this confidence. A wrong key
# would move good notes.
LEAST_CONFIDENCE = 0.5


@dataclass(frozen=True)
class Use:
    title: str
    about: str
    source: Source
    # The element's properties, which are also the words of the command.
    words: str
    element: str = "hpshift"
    # A band, which the element listens to and which is mixed with its output.
    backing: Source | None = None
    # The start and the end in seconds of talk that is to pass untouched.
    talk: tuple[float, float] | None = None

    def pipeline(self) -> str:
        """The shell command that reads the source and writes out.wav."""
        def decoder(source: Source) -> str:
            return f"filesrc location={source.name} ! decodebin ! audioconvert"

        writer = "! audioconvert ! wavenc ! filesink location=out.wav"
        rows = [f"gst-launch-1.0 {decoder(self.source)}"]
        if self.backing is None:
            rows += [f"! {self.element} {self.words}", writer]
        else:
            rows += [f"! {self.element} name=voice {self.words}", f"! audiomixer name=mix {writer}",
                     f"{decoder(self.backing)} ! tee name=band",
                     "band. ! queue ! voice.backing", "band. ! queue ! mix."]
        return " \\\n    ".join(rows)

    def command(self) -> list[str]:
        """The hpshift command that does the same to the source, and draws out.png."""
        backing = ["--backing", self.backing.name] if self.backing else []
        return ["hpshift", self.source.name, "out.flac", *self.words.split(), *backing,
                "--picture", "out.png"]


def voice_uses(voice: Source, key: str, is_sure: bool) -> list[Use]:
    notes = f"key={key}" if is_sure else "scale=chromatic"
    target = "the nearest note of the key" if is_sure else "the nearest semitone"
    doubt = "" if is_sure else " No key is named, since none was found with confidence."
    return [
        Use("Tune a voice", f"Each note is moved to {target}, and most of its vibrato stays. "
            f"The element hears 300 ms of a note before it chooses.{doubt}",
            voice, f"preset=tune {notes} lookahead=300"),
        Use("Tune it hard", "The pitch is held flat on each note, and jumps to the next: the "
            "vibrato and the slides are gone.", voice, f"preset=hard-tune {notes} lookahead=300"),
        Use("Add a harmony", "The voice is tuned, and a second one sings two steps of the scale "
            "above it. That is a major or a minor third, as the key has it.",
            voice, f"preset=tune harmony=2 key={key} lookahead=300")]


def change_of_mode(song: Source) -> Use:
    root, scale, _ = sources.key_of(song) or ("C", "major", 0)
    other, way = ("minor", "down") if scale == "major" else ("major", "up")
    return Use(f"Make a song {other}", f"The song is taken to be in {root} {scale}. The third, "
               f"sixth and seventh of that scale move {way} by a semitone, inside the finished "
               "mix.", song, f"preset={other} key={root} limiter=true")


def all_uses(voice_file: Path | None, song_file: Path | None) -> list[Use]:
    """Writes the sources into the current folder. The user's files stand in wherever they can."""
    voice = sources.excerpt(voice_file, "voice.wav") if voice_file else None
    song = sources.excerpt(song_file, "song.flac") if song_file else sources.song()
    # The choir always has the synthetic singer, since its band has to play the same song.
    singer, lead, band = sources.singer_and_band()
    key, is_sure = score.KEY, True
    if voice:
        root, scale, confidence = sources.key_of(voice) or ("C", "major", 0)
        key, is_sure = root + ("m" if scale == "minor" else ""), confidence >= LEAST_CONFIDENCE
    station, talk_start, talk_end = sources.station(song)
    return [
        Use("One singer becomes a choir",
            "The singer is out of tune. hpshift tunes the voice, and adds a part above it and one "
            "below. It is told no key: it listens to the band on a second input, and fits the "
            "parts to the chords.", lead, "preset=choir lookahead=300", backing=band),
        Use("Shift and snap", "Every partial goes up by 100 Hz, and then to the nearest note of "
            "A minor. That turns any sound into bell-like chords.",
            song if song_file else sources.guitar(), "shift=100 key=Am limiter=true"),
        *voice_uses(voice or singer, key, is_sure),
        change_of_mode(song),
        Use("Run a station", "The music is shifted by 40 Hz and snapped to its own key, above the "
            "bass. hpshift hears when the presenter is talking, and then leaves the sound alone.",
            station, "preset=radio", talk=(talk_start, talk_end)),
        Use("Become another voice", "The pitch goes down by five semitones and the formants by "
            "14%, as if the voice came from a larger throat.",
            voice or sources.speaker(), "preset=voice-deep"),
        Use("Change the tempo", "The plugin's second element, hpstretch, plays the song at three "
            "quarters of its speed and at the same pitch.", song, "tempo=0.75", "hpstretch")]
