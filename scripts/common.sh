# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# What the scripts share: finding or installing packages, and configuring a build.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

say() { printf '%s\n' "$*" >&2; }
fail() {
  say "${0##*/}: $*"
  exit 1
}

# missing_packages GROUP...: prints the packages of these groups that are not installed.
# Each line of scripts/packages has a group, a Debian package, and a command that succeeds if the
# same software has been installed in another way.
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

# need GROUP...: installs the missing packages of these groups, or says which they are and exits.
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
    # Debian starts an Icecast service that listens on every interface. The tests start their own
    # server, so the service is turned off.
    "${sudo[@]}" sh -c 'invoke-rc.d icecast2 stop; update-rc.d icecast2 disable' >/dev/null 2>&1 || true
  fi
}

# quietly COMMAND...: runs the command, and shows its output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1) || {
    say "$output"
    return 1
  }
}

# Prints the address of a Debian mirror: $MIRROR if it is set, or else the first one that apt uses.
debian_mirror() {
  # shellcheck disable=SC2016
  echo "${MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p)}"
}

# configure FOLDER [OPTION...]: sets up a Meson build folder, or gives new options to one that exists.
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

# configure_clang FOLDER [OPTION...]: the same with Clang, assertions and tests. It is a unity build,
# which saves time by parsing the system's headers only once for each target.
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

# Builds build/tools/hpshift. If build/ was set up before the command's libraries were installed, it
# has no such target, and is configured again.
use_command() {
  ninja -C "$root/build" tools/hpshift >/dev/null 2>&1 && return
  configure "$root/build" -Dcommand=enabled && quietly ninja -C "$root/build" tools/hpshift && return
  fail "the command could not be built"
}

# run_tests FOLDER [ARGUMENT...]: runs meson test, and then prints how many cases passed and failed.
run_tests() {
  local folder=$1 status=0
  shift
  rm -f "$folder/meson-logs/testlog.junit.xml"
  meson test -C "$folder" --print-errorlogs "$@" || status=$?
  python3 "$root/scripts/count_tests.py" "$folder/meson-logs/testlog.junit.xml" "$status"
}
