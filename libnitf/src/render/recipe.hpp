// Which bands of an image are shown, and what their samples mean.
#pragma once

#include <optional>
#include <vector>

#include "nitf/render.hpp"

namespace nitf::render {

/// One colour, or opacity.
struct Channel {
  uint32_t band = 0;                   ///< Among `Recipe::bands`.
  std::optional<uint32_t> quadrature;  ///< With it, the value is the magnitude of the two bands.
  std::vector<float> table;            ///< If not empty, the sample is an index into it.
  int shift = 0;                       ///< Unused low bits of a left-justified index.
  SampleRange nominal;                 ///< All that the value's depth can hold.
};

enum class Contrast {
  nominal,
  nominal_unless_dark,  ///< A JP2 must name a colour space, even for 11-bit measurements stored in 16.
  percentiles,
};

struct Recipe {
  std::vector<uint32_t> bands;   ///< Of the image: those to decode.
  std::vector<Channel> colours;  ///< One or three.
  std::optional<Channel> opacity;
  bool premultiplied = false;
  bool is_ycc = false;
  j2k::Bytes icc;
  Contrast contrast = Contrast::nominal;
  bool balanced = false;  ///< The colours are true ones, and must be stretched alike.
  bool indexed = false;   ///< Averages of samples mean nothing, so wavelet reductions are of no use.
};

/// `subheader` is null outside a NITF. Without `description`, the subheader and the boxes alone are followed.
Recipe choose_recipe(const Image& image, const Header* subheader, const Description* description,
                     const RenderOptions& options, j2k::Warnings& warnings);

}  // namespace nitf::render
