// Putting JP2 boxes around a codestream (T.800 Annex I).
#pragma once

#include <functional>
#include <vector>

#include "j2k/image.hpp"

namespace j2k {

struct Jp2Description {
  uint32_t width = 0, height = 0;  ///< On the reference grid.
  std::vector<Component> components;
  uint32_t colour_space = 0;  ///< EnumCS: 16 sRGB, 17 grey, 18 sYCC. 0 is sRGB from three bands up, else grey.
  Bytes boxes;                ///< Whole boxes to put before the codestream.
  uint16_t rsiz = 0;          ///< The codestream's. If it names Part 2, the file is a JPX; if Part 15, a JPH.
  bool floating_point = false;
  Bytes header_boxes;  ///< Whole boxes to put at the end of the JP2 header box.
};

/// Appends a JP2 file to `sink`. `write_codestream` must append the codestream to the same sink; it is called
/// once, and not kept. Throws what it or `sink` throws, which leaves a part of the file there.
void write_jp2(const Jp2Description& image, Sink& sink, const std::function<void()>& write_codestream);

}  // namespace j2k
