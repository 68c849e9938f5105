#include "geo/rsm/rsm.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "geo/newton.hpp"
#include "geo/rsm/section.hpp"
#include "geo/support_data.hpp"
#include "support/fail.hpp"
#include "tre/padded.hpp"

namespace nitf::geo::rsm {
namespace {

using j2k::ErrorKind;

constexpr double kMostSectionsAlong = 256;

tre::Record decoded(const Tre& extension) {
  j2k::Warnings unused;
  auto record = tre::decode_padded(extension.tag, text_of(extension), unused);
  if (!record) support::fail(ErrorKind::malformed, "{} does not fit its definition", extension.tag);
  return std::move(*record);
}

/// How the rows, or the columns, are divided into sections.
class SectionAxis {
 public:
  SectionAxis() = default;
  /// `letter` is R or C.
  SectionAxis(const tre::Record& identification, const tre::Record& sections, char letter)
      : count(
            static_cast<size_t>(std::clamp(required(sections, fmt::format("{}NIS", letter)), 1.0, kMostSectionsAlong))),
        first_(required(identification, fmt::format("MIN{}", letter))),
        size_(required(sections, fmt::format("{}SSIZ", letter))) {
    constexpr std::array kTerms{"0", "X", "Y", "Z", "XX", "XY", "XZ", "YY", "YZ", "ZZ"};
    for (size_t i = 0; i < kTerms.size(); ++i) rough_[i] = required(sections, fmt::format("{}{}", letter, kTerms[i]));
  }

  /// Near enough to choose a section.
  double rough_position(Vector3 at) const {
    const auto [x, y, z] = at;
    const std::array terms{1.0, x, y, z, x * x, x * y, x * z, y * y, y * z, z * z};
    double sum = 0;
    for (size_t i = 0; i < terms.size(); ++i) sum += rough_[i] * terms[i];
    return sum;
  }
  /// From 0. Those at the edges also serve what lies beyond.
  size_t section_at(double position) const {
    const double index = std::floor((position - first_) / size_);
    return index > 0 ? static_cast<size_t>(std::min(index, static_cast<double>(count - 1))) : 0;
  }

  size_t count = 1;

 private:
  double first_ = 0, size_ = 1;
  std::array<double, 10> rough_{};
};

class PolynomialModel final : public SensorModel {
 public:
  PolynomialModel(const Header& image, const tre::Record& identification) : domain_(identification) {
    if (const Tre* division = image.find_tre("RSMPIA")) {
      const tre::Record record = decoded(*division);
      rows_ = SectionAxis(identification, record, 'R');
      columns_ = SectionAxis(identification, record, 'C');
    }
    std::map<size_t, Section> found;
    for (const Tre& extension : image.tres()) {
      if (extension.tag != "RSMPCA") continue;
      const tre::Record record = decoded(extension);
      const double row = required(record, "RSN") - 1, column = required(record, "CSN") - 1;
      if (row < 0 || column < 0 || row >= static_cast<double>(rows_.count) ||
          column >= static_cast<double>(columns_.count))
        support::fail(ErrorKind::malformed, "an RSMPCA is of section {}, {}, which no RSMPIA lists", row + 1,
                      column + 1);
      found.try_emplace(static_cast<size_t>(row) * columns_.count + static_cast<size_t>(column), record);
    }
    if (found.size() != rows_.count * columns_.count)
      support::fail(ErrorKind::malformed, "only {} of its {} sections have an RSMPCA", found.size(),
                    rows_.count * columns_.count);
    for (auto& entry : found) sections_.push_back(std::move(entry.second));
  }

  std::string_view name() const override { return "RSM"; }
  HeightRange heights() const override { return domain_.heights(); }

  Point to_image(LonLat ground, double height) const override {
    const Vector3 position = domain_.from_geodetic({ground, height});
    return section_of(position).to_image(position);
  }

  LonLat to_ground(Point pixel, double height) const override {
    const Section& guess = section_at(pixel);
    const LonLat ground = solve(guess, pixel, height);
    // Near the edge of a section, the place may belong to its neighbour.
    const Section& owner = section_of(domain_.from_geodetic({ground, height}));
    return &owner == &guess || std::isnan(ground.lat) ? ground : solve(owner, pixel, height);
  }

 private:
  const Section& section_at(Point pixel) const {
    return sections_[rows_.section_at(pixel.y) * columns_.count + columns_.section_at(pixel.x)];
  }
  const Section& section_of(Vector3 position) const {
    return section_at({columns_.rough_position(position), rows_.rough_position(position)});
  }

  // The unknowns are metres on the plane that touches the section's centre, which serve at the poles too.
  LonLat solve(const Section& section, Point pixel, double height) const {
    const LonLat centre = domain_.to_geodetic(section.centre()).place;
    const Vector3 origin = to_ecef({centre, 0}), east = up_at({centre.lon + 90, 0}), north = cross(up_at(centre), east);
    const auto place = [&](Point metres) { return to_geodetic(origin + east * metres.x + north * metres.y).place; };
    const auto miss = [&](Point metres) {
      return section.to_image(domain_.from_geodetic({place(metres), height})) - pixel;
    };
    return place(find_zero(miss, {}, 0.1, 1e-6));
  }

  GroundDomain domain_;
  SectionAxis rows_, columns_;
  std::vector<Section> sections_;  // Row by row.
};

void warn_of_unapplied(const Header& image, j2k::Warnings& warnings) {
  if (image.find_tre("RSMGGA"))
    support::warn(warnings, "the grid in RSMGGA, which corrects the RSM's polynomials, is not evaluated");
  for (const std::string_view tag : {"RSMAPA", "RSMAPB"}) {
    const auto record = find_record(image, tag, warnings);
    const auto adjusts = [](const tre::Group& entry) { return entry.real("PARVAL").value_or(0) != 0; };
    if (record && std::ranges::any_of(record->entries("PARVAL"), adjusts))
      support::warn(warnings, "the adjustments in {} are not evaluated, so places are those of the unadjusted RSM",
                    tag);
  }
}

}  // namespace

std::shared_ptr<const SensorModel> read_model(const Header& image, j2k::Warnings& warnings) {
  if (!image.find_tre("RSMPCA")) {
    if (image.find_tre("RSMGGA")) support::warn(warnings, "the RSM is a grid (RSMGGA), which is not evaluated");
    return nullptr;
  }
  try {
    const Tre* identification = image.find_tre("RSMIDA");
    if (!identification) support::fail(ErrorKind::malformed, "RSMIDA is missing");
    auto model = std::make_shared<PolynomialModel>(image, decoded(*identification));
    warn_of_unapplied(image, warnings);
    return model;
  } catch (const j2k::Error& error) {
    support::warn(warnings, "the RSM is not used for locations: {}", error.what());
    return nullptr;
  }
}

}  // namespace nitf::geo::rsm
