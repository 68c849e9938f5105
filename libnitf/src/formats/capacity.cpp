#include "formats/capacity.hpp"

#include <algorithm>

#include "formats/roles.hpp"
#include "formats/row_packer.hpp"
#include "formats/times.hpp"
#include "security/remarks.hpp"
#include "support/fail.hpp"
#include "support/text.hpp"

namespace nitf::formats {
namespace {

struct Part {
  bool present;
  Held held;
  std::string words;
};

std::vector<Part> parts_of(const Description& image, const Capacity& capacity) {
  const auto any_band = [&](bool (*test)(const Band&)) { return std::ranges::any_of(image.bands, test); };
  const auto any_role = [&](bool (*test)(Role)) { return std::ranges::any_of(image.bands, test, &Band::role); };
  const int bits = deepest_band(image.raster);
  const std::string time = spell_time(image.time);
  return {
      {image.location.has_value(), capacity.location, "the location"},
      {any_role(is_colour) && !image.colours_guessed, capacity.colours, "the colours of the bands"},
      {!image.icc_profile.empty(), capacity.icc_profile, "the ICC colour profile"},
      {any_role(is_alpha), capacity.alpha, "the alpha band's meaning"},
      {any_role(is_complex_part), capacity.complex_parts, "the bands' meaning as parts of complex samples"},
      {image.no_data.has_value(), capacity.no_data, fmt::format("the nodata value {}", image.no_data.value_or(0))},
      {any_band([](const Band& band) { return !band.palette.empty(); }), capacity.palette, "the palette"},
      {bits != whole_bytes_for(bits), capacity.depth, fmt::format("the true depth of {} bits", bits)},
      {any_band([](const Band& band) { return band.scale != 1 || band.offset != 0 || !band.unit.empty(); }),
       capacity.scale, "the scale, offset and unit"},
      {any_band([](const Band& band) { return !band.name.empty(); }), capacity.band_names, "the band names"},
      {any_band([](const Band& band) { return band.wavelength > 0; }), capacity.wavelengths, "the wavelengths"},
      {!image.time.empty(), capacity.time, fmt::format("the time of capture ({})", time.empty() ? image.time : time)},
  };
}

}  // namespace

void report_losses(const Description& image, const Capacity& capacity, j2k::Warnings& warnings,
                   std::vector<std::string>& notes) {
  if (capacity.marking == Held::no) warn_of_lost_marking(image.marking, image.file_marking, capacity.format, warnings);
  std::vector<std::string> lost, aside;
  for (const Part& part : parts_of(image, capacity)) {
    if (part.present && part.held != Held::yes) (part.held == Held::no ? lost : aside).push_back(part.words);
  }
  if (!lost.empty()) support::warn(warnings, "{} has no place for {}", capacity.format, support::listed(lost, "or"));
  if (!aside.empty()) {
    support::warn(warnings,
                  "{} has no standard place for {}; nitfkit reads its own record back, but other programs do not",
                  capacity.format, support::listed(aside, "or"));
  }

  if (capacity.extras == Held::no && !image.position_extras.empty()) {
    support::warn(warnings, "{} has no place for the position data in {}", capacity.format,
                  support::listed(image.position_extras, "and"));
  }
  std::vector<std::string> left = capacity.extras == Held::no ? image.extras : std::vector<std::string>{};
  const bool has_metadata = !image.metadata.empty() ||
                            std::ranges::any_of(image.bands, [](const Band& band) { return !band.metadata.empty(); });
  if (has_metadata && capacity.metadata == Held::no) left.insert(left.begin(), "titles and other metadata");
  if (!left.empty())
    notes.push_back(fmt::format("not carried into {}: {}", capacity.format, support::listed(left, "and")));
}

void warn_of_lost_marking(const Marking& image, const Marking& file, std::string_view output, j2k::Warnings& warnings) {
  const std::string sentence = security::sentence(image, file);
  if (!sentence.empty())
    support::warn(warnings, "{} has no place for the security marking, which still applies. {}", output, sentence);
}

}  // namespace nitf::formats
