#include "product/gdal_limits.hpp"

#include <algorithm>

#include "product/locate.hpp"
#include "support/fail.hpp"

namespace nitf::product {

std::string gdal_obstacle(const j2k::ImageInfo& codestream) {
  const auto any_band = [&](const auto& test) { return std::ranges::any_of(codestream.components, test); };
  const j2k::Component& first = codestream.components.front();
  if (!j2k::extension_names(codestream.rsiz).empty()) return "it uses JPEG 2000 Part 2";
  if (codestream.high_throughput) return "it has high-throughput blocks";
  const int deepest = codestream.reversible ? kDeepestForGdal : kDeepestLossyForGdal;
  if (any_band([&](const j2k::Component& band) { return band.bits > deepest; }))
    return fmt::format("its samples have more than {} bits", deepest);
  if (any_band([](const j2k::Component& band) { return band.is_signed && band.bits < kShallowestSignedForGdal; }))
    return "its samples are signed bytes, whose negative values GDAL takes for 0";
  if (any_band([](const j2k::Component& band) { return band.dx != 1 || band.dy != 1; }))
    return "its samples are spaced by XRsiz and YRsiz";
  if (any_band(
          [&](const j2k::Component& band) { return band.bits != first.bits || band.is_signed != first.is_signed; }))
    return "its bands differ in depth";
  if (codestream.grid.x != 0 || codestream.grid.y != 0) return "it does not start at the origin of its reference grid";
  return is_one_large_tile(codestream) ? "it is one large tile, in which GDAL 3.6 loses its place" : "";
}

bool is_one_large_tile(const j2k::ImageInfo& codestream) {
  return codestream.first_tile.width == codestream.width && codestream.first_tile.height == codestream.height &&
         std::max(codestream.width, codestream.height) > kGdalBlockSide;
}

std::string gdal_obstacle(const Header& subheader) {
  if (subheader.raw("IC") == "M8") return "it is masked JPEG 2000 (IC=M8)";
  return rpcs_need_chip_transform(subheader) ? "GDAL ignores the ICHIPB that its RPCs need" : "";
}

void require_gdal_samples(const j2k::RasterInfo& raster) {
  const int bits = std::ranges::max(raster.bands, {}, &j2k::BandInfo::bits).bits;
  if (raster.type < j2k::SampleType::f32 && bits <= kDeepestForGdal) return;
  support::fail(j2k::ErrorKind::request,
                "GDAL reads JPEG 2000 integers of up to {} bits, and these samples have {}; give --bits if they fit, "
                "or write a TIFF or an uncompressed NITF with nitf-decode",
                kDeepestForGdal, bits);
}

}  // namespace nitf::product
