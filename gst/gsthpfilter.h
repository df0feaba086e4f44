// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <gst/audio/gstaudiofilter.h>

#include "element.h"

/// What hpshift and hpstretch have in common, which is nearly all.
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

/// For a subclass's class_init: installs the properties of its job.
void gst_hp_filter_class_set_job(GstHpFilterClass* klass, hpshift::Job job);

hpshift::gst::Element& gst_hp_filter_get_element(gpointer filter);

GST_ELEMENT_REGISTER_DECLARE(hpshift);
GST_ELEMENT_REGISTER_DECLARE(hpstretch);
