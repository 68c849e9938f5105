// A SICD (complex radar data) or a SIDD (a picture derived from it): image segments, and the XML that describes them.
#pragma once

#include <memory>
#include <optional>

#include "geo/ccs.hpp"
#include "geo/sar/xml.hpp"
#include "nitf/file.hpp"

namespace nitf::geo::sar {

enum class ProductKind { sicd, sidd };

struct Product {
  ProductKind kind = ProductKind::sicd;
  size_t des = 0;                     ///< The segment that holds its XML.
  std::vector<StackMember> segments;  ///< From the top.

  std::string_view name() const { return kind == ProductKind::sicd ? "SICD" : "SIDD"; }
};

/// The product of which segment `image` is a part. It reads only the start of each XML DES.
std::optional<Product> find_product(const File& file, size_t image);

/// A product's XML, with its comments and white space.
class Document {
 public:
  /// Throws `malformed` or `limit`.
  explicit Document(const j2k::Source& data);

  Node root() const { return document_->document_element(); }
  j2k::Bytes bytes() const;

 private:
  std::unique_ptr<pugi::xml_document> document_;
  pugi::xml_encoding encoding_ = pugi::encoding_utf8;
};

/// The columns and rows that the XML says the image has. Throws `malformed`.
Point described_size(ProductKind kind, Node root);

/// From the pixels of a product's segments, counted from the top one, to those that its XML describes. They differ if
/// a tool cut the image, added an ICHIPB and left the XML alone. Throws `malformed` if nothing relates them.
Affine to_described(const File& file, const Product& product, Node root);

/// From the pixels that the XML describes to those of the full image, in which a SICD's SCPPixel and a SIDD's
/// ReferencePoint count. Throws `malformed`.
Affine to_full_image(ProductKind kind, Node root);

}  // namespace nitf::geo::sar
