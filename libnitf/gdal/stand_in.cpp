#include "stand_in.hpp"

#include <gdal_pam.h>
#include <ogr_spatialref.h>

#include "formats/items.hpp"
#include "formats/roles.hpp"

namespace nitf::gdal {
namespace {

class StandInBand final : public GDALPamRasterBand {
 public:
  explicit StandInBand(GDALDataType type) {
    eDataType = type;
    nBlockXSize = nBlockYSize = 1;
  }
  CPLErr IReadBlock(int /*x*/, int /*y*/, void* /*samples*/) override { return CE_Failure; }
};

OGRSpatialReference system_of(int epsg, const std::string& wkt) {
  OGRSpatialReference system;
  system.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  if (epsg != 0) system.importFromEPSG(epsg);
  if (epsg == 0 && !wkt.empty()) system.importFromWkt(wkt.c_str());
  return system;
}

void describe_band(const Description& image, size_t index, GDALRasterBand& to) {
  const Band& band = image.bands[index];
  to.SetColorInterpretation(GDALGetColorInterpretationByName(std::string(formats::names_of(band.role).gdal).c_str()));
  if (image.no_data) to.SetNoDataValue(*image.no_data);
  if (!band.name.empty()) to.SetDescription(band.name.c_str());
  if (band.scale != 1) to.SetScale(band.scale);
  if (band.offset != 0) to.SetOffset(band.offset);
  if (!band.unit.empty()) to.SetUnitType(band.unit.c_str());
  const int bits = image.raster.bands[index].bits;
  if (bits != GDALGetDataTypeSizeBits(to.GetRasterDataType()))
    to.SetMetadataItem("NBITS", std::to_string(bits).c_str(), "IMAGE_STRUCTURE");
  if (band.palette.empty()) return;
  const size_t entries = band.palette[0].values.size();
  std::vector<uint16_t> colours[3];
  for (size_t colour = 0; colour < 3; ++colour) colours[colour] = formats::palette_colour(band, colour, entries);
  GDALColorTable table;
  for (size_t entry = 0; entry < entries; ++entry) {
    const auto level = [&](size_t colour) { return static_cast<short>(colours[colour][entry] >> 8); };
    const GDALColorEntry colour{level(0), level(1), level(2), 255};
    table.SetColorEntry(static_cast<int>(entry), &colour);
  }
  to.SetColorTable(&table);
  to.SetColorInterpretation(GCI_PaletteIndex);
}

class StandIn final : public GDALPamDataset {
 public:
  StandIn(const Description& image, GDALDataType type, const std::string& name) {
    nRasterXSize = static_cast<int>(image.raster.width);
    nRasterYSize = static_cast<int>(image.raster.height);
    SetDescription(name.c_str());
    for (size_t band = 0; band < image.bands.size(); ++band) SetBand(static_cast<int>(band + 1), new StandInBand(type));
    PamInitialize();
    for (size_t band = 0; band < image.bands.size(); ++band) describe_band(image, band, *papoBands[band]);
    for (const formats::Item& item : formats::items_of(image, formats::roles_of(image))) {
      if (!item.band) SetMetadataItem(item.name.c_str(), item.value.c_str());
    }
    if (image.location) locate(*image.location);
    TryLoadXML();
    nPamFlags &= ~GPF_DIRTY;  // What the file itself says is not to be saved beside it.
  }

 private:
  void locate(const Geometry& location) {
    if (const std::optional<MapTransform> map = location.map()) {
      const Affine& a = map->affine;
      double transform[] = {a.x0, a.xx, a.xy, a.y0, a.yx, a.yy};
      GDALSetGeoTransform(ToHandle(this), transform);
      const OGRSpatialReference system = system_of(map->epsg, map->wkt);
      if (!system.IsEmpty()) SetSpatialRef(&system);
    } else if (const std::optional<ControlPoints> control = location.control_points()) {
      char blank[] = "";
      std::vector<GDAL_GCP> points;
      for (const ControlPoint& point : control->points)
        points.push_back({blank, blank, point.pixel.x, point.pixel.y, point.map.x, point.map.y, point.height});
      const OGRSpatialReference system = system_of(control->epsg, control->wkt);
      SetGCPs(static_cast<int>(points.size()), points.data(), &system);
    }
  }
};

}  // namespace

GDALDatasetUniquePtr stand_in_for(const Description& image, GDALDataType type, const std::string& name) {
  return GDALDatasetUniquePtr(new StandIn(image, type, name));
}

}  // namespace nitf::gdal
