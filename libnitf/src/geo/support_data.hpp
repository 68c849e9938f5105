// What an image's subheader and TREs say about where its pixels are.
#pragma once

#include "geo/surface.hpp"
#include "nitf/fields.hpp"
#include "nitf/tre.hpp"

namespace nitf::geo {

inline std::string_view text_of(const Tre& tre) {
  return {reinterpret_cast<const char*>(tre.data.data()), tre.data.size()};
}
/// The first TRE with this tag, if it fits its definition.
std::optional<tre::Record> find_record(const Header& header, std::string_view tag, j2k::Warnings& warnings);

/// NCOLS and NROWS.
uint32_t width_of(const Header& image);
uint32_t height_of(const Header& image);
/// IMAG as a number; 1 if it is not one.
double magnification(const Header& image);

/// How an image lies in the full image that its support data describes.
struct FullImage {
  Affine from_pixel;
  double scale_factor = 1;
  uint64_t width = 0, height = 0;
};
/// From ICHIPB, or else from IMAG (profile 8.2.1.5). Nothing if an ICHIPB is there but gives no transform.
std::optional<FullImage> full_image(const Header& image, j2k::Warnings& warnings);

/// Metres in one of MAPLOB's units, or 0.
double metres_in(std::string_view unit);
/// How many of the units of GEOLOB's or MAPLOB's origin make a degree or a metre.
double origin_units(const Header& image, const Header& file);

/// BLOCKA's corner fields in IGEOLO's order.
constexpr std::array<std::string_view, 4> kBlockaCorners{"FRFC_LOC", "FRLC_LOC", "LRLC_LOC", "LRFC_LOC"};

struct Surfaces {
  std::optional<Surface> grid;  ///< Named by `grid_tag`.
  std::string_view grid_tag;
  std::optional<Surface> blocka, igeolo;
};
Surfaces read_surfaces(const Header& image, const Header& file, j2k::Warnings& warnings);

}  // namespace nitf::geo
