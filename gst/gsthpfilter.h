// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <gst/audio/gstaudiofilter.h>

#include "element.h"

/// GstHpFilter is the abstract base class of hpshift and hpstretch. It has the two audio pads, the
/// properties and the presets, and leaves the work to an Element.
#define GST_TYPE_HP_FILTER (gst_hp_filter_get_type())
GType gst_hp_filter_get_type();

struct GstHpFilter {
  GstAudioFilter parent;
  hpshift::gst::Element* element;
};

struct GstHpFilterClass {
  GstAudioFilterClass parent_class;
  hpshift::Job job;
};

/// Makes a subclass a shift or a stretch, and installs the properties of that. Call it from
/// class_init.
void gst_hp_filter_class_set_job(GstHpFilterClass* klass, hpshift::Job job);

/// The Element of an hpshift or an hpstretch.
hpshift::gst::Element& gst_hp_filter_get_element(gpointer filter);

GST_ELEMENT_REGISTER_DECLARE(hpshift);
GST_ELEMENT_REGISTER_DECLARE(hpstretch);
