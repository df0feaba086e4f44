# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# What the scripts share: finding or installing packages, and configuring a build.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

say() { printf '%s\n' "$*" >&2; }
fail() {
  say "${0##*/}: $*"
  exit 1
}

# Each line of scripts/packages is a group, a Debian package, and a test for it on other systems.
missing_packages() {
  local group package probe
  while read -r group package probe; do
    [[ " $* " == *" $group "* ]] || continue
    if command -v dpkg-query >/dev/null; then
      [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] && continue
    fi
    eval "$probe" </dev/null >/dev/null 2>&1 || echo "$package"
  done <"$root/scripts/packages"
}

need() {
  local missing sudo=()
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]})) || return 0
  command -v apt-get >/dev/null || fail "please install what Debian calls: ${missing[*]}"
  if ((EUID != 0)); then
    command -v sudo >/dev/null || fail "please have root run: apt-get install ${missing[*]}"
    sudo=(sudo)
  fi
  say "Installing ${missing[*]}"
  "${sudo[@]}" apt-get -qq update >&2 || say "Going on with the package lists as they are."
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq install -y --no-install-recommends \
    "${missing[@]}" >/dev/null || fail "the packages could not be installed"
  if [[ " ${missing[*]} " == *" icecast2 "* ]]; then
    # The tests start an Icecast of their own. Debian's would listen to the world.
    "${sudo[@]}" sh -c 'invoke-rc.d icecast2 stop; update-rc.d icecast2 disable' >/dev/null 2>&1 || true
  fi
}

# Shows a command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1) || {
    say "$output"
    return 1
  }
}

# $MIRROR, or this machine's first.
debian_mirror() {
  # shellcheck disable=SC2016
  echo "${MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p)}"
}

# configure FOLDER [OPTION...]
configure() {
  local folder=$1
  shift
  if [[ ! -e $folder/build.ninja ]]; then
    quietly meson setup "$folder" "$root" "$@"
  elif (($#)); then
    quietly meson setup --reconfigure "$folder" "$root" "$@"
  fi
}

# shellcheck disable=SC2034
sanitizer_flags='-fno-sanitize-recover=all -gline-tables-only -D_GLIBCXX_ASSERTIONS'

# Each target is compiled as one unit, which parses the system's headers far fewer times.
configure_clang() {
  CC=clang CXX=clang++ configure "$1" -Dunity=on -Dunity_size=100 -Dwerror=true -Dtests=enabled \
    -Doptimization=1 -Db_ndebug=false -Db_lundef=false "${@:2}"
}

# Builds the plugin in build/ if need be, and has GStreamer look there.
use_plugin() {
  [[ -e $root/build/gst/libgsthpshift.so ]] || say "Building hpshift, which takes a minute"
  configure "$root/build" || fail "the build could not be set up"
  quietly ninja -C "$root/build" gst/libgsthpshift.so || fail "the build failed"
  export GST_PLUGIN_PATH="$root/build/gst${GST_PLUGIN_PATH:+:$GST_PLUGIN_PATH}"
}

# Builds build/tools/hpshift, also in a folder that was set up before its libraries were there.
use_command() {
  ninja -C "$root/build" tools/hpshift >/dev/null 2>&1 && return
  configure "$root/build" -Dcommand=enabled && quietly ninja -C "$root/build" tools/hpshift && return
  fail "the command could not be built"
}

# run_tests FOLDER [ARGUMENT...]: ends with a line that counts the cases.
run_tests() {
  local folder=$1 status=0
  shift
  rm -f "$folder/meson-logs/testlog.junit.xml"
  meson test -C "$folder" --print-errorlogs "$@" || status=$?
  python3 "$root/scripts/count_tests.py" "$folder/meson-logs/testlog.junit.xml" "$status"
}
