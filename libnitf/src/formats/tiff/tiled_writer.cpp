// A tiled TIFF, compressed on all cores. With overviews it has the layout of a Cloud Optimized GeoTIFF (OGC 21-026).
#include <algorithm>
#include <cstring>

#include "formats/row_packer.hpp"
#include "formats/tiff/header.hpp"
#include "formats/writers.hpp"
#include "support/checked.hpp"
#include "support/parallel.hpp"

namespace nitf::formats {
namespace {

/// GDAL's note of the layout. It promises each tile's length before it, and its last four bytes again after it.
std::string layout_note() {
  constexpr std::string_view kFacts =
      "LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\n"
      "BLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n ";
  return fmt::format("GDAL_STRUCTURAL_METADATA_SIZE={:06} bytes\n{}", kFacts.size(), kFacts);
}

class TiledWriter final : public Writer {
 public:
  TiledWriter(j2k::Sink& out, Description image, const TiledForm& tiling, j2k::Warnings& warnings,
              std::vector<std::string>& notes)
      : out_(out), header_(std::move(image), warnings, notes), threads_(tiling.threads) {
    form_ = {.tile = kTiffTile, .compression = tiling.compression, .preamble = tiling.cloud ? layout_note() : ""};
    const j2k::RasterInfo& raster = header_.raster();
    tile_row_bytes_ = uint64_t{kTiffTile} * raster.bands.size() * tiff_sample_bits(raster) / 8;
    levels_.push_back({raster.width, raster.height});
    for (const j2k::RasterInfo& overview : tiling.overviews) levels_.push_back({overview.width, overview.height});
    uint64_t tiles = 0;
    for (const TiffLevel& level : levels_)
      tiles += support::ceil_div(level.width, kTiffTile) * support::ceil_div(level.height, kTiffTile);
    next_ = header_.most_bytes(levels_.size(), tiles);
    // LZW can make noise half as large again.
    const double growth = tiling.compression == TiffCompression::lzw ? 1.5 : 1.01;
    form_.big = double(next_) + growth * double(tiles) * double(tile_row_bytes_ * kTiffTile + 8) > UINT32_MAX;
    level_ = levels_.size();
  }

  void begin(const j2k::RasterInfo& info) override {
    --level_;
    packer_ =
        RowPacker(info.type, info.width, info.bands.size(), tiff_sample_bits(header_.raster()), std::endian::native);
    rows_left_ = info.height;
    tiles_.resize(support::ceil_div(info.width, kTiffTile));
  }

  void write(std::span<const j2k::BandRows> strip) override {
    packer_.pack(strip, [&](std::span<const uint8_t> rows) {
      for (size_t at = 0; at < rows.size(); at += packer_.row_bytes()) add_row(rows.subspan(at, packer_.row_bytes()));
    });
  }

  Capacity finish(const j2k::RasterInfo& /*raster*/) override {
    out_.write_at(0, header_.bytes(form_, levels_));
    return header_.capacity();
  }

 private:
  void add_row(std::span<const uint8_t> row) {
    for (j2k::Bytes& tile : tiles_) {
      if (rows_held_ == 0) tile.assign(tile_row_bytes_ * kTiffTile, 0);
      const size_t length = std::min(tile_row_bytes_, row.size());
      std::memcpy(&tile[rows_held_ * tile_row_bytes_], row.data(), length);
      row = row.subspan(length);
    }
    --rows_left_;
    if (++rows_held_ < kTiffTile && rows_left_ > 0) return;
    rows_held_ = 0;
    support::parallel_for(tiles_.size(), threads_, [&](size_t index) { compress(tiles_[index]); });
    for (j2k::Bytes& tile : tiles_) append(tile);
  }

  /// Each tile is a TIFF of its own for a moment, since one libtiff handle serves one thread.
  void compress(j2k::Bytes& tile) const {
    MemoryTiff tiff;
    set_layout_tags(tiff, header_.raster(), form_, kTiffTile, kTiffTile);
    const auto start = std::ssize(tiff.bytes());
    tiff.check(libtiff().TIFFWriteEncodedTile(tiff.get(), 0, tile.data(), std::ssize(tile)) >= 0);
    tile.assign(tiff.bytes().begin() + start, tiff.bytes().end());
  }

  void append(j2k::Bytes& tile) {
    const size_t length = tile.size(), leader = form_.preamble.empty() ? 0 : 4;
    for (size_t byte = 0; byte < leader; ++byte) tile.push_back(tile[length - leader + byte]);
    for (size_t byte = leader; byte-- > 0;) tile.insert(tile.begin(), static_cast<uint8_t>(length >> 8 * byte));
    levels_[level_].chunks.push_back({next_ + leader, length});
    out_.write_at(next_, tile);
    next_ += tile.size();
  }

  j2k::Sink& out_;
  TiffHeader header_;
  int threads_;
  TiffForm form_;
  std::vector<TiffLevel> levels_;
  size_t level_ = 0, tile_row_bytes_ = 0;
  RowPacker packer_;
  std::vector<j2k::Bytes> tiles_;  // One row of them.
  uint32_t rows_held_ = 0, rows_left_ = 0;
  uint64_t next_ = 0;
};

}  // namespace

WriterPtr tiled_tiff_writer(j2k::Sink& out, Description image, const TiledForm& form, j2k::Warnings& warnings,
                            std::vector<std::string>& notes) {
  return std::make_unique<TiledWriter>(out, std::move(image), form, warnings, notes);
}

}  // namespace nitf::formats
