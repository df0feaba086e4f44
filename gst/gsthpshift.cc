/**
 * SECTION:element-hpshift
 * @title: hpshift
 *
 * Shifts every frequency by a fixed number of Hz, then snaps the partials to a musical scale. The
 * same frames come out as went in, at the same timestamps.
 *
 * With #GstHpShift:post-messages it posts an element message named `hpshift` for each
 * #GstHpShift:interval, with the key in use and the strongest partials.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=song.flac ! decodebin ! audioconvert ! \
 *     hpshift shift=100 root=A scale=minor ! audioconvert ! autoaudiosink
 * ]|
 */
#include "gsthpfilter.h"

struct GstHpShift {
  GstHpFilter parent;
};

struct GstHpShiftClass {
  GstHpFilterClass parent_class;
};

G_DEFINE_TYPE(GstHpShift, gst_hp_shift, GST_TYPE_HP_FILTER)
GST_ELEMENT_REGISTER_DEFINE(hpshift, "hpshift", GST_RANK_NONE, gst_hp_shift_get_type())

static void gst_hp_shift_init(GstHpShift* /*self*/) {}

static void gst_hp_shift_class_init(GstHpShiftClass* klass) {
  gst_hp_filter_class_set_job(&klass->parent_class, hpshift::Job::kShift);
  gst_element_class_set_static_metadata(
      GST_ELEMENT_CLASS(klass), "Harmonic frequency shifter", "Filter/Effect/Audio",
      "Shifts every frequency by a number of Hz, then snaps the partials to a musical scale",
      "The hpshift project");
}
