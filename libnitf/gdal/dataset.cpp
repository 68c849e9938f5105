#include "dataset.hpp"

#include <fmt/format.h>
#include <cstring>
#include "formats/side_files/aux_writer.hpp"
#include "geo/geometry_state.hpp"
#include "nitf/file.hpp"
#include "product/locate.hpp"

namespace nitf::gdal {
namespace {

/// GDAL's own driver stops its overviews at this size too.
constexpr uint32_t kSmallestOverview = 128, kLargestBlockSide = 1024;

j2k::Rect rectangle(int x, int y, int width, int height) {
  return {static_cast<uint32_t>(x), static_cast<uint32_t>(y), static_cast<uint32_t>(width),
          static_cast<uint32_t>(height)};
}

/// A window of fractional pixels needs GDAL's resampling, even at the same size.
bool is_plain_read(GDALRWFlag direction, bool same_size, const GDALRasterIOExtraArg* extra, int x, int y) {
  const bool is_shifted = extra && extra->bFloatingPointWindowValidity && (extra->dfXOff != x || extra->dfYOff != y);
  return direction == GF_Read && same_size && !is_shifted;
}

CPLErr report_done(CPLErr status, const GDALRasterIOExtraArg* extra) {
  return status == CE_None && extra && extra->pfnProgress && !extra->pfnProgress(1, "", extra->pProgressData)
             ? CE_Failure
             : status;
}

bool is_rpc_domain(const char* domain) { return domain && EQUAL(domain, "RPC"); }

}  // namespace

class PixelBand final : public GDALRasterBand {
 public:
  PixelBand(PixelDataset& owner, GDALRasterBand& twin, GDALDataType type, const Blocking& tiles)
      : owner_(owner), twin_(twin) {
    eDataType = type;
    twin.GetBlockSize(&nBlockXSize, &nBlockYSize);
    if (nBlockXSize * static_cast<int64_t>(nBlockYSize) == 1) {
      nBlockXSize = static_cast<int>(std::clamp(tiles.width, 1U, kLargestBlockSide));
      nBlockYSize = static_cast<int>(std::clamp(tiles.height, 1U, kLargestBlockSide));
    }
    if (owner.is_overview_) nBlockXSize = std::min(nBlockXSize, owner.GetRasterXSize());
    if (owner.is_overview_) nBlockYSize = std::min(nBlockYSize, owner.GetRasterYSize());
    GDALRasterBand::SetDescription(twin.GetDescription());
  }

  CPLErr IReadBlock(int column, int row, void* data) override {
    const int x = column * nBlockXSize, y = row * nBlockYSize;
    const int width = std::min(nBlockXSize, nRasterXSize - x), height = std::min(nBlockYSize, nRasterYSize - y);
    const GSpacing size = GDALGetDataTypeSizeBytes(eDataType);
    if (width < nBlockXSize || height < nBlockYSize) std::memset(data, 0, size * nBlockXSize * nBlockYSize);
    return read(rectangle(x, y, width, height), {static_cast<uint8_t*>(data), eDataType, size, size * nBlockXSize, 0});
  }

  CPLErr IRasterIO(GDALRWFlag direction, int x, int y, int width, int height, void* data, int buffer_width,
                   int buffer_height, GDALDataType type, GSpacing pixel_spacing, GSpacing line_spacing,
                   GDALRasterIOExtraArg* extra) override {
    if (is_plain_read(direction, width == buffer_width && height == buffer_height, extra, x, y))
      return report_done(
          read(rectangle(x, y, width, height), {static_cast<uint8_t*>(data), type, pixel_spacing, line_spacing, 0}),
          extra);
    int tried = FALSE;
    const CPLErr status = buffer_width < width && buffer_height < height
                              ? TryOverviewRasterIO(direction, x, y, width, height, data, buffer_width, buffer_height,
                                                    type, pixel_spacing, line_spacing, extra, &tried)
                              : CE_None;
    if (tried) return status;
    return GDALRasterBand::IRasterIO(direction, x, y, width, height, data, buffer_width, buffer_height, type,
                                     pixel_spacing, line_spacing, extra);
  }

  CPLErr AdviseRead(int x, int y, int width, int height, int buffer_width, int buffer_height, GDALDataType type,
                    MetadataList options) override {
    return owner_.AdviseRead(x, y, width, height, buffer_width, buffer_height, type, 1, &nBand, options);
  }

