#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
# Usage: install-notice.sh INSTALLED_FOLDER SEARCHED_FOLDER
printf '\nGStreamer looks for plugins in %s. To find hpshift, set:\n' "$2"
printf '    export GST_PLUGIN_PATH="%s"\n\n' "$1"
