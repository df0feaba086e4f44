// SPDX-License-Identifier: GPL-2.0-or-later

#include "trial.h"

#include <array>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <set>
#include <utility>

#include "measures.h"
#include "render.h"
#include "settings/parameters.h"
#include "voices.h"

namespace hpshift::test {
namespace {

constexpr double kLongestTrialSeconds = 6;
constexpr double kInputPeak = 0.5;
/// An output peak this high, which is 24 dB above the input's, fails the trial.
constexpr double kPeakLimit = 8;

constexpr std::array kStartingPoints{
    "shift=83",
    "shift=83 strength=0.5 snap-noise=0 formants=1",
    "harmonics=1",
    "harmonics=1 voices=8 vibrato=1 snap-noise=0 ties=down scale=minor mode=quality",
    "harmonics=1 voices=1 vibrato=0.8 glide=40",
    "harmonics=1 voices=1 auto-key=true",
    "harmonics=1 voices=1 vibrato=0.8 lookahead=300 midi-octaves=played",
    "harmonics=1 voices=1 formants=1 steps=2 mode=low-latency",
    "preset=choir lookahead=300",
    "harmony=midi harmony-level=1",
    "strength=0 pitch=0.7 formants=1",
    "mode=live shift=83",
    "mode=live shift=83 strength=0 band-low=300",
    "mode=live harmonics=1 auto-key=true",
    "mode=live harmonics=1 voices=1 vibrato=0.8 glide=20",
    "preset=choir mode=live harmony=-7,2,4,24",
    "mode=live strength=0 pitch=1.3 formants=1",
    "tempo=0.75",
    "tempo=2",
    "tempo=1.5 content=voice",
    "tempo=1 pitch=0.7 formants=1"};

/// Six sung notes with leaps between them. Each is scooped into from a semitone below, and has
/// vibrato. Some begin with a consonant, and some are followed by a rest.
Audio sung_phrase(double lowest_note, unsigned seed) {
  Audio phrase = silence(0.05);
  for (const double note : {0.2, 3.7, 5.0, 12.4, 7.5, 6.9}) {
    const auto pitch = [&](double t) {
      return midi_hz(lowest_note + note - std::exp(-t / 0.05) + 0.4 * std::sin(34 * t));
    };
    if (++seed % 3 == 0) phrase = phrase.then(high_pass(noise(0.08, seed, 0.02), 3000));
    phrase = phrase.then(living_vowel(pitch, 0.4, seed)).then(silence(seed % 4 == 0 ? 0.2 : 0));
  }
  return phrase;
}

std::vector<Audio> gather_repertoire() {
  const auto note = [](int key) { return overtones(partials_of(midi_hz(key), harmonics(1, 8))); };
  const Audio mix = music(3);
  const Audio low_voice = sung_phrase(41, 1);
  const Audio high_voice = sung_phrase(62, 2);
  std::vector<Audio> all{low_voice,
                         high_voice,
                         speech(),
                         recording("guit_em9", 3),
                         note(48) + note(55) + note(64),
                         mix,
                         high_voice + mix.channel(0),
                         recording("loop_amen", 2),
                         noise(1, 1),
                         tones({51}, 0.5).then(silence(1))};
  // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing sets the environment
  if (const char* folder = std::getenv("HPSHIFT_RECORDINGS")) {
    const std::filesystem::directory_iterator files(folder);
    for (const auto& path : std::set<std::filesystem::path>(begin(files), end(files))) {
      if (path.extension() == ".flac") all.push_back(read_file(path).between(0, 12));
    }
  }
  for (Audio& each : all) each = kInputPeak / (peak(each) + 1e-9) * each;
  return all;
}

/// One run of run_trial(). Each decision consumes a byte of the choices, until they are used up.
class Trial {
 public:
  explicit Trial(std::span<const std::uint8_t> choices)
      : choices_(choices),
        log_(kStartingPoints.at(below(kStartingPoints.size()))),
        job_(log_.starts_with("tempo") ? Job::kStretch : Job::kShift),
        format_{{}, pick({1U, 1U, 2U, 3U}), pick({44100, 44100, 48000, 22050, 8000, 96000})},
        renderer_(format_, log_) {
    log_ += word("rate", format_.rate) + word("channels", static_cast<double>(format_.channels));
    in_callback_ = below(4) == 3 && job_ == Job::kShift;
    if (in_callback_) log_ += "in a callback";
    change_source();
  }

