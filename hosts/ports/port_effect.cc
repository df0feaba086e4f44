// SPDX-License-Identifier: GPL-2.0-or-later

#include "ports/port_effect.h"

#include "music/note_names.h"

namespace hpshift {
namespace {

/// The note meter ignores a partial with less power than this, which is -60 dB.
constexpr float kLeastHeardPower = 1e-6F;

}  // namespace

std::unique_ptr<PortEffect> PortEffect::make(Format format,
                                             const ControlSet& control_set) noexcept {
  try {
    if (format.rate >= Format::kMinRate && format.rate <= Format::kMaxRate)
      return std::make_unique<PortEffect>(format, control_set);
  } catch (const std::exception&) {
    // Neither plugin API has a way to give the host a reason.
  }
  return nullptr;
}

PortEffect::PortEffect(Format format, const ControlSet& control_set)
    : control_set_(control_set),
      channels_(format.channels),
      ports_(first_control_port(format.channels) + control_set.controls.size() + kMeters.size()),
      last_values_(control_set.controls.size(), NAN),
      note_grid_(std::make_shared<NoteGrid>(NoteSet{0xFFF})),
      processor_(Job::kShift, format, settings_),
      delay_(processor_, midi_) {
  delay_.reserve(processor_.prepare_for_any_mode());
}

void PortEffect::connect(std::size_t port, float* data) noexcept {
  if (port < ports_.size()) ports_[port] = data;
}

void PortEffect::reset() noexcept {
  processor_.reset();
  midi_.reset();
  delay_.reset();
}

void PortEffect::midi(std::span<const std::uint8_t> message, Frame offset) noexcept {
  if (const auto known = MidiMessage::read(message))
    midi_.push(processor_.frames_written() + offset, *known);
}

void PortEffect::run(std::size_t frames) noexcept {
  read_controls();
  Settings transposed = settings_;
  if (semitones_ != 0)
    transposed.pitch = find_parameter(Job::kShift, "pitch")
                           ->nearest_usable(settings_.pitch * ratio_of(semitones_));
  delay_.set(transposed, !is_enabled_);
  // Audio is processed only if every audio port is connected.
  if (std::count(ports_.data(), ports_.data() + latency_port(channels_), nullptr) == 0)
    delay_.run(ports_.data(), ports_.data() + channels_, frames);
  if (float* latency = ports_[latency_port(channels_)])
    *latency = static_cast<float>(delay_.frames());
  write_meters();
}

/// The pitch of the strongest voice in the input, as a MIDI note number with a fraction. With
/// harmonics=0 no voices are looked for, and the strongest partial is taken. 0 if there is none.
double PortEffect::heard_note() const {
  const Findings found = processor_.findings(settings_.harmonics == 0 ? Findings::kWithPartials
                                                                      : Findings::kVoicesOnly);
  double hz = 0;
  if (!found.voices.empty()) {
    hz = std::ranges::max(found.voices, {}, &Voice::power).hz;
  } else if (!found.partials.empty() && settings_.harmonics == 0) {
    const Partial strongest = std::ranges::max(found.partials, {}, &Partial::power);
    if (strongest.power > kLeastHeardPower) hz = strongest.hz;
  }
  return hz > 0 ? note_of(hz, settings_.tuning_hz) : 0;
}

void PortEffect::write_meters() {
  const auto show = [&](Meter meter, double value) {
    const MeterPort& range = kMeters.at(meter);
    if (float* port = ports_[meter_port(meter)])
      *port = static_cast<float>(std::clamp<double>(value, range.minimum, range.maximum));
  };
  const double note = heard_note();
  show(kHeardNote, std::round(note));
  show(kHeardCents, std::round(100 * (note - std::round(note))));
  show(kKeyRoot, processor_.key().root);
  show(kKeyScale, processor_.key().scale);
  show(kReduction, processor_.take_gain_reduction_db());
}

/// Applies the controls whose values have changed since the last block.
void PortEffect::read_controls() {
  NoteSet notes = notes_;
  for (std::size_t i = 0; i < control_set_.controls.size(); ++i) {
    const ControlPort& control = control_set_.controls[i];
    const float* port = ports_[control_port(i)];
    const float value = port != nullptr ? *port : NAN;
    if (std::exchange(last_values_[i], value) == value) continue;
    const double meaning = control.meaning_of(value);
    if (control.role == ControlPort::Role::kNote) {
      const int bit = 1 << control.note;
      notes = static_cast<NoteSet>(meaning > 0 ? notes | bit : notes & ~bit);
    } else if (control.role == ControlPort::Role::kEnabled) {
      is_enabled_ = meaning > 0;
    } else if (control.role == ControlPort::Role::kSemitones) {
      semitones_ = meaning;
    } else {
      control.parameter.set(settings_, meaning);
    }
  }
  control_set_.complete(settings_);
  if (std::exchange(notes_, notes) == notes) return;
  if (notes != 0) note_grid_->lay_out(notes);
  settings_.notes = notes != 0 ? note_grid_ : nullptr;
}

}  // namespace hpshift
