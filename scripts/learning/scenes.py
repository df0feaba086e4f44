# SPDX-License-Identifier: GPL-2.0-or-later
"""The listener's training examples: sounds mixed at random in simulated rooms, with their labels.

There is a label for each of the four questions in core/listener/listener.h. It is 1 for yes, 0 for
no, or UNLABELLED where either answer would do. The labels follow from how a scene was mixed.
"""
import functools
import multiprocessing
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage, signal

import sounds
from music import Floats
from sounds import RATE

# The listener's hop in samples, 20 ms.
HOP = 320
# The hops of one example, ten seconds.
HOPS = 500
FRAMES = HOP * HOPS
# The loss leaves out a label with this value.
UNLABELLED = float("nan")
# Soft labels for the room noise before the first sound. It is no voice, but it says little about
# what will follow.
BEFORE_THE_FIRST_SOUND = (0.2, 0.2, 0.7, UNLABELLED)

# The source sounds, by their kind.
Library = dict[str, list[Floats]]


@dataclass(frozen=True)
class Scene:
    """A sound, with a row for each channel, and its four labels."""
    sound: Floats
    voice_alone: float
    monophonic: float
    leads: float
    talk: float


def gather_library() -> Library:
    """Reads the recordings, and synthesises the given number of each other kind of sound."""
    made_up: dict[str, tuple[Callable[[int], Floats], int]] = {
        "singer": (sounds.made_up_singer, 500), "whistle": (sounds.whistle, 60),
        "blown": (functools.partial(sounds.lone_instrument, False), 150),
        "plucked": (functools.partial(sounds.lone_instrument, True), 100),
        "sine": (functools.partial(sounds.steady_tones, (1,), False), 60),
        "tone": (functools.partial(sounds.steady_tones, (2, 3, 4, 6, 8, 10, 16, 30), False), 200),
        "chord": (functools.partial(sounds.steady_tones, (1, 1, 2, 3, 6, 10, 20), True), 250),
        "ensemble": (sounds.ensemble, 400), "beat": (sounds.beat, 250)}
    # FluidSynth keeps some state from one sound to the next. A new process for each chunk of sounds
    # makes the result the same on any number of cores.
    with multiprocessing.Pool(maxtasksperchild=1) as pool:
        library = {kind: pool.map(make, range(1000 * i, 1000 * i + count), 50)
                   for i, (kind, (make, count)) in enumerate(made_up.items())}
        library["speech"] = pool.map(sounds.spoken, sounds.utterances_by_speaker(), 20)
        library["record"] = pool.map(sounds.read, [[path] for path in sounds.music_files()], 10)
        library["sung speech"] = pool.starmap(
            sounds.speech_made_to_sing, zip(2 * library["speech"], range(10_000)), 50)
    return library


def at_level(sound: Floats, decibels: float = 0) -> Floats:
    """The sound, scaled so that its RMS is this many dB above 1."""
    return np.asarray(sound * (10 ** (decibels / 20) / (sound.std() + 1e-9)), "f4")


