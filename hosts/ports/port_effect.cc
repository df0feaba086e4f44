#include "ports/port_effect.h"

namespace hpshift {
namespace {

constexpr double kDelayFadeSeconds = 0.008;
/// A partial under -60 dB is not shown as a note.
constexpr float kLeastHeardPower = 1e-6F;

}  // namespace

std::unique_ptr<PortEffect> PortEffect::make(Format format, const Face& face) noexcept {
  try {
    if (format.rate >= Format::kMinRate && format.rate <= Format::kMaxRate)
      return std::make_unique<PortEffect>(format, face);
  } catch (const std::exception&) {
    // Null is all that a host can be told.
  }
  return nullptr;
}

PortEffect::PortEffect(Format format, const Face& face)
    : face_(face),
      channels_(format.channels),
      ports_(first_control_port(format.channels) + face.controls.size() + kMeters.size()),
      last_values_(face.controls.size(), NAN),
      note_grid_(std::make_shared<NoteGrid>(NoteSet{0xFFF})),
      processor_(Job::kShift, format, settings_),
      most_delay_(processor_.prepare_for_any_mode()),
      finished_(format.channels, 2 * most_delay_),
      fade_frames_(static_cast<std::size_t>(kDelayFadeSeconds * format.rate)) {
  reset();
}

void PortEffect::connect(std::size_t port, float* data) noexcept {
  if (port < ports_.size()) ports_[port] = data;
}

void PortEffect::reset() noexcept {
  processor_.reset();
  midi_.reset();
  finished_.restart(-static_cast<Frame>(most_delay_));
  finished_.append_silence(most_delay_);
  fade_left_ = 0;
  heard_note_ = 0;
}

void PortEffect::midi(std::span<const std::uint8_t> message, Frame offset) noexcept {
  if (const auto known = MidiMessage::read(message))
    midi_.push(processor_.frames_written() + offset, *known);
}

void PortEffect::run(std::size_t frames) noexcept {
  read_controls();
  follow_settings();
  std::array<const void*, kMostChannels> inputs{};
  std::copy_n(ports_.begin(), channels_, inputs.begin());
  if (std::count(ports_.data(), ports_.data() + latency_port(channels_), nullptr) > 0) frames = 0;
  for (std::size_t done = 0; done < frames;) {
    const std::size_t wanted = processor_.frames_wanted();
    const std::size_t count = std::min(wanted, frames - done);
    midi_.play_before(processor_.keys_frame());
    processor_.set_keys(midi_.keyboard());
    processor_.write({SampleFormat::kF32, inputs.data(), false}, done, count);
    if (count == wanted) listen();
    collect();
    play(done, count);
    done += count;
    follow_settings();
  }
  if (float* latency = ports_[latency_port(channels_)]) *latency = static_cast<float>(delay_);
  show_meters();
}

void PortEffect::listen() {
  const Findings found = processor_.findings();
  double hz = 0;
  if (!found.voices.empty()) {
    hz = std::ranges::max(found.voices, {}, &Voice::power).hz;
  } else if (!found.partials.empty() && settings_.harmonics == 0) {
    const Partial strongest = std::ranges::max(found.partials, {}, &Partial::power);
    if (strongest.power > kLeastHeardPower) hz = strongest.hz;
  }
  heard_note_ = hz > 0 ? 69 + semitones_in(hz / settings_.tuning_hz) : 0;
}

void PortEffect::show_meters() {
  const auto show = [&](Meter meter, double value) {
    const MeterPort& range = kMeters.at(meter);
    if (float* port = ports_[ports_.size() - kMeters.size() + meter])
      *port = static_cast<float>(std::clamp<double>(value, range.minimum, range.maximum));
  };
  show(kHeardNote, std::round(heard_note_));
  show(kHeardCents, std::round(100 * (heard_note_ - std::round(heard_note_))));
  show(kKeyRoot, processor_.key().root);
  show(kKeyScale, processor_.key().scale);
  show(kReduction, processor_.take_gain_reduction_db());
}

void PortEffect::read_controls() {
  NoteSet notes = notes_;
  for (std::size_t i = 0; i < face_.controls.size(); ++i) {
    const ControlPort& control = face_.controls[i];
    const float* port = ports_[first_control_port(channels_) + i];
    const float value = port != nullptr ? *port : NAN;
    if (std::exchange(last_values_[i], value) == value) continue;
    const double meaning = control.meaning_of(value);
    if (control.role == ControlPort::Role::kNote) {
      const int bit = 1 << control.note;
      notes = static_cast<NoteSet>(meaning > 0 ? notes | bit : notes & ~bit);
    } else if (control.role == ControlPort::Role::kEnabled) {
      is_enabled_ = meaning > 0;
    } else {
      control.parameter.set(settings_, meaning);
    }
  }
  face_.complete(settings_);
  if (std::exchange(notes_, notes) == notes) return;
  if (notes != 0) note_grid_->lay_out(notes);
  settings_.notes = notes != 0 ? note_grid_ : nullptr;
}

void PortEffect::follow_settings() {
  const bool begins = processor_.frames_written() == 0;
  Settings settings = settings_;
  if (!is_enabled_) {
    settings.mix = 0;
    settings.limiter = false;
  }
  // The limiter holds frames back at once, so it has to wait until the delay has room for them.
  const bool limiter_waits = settings.limiter && !processor_.settings().limiter && !begins;
  if (limiter_waits) settings.limiter = false;
  processor_.set(settings);
  processor_.maintain();
  const std::size_t wanted = processor_.latency_frames(settings_.limiter);
  if (begins) delay_ = wanted;
  if (fade_left_ > 0) return;
  if (wanted != delay_) {
    old_delay_ = std::exchange(delay_, wanted);
    fade_left_ = fade_frames_;
  } else if (limiter_waits) {
    processor_.set(settings_);
  }
}

void PortEffect::collect() {
  const std::size_t frames = processor_.frames_ready();
  const Frame first = finished_.extend(frames);
  std::array<void*, kMostChannels> rows{};
  for (std::size_t c = 0; c < channels_; ++c) rows[c] = finished_.at(c, first);
  processor_.read({SampleFormat::kF32, rows.data(), false}, 0, frames);
}

void PortEffect::play(std::size_t offset, std::size_t frames) {
  const Frame first = processor_.frames_written() - static_cast<Frame>(frames);
  const std::size_t fading = std::min(frames, fade_left_);
  for (std::size_t c = 0; c < channels_; ++c) {
    const auto tap = [&](std::size_t n, std::size_t delay) {
      const Frame frame = first + static_cast<Frame>(n) - static_cast<Frame>(delay);
      return *finished_.at(c, std::min(frame, finished_.end() - 1));
    };
    float* output = ports_[channels_ + c] + offset;
    for (std::size_t n = 0; n < frames; ++n) output[n] = tap(n, delay_);
    for (std::size_t n = 0; n < fading; ++n) {
      const float old_share =
          smoothstep(static_cast<float>(fade_left_ - n) / static_cast<float>(fade_frames_));
      output[n] += old_share * (tap(n, old_delay_) - output[n]);
    }
  }
  fade_left_ -= fading;
  finished_.discard_before(
      std::min(processor_.frames_written() - static_cast<Frame>(most_delay_), finished_.end() - 1));
}

}  // namespace hpshift