  std::string run() {
    while (!choices_.empty() && played_frames_ < format_.frame_at(kLongestTrialSeconds)) step();
    finish_stream();
    const Audio& output = renderer_.output();
    if (!is_finite(output)) fault_ += " is not finite";
    if (peak(output) >= kPeakLimit) fault_ += word("peak", peak(output));
    return fault_.empty() ? "" : log_ + fault_;
  }

 private:
  /// The next choice, from 0 to `end` - 1.
  std::size_t below(std::size_t end) {
    if (choices_.empty()) return 0;
    const std::size_t choice = choices_.front() % end;
    choices_ = choices_.subspan(1);
    return choice;
  }

  /// The next choice, from 0 to 1.
  double fraction() { return static_cast<double>(below(256)) / 255; }

  template <class T>
  T pick(std::initializer_list<T> values) {
    return values.begin()[below(values.size())];
  }

  void step() {
    const std::size_t choice = below(64);
    if (choice < 24) return play();
    if (choice < 26) return change_source();
    if (choice < 27) return finish_stream();
    if (choice < 35) return change_setting();
    if (choice < 38) return change_and_change_back();
    if (job_ == Job::kStretch) return play();
    if (choice < 48) return change_notes();
    if (choice < 52) return play_backing();
    play_midi();
  }

  /// Drains the effect, and checks that each input frame has given 1 / tempo output frames.
  void finish_stream() {
    const std::size_t frames = renderer_.finish().frames();
    const auto given = static_cast<double>(frames - std::exchange(finished_frames_, frames));
    if (std::abs(given - std::exchange(expected_frames_, 0)) > 0.501)
      fault_ += " changed the length";
  }

  void play() { play(0.2 * fraction()); }

  /// Feeds the next seconds of the looped source, resampled linearly to the trial's rate.
  void play(double seconds) {
    Audio piece = silence(seconds, format_.channels, format_.rate);
    const double step = static_cast<double>(source_->rate) / format_.rate;
    for (std::size_t n = 0; n < piece.frames(); ++n) {
      source_position_ =
          std::fmod(source_position_ + step, static_cast<double>(source_->frames() - 1));
      const float* frame =
          &source_->samples[static_cast<std::size_t>(source_position_) * source_->channels];
      for (std::size_t c = 0; c < piece.channels; ++c) {
        const float* sample = frame + c % source_->channels;
        piece.samples[n * piece.channels + c] =
            static_cast<float>(gain_ * std::lerp(*sample, sample[source_->channels],
                                                 source_position_ - std::floor(source_position_)));
      }
    }
    const std::size_t frames = pick({4096U, 100U});
    in_callback_ ? renderer_.run(piece, frames) : renderer_.feed(piece, frames);
    if (!std::isfinite(renderer_.effect().findings().output_hz))
      fault_ += " found a pitch that is not finite";
    const double tempo = job_ == Job::kStretch ? renderer_.effect().get("tempo") : 1;
    expected_frames_ += static_cast<double>(piece.frames()) / tempo;
    played_frames_ += piece.frames();
  }

  void change_source() {
    source_ = &repertoire()[below(repertoire().size())];
    source_position_ = fraction() * static_cast<double>(source_->frames());
    gain_ = pick({1.0, 1.0, 1.0, 1e-3, 1e-9});
  }

  void set(const std::string& words) {
    log_ += " " + words;
    renderer_.set(words);
  }

  const Parameter& any_parameter() { return parameters(job_)[below(parameters(job_).size())]; }

  void change_setting() { change(any_parameter()); }

  /// Changes one setting, plays on, and restores it. This catches a stage that resumes with stale
  /// state after it was switched off. Independent random changes would hardly ever do that without
  /// another change in between that resets the stage.
  void change_and_change_back() {
    const Parameter& parameter = below(2) == 0 ? any_parameter() : *pick_switch();
    const double before = renderer_.effect().get(parameter.name);
    play(0.5 * fraction());
    change(parameter);
    play(1.5 * fraction());
    set(word(parameter.name, before));
  }

