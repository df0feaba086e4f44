// SPDX-License-Identifier: GPL-2.0-or-later

// Times each stage of the vocoder, and the whole core with several settings, without GStreamer.
#include <benchmark/benchmark.h>
#include <malloc.h>

#include <chrono>

#include "common.h"
#include "spectral/vocoder.h"
#include "support/flush_to_zero.h"

namespace hpshift::test {
namespace {

constexpr StftShape kShape{4096, 4, Window::kHann};

const Audio& material() {
  static const Audio audio = music(10);
  return audio;
}

/// The vocoder's three stages, primed with stereo music so that each can be timed alone on one hop.
struct Stages {
  Stages() {
    input.extend(input.capacity());
    for (std::size_t c = 0; c < 2; ++c)
      std::copy_n(material().channel(c).samples.begin() + kRate, input.size(), input.at(c, 0));
    analyse();
    analyse();
    decide();
  }

  void analyse() {
    first = 1024 - first;
    heard.emplace(*analyser.analyse(input, {.first = first, .nominal = first}, {}, guide));
  }
  void decide() { plan.emplace(planner.decide(*heard, Voices{}, guide)); }
  void synthesise() {
    output.restart(0);
    synthesiser.render(*heard, *plan, output);
  }

  static constexpr Format kFormat{.rate = kRate, .channels = 2};
  Guide guide = Guide::of(
      Job::kShift, {},
      {.notes = Notes(NoteGrid::of_scales()[kMajorScale], root_hz(0, 440), Ties::kNearest),
       .lfo_hz = 83});
  SampleQueue input{2, 5120};
  SampleQueue output{2, 1024};
  Frame first = 1024;
  Analyser analyser{kShape, kFormat, false};
  Planner planner{kShape, kFormat};
  Synthesiser synthesiser{kShape, kFormat};
  std::optional<Analysis> heard;
  std::optional<Plan> plan;
};

void stage(benchmark::State& state, void (Stages::*step)()) {
  const FlushToZero as_in_the_processor;
  Stages stages;
  while (state.KeepRunning()) (stages.*step)();
}

/// Feeds the audio to the effect in pieces, discards the output, and calls done() after each piece.
template <class Done>
void process(Effect& effect, const Audio& audio, std::size_t piece_frames, Done done) {
  std::vector<float> output(8 * piece_frames * audio.channels);
  for (std::span<const float> rest = audio.samples; !rest.empty(); done()) {
    rest = rest.subspan(
        effect.process(rest.first(std::min(rest.size(), piece_frames * audio.channels)), output)
            .consumed *
        audio.channels);
  }
}

void count_real_time(benchmark::State& state, double audio_seconds) {
  state.counters["real_time_x"] = {audio_seconds, benchmark::Counter::kIsIterationInvariantRate};
}

/// Times the whole core. The benchmark's arguments are the number of channels, and how many times
/// the ten seconds of material are played.
void whole(benchmark::State& state, const std::string& settings) {
  std::vector<Audio> channels;
  for (std::size_t c = 0; c < static_cast<std::size_t>(state.range(0)); ++c)
    channels.push_back(material().channel(c % 2));
  const Audio audio = interleave(channels);
  Renderer renderer(audio, settings);
  while (state.KeepRunning()) {
    for (int round = 0; round < state.range(1); ++round)
      process(renderer.effect(), audio, 1024, [] {});
  }
  count_real_time(state, audio.seconds() * static_cast<double>(state.range(1)));
}

/// Times each call for a piece of this size, which an audio callback must finish before the next.
void piece_time(benchmark::State& state, const std::string& settings, int rate,
                std::size_t piece_frames) {
  Audio audio = material();
  audio.rate = rate;
  Renderer renderer(audio, settings);
  std::vector<double> microseconds;
  microseconds.reserve(1 << 20);
  while (state.KeepRunning()) {
    auto last = std::chrono::steady_clock::now();
    process(renderer.effect(), audio, piece_frames, [&] {
      const auto start = std::exchange(last, std::chrono::steady_clock::now());
      microseconds.push_back(std::chrono::duration<double, std::micro>(last - start).count());
    });
  }
  state.counters["median_us"] = quantile(microseconds, 0.5);
  state.counters["p99.9_us"] = quantile(microseconds, 0.999);
  state.counters["lasts_us"] = 1e6 * static_cast<double>(piece_frames) / rate;
}

/// Times a cold start, from building the effect and its shared tables to the first output, and
/// counts the memory that it takes.
void start(benchmark::State& state, const std::string& settings) {
  const auto heap_bytes = [] {
    return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd);
  };
  const Audio audio = material().between(0, 0.2);
  while (state.KeepRunning()) {
    const double before = heap_bytes();
    Renderer renderer(audio, settings);
    state.counters["memory_kB"] = (heap_bytes() - before) / 1000;
    process(renderer.effect(), audio, 1024, [] {});
  }
}

/// Times 50 streams on each of two threads. A thread gives each stream one hop in turn, so that no
/// stream stays in the CPU cache.
void hundred_streams(benchmark::State& state) {
  std::vector<Renderer> streams;
  streams.reserve(50);
  for (int i = 0; i < 50; ++i) streams.emplace_back(material(), kSnap);
  std::vector<float> output(4096);
  const std::size_t hops = material().frames() / 1024;
  while (state.KeepRunning()) {
    for (std::size_t hop = 0; hop < hops; ++hop) {
      for (std::size_t i = 0; i < streams.size(); ++i) {
        streams[i].effect().process(
            std::span(material().samples).subspan((hop + 7 * i) % hops * 2048, 2048), output);
      }
    }
  }
  count_real_time(state, material().seconds() / 2);
}

constexpr auto kMs = benchmark::kMillisecond;

BENCHMARK_CAPTURE(stage, analyse, &Stages::analyse);
BENCHMARK_CAPTURE(stage, decide, &Stages::decide);
BENCHMARK_CAPTURE(stage, synthesise, &Stages::synthesise);
BENCHMARK_CAPTURE(whole, balanced, kSnap)
    ->Args({1, 1})
    ->Args({2, 1})
    ->Args({8, 1})
    ->Args({20, 1})
    ->Args({2, 10})
    ->Unit(kMs);
BENCHMARK_CAPTURE(whole, live, kSnap + "mode=live")->Args({2, 1})->Unit(kMs);
BENCHMARK_CAPTURE(whole, low_latency, kSnap + "mode=low-latency")->Args({2, 1})->Unit(kMs);
BENCHMARK_CAPTURE(whole, quality, kSnap + "mode=quality")->Args({2, 1})->Unit(kMs);
BENCHMARK_CAPTURE(whole, no_transients, kSnap + "transients=0")->Args({2, 1})->Unit(kMs);
BENCHMARK_CAPTURE(whole, half_strength, kSnap + "strength=0.5")->Args({2, 1})->Unit(kMs);
BENCHMARK_CAPTURE(whole, stretch, "tempo=1.3")->Args({2, 1})->Unit(kMs);
BENCHMARK_CAPTURE(piece_time, balanced, kSnap, 44100, 1024)->Iterations(50)->Unit(kMs);
BENCHMARK_CAPTURE(piece_time, live, kSnap + "mode=live", 48000, 64)->Iterations(20)->Unit(kMs);
BENCHMARK_CAPTURE(piece_time, live_voices, kSnap + "mode=live harmonics=1 limiter=true", 48000, 64)
    ->Iterations(20)
    ->Unit(kMs);
BENCHMARK_CAPTURE(start, balanced, kSnap)->Unit(kMs);
BENCHMARK(hundred_streams)->Threads(2)->UseRealTime()->Unit(kMs);

}  // namespace
}  // namespace hpshift::test

BENCHMARK_MAIN();
