// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>

#include "handles.h"

namespace hpshift::gst {

/// What the request pads `midi` and `backing` have in common. Such a side input steers the effect,
/// and nothing that comes in on it goes any further.
///
/// The side input and the audio each have their own streaming thread, and are brought together by
/// running time. Unless the side input is live, the audio waits until that has come far enough, and
/// the side input waits while its queue is full. A seek of the audio is passed on to it.
///
/// Its lock is taken last: nothing of GStreamer's that locks is called under it.
class SideInput {
 public:
  SideInput() = default;
  SideInput(const SideInput&) = delete;
  SideInput& operator=(const SideInput&) = delete;
  virtual ~SideInput() = default;

  /* Called for the pad */

  /// Fails if there is a pad already. The owner keeps it alive until detach().
  bool attach(GstPad* pad);
  void detach();
  void set_linked(bool linked);
  void set_active(bool active);
  /// These two throw if what comes in cannot be used.
  virtual GstFlowReturn receive_buffer(BufferPtr buffer) = 0;
  virtual void receive_event(GstPad* pad, EventPtr event) = 0;

  /* Called for the audio */

  /// It takes no lock, so an element without the pad pays nothing for it.
  bool has_pad() const { return has_pad_; }
  /// While the audio is interrupted, by a flush or a stop, it does not wait.
  void interrupt_audio();
  void restart_audio();
  /// While the audio has ended, the side input does not wait.
  void set_audio_ended(bool ended);

  /// Has the audio and then the side input seek. Returns what the audio did.
  bool seek(EventPtr event, const std::function<bool()>& seek_audio);

 protected:
  using Lock = std::unique_lock<std::mutex>;

  /// Why what has come in so far no longer counts.
  enum class Restart { kFlush, kRelink, kActivation };

  // The first three are called with the lock held, and the rest need it.
  virtual void forget_stream(Restart cause) = 0;
  /// The audio's running time starts again.
  virtual void audio_restarted() = 0;
  virtual bool follows_seeks() const { return true; }

  /// Takes the lock, makes a change, and wakes whoever waits.
  template <class Change>
  void announce(Change change) {
    const Lock lock(mutex_);
    // Nobody wakes before the lock is let go, and the change may throw.
    changed_.notify_all();
    change();
  }
  /// Keeps track of flushes, segments, gaps and the end of the stream.
  void follow(GstEvent* event);
  std::optional<GstClockTimeDiff> running_time(GstClockTime timestamp) const;
  /// Asks upstream, if that has not answered yet. It lets go of the lock meanwhile.
  void ask_if_live(Lock& lock);

  /// Whether the side input should wait for room in its queue, and not overfill it.
  bool may_wait_for_audio() const;
  bool is_flushing() const { return flushing_ || !active_; }
  /// The audio is not interrupted, and the pad is linked and active.
  bool is_connected() const { return !audio_interrupted_ && linked_ && active_; }
  /// More is to come before this running time.
  bool is_short_of(GstClockTimeDiff time) const {
    return audio_has_sought_ || flushing_ || (!ended_ && reached_ < time);
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  bool linked_ = false;
  bool ended_ = false;
  /// Unknown until upstream has answered.
  std::optional<bool> live_;
  std::optional<GstSegment> segment_;
  /// Everything before this running time has come.
  GstClockTimeDiff reached_ = 0;
  /// The audio is already at the place of a seek, and what is queued is still from the old place.
  bool audio_has_sought_ = false;

 private:
  void start_anew(Restart cause);

  GstPad* pad_ = nullptr;
  std::atomic<bool> has_pad_ = false;
  bool active_ = false;
  bool flushing_ = false;
  bool audio_interrupted_ = false;
  bool audio_ended_ = false;

  /// How many seeks are under way.
  int seeks_ = 0;
  /// A seek without a flush is on its way upstream, so no buffer may wait here.
  bool making_way_ = false;
  /// The sequence numbers of the last seek that was passed on, and of the last flush that came in.
  guint32 last_seek_ = GST_SEQNUM_INVALID;
  guint32 last_flush_ = GST_SEQNUM_INVALID;
};

/// Nothing if upstream cannot tell yet.
std::optional<bool> is_upstream_live(GstPad* sink);

}  // namespace hpshift::gst
