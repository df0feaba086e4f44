// SPDX-License-Identifier: GPL-2.0-or-later

#include "element.h"

#include <algorithm>
#include <utility>

#include "settings/parameters.h"

namespace hpshift::gst {
namespace {

/// The sample rate for which the latency is reported until the caps are known.
constexpr int kAssumedRate = 44100;
/// The most warnings that are kept while the element has no bus.
constexpr std::size_t kMostUnposted = 16;

/// The element whose controllers this thread is applying. A controller sets a property just as an
/// application does, and this is how set_property() tells the two apart.
thread_local const Element* automating = nullptr;

/// A string that GLib has allocated.
using Text = std::unique_ptr<gchar, decltype(&g_free)>;
/// Replaces whatever is not UTF-8. Bus messages have to be valid, and text from a user may not be.
Text valid_text(const std::string& text) {
  return {g_utf8_make_valid(text.c_str(), -1), g_free};
}

void post_warning(GstBaseTransform* element, const std::string& message) {
  GST_ELEMENT_WARNING(element, LIBRARY, SETTINGS, ("%s", valid_text(message).get()), (nullptr));
}

}  // namespace

Element::Element(GstBaseTransform* owner, Job job, ChainUp chain_up)
    : owner_(owner),
      job_(job),
      chain_up_(chain_up),
      properties_(G_OBJECT(owner), job, std::bind_front(&Element::warn_of_setting, this)),
      backing_(GST_ELEMENT_CAST(owner)),
      stream_(job, *this) {}

void Element::set_property(GParamSpec* spec, const GValue* value) {
  automating == this ? properties_.follow(spec, value) : properties_.set(spec, value);
}

void Element::warn_of_setting(const std::string& message) {
  // gst-launch sets properties before the element is in a pipeline.
  GST_OBJECT_LOCK(owner_);
  const bool has_bus = GST_ELEMENT_BUS(owner_) != nullptr;
  if (!has_bus && unposted_.size() < kMostUnposted) unposted_.push_back(message);
  GST_OBJECT_UNLOCK(owner_);
  if (has_bus) {
    post_warning(owner_, message);
  } else {
    g_warning("%s: %s", G_OBJECT_TYPE_NAME(owner_), valid_text(message).get());
  }
}

bool Element::start() {
  GST_OBJECT_LOCK(owner_);
  const std::vector<std::string> warnings = std::exchange(unposted_, {});
  GST_OBJECT_UNLOCK(owner_);
  for (const std::string& message : warnings) post_warning(owner_, message);
  const auto error = properties_.start();
  if (error)
    GST_ELEMENT_ERROR(owner_, LIBRARY, SETTINGS, ("%s.", valid_text(*error).get()), (nullptr));
  return !error;
}

void Element::stop() {
  properties_.stop();
  stream_.stop();
  shown_key_.reset();
  key_tags_ = {};
  reporter_.reset();
  synced_centre_ = synced_next_ = GST_CLOCK_TIME_NONE;
}

GstFlowReturn Element::push_input(BufferPtr buffer) {
  if (needs_allocator_.exchange(false)) {
    Allocation allocation = Allocation::ask(owner_->srcpad);
    GST_DEBUG_OBJECT(owner_, "allocator: %" GST_PTR_FORMAT, allocation.allocator.get());
    stream_.set_allocation(std::move(allocation));
  }
  // A change of the properties may change the key of the output, which its tags then have to name.
  if (const unsigned version = properties_.version();
      std::exchange(tags_version_, version) != version && key_tags_.has_any()) {
    for (EventPtr& tags : key_tags_.renew(properties_.settings())) stream_.push(std::move(tags));
  }
  return stream_.push(std::move(buffer));
}

bool Element::push_input(EventPtr event) {
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_STREAM_START)
    properties_.set_tagged_key(std::nullopt);
  if (const std::optional<Key> key = key_in_tags(event.get())) properties_.set_tagged_key(key);
  return stream_.push(key_tags_.pass(std::move(event), properties_.settings()));
}

