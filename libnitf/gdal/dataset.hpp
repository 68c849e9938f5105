#pragma once
// A GDAL dataset whose pixels are ours. All else comes from GDAL's own reading of the file, so a script sees what it
// saw.

#include "pixel_reader.hpp"

namespace nitf::gdal {

// These signatures change with GDAL's version.
#ifdef BANDMAP_TYPE
using BandMap = BANDMAP_TYPE;
#else
using BandMap = int*;
#endif
using MetadataList = decltype(std::declval<GDALMajorObject>().GetMetadata());

/// The datasets that answer for everything but pixels. They may be one and the same.
struct Twins {
  std::shared_ptr<GDALDataset> metadata, location, bands;
};

/// One resolution, with no metadata: an overview.
class PixelDataset : public GDALDataset {
 public:
  PixelDataset(const Image& image, int reduce, GDALDataType type, Twins twins);

  CPLErr IRasterIO(GDALRWFlag direction, int x, int y, int width, int height, void* data, int buffer_width,
                   int buffer_height, GDALDataType type, int band_count, BandMap bands, GSpacing pixel_spacing,
                   GSpacing line_spacing, GSpacing band_spacing, GDALRasterIOExtraArg* extra) override;
  CPLErr AdviseRead(int x, int y, int width, int height, int buffer_width, int buffer_height, GDALDataType type,
                    int band_count, int* bands, MetadataList options) override;

 protected:
  friend class PixelBand;
  PixelReader reader_;
  Twins twins_;
  std::vector<std::unique_ptr<PixelDataset>> overviews_;
  bool is_overview_;
};

class PluginDataset final : public PixelDataset {
 public:
  /// `file_name` is that of the file itself, where `name` may be that of a subdataset.
  PluginDataset(Dataset dataset, GDALDataType type, const Twins& twins, const std::string& name,
                const std::string& file_name);
  ~PluginDataset() override;

  const Dataset& source() const { return dataset_; }

  char** GetMetadataDomainList() override;
  MetadataList GetMetadata(const char* domain) override;
  const char* GetMetadataItem(const char* name, const char* domain) override;
  CPLErr SetMetadata(MetadataList items, const char* domain) override {
    return twins_.metadata->SetMetadata(items, domain);
  }
  CPLErr SetMetadataItem(const char* name, const char* value, const char* domain) override {
    return twins_.metadata->SetMetadataItem(name, value, domain);
  }
  char** GetFileList() override;

  const OGRSpatialReference* GetSpatialRef() const override { return twins_.location->GetSpatialRef(); }
  CPLErr SetSpatialRef(const OGRSpatialReference* system) override { return twins_.location->SetSpatialRef(system); }
#if GDAL_VERSION_NUM >= GDAL_COMPUTE_VERSION(3, 12, 0)
  CPLErr GetGeoTransform(GDALGeoTransform& transform) const override {
    return twins_.location->GetGeoTransform(transform);
  }
  CPLErr SetGeoTransform(const GDALGeoTransform& transform) override {
    return twins_.location->SetGeoTransform(transform);
  }
#else
  CPLErr GetGeoTransform(double* transform) override { return twins_.location->GetGeoTransform(transform); }
  CPLErr SetGeoTransform(double* transform) override { return twins_.location->SetGeoTransform(transform); }
#endif
  int GetGCPCount() override { return twins_.location->GetGCPCount(); }
  const GDAL_GCP* GetGCPs() override { return twins_.location->GetGCPs(); }
  const OGRSpatialReference* GetGCPSpatialRef() const override { return twins_.location->GetGCPSpatialRef(); }
  CPLErr SetGCPs(int count, const GDAL_GCP* points, const OGRSpatialReference* system) override {
    return twins_.location->SetGCPs(count, points, system);
  }

 private:
  /// Ours where GDAL has none, or has those of the full image that a chip was cut from. Else empty.
  CPLStringList& own_rpcs();

  Dataset dataset_;
  std::optional<CPLStringList> rpcs_;
};

}  // namespace nitf::gdal
