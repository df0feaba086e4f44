// SPDX-License-Identifier: GPL-2.0-or-later

// An LV2 host learns a plugin's ports and presets from text files in the Turtle language. This
// program runs during the build, and writes those files for one bundle from the table of parameters
// and the built-in presets.
//
// Usage: describe effect|tuner VERSION BINARY MANIFEST.ttl PLUGINS.ttl PRESETS.ttl
#include <fstream>
#include <iostream>

#include "describe.h"

namespace hpshift::lv2 {
namespace {

constexpr const char* kPrefixes = R"(@prefix atom: <http://lv2plug.in/ns/ext/atom#> .
@prefix doap: <http://usefulinc.com/ns/doap#> .
@prefix foaf: <http://xmlns.com/foaf/0.1/> .
@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
@prefix midi: <http://lv2plug.in/ns/ext/midi#> .
@prefix pg: <http://lv2plug.in/ns/ext/port-groups#> .
@prefix pprops: <http://lv2plug.in/ns/ext/port-props#> .
@prefix pset: <http://lv2plug.in/ns/ext/presets#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix units: <http://lv2plug.in/ns/extensions/units#> .
@prefix urid: <http://lv2plug.in/ns/ext/urid#> .
)";

/// Opens a Turtle file and writes its prefixes. Any later error in writing throws.
std::ofstream start_file(const char* path) {
  std::ofstream file;
  file.exceptions(std::ios::failbit | std::ios::badbit);
  file.open(path);
  file << kPrefixes;
  return file;
}

}  // namespace
}  // namespace hpshift::lv2

int main(int count, char** arguments) try {
  using namespace hpshift::lv2;
  if (count != 7) throw std::runtime_error("it takes six arguments");
  const bool is_tuner = std::string(arguments[1]) == "tuner";
  std::ofstream manifest = start_file(arguments[4]);
  std::ofstream plugins = start_file(arguments[5]);
  std::ofstream presets = start_file(arguments[6]);
  for (const Variant& variant : kVariants) {
    if ((variant.make_controls == hpshift::tuner_controls) != is_tuner) continue;
    manifest << "\n<" << variant.uri << "> a lv2:Plugin ; lv2:binary <" << arguments[3]
             << "> ; rdfs:seeAlso <hpshift.ttl> .\n";
    describe_plugin(plugins, variant, arguments[2]);
  }
  if (is_tuner) {
    describe_tuner_presets(manifest, presets);
  } else {
    describe_presets(manifest, presets);
  }
  for (std::ofstream* file : {&manifest, &plugins, &presets}) file->close();
  return 0;
} catch (const std::exception& error) {
  std::cerr << "describe: " << error.what() << '\n';
  return 1;
}
