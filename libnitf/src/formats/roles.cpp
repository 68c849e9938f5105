#include "formats/roles.hpp"

#include <algorithm>
#include <cmath>

#include "support/ascii.hpp"

namespace nitf::formats {

Role role_named(std::string_view RoleNames::*column, std::string_view name) {
  for (const RoleNames& names : kRoleNames) {
    if (!name.empty() && support::equal_ignoring_case(names.*column, name)) return names.role;
  }
  return Role::none;
}

Roles roles_of(const Description& image) {
  Roles roles;
  for (const Band& band : image.bands) roles.push_back(band.role);
  return roles;
}

void set_roles(Description& image, const Roles& roles) {
  for (size_t band = 0; band < std::min(roles.size(), image.bands.size()); ++band) image.bands[band].role = roles[band];
}

bool starts_with(const Description& image, const Roles& roles) {
  return image.bands.size() >= roles.size() &&
         std::equal(roles.begin(), roles.end(), image.bands.begin(),
                    [](Role role, const Band& band) { return band.role == role; });
}

bool has_each_once(const Description& image, const Roles& roles) {
  return std::ranges::all_of(roles, [&](Role role) { return std::ranges::count(image.bands, role, &Band::role) == 1; });
}

Description plain_description(const j2k::RasterInfo& raster) {
  Description image{.raster = raster, .bands = std::vector<Band>(raster.bands.size())};
  if (image.bands.size() == 1) image.bands[0].role = Role::grey;
  return image;
}

void guess_colours(Description& image) {
  if (image.bands.size() != 3) return;
  set_roles(image, kRgb);
  image.colours_guessed = true;
}

std::vector<uint16_t> palette_colour(const Band& band, size_t colour, size_t entries) {
  const j2k::PaletteColumn& column = band.palette[band.palette.size() == 3 ? colour : 0];
  const double range = std::ldexp(1, column.bits), lift = column.is_signed ? range / 2 : 0;
  std::vector<uint16_t> values(entries);
  for (size_t index = 0; index < std::min(entries, column.values.size()); ++index)
    values[index] =
        static_cast<uint16_t>(std::lround((double(column.values[index]) + lift) * UINT16_MAX / (range - 1)));
  return values;
}

}  // namespace nitf::formats
