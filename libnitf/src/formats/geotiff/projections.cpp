#include "formats/geotiff/projections.hpp"

namespace nitf::formats {

const std::vector<Projection>& projections() {
  using Parameter = ProjectionParameter;
  constexpr Parameter kLat{"latitude_of_origin", ProjNatOriginLatGeoKey},
      kLon{"central_meridian", ProjNatOriginLongGeoKey}, kScale{"scale_factor", ProjScaleAtNatOriginGeoKey},
      kCentreLat{"latitude_of_center", ProjCenterLatGeoKey}, kCentreLon{"longitude_of_center", ProjCenterLongGeoKey},
      kConeLat{"latitude_of_center", ProjNatOriginLatGeoKey}, kConeLon{"longitude_of_center", ProjNatOriginLongGeoKey},
      kViewLat{"latitude_of_origin", ProjCenterLatGeoKey}, kViewLon{"central_meridian", ProjCenterLongGeoKey},
      kParallel1{"standard_parallel_1", ProjStdParallel1GeoKey},
      kParallel2{"standard_parallel_2", ProjStdParallel2GeoKey}, kAzimuth{"azimuth", ProjAzimuthAngleGeoKey},
      kSkew{"rectified_grid_angle", ProjRectifiedGridAngleGeoKey},
      kCentreScale{"scale_factor", ProjScaleAtCenterGeoKey};
  static const std::vector<Projection> kAll{
      {CT_TransverseMercator, "Transverse_Mercator", {kLat, kLon, kScale}},
      {CT_TransvMercator_SouthOriented, "Transverse_Mercator_South_Orientated", {kLat, kLon, kScale}},
      {CT_Mercator, "Mercator_2SP", {kParallel1, kLon}},
      {CT_Mercator, "Mercator_1SP", {kLon, kScale}},
      {CT_ObliqueMercator, "Hotine_Oblique_Mercator", {kCentreLat, kCentreLon, kAzimuth, kSkew, kCentreScale}},
      {CT_HotineObliqueMercatorAzimuthCenter,
       "Hotine_Oblique_Mercator_Azimuth_Center",
       {kCentreLat, kCentreLon, kAzimuth, kSkew, kCentreScale}},
      {CT_LambertConfConic_2SP,
       "Lambert_Conformal_Conic_2SP",
       {{kLat.name, ProjFalseOriginLatGeoKey}, {kLon.name, ProjFalseOriginLongGeoKey}, kParallel1, kParallel2}},
      {CT_LambertConfConic_1SP, "Lambert_Conformal_Conic_1SP", {kLat, kLon, kScale}},
      {CT_LambertAzimEqualArea, "Lambert_Azimuthal_Equal_Area", {kCentreLat, kCentreLon}},
      {CT_AlbersEqualArea, "Albers_Conic_Equal_Area", {kConeLat, kConeLon, kParallel1, kParallel2}},
      {CT_AzimuthalEquidistant, "Azimuthal_Equidistant", {kCentreLat, kCentreLon}},
      {CT_EquidistantConic, "Equidistant_Conic", {kConeLat, kConeLon, kParallel1, kParallel2}},
      {CT_Stereographic, "Stereographic", {kViewLat, kViewLon, kScale}},
      {CT_PolarStereographic, "Polar_Stereographic", {kLat, {kLon.name, ProjStraightVertPoleLongGeoKey}, kScale}},
      {CT_ObliqueStereographic, "Oblique_Stereographic", {kLat, kLon, kScale}},
      {CT_Equirectangular, "Equirectangular", {kViewLat, kViewLon, kParallel1}},
      {CT_CassiniSoldner, "Cassini_Soldner", {kLat, kLon}},
      {CT_Gnomonic, "Gnomonic", {kViewLat, kViewLon}},
      {CT_MillerCylindrical, "Miller_Cylindrical", {kCentreLat, kCentreLon}},
      {CT_Orthographic, "Orthographic", {kViewLat, kViewLon}},
      {CT_Polyconic, "Polyconic", {kLat, kLon}},
      {CT_Robinson, "Robinson", {kCentreLon}},
      {CT_Sinusoidal, "Sinusoidal", {kCentreLon}},
      {CT_VanDerGrinten, "VanDerGrinten", {kViewLon}},
      {CT_NewZealandMapGrid, "New_Zealand_Map_Grid", {kViewLat, kViewLon}},
      {CT_CylindricalEqualArea, "Cylindrical_Equal_Area", {kParallel1, kLon}},
  };
  return kAll;
}

geokey_t plain_key(int key) {
  switch (key) {
    case ProjFalseOriginLatGeoKey:
    case ProjCenterLatGeoKey:
      return ProjNatOriginLatGeoKey;
    case ProjFalseOriginLongGeoKey:
    case ProjCenterLongGeoKey:
    case ProjStraightVertPoleLongGeoKey:
      return ProjNatOriginLongGeoKey;
    case ProjScaleAtCenterGeoKey:
      return ProjScaleAtNatOriginGeoKey;
    case ProjFalseOriginEastingGeoKey:
    case ProjCenterEastingGeoKey:
      return ProjFalseEastingGeoKey;
    case ProjFalseOriginNorthingGeoKey:
    case ProjCenterNorthingGeoKey:
      return ProjFalseNorthingGeoKey;
    default:
      return key > 0 && key < ReservedEndGeoKey ? static_cast<geokey_t>(key) : BaseGeoKey;
  }
}

}  // namespace nitf::formats