GstClockTime Element::latency() const {
  if (const GstClockTime known = stream_.latency(); GST_CLOCK_TIME_IS_VALID(known)) return known;
  const Settings settings = properties_.settings();
  const Timing timing =
      Framing::of(job_, settings, kAssumedRate).timing(kAssumedRate, settings.tempo);
  const std::size_t limiting = settings.limiter ? Limiter::latency_frames(kAssumedRate) : 0;
  return gst_util_uint64_scale_int_ceil(timing.latency + limiting, GST_SECOND, kAssumedRate);
}

GstFlowReturn Element::push(BufferPtr buffer) {
  return gst_pad_push(owner_->srcpad, buffer.release());
}

bool Element::push(EventPtr event) {
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_FLUSH_STOP) reporter_.reset();
  // A segment bypasses the base class, which would take it for the segment of the input.
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_SEGMENT)
    return gst_pad_push_event(owner_->srcpad, event.release());
  return chain_up_(owner_, event.release());
}

void Element::automate(GstClockTime centre, GstClockTime next) {
  const Element* const outer = std::exchange(automating, this);
  if (job_ == Job::kShift) {
    gst_object_sync_values(object(), centre);
  } else {
    const auto sync = [&](const Parameter& parameter) {
      // A tempo applies to the input that arrives while it is set. So it is read for the next frame
      // of input, and the other properties for the centre of the window.
      const bool ahead = std::string_view(parameter.name) == "tempo";
      g_autoptr(GstControlBinding) binding =
          gst_object_get_control_binding(object(), parameter.name);
      if (binding == nullptr) return;
      gst_control_binding_sync_values(binding, object(), ahead ? next : centre,
                                      ahead ? synced_next_ : synced_centre_);
    };
    std::ranges::for_each(parameters(job_), sync);
    sync(semitones_parameter());
  }
  automating = outer;
  synced_centre_ = centre;
  synced_next_ = next;
}

void Element::update(Settings& settings) {
  const unsigned version = properties_.version();
  if (std::exchange(settings_version_, version) != version) settings = properties_.settings();
}

void Element::follow_side_inputs(Processor& processor, const InputClock& clock) {
  // This goes on after the pad has been released, until the keys that were held have been cleared.
  if (midi_.has_pad() || processor.has_keys()) {
    const Frame frame = processor.keys_frame();
    processor.set_keys(midi_.keys_before(clock.running_time(frame),
                                         std::llround(clock.stream_seconds(frame) * GST_SECOND)));
  }
  if (processor.settings().backing.is_there)
    processor.set_backing(backing_.played_up_to(clock.running_time(processor.backing_frame())));
}

/// Passes the key that is heard, in the input or in the backing, to the property `key`.
void Element::show_key(const Processor& processor) {
  const Settings& settings = processor.settings();
  const bool is_heard =
      (settings.auto_key || settings.key_change || settings.backing.gives_notes) &&
      processor.key_confidence() > 0;
  const std::optional<Key> key = is_heard ? std::optional(processor.key()) : std::nullopt;
  if (std::exchange(shown_key_, key) != key) properties_.set_heard_key(key);
}

void Element::after_write(Processor& processor, const InputClock& clock) {
  show_key(processor);
  if (gst_debug_category_get_threshold(GST_CAT_DEFAULT) >= GST_LEVEL_DEBUG) {
    if (const Way way = processor.findings(Findings::kVoicesOnly).way;
        std::exchange(way_, way) != way)
      GST_DEBUG_OBJECT(owner_, "way: %s", name_of(way));
  }
  const auto interval = properties_.message_interval();
  if (!interval) return reporter_.reset();
  if (GstStructure* report = reporter_.report(processor, clock, *interval))
    post(gst_message_new_element(GST_OBJECT_CAST(owner_), report));
}

void Element::latency_changed() {
  post(gst_message_new_latency(GST_OBJECT_CAST(owner_)));
}

void Element::duration_changed() {
  post(gst_message_new_duration_changed(GST_OBJECT_CAST(owner_)));
}

void Element::warn(const std::string& message) {
  GST_ELEMENT_WARNING(owner_, STREAM, FAILED, ("%s", message.c_str()), (nullptr));
}

void Element::post(GstMessage* message) {
  gst_element_post_message(GST_ELEMENT_CAST(owner_), message);
}

}  // namespace hpshift::gst