  /// Those of an .ovr file count first.
  int GetOverviewCount() override {
    const int external = GDALRasterBand::GetOverviewCount();
    return external > 0 ? external : static_cast<int>(owner_.overviews_.size());
  }
  GDALRasterBand* GetOverview(int index) override {
    if (GDALRasterBand::GetOverviewCount() > 0) return GDALRasterBand::GetOverview(index);
    return index >= 0 && index < GetOverviewCount() ? owner_.overviews_[index]->GetRasterBand(nBand) : nullptr;
  }

  GDALColorInterp GetColorInterpretation() override { return twin_.GetColorInterpretation(); }
  GDALColorTable* GetColorTable() override { return twin_.GetColorTable(); }
  double GetNoDataValue(int* found) override { return twin_.GetNoDataValue(found); }
  double GetScale(int* found) override { return twin_.GetScale(found); }
  double GetOffset(int* found) override { return twin_.GetOffset(found); }
  const char* GetUnitType() override { return twin_.GetUnitType(); }
  char** GetCategoryNames() override { return twin_.GetCategoryNames(); }
  GDALRasterAttributeTable* GetDefaultRAT() override { return twin_.GetDefaultRAT(); }
  CPLErr SetColorInterpretation(GDALColorInterp colour) override { return twin_.SetColorInterpretation(colour); }
  CPLErr SetColorTable(GDALColorTable* table) override { return twin_.SetColorTable(table); }
  CPLErr SetNoDataValue(double value) override { return twin_.SetNoDataValue(value); }
  CPLErr DeleteNoDataValue() override { return twin_.DeleteNoDataValue(); }
  CPLErr SetScale(double scale) override { return twin_.SetScale(scale); }
  CPLErr SetOffset(double offset) override { return twin_.SetOffset(offset); }
  CPLErr SetUnitType(const char* unit) override { return twin_.SetUnitType(unit); }
  CPLErr SetCategoryNames(char** names) override { return twin_.SetCategoryNames(names); }
  CPLErr SetDefaultRAT(const GDALRasterAttributeTable* table) override { return twin_.SetDefaultRAT(table); }
  CPLErr SetDefaultHistogram(double least, double most, int buckets, GUIntBig* counts) override {
    return owner_.is_overview_ ? CE_None : twin_.SetDefaultHistogram(least, most, buckets, counts);
  }
  CPLErr GetDefaultHistogram(double* least, double* most, int* buckets, GUIntBig** counts, int force,
                             GDALProgressFunc progress, void* data) override {
    if (!owner_.is_overview_ &&
        twin_.GetDefaultHistogram(least, most, buckets, counts, FALSE, nullptr, nullptr) == CE_None)
      return CE_None;
    const CPLErr status = GDALRasterBand::GetDefaultHistogram(least, most, buckets, counts, force, progress, data);
    if (status == CE_None) SetDefaultHistogram(*least, *most, *buckets, *counts);
    return status;
  }

  // An overview's statistics are its own.
  char** GetMetadataDomainList() override {
    return owner_.is_overview_ ? GDALRasterBand::GetMetadataDomainList() : twin_.GetMetadataDomainList();
  }
  MetadataList GetMetadata(const char* domain) override {
    return is_own(domain) ? GDALRasterBand::GetMetadata(domain) : twin_.GetMetadata(domain);
  }
  const char* GetMetadataItem(const char* name, const char* domain) override {
    return is_own(domain) ? GDALRasterBand::GetMetadataItem(name, domain) : twin_.GetMetadataItem(name, domain);
  }
  CPLErr SetMetadata(MetadataList items, const char* domain) override {
    return is_own(domain) ? GDALRasterBand::SetMetadata(items, domain) : twin_.SetMetadata(items, domain);
  }
  CPLErr SetMetadataItem(const char* name, const char* value, const char* domain) override {
    return is_own(domain) ? GDALRasterBand::SetMetadataItem(name, value, domain)
                          : twin_.SetMetadataItem(name, value, domain);
  }

 private:
  bool is_own(const char* domain) const { return owner_.is_overview_ && !(domain && *domain); }

  CPLErr read(const j2k::Rect& window, const Buffer& buffer) {
    return guarded([&] { owner_.reader_.read(window, {static_cast<uint32_t>(nBand - 1)}, buffer); });
  }

