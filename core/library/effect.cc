// SPDX-License-Identifier: GPL-2.0-or-later

#include <hpshift/hpshift.h>

#include <algorithm>
#include <deque>
#include <stdexcept>
#include <utility>

#include "settings/words.h"
#include "stream/backing/backing_feed.h"
#include "stream/fixed_delay.h"
#include "stream/interleaved.h"

namespace hpshift {
namespace {

Format checked_format(int rate, int channels) {
  if (rate < Format::kMinRate || rate > Format::kMaxRate) {
    throw std::invalid_argument("a rate of " + std::to_string(rate) +
                                " Hz cannot be used: it must be from 8000 to 384000");
  }
  if (channels < 1 || channels > static_cast<int>(Format::kMaxChannels)) {
    throw std::invalid_argument(std::to_string(channels) +
                                " channels cannot be used: there must be from 1 to 64");
  }
  return {static_cast<double>(rate), static_cast<std::size_t>(channels)};
}

Job job_of(Effect::Kind kind) {
  return kind == Effect::Kind::kShift ? Job::kShift : Job::kStretch;
}

/// The parameters of a job, converted to the structs of the public headers. Each value of a choice
/// is listed once, under its first name.
struct Listing {
  explicit Listing(Job job) {
    // These two arrays are in the order of Parameter::Type and Parameter::Unit.
    constexpr std::array kTypes{HPSHIFT_NUMBER, HPSHIFT_INTEGER, HPSHIFT_INTEGER, HPSHIFT_SWITCH,
                                HPSHIFT_CHOICE};
    constexpr std::array kUnits{"", "Hz", "ms", "dB"};
    for (const Parameter& each : parameters(job)) {
      std::vector<Choice>& own = choices.emplace_back();
      std::ranges::unique_copy(each.choices, std::back_inserter(own), {}, &Choice::value);
      settings.push_back({each.name, each.title, each.blurb,
                          kUnits.at(static_cast<std::size_t>(each.unit)),
                          kTypes.at(static_cast<std::size_t>(each.type)), each.minimum,
                          each.maximum, each.default_value(), own.data(), own.size()});
    }
    for (const TuningParameter& each : tunings(job))
      settings.push_back(
          {each.name, each.title, each.blurb, "", HPSHIFT_TEXT, 0, 0, 0, nullptr, 0});
  }

  /// The settings point into these, and a deque never moves its elements as it grows.
  std::deque<std::vector<Choice>> choices;
  std::vector<hpshift_setting> settings;
};

}  // namespace

/// Everything behind an Effect. Words makes the settings, and Processor does the work. process()
/// drives the processor directly, and run() drives it through FixedDelay.
struct Effect::State {
  State(Job its_job, Format format)
      : job(its_job),
        channels(format.channels),
        words(job),
        processor(job, format, words.settings()),
        delay(processor, midi, &backing) {
    follow_words();
  }

  /// Sets a word. If the new settings need more memory than there is, the old ones come back.
  template <class Value>
  void set(std::string_view name, Value value) {
    const Words old = words;
    words.set(name, value);
    try {
      follow_words();
    } catch (const std::bad_alloc&) {
      words = old;
      follow_words();
      throw;
    }
  }

  /// Passes the present settings on to the processor, and makes room for their latency.
  void follow_words() {
    const Settings& settings = words.settings();
    if (job == Job::kShift) {
      const double rate = processor.format().rate;
      delay.reserve(Framing::of(job, settings, rate).timing(rate, 1).latency +
                    Limiter::latency_frames(rate));
    }
    in_callback ? delay.set(settings) : processor.set(settings);
  }

  /// Prepares for a call of run() if `as_callback`, and otherwise of process(). It starts a new
  /// stream if the last one has been finished, or was processed by the other of those two.
  void begin_call(bool as_callback) {
    words.end_line();
    const bool changes = std::exchange(in_callback, as_callback) != as_callback;
    if (end || (changes && processor.frames_written() > 0)) start_stream();
    if (changes) follow_words();
  }

  /// The loops in stream/interleaved.h call this before each write, and after_hop() after each hop.
  void before_write(Processor& /*processor*/) noexcept {
    processor.follow(midi);
    if (backing) processor.follow(backing->queue());
  }
  void after_hop(const Processor& /*processor*/) noexcept {}

  /// Forgets the audio, so that the next frame of input is the first of a new stream.
  void start_stream() noexcept {
    processor.reset();
    processor.start_track();
    delay.reset();
    if (in_callback) delay.set(words.settings());
    midi.reset(std::exchange(next_keys, {}));
    if (backing) backing->reset(0);
    end.reset();
  }

