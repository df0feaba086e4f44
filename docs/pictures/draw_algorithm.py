# SPDX-License-Identifier: GPL-2.0-or-later
"""Usage: draw_algorithm.py HPSHIFT

Draws the figures of algorithm.md into the folder of this script. HPSHIFT is the built command,
which renders the synthetic sounds that some of them show. Needs NumPy, SciPy, SoundFile and
Matplotlib.
"""
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch
from numpy.typing import NDArray
from PIL import Image
from scipy import signal

Samples = NDArray[np.float64]
Point = tuple[float, float]

RATE = 44100
GREY, BLUE, ORANGE, PALE = "#666666", "#1764ab", "#d9640a", "#e3eef8"
C_MAJOR = {key: "C D EF G A B"[key % 12] for key in range(128) if "C D EF G A B"[key % 12] != " "}


def hz_of(key: float) -> float:
    return float(440 * 2 ** ((key - 69) / 12))


def times(seconds: float) -> Samples:
    return np.arange(int(seconds * RATE), dtype=np.float64) / RATE


def tone(hz: float, seconds: float = 2, phase: float = 0) -> Samples:
    return np.asarray(0.1 * np.cos(2 * np.pi * hz * times(seconds) + phase))


def vowel_envelope(hz: Samples) -> Samples:
    formants = (250, 200, 0.04), (700, 120, 0.1), (1200, 140, 0.05), (2600, 200, 0.02)
    return np.asarray(sum(gain / (1 + ((hz - centre) / width) ** 2)
                          for centre, width, gain in formants))


def vowel(hz: Samples) -> Samples:
    """An open vowel, whose pitch is given for each sample."""
    phase = 2 * np.pi * np.cumsum(hz) / RATE
    return np.asarray(sum(np.cos(h * phase) * vowel_envelope(h * hz) for h in range(1, 33)))


def render(samples: Samples, words: str) -> Samples:
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "in.wav"), Path(folder, "out.wav")
        soundfile.write(source, samples, RATE, "FLOAT")
        subprocess.run([sys.argv[1], str(source), str(result), *words.split()], check=True,
                       capture_output=True)
        return np.asarray(soundfile.read(result)[0])


def spectrum(samples: Samples) -> tuple[Samples, Samples]:
    """The frequencies and the levels, in dB of full scale, of half a second in the middle."""
    piece = samples[RATE * 3 // 4:RATE * 5 // 4]
    window = signal.windows.blackmanharris(len(piece))
    amplitudes = abs(np.fft.rfft(piece * window, 1 << 17)) * 2 / window.sum()
    return np.fft.rfftfreq(1 << 17, 1 / RATE), 20 * np.log10(amplitudes + 1e-9)


def plots(rows: int, height: float, **options: bool) -> tuple[Figure, Any]:
    figure = Figure(figsize=(8, height), layout="constrained")
    axes = figure.subplots(rows, squeeze=False, **options)[:, 0]
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
    return figure, axes


def title(axes: Any, text: str) -> None:
    axes.set_title(text, loc="left", fontsize=10)


def save(figure: Figure, name: str) -> None:
    path = Path(__file__).with_name(f"{name}.png")
    figure.savefig(path, dpi=100)
    picture = Image.open(path).convert("RGB")
    picture.quantize(128, dither=Image.Dither.NONE).save(path, optimize=True)


class Diagram:
    """Boxes and arrows, on a grid that is 80 wide and has ten units to the inch."""

    def __init__(self, height: float) -> None:
        self.figure = Figure(figsize=(8, height / 10))
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, 80), ylim=(0, height))
        self.axes.axis("off")

    def text(self, x: float, y: float, words: str, **style: Any) -> None:
        self.axes.text(x, y, words, ha="center", va="center", **{"fontsize": 9, **style})

    def box(self, x: float, y: float, width: float, name: str, about: str = "") -> None:
        """A box that is 8 high, around its centre."""
        self.axes.add_patch(FancyBboxPatch((x - width / 2 + 0.5, y - 3.5), width - 1, 7,
                                           "round,pad=0.5", facecolor=PALE, edgecolor=BLUE))
        self.text(x, y + 2.2 * bool(about), name, weight="bold")
        self.text(x, y - 1.2, about, fontsize=8)

    def arrow(self, *points: Point, is_control: bool = False) -> None:
        """Audio is drawn in grey, and what only steers it in orange."""
        colour = ORANGE if is_control else GREY
        self.axes.plot(*zip(*points[:-1]), color=colour, linewidth=1.3)
        self.axes.annotate("", points[-1], points[-2], arrowprops={
            "arrowstyle": "-|>", "color": colour, "linewidth": 1.3, "shrinkA": 0, "shrinkB": 0})


