#include <hpshift/hpshift.h>

#include <algorithm>
#include <charconv>
#include <stdexcept>
#include <utility>

#include "effect/parameters.h"
#include "effect/tunings.h"
#include "midi/midi_queue.h"
#include "stream/processor.h"
#include "support/text.h"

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

double parse_value(const Parameter& parameter, std::string_view text) {
  if (const auto choice = parameter.choice(text)) return choice->value;
  if (parameter.type == Parameter::Type::kSwitch && (text == "true" || text == "false"))
    return text == "true" ? 1 : 0;
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc{} && end == text.data() + text.size()) return value;
  std::string allowed;
  for (const Choice& choice : parameter.choices)
    allowed += (allowed.empty() ? "one of " : ", ") + std::string(choice.nick);
  throw std::invalid_argument(std::string(parameter.name) + "=" + quoted(text) +
                              " cannot be used: it must be " +
                              (allowed.empty() ? "a number" : allowed));
}

}  // namespace

struct __attribute__((visibility("hidden"))) Effect::State {
  State(Job its_job, Format format)
      : job(its_job), channels(format.channels), processor(job, format, default_settings(job)) {
    // The table is built on first use, which must not be in set().
    parameters(job);
  }

  const Parameter& parameter(std::string_view name) const {
    const Parameter* found = find_parameter(job, name);
    if (found == nullptr)
      throw std::invalid_argument("there is no setting " + quoted(name) + " that takes this value");
    return *found;
  }

  std::size_t read(std::span<float> output, std::size_t offset, std::size_t most) noexcept {
    const std::size_t frames =
        std::min({processor.frames_ready(), output.size() / channels - offset, most});
    void* const samples = output.data();
    if (frames > 0) processor.read({SampleFormat::kF32, &samples, true}, offset, frames);
    return frames;
  }

  void start_waiting_engine() noexcept {
    try {
      if (processor.is_waiting()) processor.maintain();
    } catch (const std::exception&) {
      // The old engine goes on, and the next call tries again.
    }
  }

  void follow_midi() noexcept {
    midi.play_before(processor.keys_frame());
    processor.set_keys(midi.keyboard());
  }

  void start_stream() noexcept {
    processor.reset();
    midi.reset(std::exchange(next_keys, {}));
    end.reset();
  }

  Job job;
  std::size_t channels;
  Processor processor;
  MidiQueue midi;
  /// Where the output ends, once finish() has been called.
  std::optional<Frame> end;
  /// What has been played since then, for the next stream.
  Keyboard next_keys;
};

Effect::Effect(Kind kind, int rate, int channels)
    : state_(std::make_unique<State>(kind == Kind::kShift ? Job::kShift : Job::kStretch,
                                     checked_format(rate, channels))) {}

Effect::Effect(Effect&& other) noexcept = default;
Effect& Effect::operator=(Effect&& other) noexcept = default;
Effect::~Effect() = default;

void Effect::set(std::string_view name, double value) {
  const Parameter& parameter = state_->parameter(name);
  if (const auto objection = parameter.objection(value)) throw std::invalid_argument(*objection);
  Settings settings = state_->processor.settings();
  parameter.set(settings, value);
  state_->processor.set(settings);
}

void Effect::set(std::string_view name, std::string_view value) {
  const TuningParameter* tuning = find_tuning(state_->job, name);
  if (tuning == nullptr) return set(name, parse_value(state_->parameter(name), value));
  Settings settings = state_->processor.settings();
  settings.*tuning->field = tuning->load(std::string(value));
  state_->processor.set(settings);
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

Effect::Progress Effect::process(std::span<const float> input, std::span<float> output) noexcept {
  if (state_->end) state_->start_stream();
  Processor& processor = state_->processor;
  const void* const samples = input.data();
  Progress progress{};
  while (true) {
    progress.produced += state_->read(output, progress.produced, SIZE_MAX);
    state_->start_waiting_engine();
    const std::size_t frames =
        std::min(processor.frames_wanted(), input.size() / state_->channels - progress.consumed);
    if (frames == 0) return progress;
    state_->follow_midi();
    progress.damaged |=
        !processor.write({SampleFormat::kF32, &samples, true}, progress.consumed, frames);
    progress.consumed += frames;
  }
}

std::size_t Effect::finish(std::span<float> output) noexcept {
  Processor& processor = state_->processor;
  if (!state_->end) state_->end = processor.output_due();
  std::size_t produced = 0;
  while (processor.frames_read() < *state_->end && produced < output.size() / state_->channels) {
    state_->follow_midi();
    if (processor.frames_ready() == 0) processor.write_silence(processor.frames_wanted());
    produced += state_->read(output, produced,
                             static_cast<std::size_t>(*state_->end - processor.frames_read()));
  }
  return produced;
}

void Effect::reset() noexcept {
  state_->next_keys = {};
  state_->start_stream();
}

std::size_t Effect::latency_frames() const noexcept {
  return state_->processor.latency_frames();
}

}  // namespace hpshift
