// The driver NITFKIT: which files it takes, and how they are opened. Whatever it leaves falls through to GDAL's own.

#include <charconv>

#include <algorithm>
#include "create_copy.hpp"
#include "header/mask_table.hpp"
#include "nitf/file.hpp"
#include "stand_in.hpp"

namespace nitf::gdal {
namespace {

constexpr std::string_view kSubdataset = "NITF_IM:";

int identify(GDALOpenInfo* info) {
  // Open options are those of GDAL's own drivers.
  if (info->eAccess != GA_ReadOnly || CSLCount(info->papszOpenOptions) > 0) return FALSE;
  if (STARTS_WITH_CI(info->pszFilename, kSubdataset.data())) return GDAL_IDENTIFY_UNKNOWN;
  const j2k::SourcePtr start = j2k::open_view({info->pabyHeader, static_cast<size_t>(info->nHeaderBytes)});
  bool is_nitf_file = false, is_jpeg2000 = false;
  guarded([&] {
    is_nitf_file = is_nitf(*start);
    is_jpeg2000 = j2k::is_jpeg2000(*start);
  });
  return is_jpeg2000 ? TRUE : is_nitf_file ? GDAL_IDENTIFY_UNKNOWN : FALSE;
}

/// Null, and silent, if that driver cannot open it.
std::shared_ptr<GDALDataset> open_with(const char* driver, const char* name, bool with_pixels) {
  constexpr const char* kOption = "NITF_OPEN_UNDERLYING_DS";
  const char* const drivers[] = {driver, nullptr};
  const char* given = CPLGetThreadLocalConfigOption(kOption, nullptr);
  const std::optional<std::string> before = given ? std::optional<std::string>(given) : std::nullopt;
  if (!with_pixels) CPLSetThreadLocalConfigOption(kOption, "NO");
  const CPLErrorStateBackuper last_error;
  const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
  GDALDatasetUniquePtr dataset(GDALDataset::Open(name, GDAL_OF_RASTER | GDAL_OF_INTERNAL, drivers));
  CPLSetThreadLocalConfigOption(kOption, before ? before->c_str() : nullptr);
  return dataset;
}

bool has_size(GDALDataset& other, const j2k::RasterInfo& raster) {
  return std::cmp_equal(other.GetRasterXSize(), raster.width) && std::cmp_equal(other.GetRasterYSize(), raster.height);
}

/// GDAL converts some samples as it reads them: subsampled colours, signed bytes, one-bit opacity.
bool gives_stored_samples(GDALDataset& other, const j2k::RasterInfo& raster, GDALDataType type) {
  const auto is_like_first = [&](const j2k::BandInfo& band) {
    return band.dx == raster.bands[0].dx && band.dy == raster.bands[0].dy && band.bits > 1;
  };
  return std::cmp_equal(other.GetRasterCount(), raster.bands.size()) &&
         other.GetRasterBand(1)->GetRasterDataType() == type &&
         (raster.bands.size() == 1 || std::ranges::all_of(raster.bands, is_like_first));
}

GDALDataset* open_or_throw(const std::string& name) {
  DatasetOptions options{.image = 0};
  std::string file_name = name;
  if (STARTS_WITH_CI(name.c_str(), kSubdataset.data())) {
    size_t index = 0;
    const char* end = std::from_chars(name.data() + kSubdataset.size(), name.data() + name.size(), index).ptr;
    if (*end != ':') return nullptr;
    file_name = end + 1;
    options.image = index;
  }
  const Dataset dataset(open_source(file_name), options);
  if (const File* file = dataset.file()) {
    if (options.image >= file->images.size() || !holds_jpeg2000(file->images[options.image.value_or(0)].subheader))
      return nullptr;
  }
  const j2k::RasterInfo& raster = dataset.image().info();
  if (std::max(raster.width, raster.height) > INT_MAX) return nullptr;
  const GDALDataType type =
      raster.type == j2k::SampleType::i8 && gdal_type(raster.type) == GDT_Unknown ? GDT_Int16 : gdal_type(raster.type);

  Twins twins;
  const std::shared_ptr<GDALDataset> usual = open_with(dataset.file() ? "NITF" : "JP2OpenJPEG", name.c_str(), true);
  if (usual && usual->GetRasterCount() > 0 && has_size(*usual, raster)) {
    if (!gives_stored_samples(*usual, raster, type)) return nullptr;
    twins = {usual, usual, usual};
  } else {
    const std::shared_ptr<GDALDataset> stand_in = stand_in_for(dataset.description(), type, name);
    const std::shared_ptr<GDALDataset> headers = dataset.file() ? open_with("NITF", name.c_str(), false) : nullptr;
    twins = {headers ? headers : stand_in, headers && has_size(*headers, raster) ? headers : stand_in, stand_in};
  }
  return new PluginDataset(dataset, type, twins, name, file_name);
}

GDALDataset* open(GDALOpenInfo* info) {
  try {
    return identify(info) == FALSE ? nullptr : open_or_throw(info->pszFilename);
  } catch (const std::exception& error) {
    CPLDebug("NITFKIT", "left to GDAL's own drivers: %s", error.what());
    return nullptr;
  }
}

}  // namespace
}  // namespace nitf::gdal

// NOLINTBEGIN(readability-identifier-naming): GDAL looks for these names.
extern "C" void GDALRegister_NITFKIT() {
  if (!GDAL_CHECK_VERSION("NITFKIT") || GDALGetDriverByName("NITFKIT")) return;
  nitf::gdal::guarded([] {
    auto driver = std::make_unique<GDALDriver>();
    driver->SetDescription("NITFKIT");
    // It names no extension, so that a script that writes a .ntf or a .jp2 still gets the driver that it had.
    driver->SetMetadataItem(GDAL_DMD_LONGNAME, "JPEG 2000 in NITF, NSIF and JP2 (nitfkit)");
    driver->SetMetadataItem(GDAL_DCAP_RASTER, "YES");
    driver->SetMetadataItem(GDAL_DCAP_VIRTUALIO, "YES");
    driver->SetMetadataItem(GDAL_DMD_SUBDATASETS, "YES");
    driver->SetMetadataItem(GDAL_DMD_CREATIONDATATYPES, "Byte Int8 UInt16 Int16 UInt32 Int32 Float32");
    driver->SetMetadataItem(GDAL_DMD_CREATIONOPTIONLIST, nitf::gdal::creation_option_list().c_str());
    driver->pfnIdentify = nitf::gdal::identify;
    driver->pfnOpen = nitf::gdal::open;
    driver->pfnCreateCopy = nitf::gdal::create_copy;
    GetGDALDriverManager()->RegisterDriver(driver.release());
  });
}

extern "C" void GDALRegisterMe() { GDALRegister_NITFKIT(); }
// NOLINTEND(readability-identifier-naming)
