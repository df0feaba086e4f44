// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>

#include "handles.h"

namespace hpshift::gst {

/// The base of the request pads `midi` and `backing`. Such a *side input* steers the effect, as a
/// side chain does, and nothing that comes in on it is passed downstream. "The audio" here is the
/// element's main stream.
///
/// The side input and the audio each have their own streaming thread, and are synchronised by
/// running time. The side input puts what it receives into a queue, and the audio takes from that
/// for each hop. Unless the side input is live, each may wait for the other (BackingInput adds its
/// own rules): the audio until the side input has come far enough, and the side input while its
/// queue is full. A seek of the audio is passed on to the side input's source.
///
/// Its mutex is the innermost lock: no function of GStreamer that locks is called while it is held.
class SideInput {
 public:
  SideInput() = default;
  SideInput(const SideInput&) = delete;
  SideInput& operator=(const SideInput&) = delete;
  virtual ~SideInput() = default;

  /* Called for the pad */

  /// Takes a newly requested pad. Returns false if there is one already. The element has to keep
  /// the pad alive until detach().
  bool attach(GstPad* pad);
  void detach();
  void set_linked(bool linked);
  void set_active(bool active);
  /// The pad's chain function. It throws if the data cannot be used.
  virtual GstFlowReturn receive_buffer(BufferPtr buffer) = 0;
  /// The pad's event function. It throws likewise.
  virtual void receive_event(GstPad* pad, EventPtr event) = 0;

  /* Called for the audio */

  /// Whether the pad has been requested. This takes no lock, so an element without the pad loses no
  /// time.
  bool has_pad() const { return has_pad_; }
  /// Says that the audio is flushing or stopping. It then no longer waits for the side input.
  void interrupt_audio();
  /// Says that the audio starts, or goes on after a flush.
  void restart_audio();
  /// Says whether the audio is at EOS. While it is, the side input does not wait for room in its
  /// queue.
  void set_audio_ended(bool ended);

  /// Calls `seek_audio`, and if that succeeds sends the same seek upstream of the side input.
  /// Returns the result of `seek_audio`.
  bool seek(EventPtr event, const std::function<bool()>& seek_audio);

 protected:
  using Lock = std::unique_lock<std::mutex>;

  /// Why the side input's stream starts again: a flush, a link or unlink of the pad, or its
  /// activation, deactivation or release.
  enum class Restart { kFlush, kRelink, kActivation };

  // The three virtual functions are called with the lock held. The caller of any other function
  // below has to hold it too, except for change_and_notify().

  /// Drops what has been received so far.
  virtual void forget_stream(Restart cause) = 0;
  /// Is called when the audio's running time starts again.
  virtual void audio_restarted() = 0;
  /// Whether seeks should be passed on to the side input's source.
  virtual bool follows_seeks() const { return true; }

  /// Calls `change` with the lock held, and wakes the threads that are waiting.
  template <class Change>
  void change_and_notify(Change change) {
    const Lock lock(mutex_);
    // Notifying first also covers a change that throws. No thread can wake before the lock is
    // released.
    changed_.notify_all();
    change();
  }
  /// Keeps track of flushes, segments, gaps and the end of the stream.
  void follow(GstEvent* event);
  /// Converts a timestamp of the side input to running time. Returns nothing if it is not valid.
  std::optional<GstClockTimeDiff> running_time(GstClockTime timestamp) const;
  /// Asks upstream whether it is live, unless that is known. It releases the lock during the query.
  void ask_if_live(Lock& lock);

  /// Whether the side input may block until its queue has room. If not, it has to make room itself.
  bool may_wait_for_audio() const;
  bool is_flushing() const { return flushing_ || !active_; }
  /// Whether the pad is linked and active, and the audio is not interrupted. Only then may the
  /// audio wait.
  bool is_connected() const { return !audio_interrupted_ && linked_ && active_; }
  /// Whether the side input has yet to reach this running time, and is expected to.
  bool is_short_of(GstClockTimeDiff time) const {
    return audio_seek_done_ || flushing_ || (!ended_ && reached_ < time);
  }

  std::mutex mutex_;
  /// Is notified of every change that a waiting thread may care about.
  std::condition_variable changed_;
  bool linked_ = false;
  /// Whether the side input has had EOS, or the end of a segment or of a group of streams.
  bool ended_ = false;
  /// Whether the side input's source is live. It is empty until upstream has answered.
  std::optional<bool> live_;
  std::optional<GstSegment> segment_;
  /// The running time up to which the side input has been received.
  GstClockTimeDiff reached_ = 0;
  /// True during a seek, while the audio is at the new position and the queue is still from the old
  /// one.
  bool audio_seek_done_ = false;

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
  /// True while a seek without a flush is sent upstream. That needs the source's streaming thread
  /// to return, so it must not be blocked here.
  bool must_not_block_ = false;
  /// The sequence number of the last seek that was passed on.
  guint32 last_seek_ = GST_SEQNUM_INVALID;
  /// The sequence number of the last flush that was received.
  guint32 last_flush_ = GST_SEQNUM_INVALID;
};

/// Whether the source of a sink pad is live, by a latency query. Returns nothing if upstream cannot
/// tell yet.
std::optional<bool> is_upstream_live(GstPad* sink);

}  // namespace hpshift::gst