  Job job;
  std::size_t channels;
  Words words;
  Processor processor;
  MidiQueue midi;
  std::optional<BackingFeed> backing;
  FixedDelay delay;
  /// Whether the stream goes through run(), and not through process().
  bool in_callback = false;
  /// Where the output ends, once finish() has been called.
  std::optional<Frame> end;
  /// The MIDI that has come since finish() was called, which belongs to the next stream.
  Keyboard next_keys;
};

std::span<const hpshift_setting> Effect::settings(Kind kind) {
  static const std::array<Listing, 2> listings{Listing(Job::kShift), Listing(Job::kStretch)};
  return listings.at(static_cast<std::size_t>(kind)).settings;
}

std::span<const hpshift_choice> Effect::presets() {
  static const std::vector<Choice> all = [] {
    std::vector<Choice> choices;
    for (const Preset& each : built_in_presets())
      choices.push_back(
          {static_cast<int>(choices.size()), each.name.c_str(), each.comment.c_str()});
    return choices;
  }();
  return all;
}

Effect::Effect(Kind kind, int rate, int channels)
    : state_(std::make_unique<State>(job_of(kind), checked_format(rate, channels))) {}

Effect::Effect(Effect&& other) noexcept = default;
Effect& Effect::operator=(Effect&& other) noexcept = default;
Effect::~Effect() = default;

void Effect::set(std::string_view name, double value) {
  state_->set(name, value);
}

void Effect::set(std::string_view name, std::string_view value) {
  state_->set(name, value);
}

void Effect::prepare() {
  if (state_->job == Job::kShift) state_->delay.reserve(state_->processor.prepare_for_any_mode());
}

double Effect::get(std::string_view name) const {
  return state_->words.get(name);
}

std::string Effect::get_text(std::string_view name) const {
  return state_->words.get_text(name);
}

hpshift_findings Effect::findings() const noexcept {
  const Processor& processor = state_->processor;
  hpshift_findings result{processor.key().root, processor.key().scale, processor.key_confidence(),
                          0, 0};
  const Findings found = processor.findings(Findings::kVoicesOnly);
  if (found.voices.empty()) return result;
  const auto voice = std::ranges::max_element(found.voices, {}, &Voice::power);
  result.input_hz = voice->hz;
  result.output_hz = found.voice_hz[static_cast<std::size_t>(voice - found.voices.begin())];
  return result;
}

void Effect::midi(std::span<const std::uint8_t> message) noexcept {
  const std::optional<MidiMessage> known = MidiMessage::read(message);
  if (!known || state_->job != Job::kShift) return;
  if (state_->end) {
    state_->next_keys.receive(*known);
  } else {
    state_->midi.push(state_->processor.frames_written(), *known);
  }
}

void Effect::open_backing(int rate, int channels) {
  if (state_->job != Job::kShift) throw std::invalid_argument("a stretch takes no backing");
  if (rate < 1 || channels < 1) {
    throw std::invalid_argument("a backing of " + std::to_string(rate) + " Hz and " +
                                std::to_string(channels) +
                                " channels cannot be used: both must be 1 or more");
  }
  BackingFeed feed(
      {.rate = static_cast<double>(rate), .channels = static_cast<std::size_t>(channels)},
      state_->processor.format().rate);
  feed.reset(state_->processor.frames_written());
  state_->backing = std::move(feed);
  // Until the next write, findings() would otherwise give the key of an earlier backing.
  state_->processor.set_backing({});
  state_->words.set_has_backing(true);
  state_->follow_words();
}

void Effect::close_backing() {
  state_->backing.reset();
  state_->words.set_has_backing(false);
  state_->follow_words();
}

std::size_t Effect::backing(std::span<const float> samples) noexcept {
  if (!state_->backing) return 0;
  if (state_->end) state_->start_stream();
  return state_->backing->take(samples);
}

Effect::Progress Effect::process(std::span<const float> input, std::span<float> output) noexcept {
  state_->begin_call(false);
  const interleaved::Progress done =
      interleaved::process(state_->processor, input, output, *state_);
  return {.consumed = done.consumed, .produced = done.produced, .damaged = done.damaged};
}

std::size_t Effect::finish(std::span<float> output) noexcept {
  if (state_->in_callback) state_->begin_call(false);
  if (!state_->end) state_->end = state_->processor.output_due();
  return interleaved::finish(state_->processor, *state_->end, output, *state_);
}

void Effect::run(const float* const* inputs, float* const* outputs, std::size_t frames) {
  if (state_->job != Job::kShift)
    throw std::invalid_argument("a stretch cannot give as many frames as it takes");
  const auto lacks = [&](auto* rows) {
    return rows == nullptr || std::count(rows, rows + state_->channels, nullptr) > 0;
  };
  if (lacks(inputs) || lacks(outputs)) throw std::invalid_argument("a buffer is NULL");
  state_->begin_call(true);
  state_->delay.run(inputs, outputs, frames);
}

void Effect::reset() noexcept {
  state_->next_keys = {};
  state_->start_stream();
}

std::size_t Effect::latency_frames() const noexcept {
  return state_->in_callback ? state_->delay.frames() : state_->processor.latency_frames();
}

}  // namespace hpshift