def signal_path() -> None:
    d = Diagram(40)
    d.text(3.5, 24, "Input")
    d.box(24, 35, 22, "Listener", "Is one voice alone?")
    d.box(24, 24, 22, "Solo stage", "tracks the pitch\nand resamples")
    d.box(24, 13, 22, "Engine", "the vocoder, or the\nresonators in live")
    d.box(46, 24, 12, "Crossfade")
    d.box(62, 24, 12, "Mix and\nlimiter")
    d.text(76, 24, "Output")
    d.arrow((6.5, 24), (13, 24))
    for y in 35, 13:
        d.arrow((9, 24), (9, y), (13, y))
    d.arrow((9, 13), (9, 4), (62, 4), (62, 20))
    d.text(49, 5.5, "the input, delayed to match", color=GREY)
    d.arrow((35, 35), (46, 35), (46, 28), is_control=True)
    d.arrow((35, 24), (40, 24))
    d.arrow((35, 13), (46, 13), (46, 20))
    d.arrow((52, 24), (56, 24))
    d.arrow((68, 24), (72.5, 24))
    save(d.figure, "signal-path")


def vocoder() -> None:
    d = Diagram(36)
    d.text(8.5, 29, "Input")
    d.box(8.5, 18, 15, "Take out\nthe attacks")
    d.box(28, 18, 16, "Analysis", "FFT, and a partial\nfor each peak")
    d.box(28, 31, 16, "Voices", "finds the notes,\nwith harmonics")
    d.box(49, 31, 18, "Planning", "a target and a gain\nfor each partial")
    d.box(49, 18, 18, "Synthesis", "peak shifting, or one\nsinusoid for a note")
    d.box(70.5, 18, 17, "Overlap-add", "inverse FFT, and a\ngate at onsets")
    d.box(39, 5, 24, "Shift the attacks", "without snapping them")
    d.text(70.5, 29, "Output")
    d.arrow((8.5, 27.5), (8.5, 22))
    for start, end in (16, 20), (36, 40), (58, 62):
        d.arrow((start, 18), (end, 18))
    d.arrow((28, 22), (28, 27), is_control=True)
    d.arrow((36, 31), (40, 31), is_control=True)
    d.arrow((49, 27), (49, 22), is_control=True)
    d.arrow((8.5, 14), (8.5, 5), (27, 5))
    d.arrow((51, 5), (70.5, 5), (70.5, 14))
    d.arrow((70.5, 22), (70.5, 27.5))
    save(d.figure, "vocoder")


def live() -> None:
    d = Diagram(27)
    d.text(7.5, 10, "Input")
    d.box(7.5, 21, 13, "Allpass pair", "makes the\nanalytic signal")
    d.box(26.5, 21, 17, "Resonators", "each predicts\none partial")
    d.box(49, 21, 16, "Oscillators", "play the partials\nat their targets")
    d.box(49, 6, 16, "Resampler", "applies pitch")
    d.box(71, 21, 16, "Shifter", "adds both, and\napplies shift")
    d.text(75, 10, "Output")
    d.arrow((7.5, 11.5), (7.5, 17))
    for start, end in (14, 18), (35, 41), (57, 63):
        d.arrow((start, 21), (end, 21))
    d.arrow((31, 17), (31, 6), (41, 6))
    d.arrow((31, 11), (22, 11), (22, 17), is_control=True)
    d.text(24.5, 9.3, "corrects them", color=ORANGE)
    d.text(30, 3.7, "the error: attacks, noise", color=GREY)
    d.arrow((57, 6), (67, 6), (67, 17))
    d.arrow((75, 17), (75, 11.5))
    save(d.figure, "live")


def targets() -> None:
    source = tone(440) + tone(880) + tone(1320)
    rows = {"The input: three harmonics of A": source,
            "shift=100 strength=0: each partial is 100 Hz higher":
                render(source, "shift=100 strength=0"),
            "shift=100: each partial then goes to its nearest note": render(source, "shift=100"),
            "shift=100 harmonics=1: the fundamental goes to C, and the overtones follow it":
                render(source, "shift=100 harmonics=1")}
    figure, axes = plots(4, 5, sharex=True)
    keys = [key for key in C_MAJOR if 67 <= key <= 93]
    for each, (name, samples) in zip(axes, rows.items()):
        hz, level = spectrum(samples)
        each.vlines([hz_of(key) for key in keys], -70, -18, color="#dddddd")
        each.plot(hz, level, color=GREY if samples is source else BLUE)
        for peak in signal.find_peaks(level, height=-40)[0]:
            each.text(hz[peak], -16, f"{hz[peak]:.0f} Hz", ha="center", fontsize=9)
        each.set(xscale="log", xlim=(380, 1800), ylim=(-70, 0), yticks=[])
        each.minorticks_off()
        title(each, name)
    axes[-1].set_xticks([hz_of(key) for key in keys], [C_MAJOR[key] for key in keys])
    axes[-1].set_xlabel("Frequency, with the notes of C major")
    save(figure, "targets")


