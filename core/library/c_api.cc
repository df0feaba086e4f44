// SPDX-License-Identifier: GPL-2.0-or-later

#include <hpshift/hpshift.h>

#include <array>
#include <cstdio>
#include <stdexcept>

using hpshift::Effect;

struct hpshift_effect {
  Effect effect;
  std::size_t channels;
  std::string text{};
  /// 0 while no backing is open.
  std::size_t backing_channels = 0;
};

namespace {

/// With room for a path.
thread_local std::array<char, 4608> last_error;

/// No exception gets past this.
template <class Call>
int guarded(Call call) noexcept try {
  call();
  return HPSHIFT_OK;
} catch (const std::exception& error) {
  std::snprintf(last_error.data(), last_error.size(), "%s", error.what());
  if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr) return HPSHIFT_NO_MEMORY;
  return dynamic_cast<const std::logic_error*>(&error) ? HPSHIFT_INVALID : HPSHIFT_FAILED;
}

template <class T>
T* given(T* pointer, const char* what) {
  if (pointer == nullptr) throw std::invalid_argument(std::string(what) + " is NULL");
  return pointer;
}

template <class T>
std::span<T> buffer(T* data, std::size_t size) {
  return {size > 0 ? given(data, "a buffer") : data, size};
}

Effect& of(hpshift_effect* effect) {
  return given(effect, "the effect")->effect;
}

Effect::Kind kind_of(int kind) {
  if (kind == HPSHIFT_SHIFT || kind == HPSHIFT_STRETCH) return static_cast<Effect::Kind>(kind);
  throw std::invalid_argument("the kind must be HPSHIFT_SHIFT or HPSHIFT_STRETCH");
}

/// Stores what make() returns, which is not called if there is no place for that.
template <class T, class Make>
int deliver(T* place, Make make) noexcept {
  return guarded([&] { given(place, "the place for the result"), *place = make(); });
}

template <class List>
auto item_at(std::size_t index, List list) noexcept {
  decltype(list().data()) item = nullptr;
  guarded([&] { item = index < list().size() ? &list()[index] : nullptr; });
  return item;
}

}  // namespace

const char* hpshift_error() {
  return last_error.data();
}

const hpshift_setting* hpshift_setting_at(int kind, size_t index) {
  return item_at(index, [&] { return Effect::settings(kind_of(kind)); });
}

const hpshift_choice* hpshift_preset_at(size_t index) {
  return item_at(index, Effect::presets);
}

int hpshift_new(int kind, int rate, int channels, hpshift_effect** effect) {
  return deliver(effect, [&] {
    return new hpshift_effect{{kind_of(kind), rate, channels}, static_cast<std::size_t>(channels)};
  });
}

void hpshift_free(hpshift_effect* effect) {
  delete effect;
}

int hpshift_prepare(hpshift_effect* effect) {
  return guarded([&] { of(effect).prepare(); });
}

int hpshift_reset(hpshift_effect* effect) {
  return guarded([&] { of(effect).reset(); });
}

int hpshift_set(hpshift_effect* effect, const char* name, double value) {
  return guarded([&] { of(effect).set(given(name, "the name"), value); });
}

int hpshift_set_text(hpshift_effect* effect, const char* name, const char* text) {
  return guarded([&] { of(effect).set(given(name, "the name"), given(text, "the text")); });
}

int hpshift_get(hpshift_effect* effect, const char* name, double* value) {
  return deliver(value, [&] { return of(effect).get(given(name, "the name")); });
}

int hpshift_get_text(hpshift_effect* effect, const char* name, const char** text) {
  return deliver(text, [&] {
    effect->text = of(effect).get_text(given(name, "the name"));
    return effect->text.c_str();
  });
}

int hpshift_get_findings(hpshift_effect* effect, hpshift_findings* findings) {
  return deliver(findings, [&] { return of(effect).findings(); });
}

int hpshift_get_latency(hpshift_effect* effect, size_t* frames) {
  return deliver(frames, [&] { return of(effect).latency_frames(); });
}

int hpshift_midi(hpshift_effect* effect, const unsigned char* message, size_t bytes) {
  return guarded([&] { of(effect).midi(buffer(message, bytes)); });
}

int hpshift_open_backing(hpshift_effect* effect, int rate, int channels) {
  return guarded([&] {
    of(effect).open_backing(rate, channels);
    effect->backing_channels = static_cast<std::size_t>(channels);
  });
}

int hpshift_close_backing(hpshift_effect* effect) {
  return guarded([&] {
    of(effect).close_backing();
    effect->backing_channels = 0;
  });
}

int hpshift_backing(hpshift_effect* effect, const float* samples, size_t frames, size_t* taken) {
  return deliver(taken, [&] {
    Effect& own = of(effect);
    if (effect->backing_channels == 0)
      throw std::invalid_argument("there is no backing: call hpshift_open_backing() first");
    return own.backing(buffer(samples, frames * effect->backing_channels));
  });
}

int hpshift_process(hpshift_effect* effect, const float* input, size_t input_frames, float* output,
                    size_t output_frames, hpshift_progress* progress) {
  return deliver(progress, [&] {
    const Effect::Progress done =
        of(effect).process(buffer(input, input_frames * effect->channels),
                           buffer(output, output_frames * effect->channels));
    return hpshift_progress{done.consumed, done.produced, done.damaged ? 1 : 0};
  });
}

int hpshift_finish(hpshift_effect* effect, float* output, size_t output_frames, size_t* produced) {
  return deliver(produced, [&] {
    return of(effect).finish(buffer(output, output_frames * effect->channels));
  });
}

int hpshift_run(hpshift_effect* effect, const float* const* inputs, float* const* outputs,
                size_t frames) {
  return guarded([&] { of(effect).run(inputs, outputs, frames); });
}
