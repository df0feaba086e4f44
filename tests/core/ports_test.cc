// SPDX-License-Identifier: GPL-2.0-or-later

#include "allocations.h"
#include "common.h"
#include "ports/port_effect.h"
#include "voices.h"

namespace hpshift::test {
namespace {

/// A minimal LADSPA or LV2 host. It connects every port, and runs one channel in place.
class PluginHost {
 public:
  explicit PluginHost(int rate = kRate, ControlSet its_controls = effect_controls(Host::kLv2))
      : control_set(std::move(its_controls)), effect({static_cast<double>(rate), 1}, control_set) {
    for (std::size_t m = 0; m < meters.size(); ++m)
      effect.connect(effect.meter_port(m), &meters.at(m));
    effect.connect(PortEffect::latency_port(1), &latency);
    for (std::size_t i = 0; i < controls.size(); ++i) {
      values[i] = static_cast<float>(controls[i].default_value);
      effect.connect(effect.control_port(i), &values[i]);
    }
  }

  float& operator[](const std::string& symbol) {
    return values.at(static_cast<std::size_t>(
        std::ranges::find(controls, symbol, &ControlPort::symbol) - controls.begin()));
  }

  void run(std::span<float> samples) {
    effect.connect(0, samples.data());
    effect.connect(1, samples.data());
    effect.run(samples.size());
  }

  /// Returns the output, aligned with the input by the latency that the plugin reports.
  Audio render(const Audio& input, std::size_t block_frames) {
    Audio audio = input.then(silence(0.3));
    for (std::span<float> rest = audio.samples; !rest.empty();) {
      const std::size_t frames = std::min(block_frames, rest.size());
      run(rest.first(frames));
      rest = rest.subspan(frames);
    }
    const auto delay = static_cast<std::size_t>(latency);
    return audio.frames_between(delay, delay + input.frames());
  }

