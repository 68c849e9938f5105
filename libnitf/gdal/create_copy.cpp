#include "create_copy.hpp"

#include <ogr_spatialref.h>

#include <thread>

#include <algorithm>
#include "formats/georeference.hpp"
#include "formats/items.hpp"
#include "formats/roles.hpp"
#include "jobs/session.hpp"
#include "options/table.hpp"
#include "security/remarks.hpp"
#include "support/ascii.hpp"
#include "support/fail.hpp"

namespace nitf::gdal {
namespace {

using j2k::ErrorKind;

/// Those that say how to read a file have no meaning here.
options::Table creation_options() {
  options::Table table = options::encode_options();
  std::erase_if(table, [](const options::Option& option) {
    return option.name.empty() || option.name == "raw" || option.name == "interleave" || option.name == "image" ||
           option.name == "stanag7023";
  });
  table.push_back({"threads", "N", "use N threads (default: GDAL_NUM_THREADS, or all cores)"});
  return table;
}

std::string gdal_name(std::string_view name) {
  std::string spelt = support::to_upper(name);
  std::ranges::replace(spelt, '-', '_');
  return spelt;
}

options::Arguments arguments_of(CSLConstList given, const std::string& input, const std::string& output) {
  const options::Table known = creation_options();
  options::NamedValues values;
  for (; given && *given; ++given) {
    const std::string_view text = *given, name = text.substr(0, text.find('='));
    const std::string value(text.substr(std::min(name.size() + 1, text.size())));
    const auto option =
        std::ranges::find(known, gdal_name(name), [](const options::Option& one) { return gdal_name(one.name); });
    if (option == known.end())
      support::fail(ErrorKind::request, "there is no creation option {}; fields are given as SET=FIELD=VALUE", name);
    if (!option->value.empty() || CPLTestBool(value.c_str()))
      values.emplace_back(option->name, option->value.empty() ? "" : value);
  }
  if (std::ranges::count(values, "threads", &options::NamedValues::value_type::first) == 0)
    values.emplace_back("threads", std::to_string(thread_count()));
  return {known, values, {input, output}};
}

class GdalPixels final : public j2k::RasterSource {
 public:
  explicit GdalPixels(GDALDataset& source) : source_(source) {
    if (source.GetRasterCount() == 0) support::fail(ErrorKind::request, "the source has no bands");
    type_ = source.GetRasterBand(1)->GetRasterDataType();
    for (GDALRasterBand* band : source.GetBands()) type_ = GDALDataTypeUnion(type_, band->GetRasterDataType());
    info_ = {static_cast<uint32_t>(source.GetRasterXSize()), static_cast<uint32_t>(source.GetRasterYSize())};
    while (info_.type < j2k::SampleType::f64 && gdal_type(info_.type) != type_)
      info_.type = static_cast<j2k::SampleType>(static_cast<int>(info_.type) + 1);
    if (gdal_type(info_.type) != type_)
      support::fail(ErrorKind::unsupported, "samples of type {} cannot be coded", GDALGetDataTypeName(type_));
    const char* sign = source.GetRasterBand(1)->GetMetadataItem("PIXELTYPE", "IMAGE_STRUCTURE");
    if (type_ == GDT_Byte && sign && EQUAL(sign, "SIGNEDBYTE")) info_.type = j2k::SampleType::i8;
    const int stored = GDALGetDataTypeSizeBits(type_);
    for (GDALRasterBand* band : source.GetBands()) {
      const char* claimed = band->GetMetadataItem("NBITS", "IMAGE_STRUCTURE");
      const long bits = claimed && GDALDataTypeIsInteger(type_) ? std::strtol(claimed, nullptr, 10) : 0;
      info_.bands.push_back({info_.width, info_.height, bits > 0 && bits < stored ? static_cast<int>(bits) : stored,
                             GDALDataTypeIsSigned(type_) || info_.type == j2k::SampleType::i8});
    }
  }

  const j2k::RasterInfo& info() const override { return info_; }