  PixelDataset& owner_;
  GDALRasterBand& twin_;
};

PixelDataset::PixelDataset(const Image& image, int reduce, GDALDataType type, Twins twins)
    : reader_(image, reduce), twins_(std::move(twins)), is_overview_(reduce > 0) {
  nRasterXSize = static_cast<int>(reader_.info().width);
  nRasterYSize = static_cast<int>(reader_.info().height);
  for (int band = 1; band <= std::ssize(reader_.info().bands); ++band)
    SetBand(band, new PixelBand(*this, *twins_.bands->GetRasterBand(band), type, image.blocking()));
}

CPLErr PixelDataset::IRasterIO(GDALRWFlag direction, int x, int y, int width, int height, void* data, int buffer_width,
                               int buffer_height, GDALDataType type, int band_count, BandMap bands,
                               GSpacing pixel_spacing, GSpacing line_spacing, GSpacing band_spacing,
                               GDALRasterIOExtraArg* extra) {
  if (!is_plain_read(direction, width == buffer_width && height == buffer_height, extra, x, y)) {
    return BandBasedRasterIO(direction, x, y, width, height, data, buffer_width, buffer_height, type, band_count, bands,
                             pixel_spacing, line_spacing, band_spacing, extra);
  }
  return report_done(guarded([&] {
                       std::vector<uint32_t> wanted(bands, bands + band_count);
                       for (uint32_t& band : wanted) --band;
                       reader_.read(rectangle(x, y, width, height), wanted,
                                    {static_cast<uint8_t*>(data), type, pixel_spacing, line_spacing, band_spacing});
                     }),
                     extra);
}

CPLErr PixelDataset::AdviseRead(int x, int y, int width, int height, int buffer_width, int buffer_height,
                                GDALDataType /*type*/, int /*band_count*/, int* /*bands*/, MetadataList /*options*/) {
  const bool is_inside =
      x >= 0 && y >= 0 && width > 0 && height > 0 && width <= nRasterXSize - x && height <= nRasterYSize - y;
  if (is_inside && width == buffer_width && height == buffer_height) reader_.advise(rectangle(x, y, width, height));
  return CE_None;
}

PluginDataset::PluginDataset(Dataset dataset, GDALDataType type, const Twins& twins, const std::string& name,
                             const std::string& file_name)
    : PixelDataset(dataset.image(), 0, type, twins), dataset_(std::move(dataset)) {
  const Image& image = dataset_.image();
  j2k::RasterInfo last = image.info();
  for (int reduce = 1; reduce <= image.jpeg2000()->info().halvings; ++reduce) {
    if (std::max(last.width, last.height) <= kSmallestOverview || std::min(last.width, last.height) < 2) break;
    overviews_.push_back(std::make_unique<PixelDataset>(image, reduce, type, twins));
    last = image.describe({.reduce = reduce});
  }
  SetDescription(name.c_str());
  // A subdataset's overviews are named in the .aux.xml.
  oOvManager.Initialize(this, name == file_name ? file_name.c_str() : ":::VIRTUAL:::");
}

PluginDataset::~PluginDataset() { GDALDataset::FlushCache(true); }

CPLStringList& PluginDataset::own_rpcs() {
  if (rpcs_) return *rpcs_;
  CPLStringList& items = rpcs_.emplace();
  guarded([&] {
    const std::optional<Geometry>& location = dataset_.description().location;
    if (!location || !Geometry::State::of(*location).sensor) return;
    const Header* subheader = dataset_.file() ? &dataset_.file()->images[dataset_.segments()[0]].subheader : nullptr;
    const bool are_misplaced =
        subheader && (product::rpcs_need_chip_transform(*subheader) || twins_.location != twins_.metadata);
    if (twins_.metadata->GetMetadata("RPC") && !are_misplaced) return;
    const std::optional<FittedRpc> fitted = location->fitted_rpc();
    if (!fitted) return;
    for (const auto& [name, value] : formats::rpc_items(fitted->rpc)) items.SetNameValue(name.c_str(), value.c_str());
    if (fitted->error > kLocationTolerance)
      raise(CE_Warning, fmt::format("the RPCs that stand for the {} model are up to {:.2f} pixels out",
                                    location->model(), fitted->error));
  });
  return items;
}

char** PluginDataset::GetMetadataDomainList() {
  char** domains = twins_.metadata->GetMetadataDomainList();
  return CSLFindString(domains, "RPC") < 0 && !own_rpcs().empty() ? CSLAddString(domains, "RPC") : domains;
}

MetadataList PluginDataset::GetMetadata(const char* domain) {
  if (domain && EQUAL(domain, "DERIVED_SUBDATASETS")) return GDALDataset::GetMetadata(domain);
  return is_rpc_domain(domain) && !own_rpcs().empty() ? own_rpcs().List() : twins_.metadata->GetMetadata(domain);
}

const char* PluginDataset::GetMetadataItem(const char* name, const char* domain) {
  return is_rpc_domain(domain) && !own_rpcs().empty() ? own_rpcs().FetchNameValue(name)
                                                      : twins_.metadata->GetMetadataItem(name, domain);
}

char** PluginDataset::GetFileList() { return twins_.metadata->GetFileList(); }

}  // namespace nitf::gdal