class SceneMixer:
    """Mixes one training example at random. A quarter of them are in stereo."""

    def __init__(self, library: Library, seed: int):
        self.library, self.random = library, np.random.default_rng(seed)
        self.channels = 2 if self.chance(0.25) else 1

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def excerpt(self, kind: str) -> Floats:
        """Ten seconds of a sound of this kind, at an RMS of 1.

        It is resampled to between 0.7 and 1.25 times its speed, so that a few speakers and pieces
        stand for many. A mono sound may be panned.
        """
        whole = self.library[kind][self.random.integers(len(self.library[kind]))]
        speed = int(self.random.integers(14, 26))
        first = self.random.integers(len(whole))
        piece = np.take(whole, np.arange(first, first + FRAMES * speed // 20), 0, mode="wrap")
        piece = signal.resample_poly(piece, 20, speed, window=("kaiser", 8))[:FRAMES]
        if piece.ndim == 2:
            return at_level(piece.T if self.channels == 2 else piece.mean(axis=1)[None])
        angle = np.pi / 4 if self.chance(0.6) else self.random.uniform(0, np.pi / 2)
        return at_level(np.outer([np.cos(angle), np.sin(angle)][:self.channels], piece))

    def voice(self, speaks: bool) -> Floats:
        """Speech or singing, now and then with a pause of up to two seconds."""
        sound = self.excerpt("speech" if speaks else self.random.choice(["singer", "sung speech"]))
        if self.chance(0.15):
            pause = self.random.integers(FRAMES) + np.array([0, self.random.integers(2 * RATE)])
            sound *= (1 - np.interp(np.arange(FRAMES), np.repeat(pause, 2) + [-800, 0, 0, 800],
                                    [0, 1, 1, 0])).astype("f4")
        return sound

    def band(self) -> Floats:
        return self.excerpt("record" if self.chance(0.7) else "ensemble")

    def lone_voice(self) -> Scene:
        """A voice alone. Music that is 33 dB or more under it does not count."""
        speaks = self.chance(0.55)
        sound = self.voice(speaks)
        if self.chance(0.3):
            sound += at_level(self.band(), self.random.uniform(-55, -33))
        return Scene(sound, 1, 1, 1, speaks)

    def voice_over_quiet_background(self) -> Scene:
        """A voice 7 to 22 dB above a band, a beat or a chord. From 12 dB on, it leads."""
        speaks, level = self.chance(0.6), self.random.uniform(-22, -7)
        kind = self.random.choice(["band", "beat", "chord"], p=[0.65, 0.25, 0.1])
        background = self.band() if kind == "band" else self.excerpt(kind)
        is_quiet = level < -12
        return Scene(self.voice(speaks) + at_level(background, level), 0, 0,
                     1 if is_quiet else UNLABELLED,
                     speaks if is_quiet or not speaks else UNLABELLED)

    def song_or_rap(self) -> Scene:
        """A voice in a band that is about as loud, or louder. That is never talk."""
        speaks = self.chance(0.4)
        return Scene(self.voice(speaks) + at_level(self.band(), self.random.uniform(-4, 9)),
                     0, 0, 0, 0)

    def two_voices(self) -> Scene:
        """Two voices at once. In stereo each has its own channel, with some crosstalk."""
        speak = self.chance(0.6), self.chance(0.6)
        first, second = (at_level(self.voice(speaks), self.random.uniform(-8, 0))
                         for speaks in speak)
        if self.channels == 2:
            leak = 10 ** self.random.uniform(-3, -0.7)
            first = np.outer([1, leak], first.sum(axis=0))
            second = np.outer([leak, 1], second.sum(axis=0))
        # In one channel, these features cannot tell two speakers from one in a room.
        alone = UNLABELLED if self.channels == 1 and all(speak) else 0
        talk = speak[0] if speak[0] == speak[1] else UNLABELLED
        return Scene(first + second, alone, alone, UNLABELLED, talk)

    def noise(self) -> Floats:
        """Gaussian noise through a one-pole filter, from a little brighter than white to brown."""
        white = self.random.standard_normal((self.channels, FRAMES), "f4")
        pole = self.random.choice([-0.3, 0, 0.6, 0.8, 0.9, 0.97, 0.995])
        return at_level(signal.lfilter([1], [1, -pole], white))

    def scene(self) -> Scene:
        """A scene of any kind. Each kind is listed with its weight in the draw."""
        kinds: list[tuple[float, Callable[[], Scene]]] = [
            (42, self.lone_voice), (19, self.voice_over_quiet_background), (11, self.song_or_rap),
            (14 if self.channels == 2 else 3, self.two_voices),
            (13, lambda: Scene(self.band(), 0, 0, 0, 0)),
            (3, lambda: Scene(self.excerpt("blown"), 0, 1, 1, 0)),
            (2, lambda: Scene(self.excerpt("plucked"), 0, UNLABELLED, 1, 0)),
            (1, lambda: Scene(self.excerpt("whistle"), UNLABELLED, UNLABELLED, 1, 0)),
            (1.5, lambda: Scene(self.excerpt("sine"), 0, 0, 1, 0)),
            (3.5, lambda: Scene(self.excerpt("tone"), 0, 1, 1, 0)),
            (3.5, lambda: Scene(self.excerpt("chord"), 0, 0, 0, 0)),
            (2, lambda: Scene(self.excerpt("beat"), 0, 0, 0, 0)),
            (2, lambda: Scene(self.noise(), 0, 0, 0, 0))]
        weights = np.array([weight for weight, _ in kinds])
        return kinds[self.random.choice(len(kinds), p=weights / weights.sum())][1]()

    def in_a_room(self, sound: Floats) -> Floats:
        """Adds reverb, from an impulse response of noise that falls by 60 dB in 0.15 to 1.4 s."""
        length = int(RATE * self.random.uniform(0.15, 1.4))
        tail = signal.lfilter([1], [1, -self.random.uniform(0.2, 0.8)],
                              self.random.standard_normal((self.channels, length)))
        tail *= np.logspace(0, -3, length) * (np.arange(length) > self.random.integers(20, 300))
        echo = signal.fftconvolve(sound.mean(axis=0)[None], tail.astype("f4"))[:, :FRAMES]
        return np.asarray(sound + at_level(echo, self.random.uniform(-24, -3)) * sound.std())

    def room_noise(self) -> Floats:
        """Hiss that swells and fades, with the hum of the mains and of machines, and rumble."""
        time = np.arange(FRAMES, dtype="f4") * np.float32(2 * np.pi / RATE)
        swell = np.interp(np.arange(FRAMES), np.linspace(0, FRAMES, 30),
                          10 ** self.random.normal(0, self.random.uniform(0, 0.2), 30))
        tone = self.noise() * swell.astype("f4")
        tone += at_level(np.sin(int(self.random.choice([50, 60, 100, 120])) * time),
                         self.random.uniform(-35, 5))
        for hz in self.random.integers(60, 3000, self.random.integers(4)):
            tone += at_level(np.sin(int(hz) * time), self.random.uniform(-40, -14))
        if self.chance(0.2):
            mains = int(self.random.choice([50, 60]))
            buzz = np.abs(np.sin(mains * time / self.random.choice([1, 2]))) ** 8
            tone += at_level(buzz - buzz.mean(), self.random.uniform(-15, 5))
        low_pass = signal.butter(3, self.random.uniform(20, 110), fs=RATE, output="sos")
        rumble = at_level(signal.sosfilt(low_pass, self.noise()), self.random.uniform(-20, 12))
        return np.asarray(tone + rumble)

    def stray_noises(self) -> Floats:
        """A few clicks of the mouth, breaths, knocks and rustles, whose peaks are up to about 1."""
        noises = np.zeros(FRAMES, "f4")
        for _ in range(self.random.integers(1, 9)):
            length = int(np.exp(self.random.uniform(4, 9)))
            middle = np.exp(self.random.uniform(5, 8.3))
            band = signal.butter(1, [middle / 1.7, middle * 1.7], "bandpass", fs=RATE, output="sos")
            shape = np.hanning(length) if length > 1500 else np.logspace(0, -2, length)
            burst = at_level(signal.sosfilt(band, self.random.standard_normal(length))) * shape
            place = int((FRAMES - length) * self.random.random() ** 2)
            noises[place:place + length] += burst * 10 ** self.random.uniform(-2, -0.5)
        return noises

    def through_a_microphone(self, sound: Floats) -> Floats:
        """An uneven response, a band limit down to a telephone's, and perhaps a compressor."""
        hz = fft.rfftfreq(FRAMES, 1 / RATE)
        gains = 10 ** np.interp(hz, np.geomspace(60, RATE / 2, 9), self.random.normal(0, 0.25, 9))
        gains = gains / (1 + (hz / self.random.choice([3600, 5000, 7000, 9000, 9000])) ** 30)
        gains = gains / (1 + (self.random.choice([15, 15, 80, 250]) / (hz + 1)) ** 4)
        sound = fft.irfft(fft.rfft(sound) * gains.astype("f4"))
        if self.chance(0.2):
            power = ndimage.gaussian_filter1d((sound ** 2).reshape(-1, HOPS, HOP).mean((0, 2)), 3)
            gain = (power + 0.02 * power.mean()) ** -self.random.uniform(0.1, 0.4)
            sound = sound * np.interp(np.arange(FRAMES) / HOP - 0.5, np.arange(HOPS), gain)
        return at_level(sound)

    def example(self) -> tuple[Floats, Floats]:
        """The sound of one example, and the four labels for each of its hops.

        It may begin with room noise alone. Then comes one scene, and in about half of the examples
        a cut to a second one at another level. Stray noises, reverb, room noise, a bump on the
        microphone and the microphone's response are added to the whole.
        """
        first, second = self.scene(), self.scene()
        start = int(self.random.integers(130)) if self.chance(0.5) else 0
        cut = int(self.random.integers(start + 50, 2 * HOPS))
        gains = np.zeros((2, HOPS), "f4")
        gains[0, start:cut], gains[1, cut:] = 1, 10 ** (self.random.uniform(-32, 18) / 20)
        ramps = ndimage.uniform_filter1d(np.repeat(gains, HOP, 1), self.random.choice([1, 400]))
        sound = at_level(first.sound) * ramps[0] + at_level(second.sound) * ramps[1]
        levels = (sound ** 2).reshape(-1, HOPS, HOP).mean(axis=(0, 2))

        labels = np.full((HOPS, 4), UNLABELLED, "f4")
        labels[:start] = BEFORE_THE_FIRST_SOUND
        for scene, gain in zip((first, second), gains):
            # A scene has no labels before it has made a sound.
            has_sounded = np.maximum.accumulate((levels > 0.02 * gain ** 2) & (gain > 0))
            labels[has_sounded & (gain > 0)] = (scene.voice_alone, scene.monophonic, scene.leads,
                                                scene.talk)
        # For three hops after the cut, the listener's window holds both scenes.
        labels[cut:cut + 3] = UNLABELLED

        softest = gains.max(axis=0)[start:].min()
        if self.chance(0.5):
            sound += self.stray_noises() * softest
        if self.chance(0.55):
            sound = self.in_a_room(sound)
        noise_db = self.random.uniform(-48, -13) if self.chance(0.75) else -90
        sound = sound + at_level(self.room_noise(), noise_db) * softest
        if self.chance(0.1):
            thump = np.hanning(1600) * np.sin(self.random.uniform(0.015, 0.05) * np.arange(1600))
            place = self.random.integers(FRAMES - 1600)
            sound[:, place:place + 1600] += thump * 10 ** self.random.uniform(0, 2.5)
        return self.through_a_microphone(sound) if self.chance(0.85) else sound, labels
