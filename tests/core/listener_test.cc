// SPDX-License-Identifier: GPL-2.0-or-later

// What the listener makes of sounds that it was not trained on, and what that does to them.
#include "listener/listener.h"

#include "common.h"
#include "voices.h"

namespace hpshift::test {
namespace {

/// The share of the time, from `from_seconds` on, for which the answer to a question is yes.
double share_of_yes(const Audio& audio, Listener::Question question, double from_seconds = 0.5) {
  const auto rate = static_cast<double>(audio.rate);
  const std::size_t lead_in = audio.frame_at(0.1);
  SampleQueue queue(audio.channels, lead_in + audio.frames());
  queue.append_silence(lead_in);
  const Frame first = queue.extend(audio.frames());
  for (std::size_t c = 0; c < audio.channels; ++c)
    std::ranges::copy(audio.channel(c).samples, queue.at(c, first, audio.frames()));

  Listener listener({rate, audio.channels});
  listener.reset(first, {});
  double yes = 0;
  double asked = 0;
  for (Frame end = first; end <= queue.end(); end += audio.rate / 100) {
    listener.hear(queue, end, Listener::Questions().set(question));
    if (static_cast<double>(end - first) < from_seconds * rate) continue;
    yes += listener.says(question) ? 1 : 0;
    ++asked;
  }
  return yes / asked;
}

/// The background, scaled to lie this many dB under the voice.
Audio under(const Audio& voice, const Audio& background, double decibels) {
  return std::pow(10, (db(voice, background) - decibels) / 20) * background;
}

Audio metronome(double seconds) {
  const Audio click = high_pass(noise(0.004, 1), 3000).then(silence(0.396));
  Audio clicks = click;
  while (clicks.seconds() < seconds) clicks = clicks.then(click);
  return clicks;
}

TEST(Listener, HearsAReaderAloneAtAnyLevelAndOnAnyChannels) {
  const Audio reader = speech();
  const Audio nothing = silence(reader.seconds(), 1, reader.rate);
  for (const Audio& audio : {reader, 1e-3 * reader, interleave({reader, reader}),
                             interleave({reader, -1 * reader}), interleave({nothing, reader})}) {
    EXPECT_GT(share_of_yes(audio, Listener::kIsAlone), 0.9);
  }
}

TEST(Listener, HearsASingerAloneAtAnyRate) {
  for (const int rate : {8000, 11025, 16000, 44100, 48000, 96000, 384000}) {
    Audio voice = silence(2, 1, rate);
    double phase = 0;
    for (std::size_t n = 0; n < voice.frames(); ++n) {
      const double time = static_cast<double>(n) / rate;
      phase += 2 * std::numbers::pi * midi_hz(55 + 0.4 * std::sin(35 * time)) / rate;
      for (int h = 1; h < 16; ++h)
        voice.samples[n] += static_cast<float>(0.1 * std::sin(h * phase) / h);
    }
    EXPECT_GT(share_of_yes(voice, Listener::kIsAlone), 0.95) << rate;
  }
}

TEST(Listener, HearsMusicOrAMetronomeBehindAVoice) {
  const Audio reader = dull_speech(3000);
  ASSERT_GT(share_of_yes(reader, Listener::kIsAlone, 1.5), 0.8);
  for (const Audio& background : {music(7).channel(0), tones({262, 330, 392}, 7), metronome(7)}) {
    EXPECT_LT(share_of_yes(reader + under(reader, background, 15), Listener::kIsAlone, 1.5), 0.15);
  }
}

TEST(Listener, DoesNotTakeTwoPeopleOnAChannelEachForOne) {
  const Audio reader = speech();
  EXPECT_LT(share_of_yes(interleave({reader.between(0, 3.5), reader.between(3.5, 7)}),
                         Listener::kIsAlone, 1),
            0.1);
}

TEST(Listener, LetsASingerLeadAQuietBandButNobodyLeadAMix) {
  const Audio voice = singer({200, 225, 253, 225, 200}, 0.8);
  const Audio band = music(4).channel(0);
  EXPECT_GT(share_of_yes(voice + under(voice, band, 20), Listener::kLeads), 0.95);
  EXPECT_LT(share_of_yes(band, Listener::kLeads, 1), 0.1);
}

TEST(Listener, TellsTalkFromSongAndFromMusic) {
  EXPECT_GT(share_of_yes(speech(), Listener::kIsTalk, 1.5), 0.9);
  EXPECT_LT(share_of_yes(singer({200, 225, 253, 225}, 0.8), Listener::kIsTalk), 0.05);
  EXPECT_LT(share_of_yes(music(4), Listener::kIsTalk), 0.05);
}

TEST(LoneVoice, ASoftChordAfterItIsPureWithinASecond) {
  const Audio reader = dull_speech(3000).between(0, 3);
  for (const double softer_db : {6, 30}) {
    const Audio chord = under(reader, tones({220, 261.63, 329.63, 392}, 2), softer_db);
    const Audio output = render(reader.then(chord), "tempo=1 pitch=1.2");
    EXPECT_GT(purity(output.between(4, 4.7), {264, 313.956, 395.556, 470.4}), 30) << softer_db;
    // Had the solo gone on, the chord would have been spliced.
    const Audio spliced = render(reader.then(chord), "tempo=1 pitch=1.2 content=voice");
    EXPECT_LT(purity(spliced.between(4, 4.7), {264, 313.956, 395.556, 470.4}), 20) << softer_db;
  }
}

TEST(LoneVoice, ContentOverridesTheListenerEitherWay) {
  // Only the vocoder keeps a chord pure, and only resampling keeps the pulses of a voice.
  const Audio chord = tones({220, 261.63, 329.63});
  const auto chord_purity = [&](const char* content) {
    return purity(render(chord, std::string("tempo=1.3 ") + content).steady(),
                  {220, 261.63, 329.63});
  };
  EXPECT_GT(chord_purity("content=auto"), 35);
  EXPECT_LT(chord_purity("content=voice"), 20);
  const auto pulses_kept = [](const char* content) {
    return pulses(render(speech(), std::string("tempo=1.3 ") + content)) / pulses(speech());
  };
  EXPECT_GT(pulses_kept("content=auto"), 0.7);
  EXPECT_LT(pulses_kept("content=music"), 0.4);
}

TEST(LoneVoice, KeepsEveryBeatOfAMetronomeAtDoubleSpeedAfterTheFirstFew) {
  const Audio reader = dull_speech(1500);
  const Audio input = reader + under(reader, metronome(7), 20);
  const double least_peak = 0.4 * peak(high_pass(input, 5000));
  const auto beats_lost = [&](const std::string& settings) {
    const Audio clicks = high_pass(render(input, settings), 5000);
    int lost = 0;
    for (int beat = 6; beat < 17; ++beat)
      lost += peak(clicks.between(0.2 * beat - 0.01, 0.2 * beat + 0.02)) > least_peak ? 0 : 1;
    return lost;
  };
  EXPECT_EQ(beats_lost("tempo=2"), 0);
  // Taken for a lone voice, the sound is spliced, and that skips beats.
  EXPECT_GT(beats_lost("tempo=2 content=voice"), 1);
}

TEST(LoneVoice, IsTunedAsWellAfterABumpOnTheMicrophone) {
  const Audio voice =
      0.01 * singer({midi_hz(57.3), midi_hz(59.3), midi_hz(60.3), midi_hz(62.3)}, 0.5, 0);
  Audio bump = 7 * tones({90}, 0.1);
  for (std::size_t n = 0; n < bump.frames(); ++n)
    bump.samples[n] *=
        static_cast<float>(std::pow(std::sin(std::numbers::pi * static_cast<double>(n) / 4410), 2));
  for (const char* preset : {"preset=hard-tune", "preset=stage-tune"}) {
    const Audio output = render(voice + silence(0.3).then(bump), preset);
    EXPECT_LT(quantile(Pitches(output.between(0.7, 2)).cents_off(), 0.5), 5) << preset;
  }
}

TEST(LoneVoice, AWhistlerIsTunedAboveTheRangeOfASinger) {
  for (const char* preset : {"preset=tune", "preset=stage-tune"}) {
    for (const int note : {89, 93, 96}) {
      const Audio whistle = tones({midi_hz(84.2)}, 1).then(tones({midi_hz(note + 0.2)}, 1));
      EXPECT_NEAR(cents(strongest_hz(render(whistle, preset).between(1.4, 1.9)), midi_hz(note)), 0,
                  3)
          << preset << note;
    }
  }
}

}  // namespace
}  // namespace hpshift::test
