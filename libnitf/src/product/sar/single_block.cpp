// The layout that Volume 2 of SICD, and that of SIDD, prescribe.
#include <algorithm>

#include "geo/sar/product.hpp"
#include "image/big_endian.hpp"
#include "product/sar/products.hpp"

namespace nitf::product {

bool needs_single_block(const File& input, size_t image) {
  return input.images[image].subheader.integer_or("NBPP", 0) >= 8 && geo::sar::find_product(input, image);
}

void describe_single_block(Header& image) {
  constexpr int64_t kLargestBlock = 8192;  // A larger one is written as 0.
  image.set("IMODE", image.band_count() > 1 ? "P" : "B");
  for (const char* count : {"NBPR", "NBPC"}) image.set(count, int64_t{1});
  for (const auto& [block, extent] : {std::pair{"NPPBH", "NCOLS"}, std::pair{"NPPBV", "NROWS"}})
    image.set(block, image.integer(extent) > kLargestBlock ? 0 : image.integer(extent));
}

void SingleBlockWriter::write(std::span<const j2k::BandRows> strip) {
  constexpr size_t kBufferBytes = size_t{256} << 10;
  const size_t size = j2k::sample_size(info_.type), bands = strip.size(), row_bytes = info_.width * bands * size;
  const size_t rows_at_once = kBufferBytes / row_bytes + 1;
  for (size_t first = 0; first < strip[0].count; first += rows_at_once) {
    const size_t rows = std::min(rows_at_once, strip[0].count - first);
    buffer_.resize(rows * row_bytes);
    image::with_size(size, [&]<class Sample>(Sample) {
      for (size_t row = 0; row < rows; ++row) {
        for (size_t band = 0; band < bands; ++band) {
          const uint8_t* from = strip[band].data + (first + row) * strip[band].stride;
          uint8_t* to = buffer_.data() + row * row_bytes + band * sizeof(Sample);
          for (size_t x = 0, width = info_.width; x < width; ++x)
            std::memcpy(to + x * bands * sizeof(Sample), from + x * sizeof(Sample), sizeof(Sample));
        }
      }
    });
    image::swap_samples(buffer_.data(), buffer_.size() / size, info_.type, buffer_.data());
    out_.write(buffer_);
  }
}

}  // namespace nitf::product