def peak_shifting() -> None:
    size = 4096
    source = (tone(440) + 0.4 * tone(575) + 0.7 * tone(700))[:size]
    level = 20 * np.log10(abs(np.fft.rfft(source * np.hanning(size))) / size * 4) + 80
    peaks = signal.find_peaks(level, height=40)[0]
    troughs = [low + np.argmin(level[low:high]) for low, high in zip(peaks, peaks[1:])]
    borders = [peaks[0] - 6, *troughs, peaks[-1] + 7]
    figure, axes = plots(2, 3.4, sharex=True, sharey=True)
    for first, end, move, colour in zip(borders, borders[1:], (-3, 2, 7), (BLUE, ORANGE, GREY)):
        bins = np.arange(first, end)
        axes[0].bar(bins, level[bins], color=colour)
        axes[1].bar(bins + move, level[bins], color=colour)
        peak = bins[np.argmax(level[bins])]
        axes[1].annotate("", (peak + move, 66), (peak, 66),
                         arrowprops={"arrowstyle": "-|>", "color": colour, "shrinkA": 0})
    title(axes[0], "Each peak has a region, from the trough below it to the trough above")
    title(axes[1], "Each region is moved as a whole, and all its bins are rotated by one phase")
    axes[1].set(xlabel="FFT bin", ylim=(0, 72), yticks=[])
    figure.supylabel("Level in dB", fontsize=10)
    save(figure, "peak-shifting")


def collision() -> None:
    figure, (axes,) = plots(1, 2.7)
    degrees = np.arange(361)
    axes.plot(degrees, 20 * np.log10(abs(1 + np.exp(1j * np.radians(degrees))) + 1e-3), color=GREY,
              label="if both were moved to the note and added")
    levels = [spectrum(render(tone(2010) + tone(2130, phase=np.radians(each)), "shift=37"))[1].max()
              for each in degrees[::30]]
    axes.plot(degrees[::30], np.array(levels) + 20, "o-", color=BLUE,
              label="hpshift: one sinusoid with their summed power")
    axes.set(xlabel="Phase between the two partials, in degrees", xticks=degrees[::90],
             ylabel="dB over one partial", ylim=(-20, 16), yticks=[-18, -12, -6, 0, 6])
    axes.legend(loc="upper center", ncols=2, frameon=False, fontsize=9)
    save(figure, "collision")


def attack() -> None:
    since = times(1.5) - 0.7
    noise = signal.sosfilt(signal.butter(2, (300, 5000), "bandpass", fs=RATE, output="sos"),
                           np.random.default_rng(1).standard_normal(len(since)))
    source = 0.4 * noise * np.exp(-abs(since) / 0.025) * (since >= 0)
    rows = {"The input: a burst of noise": source,
            "shift=100 transients=0: the hit is smeared, and starts early":
                render(source, "shift=100 transients=0"),
            "shift=100: the attack is kept, and the rest waits for it": render(source, "shift=100")}
    figure, axes = plots(3, 3.9, sharex=True, sharey=True)
    for each, (name, samples) in zip(axes, rows.items()):
        each.plot(1000 * since, samples, color=GREY if samples is source else BLUE, linewidth=0.6)
        each.set(xlim=(-60, 100), yticks=[])
        title(each, name)
    axes[-1].set_xlabel("Milliseconds from the onset")
    save(figure, "attack")


def formants() -> None:
    source = vowel(np.full(2 * RATE, 130.0))
    words = "pitch=1.5 strength=0 content=music"
    rows = {"The input: a vowel at 130 Hz": source,
            "pitch=1.5: the formants move with the harmonics": render(source, words),
            "pitch=1.5 formants=1: the formants stay": render(source, words + " formants=1")}
    figure, axes = plots(3, 4.2, sharex=True, sharey=True)
    for each, (name, samples) in zip(axes, rows.items()):
        hz, level = spectrum(samples)
        each.plot(hz, level, color=GREY if samples is source else BLUE, linewidth=1)
        each.plot(hz, 20 * np.log10(vowel_envelope(hz)), "--", color=ORANGE,
                  label="the envelope of the input")
        each.set(xlim=(0, 3500), ylim=(-58, -13), ylabel="dB")
        title(each, name)
    axes[0].legend(loc="upper right", frameon=False, fontsize=9)
    axes[-1].set_xlabel("Hz")
    save(figure, "formants")


