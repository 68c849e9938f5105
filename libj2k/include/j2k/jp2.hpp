// The boxes of a JP2-family file (T.800 Annex I), and what they say about colour.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "j2k/error.hpp"
#include "j2k/io.hpp"
#include "j2k/limits.hpp"

namespace j2k {

struct Box {
  std::string type;  ///< Four bytes, such as "jp2c".
  ByteRange whole;   ///< With the box's header.
  ByteRange content;
  std::vector<Box> children;  ///< Of a superbox.
};

/// A `colr` box.
struct ColourSpecification {
  static constexpr uint32_t kSrgb = 16, kGrey = 17, kSycc = 18;
  uint8_t method = 1;       ///< 1 enumerated; 2 a restricted ICC profile; 3 any ICC profile.
  uint32_t enumerated = 0;  ///< For method 1.
  Bytes icc;                ///< For methods 2 and 3.
};

/// One column of the `pclr` box.
struct PaletteColumn {
  int bits = 8;
  bool is_signed = false;
  std::vector<int64_t> values;
};

/// An entry of the `cmap` box: where one channel comes from.
struct ComponentMapping {
  uint16_t component = 0;
  std::optional<uint8_t> palette_column;
};

/// An entry of the `cdef` box.
struct ChannelDefinition {
  uint16_t channel = 0;
  uint16_t type = 0;         ///< 0 colour, 1 opacity, 2 premultiplied opacity.
  uint16_t association = 0;  ///< 0 the whole image; else a colour, from 1.
};

struct Jp2 {
  std::string brand;  ///< "jp2 ", "jpx " or "jph ".
  std::vector<Box> boxes;
  std::vector<ByteRange> codestreams;  ///< The content of each `jp2c` box.
  std::vector<ColourSpecification> colours;
  std::vector<PaletteColumn> palette;
  std::vector<ComponentMapping> mapping;
  std::vector<ChannelDefinition> channels;
  Warnings warnings;
};

/// Nothing if the source does not start with the JP2 signature. Unknown boxes are listed and otherwise skipped.
/// Ranges are places in `source`, which is not kept. Throws `limit`, and what `source` throws. A damaged box is
/// left out, with a warning.
std::optional<Jp2> read_jp2(const Source& source, const Limits& limits = {});

}  // namespace j2k