  ControlSet control_set;
  std::vector<ControlPort>& controls = control_set.controls;
  std::array<float, kMeters.size()> meters{};
  std::vector<float> values = std::vector<float>(controls.size());
  float latency = -1;
  PortEffect effect;
};

TEST(Ports, TheTunerGivesTheSamplesOfTheEffect) {
  const Audio input = singer({226, 270}, 0.6);
  const std::string whole = "harmonics=1 voices=1 snap-noise=0 ";
  PluginHost fresh(kRate, tuner_controls(Host::kLv2));
  EXPECT_EQ(fresh.render(input, 100),
            render(input, whole + "scale=chromatic mode=live glide=20 vibrato=0.8"));

  PluginHost host(kRate, tuner_controls(Host::kLadspa));
  for (const auto& [symbol, value] : {std::pair{"key", 9.0F},
                                      {"scale", 1},
                                      {"amount", 75},
                                      {"speed", 60},
                                      {"vibrato", 50},
                                      {"transpose", -12},
                                      {"formant", 6},
                                      {"harmony", 2},
                                      {"mix", 50},
                                      {"mode", 1},
                                      {"concert_pitch", 432}})
    host[symbol] = value;
  EXPECT_EQ(host.render(input, 333),
            render(input, whole +
                              "root=A scale=minor strength=0.75 glide=60 vibrato=0.5 pitch=0.5 "
                              "formants=1 steps=2 mix=0.5 tuning=432" +
                              word("formant-shift", std::numbers::sqrt2)));
}

TEST(Ports, SemitonesAddToThePitch) {
  PluginHost host;
  host["strength"] = 0;
  host["pitch"] = 1.5;
  host["semitones"] = -12;
  EXPECT_NEAR(strongest_hz(host.render(tones({440}), 256).steady()), 330, 0.1);
}

TEST(Ports, ABypassKeepsTheDelayAndLeavesNoHole) {
  const Audio input = 5 * tones({445}, 2);
  PluginHost host;
  host["limiter"] = 1;
  host["ceiling"] = -12;
  Audio audio = input;
  const std::span samples(audio.samples);
  host.run(samples.first(kRate / 2));
  const auto delay = static_cast<std::size_t>(host.latency);
  host["enabled"] = 0;
  host.run(samples.subspan(kRate / 2, kRate));
  EXPECT_EQ(host.latency, delay);
  EXPECT_LT(peak(audio.frames_between(kRate, kRate * 3 / 2) -
                 input.frames_between(kRate - delay, kRate * 3 / 2 - delay)),
            1e-12);
  host["enabled"] = 1;
  host.run(samples.subspan(kRate * 3 / 2));
  EXPECT_EQ(host.latency, delay);
  for (int i = 140; i < 190; ++i)
    EXPECT_GT(peak(audio.between(0.01 * i, 0.01 * i + 0.01)), 0.05) << i;
  EXPECT_NEAR(strongest_hz(audio.between(1.75, 2)), 440, 0.5);
}

TEST(Ports, MetersShowTheNoteTheKeyAndTheLimiter) {
  PluginHost tuner(kRate, tuner_controls(Host::kLv2));
  tuner["key"] = 3;
  Audio voice = vowel([](double) { return midi_hz(56.8); }, 0.5);
  tuner.run(voice.samples);
  EXPECT_NEAR(quantile(Pitches(voice.between(0.3, 0.5)).cents_from(220), 0.5), 0, 5);
  EXPECT_EQ(tuner.meters[kHeardNote], 57);
  EXPECT_NEAR(tuner.meters[kHeardCents], -20, 1);
  EXPECT_EQ(tuner.meters[kKeyRoot], 3);
  EXPECT_EQ(tuner.meters[kKeyScale], tuner["scale"]);
  tuner.render(silence(0.1), 64);
  EXPECT_EQ(tuner.meters[kHeardNote], 0);

  PluginHost effect;
  effect["limiter"] = 1;
  effect["ceiling"] = -6;
  Audio loud = (1 / kAmplitude) * tones({midi_hz(69.1)}, 2);
  effect.run(std::span(loud.samples).first(kRate));
  effect.run(std::span(loud.samples).last(kRate));
  EXPECT_EQ(effect.meters[kHeardNote], 69);
  EXPECT_NEAR(effect.meters[kHeardCents], 10, 1);
  EXPECT_NEAR(effect.meters[kReduction], 6, 0.4);
  EXPECT_NEAR(strongest_hz(loud.between(1, 2)), 440, 0.1);
  EXPECT_NEAR(20 * std::log10(peak(loud.between(1, 2))), -6, 0.4);
  EXPECT_EQ(kMeters[kKeyScale].maximum + 1, kScales.size());
}

TEST(Ports, HaveTheOrderThatWasReleased) {
  std::string order;
  for (const ControlSet control_set = effect_controls(Host::kLv2);
       const ControlPort& control : control_set.controls)
    order += control.symbol + ' ';
  EXPECT_TRUE(order.starts_with(
      "shift strength scale root mix pitch mode edges transients snap_noise formants glide tuning "
      "auto_key band_low band_high lfo_depth lfo_rate lfo_shape echo_time echo_feedback "
      "echo_damping harmonics vibrato voices ties limiter ceiling note_c note_c_sharp note_d "
      "note_d_sharp note_e note_f note_f_sharp note_g note_g_sharp note_a note_a_sharp note_b "
      "midi_octaves "))
      << order;
}

TEST(Ports, GiveTheLibrarysSamplesAfterTheDelayInBlocksOfAnySize) {
  const Audio input = music(0.7).channel(0);
  PluginHost host;
  host["shift"] = 83.3F;
  host["echo_feedback"] = 0.4F;
  host["limiter"] = host["note_c"] = host["note_f_sharp"] = 1;
  for (const int mode : {2, 0, 3, 1, 0}) {
    const Audio wanted =
        render(input, "shift=83.3 echo-feedback=0.4 limiter=true notes=C,F#" + word("mode", mode));
    host["mode"] = static_cast<float>(mode);
    for (const std::size_t block_frames : {1, 333, 100000}) {
      host.effect.reset();
      EXPECT_TRUE(host.render(input, block_frames) == wanted) << mode << ' ' << block_frames;
    }
  }
}

TEST(Ports, ReportTheDelayBeforeAnyAudio) {
  PluginHost host;
  for (const auto& [mode, frames] : {std::pair{0, 63}, {1, 2047}, {2, 4095}, {3, 8191}}) {
    host["mode"] = static_cast<float>(mode);
    host.effect.run(0);
    EXPECT_EQ(host.latency, frames);
  }
}

TEST(Ports, AClickComesOutAsLateAsTheyReport) {
  for (const int mode : {0, 1, 2, 3}) {
    PluginHost host;
    host["mode"] = static_cast<float>(mode);
    host["strength"] = 0;
    Audio audio = silence(0.5);
    audio.samples[5000] = 0.5;
    host.run(audio.samples);
    const auto delay = std::ranges::max_element(audio.samples) - audio.samples.begin() - 5000;
    EXPECT_EQ(static_cast<float>(delay), host.latency) << mode;
  }
}

TEST(Ports, ANewDelayComesWithoutAClickOrAGap) {
  for (const auto& [symbol, from, to] :
       {std::tuple{"mode", 0, 3}, {"mode", 3, 0}, {"limiter", 0, 1}, {"limiter", 1, 0}}) {
    PluginHost host;
    Audio audio = tones({440}, 2.5);
    host[symbol] = static_cast<float>(from);
    host.run(std::span(audio.samples).first(kRate));
    const float old_latency = host.latency;
    host[symbol] = static_cast<float>(to);
    host.run(std::span(audio.samples).subspan(kRate));
    EXPECT_NE(host.latency, old_latency);
    EXPECT_LT(splatter(audio), -60) << symbol << to;
    for (int step = 45; step < 120; ++step)
      EXPECT_GT(level_at(audio.between(0.02 * step, 0.02 * step + 0.02), 440), -12)
          << symbol << to << ' ' << step;
  }
}

TEST(Ports, TakeAnyValuesAndNeverAllocate) {
  for (const int rate : {8000, 48000}) {
    PluginHost host(rate);
    Dice dice(18);
    Audio audio = noise(12, 1);
    const std::size_t before = allocations();
    for (std::span<float> rest = audio.samples; rest.size() > 3000;) {
      const std::size_t i = dice.below(host.values.size());
      const Parameter& parameter = host.controls[i].parameter;
      const std::array<float, 6> odd{NAN, HUGE_VALF, -HUGE_VALF, 1e30F, -7, 1e-42F};
      host.values[i] = dice.between(0, 1) < 0.3
                           ? odd[dice.below(6)]
                           : static_cast<float>(dice.between(parameter.minimum, parameter.maximum));
      if (dice.between(0, 1) < 0.1) host["mode"] = static_cast<float>(dice.between(-0.5, 3.5));
      if (dice.between(0, 1) < 0.01) host.effect.reset();
      const auto frames = dice.below(3000);
      host.run(rest.first(frames));
      rest = rest.subspan(frames);
    }
    EXPECT_EQ(allocations(), before) << rate;
    EXPECT_TRUE(is_finite(audio));
  }
}

TEST(Ports, MidiCountsFromItsFrameInTheBlock) {
  PluginHost host;
  host.effect.midi(std::array<std::uint8_t, 3>{0x90, 69, 90}, kRate);
  const Audio output = host.render(tones({490}), 100000);
  EXPECT_NEAR(strongest_hz(output.between(0.4, 0.94)), midi_hz(71), 0.2);
  EXPECT_NEAR(strongest_hz(output.between(1.06, 1.6)), 440, 0.2);
}

TEST(Ports, ARateThatCannotBeUsedGivesNoEffect) {
  EXPECT_EQ(PortEffect::make({.rate = 4000, .channels = 2}, {}), nullptr);
  EXPECT_EQ(PortEffect::make({.rate = NAN, .channels = 2}, {}), nullptr);
}

}  // namespace
}  // namespace hpshift::test
