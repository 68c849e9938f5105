#pragma once
// The options that choose an area by its place on the ground.

#include "jobs/session.hpp"
#include "nitf/ground.hpp"

namespace nitf::jobs {

struct Place {
  std::optional<GroundBox> box;
  std::optional<GroundSpot> spot;
  /// From --size, with no centre.
  std::optional<GroundSpot> size;
};

/// --lonlat, --at and --size. It also checks how they go with the other ways to choose an area.
Place read_place(const options::Arguments& arguments);

/// --height, --dem and --dem-heights.
Ground read_ground(const options::Arguments& arguments);

/// The window of a box or a spot. Throws `request` if there is no location, or the place is outside the image.
FoundWindow find_place(const std::optional<Geometry>& location, const Place& place, const Ground& ground);

}  // namespace nitf::jobs
