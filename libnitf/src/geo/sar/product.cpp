#include "geo/sar/product.hpp"

#include <algorithm>

#include "geo/support_data.hpp"
#include "support/ascii.hpp"
#include "support/checked.hpp"

namespace nitf::geo::sar {
namespace {

using j2k::ErrorKind;

constexpr uint64_t kSniffedBytes = 16 << 10, kLongestXml = 64 << 20;

std::string read_start(const j2k::Source& data, uint64_t most) {
  std::string bytes(std::min(data.size(), most), '\0');
  if (!bytes.empty()) data.read(0, {reinterpret_cast<uint8_t*>(bytes.data()), bytes.size()});
  return bytes;
}

std::optional<ProductKind> kind_of(const Segment& des) {
  const std::string id = des.subheader.text("DESID");
  if (!des.data || (id != "XML_DATA_CONTENT" && id != "SICD_XML" && id != "SIDD_XML")) return std::nullopt;
  // A document that is cut short fails to parse, but keeps the elements that were begun.
  const std::string start = read_start(*des.data, kSniffedBytes);
  pugi::xml_document document;
  document.load_buffer(start.data(), start.size(), pugi::parse_minimal);
  const std::string_view root = local_name(document.document_element());
  if (root == "SICD") return ProductKind::sicd;
  if (root == "SIDD") return ProductKind::sidd;
  return std::nullopt;
}

/// The segments of a SIDD file's third product are named SIDD003001, SIDD003002 and so on.
std::optional<size_t> sidd_number(const Header& image) {
  const std::string id = image.text("IID1");
  return id.starts_with("SIDD") ? support::parse_number<size_t>(std::string_view(id).substr(4, 3)) : std::nullopt;
}

class BytesWriter final : public pugi::xml_writer {
 public:
  void write(const void* data, size_t size) override {
    const auto* first = static_cast<const uint8_t*>(data);
    bytes.insert(bytes.end(), first, first + size);
  }
  j2k::Bytes bytes;
};

}  // namespace

std::optional<Product> find_product(const File& file, size_t image) {
  const Header& subheader = file.images[image].subheader;
  // A SIDD may also hold legends and elevation data.
  if (subheader.text("ICAT") == "LEG" || subheader.text("ICAT") == "DED") return std::nullopt;
  std::vector<size_t> sicds, sidds;
  for (size_t index = 0; index < file.des.size(); ++index) {
    if (const auto kind = kind_of(file.des[index])) (*kind == ProductKind::sicd ? sicds : sidds).push_back(index);
  }
  if (sicds.empty() && sidds.empty()) return std::nullopt;
  std::vector<StackMember> segments = stack_of(file, image);
  const bool is_first = segments.front().index == 0;
  // The SICD XML in a SIDD describes the data that the picture was made from, which is not in the file.
  if (sidds.empty()) {
    const bool is_complex = subheader.band_count() == 2 || subheader.text("PVTYPE") == "C";
    if (!subheader.text("IID1").starts_with("SICD") && !(is_first && is_complex)) return std::nullopt;
    return Product{ProductKind::sicd, sicds.front(), std::move(segments)};
  }
  const size_t number = sidd_number(subheader).value_or(is_first ? 1 : 0);
  if (number < 1 || number > sidds.size()) return std::nullopt;
  return Product{ProductKind::sidd, sidds[number - 1], std::move(segments)};
}

Document::Document(const j2k::Source& data) : document_(std::make_unique<pugi::xml_document>()) {
  if (data.size() > kLongestXml)
    support::fail(ErrorKind::limit, "it has {} bytes, more than {}", data.size(), kLongestXml);
  const std::string bytes = read_start(data, kLongestXml);
  const pugi::xml_parse_result result =
      document_->load_buffer(bytes.data(), bytes.size(), pugi::parse_full | pugi::parse_ws_pcdata);
  if (!result) {
    support::fail(ErrorKind::malformed, "it is not well formed at byte {}: {}", data.origin() + result.offset,
                  result.description());
  }
  encoding_ = result.encoding;
}

j2k::Bytes Document::bytes() const {
  BytesWriter writer;
  const bool is_wide = encoding_ != pugi::encoding_utf8 && encoding_ != pugi::encoding_latin1;
  document_->save(writer, "", pugi::format_raw | pugi::format_no_declaration | (is_wide ? pugi::format_write_bom : 0),
                  encoding_);
  return std::move(writer.bytes);
}

Point described_size(ProductKind kind, Node root) {
  if (kind == ProductKind::sicd) return {number(root, "ImageData/NumCols"), number(root, "ImageData/NumRows")};
  // Some tools leave the full image's size in a chip's PixelFootprint.
  const Node chip = find(root, "DownstreamReprocessing/GeometricChip");
  return chip ? row_column(chip, "ChipSize") : row_column(root, "Measurement/PixelFootprint");
}

Affine to_described(const File& file, const Product& product, Node root) {
  const Header& top = file.images[product.segments.front().index].subheader;
  const Point size = described_size(product.kind, root);
  const auto is_that_size = [&](uint64_t width, uint64_t height) {
    return size.x == static_cast<double>(width) && size.y == static_cast<double>(height);
  };
  const uint32_t height = product.segments.back().row + product.segments.back().height;
  if (is_that_size(width_of(top), height)) return {};
  j2k::Warnings unused;
  const auto full = top.find_tre("ICHIPB") ? full_image(top, unused) : std::nullopt;
  if (full && is_that_size(full->width, full->height)) return full->from_pixel;
  support::fail(ErrorKind::malformed, "it describes {} x {} pixels, but the image has {} x {}", size.x, size.y,
                width_of(top), height);
}

Affine to_full_image(ProductKind kind, Node root) {
  if (kind == ProductKind::sicd)
    return {.x0 = number(root, "ImageData/FirstCol"), .y0 = number(root, "ImageData/FirstRow")};
  const Node chip = find(root, "DownstreamReprocessing/GeometricChip");
  if (!chip) return {};
  // The corners are the rows and columns, in the full image, of the centres of the chip's corner pixels.
  const Point size = row_column(chip, "ChipSize"), first = row_column(chip, "OriginalUpperLeftCoordinate");
  const Point right = row_column(chip, "OriginalUpperRightCoordinate") - first;
  const Point below = row_column(chip, "OriginalLowerLeftCoordinate") - first;
  Point across = right * (1 / std::max(size.x - 1, 1.0)), down = below * (1 / std::max(size.y - 1, 1.0));
  // In a chip of one column or one row corners coincide, so its pixels are taken to be square.
  if (size.x <= 1) across = size.y > 1 ? Point{down.y, -down.x} : Point{1, 0};
  if (size.y <= 1) down = {-across.y, across.x};
  const Point origin = first + Point{0.5, 0.5} - (across + down) * 0.5;
  const Affine affine{.x0 = origin.x, .xx = across.x, .xy = down.x, .y0 = origin.y, .yx = across.y, .yy = down.y};
  if (!is_invertible(affine)) support::fail(ErrorKind::malformed, "the corners of its GeometricChip lie on a line");
  return affine;
}

}  // namespace nitf::geo::sar
