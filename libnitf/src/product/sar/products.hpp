// Keeping a SICD or a SIDD one when its image is cut, reduced or recoded.
#pragma once

#include <span>

#include "j2k/raster.hpp"
#include "nitf/file.hpp"

namespace nitf::product {

/// Throws `request` if segment `image` is part of such a product, whose XML could not describe what `bands` or `reduce`
/// would make of it.
void require_sar_request(const File& input, size_t image, std::span<const uint32_t> bands, int reduce);

/// Brings the XML, its DES subheader and the image subheaders of `output`, which was made from `input` and has its
/// DESs, into agreement with its images. What was cut is read from their ICHIPBs. XML that cannot be is named in a
/// warning.
void follow_sar_products(const File& input, File& output, j2k::Warnings& warnings);

/// Whether the uncompressed pixels of segment `image` must be one block, with a pixel's bands side by side.
bool needs_single_block(const File& input, size_t image);
/// Call it after `describe_uncompressed`.
void describe_single_block(Header& image);

/// Appends the data of such an image to a sink.
class SingleBlockWriter final : public j2k::RasterSink {
 public:
  explicit SingleBlockWriter(j2k::Sink& out) : out_(out) {}
  void begin(const j2k::RasterInfo& info) override { info_ = info; }
  void write(std::span<const j2k::BandRows> strip) override;

 private:
  j2k::Sink& out_;
  j2k::RasterInfo info_;
  j2k::Bytes buffer_;
};

}  // namespace nitf::product
