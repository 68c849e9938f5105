#include "jobs/places.hpp"

#include <cmath>

#include "support/fail.hpp"

namespace nitf::jobs {

Place read_place(const options::Arguments& arguments) {
  arguments.allow_one_of({"window", "lonlat", "at", "windows"});
  arguments.allow_one_of({"every", "windows"});
  arguments.allow_one_of({"height", "dem"});
  if (arguments.has("dem-heights") && !arguments.has("dem")) throw UsageError("--dem-heights needs --dem");
  if (arguments.has("at") && !arguments.has("size")) throw UsageError("--at needs --size");
  if (arguments.has("size") && !arguments.has("at") && !arguments.has("windows"))
    throw UsageError("--size goes with --at or --windows");
  Place place;
  if (arguments.has("lonlat")) {
    const std::vector<double> box = arguments.numbers("lonlat");
    if (box.size() != 4 || box[1] > box[3] || box[1] < -90 || box[3] > 90 ||
        std::max(std::abs(box[0]), std::abs(box[2])) > 360) {
      throw UsageError("--lonlat takes WEST,SOUTH,EAST,NORTH in degrees, with SOUTH below NORTH");
    }
    place.box = {box[0], box[1], box[2], box[3]};
  }
  const std::vector<int64_t> size = arguments.integers("size", 1, UINT32_MAX);
  if (size.size() > 2) throw UsageError("--size takes WIDTH,HEIGHT in pixels, or one number for both");
  if (size.empty()) return place;
  const GroundSpot sized{{}, static_cast<uint32_t>(size.front()), static_cast<uint32_t>(size.back())};
  place.size = sized;
  if (arguments.has("at")) {
    const std::vector<double> at = arguments.numbers("at");
    if (at.size() != 2 || std::abs(at[0]) > 360 || std::abs(at[1]) > 90)
      throw UsageError("--at takes LONGITUDE,LATITUDE in degrees");
    place.spot = {{at[0], at[1]}, sized.width, sized.height};
  }
  return place;
}

Ground read_ground(const options::Arguments& arguments) {
  Ground ground;
  if (const auto height = arguments.text("height")) ground.height = options::parse_number("height", *height);
  const auto datum = arguments.choice("dem-heights", {"stated", "ellipsoid", "geoid"});
  if (const auto path = arguments.text("dem"))
    ground.terrain.emplace(*path, static_cast<Terrain::Datum>(datum.value_or(0)));
  return ground;
}

FoundWindow find_place(const std::optional<Geometry>& location, const Place& place, const Ground& ground) {
  if (!location)
    support::fail(j2k::ErrorKind::request,
                  "a window by longitude and latitude needs a location, and the image has none");
  return place.spot ? find_window(*location, *place.spot, ground)
                    : find_window(*location, place.box.value_or(GroundBox{}), ground);
}

}  // namespace nitf::jobs
