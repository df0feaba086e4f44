// SPDX-License-Identifier: GPL-2.0-or-later

#include <hpshift/hpshift.h>

#include <array>
#include <cstdio>
#include <stdexcept>

using hpshift::Effect;

/// The object behind the C handle: an Effect, and what the C functions need to remember beside it.
struct hpshift_effect {
  Effect effect;
  std::size_t channels;
  /// Holds the last result of hpshift_get_text().
  std::string text{};
  /// The number of channels of the backing, or 0 while none is open.
  std::size_t backing_channels = 0;
};

namespace {

/// The message that hpshift_error() returns. It is long enough to hold a path, and has a fixed size
/// so that it can also report a lack of memory.
thread_local std::array<char, 4608> last_error;

/// Runs `call`, and turns any exception into an error code and a message, so that none reaches C.
template <class Call>
int guarded(Call call) noexcept try {
  call();
  return HPSHIFT_OK;
} catch (const std::exception& error) {
  std::snprintf(last_error.data(), last_error.size(), "%s", error.what());
  if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr) return HPSHIFT_NO_MEMORY;
  return dynamic_cast<const std::logic_error*>(&error) ? HPSHIFT_INVALID : HPSHIFT_FAILED;
}

/// Returns `pointer`, or throws if it is null. `what` names it in the message.
template <class T>
T* non_null(T* pointer, const char* what) {
  if (pointer == nullptr) throw std::invalid_argument(std::string(what) + " is NULL");
  return pointer;
}

/// A caller's buffer as a span. It may be null only if it is empty.
template <class T>
std::span<T> buffer(T* data, std::size_t size) {
  return {size > 0 ? non_null(data, "a buffer") : data, size};
}

Effect& effect_of(hpshift_effect* effect) {
  return non_null(effect, "the effect")->effect;
}

Effect::Kind kind_of(int kind) {
  if (kind == HPSHIFT_SHIFT || kind == HPSHIFT_STRETCH) return static_cast<Effect::Kind>(kind);
  throw std::invalid_argument("the kind must be HPSHIFT_SHIFT or HPSHIFT_STRETCH");
}

/// Stores the result of make() in the caller's `place`, with the error handling of guarded(). If
/// `place` is null, make() is not called.
template <class T, class Make>
int store_result(T* place, Make make) noexcept {
  return guarded([&] { non_null(place, "the place for the result"), *place = make(); });
}

/// A pointer to an item of what list() returns, or null if the index is past the end or list()
/// throws.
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
  return store_result(effect, [&] {
    return new hpshift_effect{{kind_of(kind), rate, channels}, static_cast<std::size_t>(channels)};
  });
}

void hpshift_free(hpshift_effect* effect) {
  delete effect;
}

int hpshift_prepare(hpshift_effect* effect) {
  return guarded([&] { effect_of(effect).prepare(); });
}

int hpshift_reset(hpshift_effect* effect) {
  return guarded([&] { effect_of(effect).reset(); });
}

int hpshift_set(hpshift_effect* effect, const char* name, double value) {
  return guarded([&] { effect_of(effect).set(non_null(name, "the name"), value); });
}

int hpshift_set_text(hpshift_effect* effect, const char* name, const char* text) {
  return guarded(
      [&] { effect_of(effect).set(non_null(name, "the name"), non_null(text, "the text")); });
}

int hpshift_get(hpshift_effect* effect, const char* name, double* value) {
  return store_result(value, [&] { return effect_of(effect).get(non_null(name, "the name")); });
}

int hpshift_get_text(hpshift_effect* effect, const char* name, const char** text) {
  return store_result(text, [&] {
    effect->text = effect_of(effect).get_text(non_null(name, "the name"));
    return effect->text.c_str();
  });
}

int hpshift_get_findings(hpshift_effect* effect, hpshift_findings* findings) {
  return store_result(findings, [&] { return effect_of(effect).findings(); });
}

int hpshift_get_latency(hpshift_effect* effect, size_t* frames) {
  return store_result(frames, [&] { return effect_of(effect).latency_frames(); });
}

int hpshift_midi(hpshift_effect* effect, const unsigned char* message, size_t bytes) {
  return guarded([&] { effect_of(effect).midi(buffer(message, bytes)); });
}

int hpshift_open_backing(hpshift_effect* effect, int rate, int channels) {
  return guarded([&] {
    effect_of(effect).open_backing(rate, channels);
    effect->backing_channels = static_cast<std::size_t>(channels);
  });
}

int hpshift_close_backing(hpshift_effect* effect) {
  return guarded([&] {
    effect_of(effect).close_backing();
    effect->backing_channels = 0;
  });
}

int hpshift_backing(hpshift_effect* effect, const float* samples, size_t frames, size_t* taken) {
  return store_result(taken, [&] {
    Effect& own = effect_of(effect);
    if (effect->backing_channels == 0)
      throw std::invalid_argument("there is no backing: call hpshift_open_backing() first");
    return own.backing(buffer(samples, frames * effect->backing_channels));
  });
}

int hpshift_process(hpshift_effect* effect, const float* input, size_t input_frames, float* output,
                    size_t output_frames, hpshift_progress* progress) {
  return store_result(progress, [&] {
    const Effect::Progress done =
        effect_of(effect).process(buffer(input, input_frames * effect->channels),
                                  buffer(output, output_frames * effect->channels));
    return hpshift_progress{done.consumed, done.produced, done.damaged ? 1 : 0};
  });
}

int hpshift_finish(hpshift_effect* effect, float* output, size_t output_frames, size_t* produced) {
  return store_result(produced, [&] {
    return effect_of(effect).finish(buffer(output, output_frames * effect->channels));
  });
}

int hpshift_run(hpshift_effect* effect, const float* const* inputs, float* const* outputs,
                size_t frames) {
  return guarded([&] { effect_of(effect).run(inputs, outputs, frames); });
}