def stretching() -> None:
    """The rule of StretchEngine, for one onset at half speed. Times are in windows."""
    centres = np.arange(-8, 9) / 4 + 0.1
    nominal = centres / 2
    actual = np.where(abs(centres) < 0.5, centres,
                      np.sign(centres) * np.maximum(abs(nominal), 0.5))
    figure, (axes,) = plots(1, 3)
    axes.axvspan(-0.5, 0.5, color=PALE)
    axes.text(0, 0.8, "these frames\nhold the onset", ha="center", va="center", fontsize=9)
    axes.plot(centres, nominal, "--", color=GREY, label="at an even tempo")
    axes.plot(centres, actual, "o-", color=BLUE, label="where the frames are read")
    axes.set(xlabel="Centre of the frame in the output, in windows from the onset",
             ylabel="Centre in the input")
    axes.legend(loc="lower right", frameon=False, fontsize=9)
    save(figure, "stretching")


def votes() -> None:
    figure, (axes,) = plots(1, 3)
    for fundamental, colour in (200, BLUE), (335, ORANGE):
        bottom = -1.05
        for h in range(1, 5):
            hz, height = h * fundamental, 0.8 / h ** 0.5
            axes.vlines(hz, 0.3, 0.3 + height, color=colour, linewidth=3)
            axes.text(hz, 0.35 + height, f"h = {h}", ha="center", color=colour, fontsize=9)
            axes.annotate("", (fundamental, -0.2), (hz, 0.28),
                          arrowprops={"arrowstyle": "->", "color": colour, "linewidth": 0.8})
            axes.bar(fundamental, height / 2.7, 22, bottom, color=colour, edgecolor="white")
            bottom += height / 2.7
    axes.hlines([0.3, -1.05], 100, 1450, color="black", linewidth=0.8)
    axes.text(390, -0.75, "The votes pile up at the two fundamentals", fontsize=10)
    title(axes, "The network numbers the partials, and each votes for 1/h of its frequency")
    axes.spines["left"].set_visible(False)
    axes.set(xlim=(100, 1450), ylim=(-1.05, 1.3), yticks=[], xlabel="Hz")
    save(figure, "votes")


def melody() -> None:
    time = times(2.8)
    steps = np.array([57.35, 58.6, 60.3, 58.7])[(time / 0.7).astype(int)]
    slides = signal.filtfilt(np.ones(1500) / 1500, 1, steps)
    keys = slides + 0.22 * np.sin(2 * np.pi * 5.5 * time)
    source = vowel(440 * 2 ** ((keys - 69) / 12))
    fundamental = signal.butter(6, (170, 310), "bandpass", fs=RATE, output="sos")
    figure, (axes,) = plots(1, 3.3)
    axes.plot(time, keys, color="#aaaaaa", label="as sung")
    for words, colour in ("preset=hard-tune", ORANGE), ("preset=tune", BLUE):
        output = signal.sosfiltfilt(fundamental, render(source, words + " key=C"))
        analytic = signal.hilbert(output * signal.windows.tukey(len(output), 0.06))
        hz = np.gradient(np.unwrap(np.angle(analytic))) * RATE / (2 * np.pi)
        axes.plot(time, 69 + 12 * np.log2(abs(hz) / 440), color=colour, label=words)
    axes.set_yticks([57, 59, 60], ["A", "B", "C"])
    axes.grid(axis="y", color="#dddddd")
    axes.set(xlim=(0.1, 2.7), ylim=(56.5, 61), xlabel="Seconds")
    axes.legend(loc="upper left", frameon=False, fontsize=9)
    save(figure, "melody")


def splices() -> None:
    """Raising a voice by a quarter. Times are in periods of the input."""
    def pulses(periods: Samples) -> Samples:
        return np.asarray(np.exp(-4 * (periods % 1)) * np.sin(8 * np.pi * (periods % 1)))

    time = np.linspace(0, 8, 2000)
    read = 1.25 * time - (time > 2.4) - (time > 6.4)
    figure, axes = plots(2, 3, sharex=True, sharey=True)
    for each, places, colour in zip(axes, (time, read), (GREY, BLUE)):
        each.plot(time, pulses(places), color=colour)
        for start in np.r_[0, np.flatnonzero(np.diff(places % 1) < -0.5) + 1]:
            if time[start] < 7.9:
                each.text(time[start] + 0.3, 0.75, str(round(places[start]) + 1), color=colour)
        each.set(xlim=(0, 8), ylim=(-0.6, 1.15), xticks=[], yticks=[])
    for splice in 2.4, 6.4:
        axes[1].axvspan(splice - 0.4, splice + 0.4, color=ORANGE, alpha=0.2, linewidth=0)
    title(axes[0], "The input: eight periods of a voice")
    title(axes[1], "Read 1.25 times as fast. At each splice (shaded), a period is played again")
    axes[1].set_xlabel("Time")
    save(figure, "splices")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for draw in (signal_path, vocoder, live, targets, peak_shifting, collision, attack, formants,
                 stretching, votes, melody, splices):
        draw()
