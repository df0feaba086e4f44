#pragma once

#include "effects.h"
#include "encoding.h"

namespace hpshift::tool {

/// Gives the writer the source's tags, cover and chapters, less what the effect makes untrue. Tags
/// in the stream are stopped before it.
void pass_on_tags(const Source& source, const Effects& effects, const Container& container,
                  Encoding::Parts writer, Remarks& remarks);

}  // namespace hpshift::tool
