#pragma once

#include "effects.h"
#include "pipeline.h"

/// The words whose meaning lies in a file: key=auto, key=FILE, to= and length=. They are replaced
/// by plain ones before the effect sees them.
namespace hpshift::tool {

/// As if the input were in C major and had the wanted length, so that the words can be tried before
/// any file is touched. Throws if an open word cannot be used.
Recipe with_stand_ins(Recipe recipe);

/// Settles key=FILE, which is the same for every input.
Recipe with_key_of_file(Recipe recipe);
/// Settles all the others, for an input that goes by `name`.
Recipe settled(Recipe recipe, const AudioFile& input, const Path& name);

}  // namespace hpshift::tool