  /// One of the settings that start or stop whole stages.
  const Parameter* pick_switch() {
    return find_parameter(job_, job_ == Job::kStretch
                                    ? pick({"content", "formants", "tempo"})
                                    : pick({"auto-key", "content", "harmonics", "strength",
                                            "band-high", "talk", "harmony-1"}));
  }

  /// Sets a parameter to its default, to an end of its range, to anywhere between them, or to a
  /// value near the default. The four are equally likely.
  void change(const Parameter& parameter) {
    const double end = pick({parameter.minimum, parameter.maximum});
    const double distance = pick({0.0, 1.0, fraction(), std::pow(fraction(), 6)});
    const double value =
        parameter.nearest_usable(std::lerp(parameter.default_value(), end, distance));
    set(word(parameter.name, value));
  }

  void change_notes() {
    // Before the first audio, `to` is refused if `pitch` has been set. Later it replaces `pitch`.
    if (played_frames_ == 0) play(0.01);
    set(pick({"notes=c",
              "notes=c,c#",
              "notes=d,f#,a",
              "notes=",
              "scale=chromatic",
              "scale=blues",
              "root=F#",
              "root=C",
              "midi-octaves=played",
              "midi-octaves=all",
              "midi-idle=pass",
              "midi-idle=scale",
              "ties=up",
              "steps=-3",
              "steps=0",
              "key=Am",
              "key=auto",
              "to=Em",
              "to=",
              "preset=stage-tune",
              "preset=harmony",
              "preset=choir",
              "harmony=",
              "harmony=midi",
              "harmony=2,2,-24",
              "preset=minor"}));
  }

  /// Opens, feeds or closes the backing. It may run ahead of the input or behind it, and its
  /// samples are declared to have a random rate and channel count.
  void play_backing() {
    if (below(8) == 7) {
      log_ += " without a backing";
      has_backing_ = false;
      return renderer_.effect().close_backing();
    }
    if (!std::exchange(has_backing_, true) || below(8) == 7) {
      const int rate = pick({44100, 48000, 8000, 192000, 100});
      log_ += word("backing", rate);
      renderer_.effect().open_backing(rate, pick({1, 2, 5}));
    }
    const Audio& band = repertoire()[below(repertoire().size())];
    const auto count =
        static_cast<std::size_t>(fraction() * static_cast<double>(band.samples.size()));
    renderer_.effect().backing(std::span(band.samples).first(count));
  }

  void play_midi() {
    const auto any = static_cast<int>(below(128));
    const auto message = pick<std::array<int, 3>>({{0x90, 48 + any % 24, 90},
                                                   {0x91, any, 90},
                                                   {0x80, 48 + any % 24, 0},
                                                   {0xB0, 123, 0},
                                                   {0xB0, 123, 0},
                                                   {0xB1, 120, 0},
                                                   {0xB0, 64, any},
                                                   {0xE0, 0, any}});
    std::array<std::uint8_t, 3> bytes{};
    std::ranges::copy(message, bytes.begin());
    renderer_.effect().midi(bytes);
  }

  std::span<const std::uint8_t> choices_;
  std::string log_;
  Job job_;
  Audio format_;
  Renderer renderer_;
  const Audio* source_ = nullptr;
  bool in_callback_ = false;
  bool has_backing_ = false;
  double source_position_ = 0;
  double gain_ = 1;
  std::size_t played_frames_ = 0;
  /// The output frames of the streams that have ended.
  std::size_t finished_frames_ = 0;
  /// The output frames that the present stream has to give for its input so far.
  double expected_frames_ = 0;
  std::string fault_;
};

}  // namespace

const std::vector<Audio>& repertoire() {
  static const std::vector<Audio> all = gather_repertoire();
  return all;
}

std::span<const char* const> starting_points() {
  return kStartingPoints;
}

std::string run_trial(std::span<const std::uint8_t> choices) {
  return Trial(choices).run();
}

}  // namespace hpshift::test