  void read(std::span<const Destination> strip) override {
    const auto width = static_cast<int>(info_.width);
    for (size_t band = 0; band < strip.size(); ++band) {
      const Destination& to = strip[band];
      const auto rows = static_cast<int>(to.count);
      if (source_.GetRasterBand(static_cast<int>(band + 1))
              ->RasterIO(GF_Read, 0, static_cast<int>(to.first), width, rows, to.data, width, rows, type_, 0,
                         static_cast<GSpacing>(to.stride), nullptr) != CE_None)
        support::fail(ErrorKind::io, "the source cannot be read: {}", CPLGetLastErrorMsg());
    }
  }

 private:
  GDALDataset& source_;
  GDALDataType type_;
  j2k::RasterInfo info_;
};

void add_items(CSLConstList metadata, std::optional<size_t> band, formats::Items& items) {
  for (; metadata && *metadata; ++metadata) {
    const std::string_view text = *metadata, name = text.substr(0, text.find('='));
    if (name != "AREA_OR_POINT")
      items.push_back({std::string(name), std::string(text.substr(std::min(name.size() + 1, text.size()))), band});
  }
}

formats::System system_in(const OGRSpatialReference* system) {
  if (!system || system->IsEmpty()) return {};
  const char *authority = system->GetAuthorityName(nullptr), *code = system->GetAuthorityCode(nullptr);
  if (authority && code && EQUAL(authority, "EPSG")) return {static_cast<int>(std::strtol(code, nullptr, 10))};
  char* wkt = nullptr;
  system->exportToWkt(&wkt);
  formats::System found{0, wkt ? wkt : ""};
  CPLFree(wkt);
  return found;
}

formats::Georeference georeference_in(GDALDataset& source) {
  formats::Georeference found;
  if (double t[6]; GDALGetGeoTransform(GDALDataset::ToHandle(&source), t) == CE_None)
    found.affine = {t[0], t[1], t[2], t[3], t[4], t[5]};
  for (const GDAL_GCP& point : std::span(source.GetGCPs(), found.affine ? 0 : source.GetGCPCount()))
    found.points.push_back({{point.dfGCPPixel, point.dfGCPLine}, {point.dfGCPX, point.dfGCPY}, point.dfGCPZ});
  found.system = system_in(found.affine ? source.GetSpatialRef() : source.GetGCPSpatialRef());
  GDALRPCInfoV2 rpc;
  if (!source.GetMetadata("RPC") || !GDALExtractRPCInfoV2(source.GetMetadata("RPC"), &rpc)) return found;
  std::vector<double> values{rpc.dfERR_BIAS,   rpc.dfERR_RAND,  rpc.dfLINE_OFF,   rpc.dfSAMP_OFF,
                             rpc.dfLAT_OFF,    rpc.dfLONG_OFF,  rpc.dfHEIGHT_OFF, rpc.dfLINE_SCALE,
                             rpc.dfSAMP_SCALE, rpc.dfLAT_SCALE, rpc.dfLONG_SCALE, rpc.dfHEIGHT_SCALE};
  for (const double* terms :
       {rpc.adfLINE_NUM_COEFF, rpc.adfLINE_DEN_COEFF, rpc.adfSAMP_NUM_COEFF, rpc.adfSAMP_DEN_COEFF})
    values.insert(values.end(), terms, terms + 20);
  found.rpc = formats::rpc_from(values);
  return found;
}

void read_band(GDALRasterBand& from, Band& band) {
  band.role =
      formats::role_named(&formats::RoleNames::gdal, GDALGetColorInterpretationName(from.GetColorInterpretation()));
  band.name = from.GetDescription();
  band.scale = from.GetScale();
  band.offset = from.GetOffset();
  band.unit = from.GetUnitType();
  const GDALColorTable* table = from.GetColorTable();
  if (!table || table->GetColorEntryCount() == 0) return;
  band.palette.resize(3);
  for (int index = 0; index < table->GetColorEntryCount(); ++index) {
    const GDALColorEntry& entry = *table->GetColorEntry(index);
    band.palette[0].values.push_back(entry.c1);
    band.palette[1].values.push_back(entry.c2);
    band.palette[2].values.push_back(entry.c3);
  }
}

Dataset dataset_of(GDALDataset& source, j2k::Warnings& warnings) {
  if (const auto* own = dynamic_cast<const PluginDataset*>(&source)) return own->source();
  const auto pixels = std::make_shared<GdalPixels>(source);
  Description image = formats::plain_description(pixels->info());
  formats::Items items;
  add_items(source.GetMetadata(), std::nullopt, items);
  add_items(source.GetMetadata("IMAGERY"), std::nullopt, items);
  for (size_t index = 0; index < image.bands.size(); ++index) {
    GDALRasterBand& band = *source.GetRasterBand(static_cast<int>(index + 1));
    read_band(band, image.bands[index]);
    add_items(band.GetMetadata(), index, items);
  }
  formats::apply_items(items, image);
  for (const formats::Item& item : items) {
    if (item.name == "TIFFTAG_IMAGEDESCRIPTION" || item.name == "Warning" || item.name == "COMMENT")
      security::read_remark(item.value, image.marking, image.file_marking);
  }
  int has_no_data = FALSE;
  const double no_data = source.GetRasterBand(1)->GetNoDataValue(&has_no_data);
  if (has_no_data) image.no_data = no_data;
  if (source.GetMetadata("TRE"))
    support::warn(warnings,
                  "the source's TREs are not kept, as GDAL passes on only its pixels; nitf-encode keeps them");
  if (source.GetRasterBand(1)->GetMaskFlags() == GMF_PER_DATASET)
    support::warn(warnings, "the source's mask band is not kept");
  image.location = formats::geometry_of(georeference_in(source), image.raster.width, image.raster.height, warnings);
  return {pixels, image};
}

class CopySession final : public jobs::Session {
 public:
  using Session::Session;
  void say(jobs::Level level, std::string_view message) override {
    if (level == jobs::Level::damage) support::fail(ErrorKind::malformed, "{}", message);
    if (level >= jobs::Level::warning) return raise(CE_Warning, message);
    CPLDebug("NITFKIT", "%s", std::string(message).c_str());
  }
};

}  // namespace

std::string creation_option_list() {
  std::string list = "<CreationOptionList>";
  for (const options::Option& option : creation_options()) {
    const std::string help = fmt::format("{}{}{}", option.value, option.value.empty() ? "" : ": ",
                                         options::respell(option.help, options::Spelling::capitals));
    char* escaped = CPLEscapeString(help.c_str(), -1, CPLES_XML);
    list += fmt::format(R"(<Option name="{}" type="{}" description="{}"/>)", gdal_name(option.name),
                        option.value.empty() ? "boolean" : "string", escaped);
    CPLFree(escaped);
  }
  return list + "</CreationOptionList>";
}

GDALDataset* create_copy(const char* name, GDALDataset* source, int /*strict*/, MetadataList options,
                         GDALProgressFunc progress, void* progress_data) {
  const CPLErr status = guarded([&] {
    CopySession session(arguments_of(options, "", name));
    j2k::Warnings warnings;
    session.supplied.dataset = dataset_of(*source, warnings);
    session.report(warnings);
    // A script's callback may expect the thread that it called from.
    session.progress = [&, caller = std::this_thread::get_id()](double fraction) {
      if (progress && std::this_thread::get_id() == caller && !progress(fraction, nullptr, progress_data))
        support::fail(ErrorKind::request, "the user ended the copy");
    };
    VsiSink sink(name);
    session.supplied.sink = &sink;
    jobs::run_encode(session);
    session.progress(1);
    sink.commit();
  });
  const char* const drivers[] = {"NITFKIT", "NITF", "JP2OpenJPEG", nullptr};
  return status == CE_None ? GDALDataset::Open(name, GDAL_OF_RASTER | GDAL_OF_VERBOSE_ERROR, drivers) : nullptr;
}

}  // namespace nitf::gdal
