#include <algorithm>

#include "geo/sar/models.hpp"
#include "geo/support_data.hpp"
#include "support/fail.hpp"

namespace nitf::geo::sar {
namespace {

/// From the pixels of `subheader`, which is that of segment `image` or of a chip of it, to the product's.
Affine to_product(const File& file, const Product& product, size_t image, const Header& subheader) {
  const Header& top = file.images[product.segments.front().index].subheader;
  const Tre *own = subheader.find_tre("ICHIPB"), *stored = file.images[image].subheader.find_tre("ICHIPB");
  if (!own || (stored && own->data == stored->data))
    return {.y0 = static_cast<double>(std::ranges::find(product.segments, image, &StackMember::index)->row)};
  j2k::Warnings unused;
  const auto chip = full_image(subheader, unused), whole = full_image(top, unused);
  if (!chip || !whole) support::fail(j2k::ErrorKind::malformed, "ICHIPB does not say where this chip lies");
  return compose(inverse(whole->from_pixel), chip->from_pixel);
}

}  // namespace

RadarLocation locate_product(const File& file, size_t image, const Header& subheader, j2k::Warnings& warnings) {
  const std::optional<Product> product = find_product(file, image);
  if (!product) return {};
  try {
    const Document document(*file.des[product->des].data);
    const Node root = document.root();
    const Affine from_pixel = compose(compose(to_full_image(product->kind, root), to_described(file, *product, root)),
                                      to_product(file, *product, image, subheader));
    if (product->kind == ProductKind::sicd) return {Sensor{sicd_model(root), from_pixel}, std::nullopt};
    const SiddGrid grid(root);
    if (grid.geographic()) return {std::nullopt, compose(*grid.geographic(), from_pixel)};
    return {Sensor{grid.model(root), from_pixel}, std::nullopt};
  } catch (const j2k::Error& error) {
    if (error.kind() == j2k::ErrorKind::io) throw;
    support::warn(warnings, "the {} XML in DES {} is not used for locations: {}", product->name(), product->des + 1,
                  error.what());
    return {};
  }
}

}  // namespace nitf::geo::sar
