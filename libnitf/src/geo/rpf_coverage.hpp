// Where a CADRG or CIB frame lies, from its coverage section.
#pragma once

#include "header/rpf_location_table.hpp"
#include "nitf/geo.hpp"

namespace nitf::rpf {

/// The ARC system (MIL-A-89007, Appendix) has longitudes and latitudes between 80 degrees south and north, and about
/// each pole an azimuthal equidistant projection of a sphere.
enum class Zone { geographic, north_polar, south_polar };
constexpr double kArcSphereRadius = 6378137;

struct Coverage {
  Zone zone = Zone::geographic;
  Affine affine;  ///< Pixels to degrees, or to metres in a polar zone.

  LonLat to_ground(Point pixel) const;
};

/// Nothing if the image is no RPF frame; with a warning, if the section does not describe it.
std::optional<Coverage> read_coverage(const Header& image, const Header& file_header, j2k::Warnings& warnings);

}  // namespace nitf::rpf
