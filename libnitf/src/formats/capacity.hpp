// What a format can hold. Comparing that with a Description is the one way in which losses are found and told.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "nitf/dataset.hpp"

namespace nitf::formats {

enum class Held : uint8_t {
  no,
  aside,  ///< Recorded where nitfkit finds it again, but other programs do not apply it.
  yes,
};
inline Held held_if(bool condition, Held otherwise = Held::no) { return condition ? Held::yes : otherwise; }

/// For one image. A part that a writer does not mention counts as lost.
struct Capacity {
  std::string_view format;
  Held marking = Held::no, location = Held::no;
  Held colours = Held::no, icc_profile = Held::no, alpha = Held::no, complex_parts = Held::no;
  Held no_data = Held::no, palette = Held::no, depth = Held::no;
  Held scale = Held::no, band_names = Held::no, wavelengths = Held::no;
  Held time = Held::no, metadata = Held::no, extras = Held::no;
};

/// Warns of each part of `image` that is not fully held. Titles and extras get a note instead.
void report_losses(const Description& image, const Capacity& capacity, j2k::Warnings& warnings,
                   std::vector<std::string>& notes);

/// For an output that has no place for any marking.
void warn_of_lost_marking(const Marking& image, const Marking& file, std::string_view output, j2k::Warnings& warnings);

}  // namespace nitf::formats
