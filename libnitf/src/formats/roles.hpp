// The roles of bands, by the names that formats give them.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "nitf/dataset.hpp"

namespace nitf::formats {

using Role = Band::Role;
using Roles = std::vector<Role>;

struct RoleNames {
  Role role;
  std::string_view gdal;      ///< A colour interpretation; empty if GDAL has none.
  std::string_view irepband;  ///< NITF's.
  std::string_view isubcat;   ///< NITF's. ALPHA is not registered; the others are.
};
inline constexpr RoleNames kRoleNames[] = {
    {Role::none, "Undefined", "", ""},
    {Role::grey, "Gray", "M", ""},
    {Role::red, "Red", "R", ""},
    {Role::green, "Green", "G", ""},
    {Role::blue, "Blue", "B", ""},
    {Role::luma, "YCbCr_Y", "Y", ""},
    {Role::blue_difference, "YCbCr_Cb", "Cb", ""},
    {Role::red_difference, "YCbCr_Cr", "Cr", ""},
    {Role::alpha, "Alpha", "", "ALPHA"},
    {Role::premultiplied_alpha, "Alpha", "", "ALPHAP"},
    {Role::in_phase, "", "", "I"},
    {Role::quadrature, "", "", "Q"},
    {Role::magnitude, "", "", "M"},
    {Role::phase, "", "", "P"},
};
inline const RoleNames& names_of(Role role) { return kRoleNames[static_cast<size_t>(role)]; }
/// The first role with this name in the given column, in any letter case; `none` if there is no such.
Role role_named(std::string_view RoleNames::*column, std::string_view name);

inline const Roles kRgb{Role::red, Role::green, Role::blue};
inline const Roles kYcbcr{Role::luma, Role::blue_difference, Role::red_difference};

inline bool is_alpha(Role role) { return role == Role::alpha || role == Role::premultiplied_alpha; }
inline bool is_colour(Role role) { return role >= Role::red && role <= Role::red_difference; }
inline bool is_complex_part(Role role) { return role >= Role::in_phase; }

Roles roles_of(const Description& image);
/// Gives the first bands these roles, as far as there are bands.
void set_roles(Description& image, const Roles& roles);
bool starts_with(const Description& image, const Roles& roles);
/// Whether exactly one band has each of these roles.
bool has_each_once(const Description& image, const Roles& roles);

/// A description of bands that have no meaning yet, but that a lone band is grey.
Description plain_description(const j2k::RasterInfo& raster);
/// Takes three bands for red, green and blue.
void guess_colours(Description& image);

/// Red, green or blue of a band's palette, from 0 to 65535. Entries that it lacks are black.
std::vector<uint16_t> palette_colour(const Band& band, size_t colour, size_t entries);

}  // namespace nitf::formats
