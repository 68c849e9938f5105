// The parts of an RSM: its ground coordinates, and the polynomials of one section of the image.
#pragma once

#include <vector>

#include "geo/ecef.hpp"
#include "nitf/tre.hpp"

namespace nitf::geo::rsm {

/// Throws `malformed`, naming the field, if it is blank.
double required(const tre::Record& record, std::string_view name);

/// Longitude and latitude in radians with the height (GRNDD G and H), or a local rectangular system (R).
class GroundDomain {
 public:
  /// From RSMIDA. Throws `malformed`.
  explicit GroundDomain(const tre::Record& identification);

  Vector3 from_geodetic(const Geodetic& position) const;
  Geodetic to_geodetic(Vector3 position) const;
  const HeightRange& heights() const { return heights_; }

 private:
  bool rectangular_ = false;
  Vector3 origin_, x_axis_, y_axis_, z_axis_;
  double central_longitude_ = 0;  // G counts from -180 to 180 degrees and H from 0 to 360, so each is continued.
  HeightRange heights_;
};

class Section {
 public:
  /// From RSMPCA. Throws `malformed`.
  explicit Section(const tre::Record& coefficients);

  /// An RSM counts pixels as we do: the centre of the first is (0.5, 0.5).
  Point to_image(Vector3 ground) const;
  Vector3 centre() const { return ground_offset_; }

 private:
  struct Polynomial {
    size_t x_terms = 1, y_terms = 1, z_terms = 1;
    std::vector<double> coefficients;  // The power of x changes fastest.

    /// `prefix` is RN, RD, CN or CD: of the row or the column, the numerator or the denominator.
    Polynomial(const tre::Record& record, std::string_view prefix);
    double operator()(Vector3 at) const;
  };

  Point image_offset_, image_scale_;
  Vector3 ground_offset_, ground_scale_;
  Polynomial row_numerator_, row_denominator_, column_numerator_, column_denominator_;
};

}  // namespace nitf::geo::rsm
