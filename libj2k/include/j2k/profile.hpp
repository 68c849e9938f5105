// The five preferred encodings of the BIIF profile BPJ2K01.10, and plain Profile-1.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "j2k/image.hpp"

namespace j2k {

enum class Profile : uint8_t { npje, epje, tpje, lpje, spje, profile1 };

/// "NPJE" and so on; "Profile-1". The text is static.
std::string_view to_string(Profile profile);
/// Takes any letter case, and "profile1". Empty for any other name.
std::optional<Profile> parse_profile(std::string_view name);

/// The preferred encodings whose limits the image's headers meet, strictest first. `parsed` grants the allowances for
/// repackaged files. It reads the main header and at most the first tile's headers; `validate` checks everything.
/// Where that tile is damaged, the main header alone is judged. Throws what the source throws.
std::vector<Profile> profiles_met(const Image& image, bool parsed = false);

}  // namespace j2k
