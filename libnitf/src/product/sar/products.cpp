#include "product/sar/products.hpp"

#include <algorithm>
#include <map>

#include "geo/support_data.hpp"
#include "product/sar/chip_xml.hpp"
#include "support/fail.hpp"

namespace nitf::product {
namespace {

using geo::sar::Product;
using j2k::ErrorKind;
using Products = std::map<size_t, Product>;  // By the DES that holds the XML.

Products products_of(const File& file) {
  Products products;
  for (size_t image = 0; image < file.images.size(); ++image) {
    if (const auto product = geo::sar::find_product(file, image)) products.try_emplace(product->des, *product);
  }
  return products;
}

const Header& top_of(const File& file, const Product& product) {
  return file.images[product.segments.front().index].subheader;
}

uint32_t rows_of(const Product& product) { return product.segments.back().row + product.segments.back().height; }

bool is_resampled(const File& input, const Product& before, const File& output, const Product& after) {
  const Header &old_top = top_of(input, before), &new_top = top_of(output, after);
  return rows_of(before) != rows_of(after) || geo::width_of(old_top) != geo::width_of(new_top);
}

/// From the new pixels to the old.
Affine change_between(const Header& before, const Header& after) {
  j2k::Warnings unused;
  const auto old_place = geo::full_image(before, unused), new_place = geo::full_image(after, unused);
  if (!old_place || !new_place) support::fail(ErrorKind::malformed, "ICHIPB does not say where the chip lies");
  return geo::compose(geo::inverse(old_place->from_pixel), new_place->from_pixel);
}

/// The fields of XML_DATA_CONTENT (STDI-0002 Volume 2, Appendix F) that tell of the XML's bytes and its place.
void follow_des_subheader(Header& des, const std::optional<Corners>& corners) {
  j2k::Warnings unused;
  auto fields = tre::decode(des.text("DESID"), des.raw("DESSHF"), unused, tre::Part::des_subheader);
  if (!fields || !fields->find("DESCRC")) return;
  constexpr int kNoChecksum = 99999;
  fields->set("DESCRC", kNoChecksum);
  if (fields->find("DESSHDT")) {
    const std::string now = current_date_time();
    fields->set("DESSHDT", fmt::format("{}-{}-{}T{}:{}:{}Z", now.substr(0, 4), now.substr(4, 2), now.substr(6, 2),
                                       now.substr(8, 2), now.substr(10, 2), now.substr(12, 2)));
  }
  if (fields->find("DESSHLPG")) {
    std::string ring;
    for (size_t i = 0; corners && i <= corners->size(); ++i) {
      const LonLat corner = (*corners)[i % corners->size()];
      ring += fmt::format("{:+012.8f}{:+013.8f}", corner.lat, geo::longitude_near(corner.lon, 0));
    }
    fields->set("DESSHLPG", ring);
  }
  des.set_raw("DESSHF", tre::encode(*fields));
}

/// For XML that gives no places: the subheaders' corners.
std::function<LonLat(Point)> subheader_places(const File& input, const Product& product, const Affine& to_full) {
  return [geometry = Geometry::of_stack(input, product.segments.front().index),
          from_full = geo::inverse(to_full)](Point pixel) {
    return geometry ? geometry->to_ground(from_full(pixel)) : LonLat{NAN, NAN};
  };
}

void follow_chip(const File& input, const Product& before, File& output, const Product& after,
                 j2k::Warnings& warnings) {
  const geo::sar::Document document(*input.des[before.des].data);
  const geo::sar::Node root = document.root();
  const Affine old_to_full =
      geo::compose(geo::sar::to_full_image(before.kind, root), geo::sar::to_described(input, before, root));
  SarChip chip{.width = geo::width_of(top_of(output, after)),
               .height = rows_of(after),
               .to_full = geo::compose(old_to_full, change_between(top_of(input, before), top_of(output, after))),
               .place = corner_places(before.kind, root)};
  if (before.kind == geo::sar::ProductKind::sicd && std::abs(chip.to_full.xx * chip.to_full.yy - 1) > 1e-6)
    support::fail(ErrorKind::malformed, "the image was reduced, which a SICD cannot be");
  const bool has_own_places = static_cast<bool>(chip.place);
  if (!has_own_places) chip.place = subheader_places(input, before, old_to_full);
  describe_chip(before.kind, root, chip, warnings);

  Segment& des = output.des[after.des];
  des.data = j2k::open_memory(document.bytes());
  follow_des_subheader(des.subheader, chip.corners(0, chip.height));
  for (const geo::StackMember& member : after.segments) {
    const auto corners = chip.corners(member.row, member.height);
    if (!corners || !has_own_places) continue;
    Header& image = output.images[member.index].subheader;
    image.set("ICORDS", "G");
    image.set("IGEOLO", format_igeolo(*corners, 'G').text);
  }
}

/// Readers find a product's segments, and its XML, by the numbers in IID1.
void renumber_sicd(File& file, const Product& product) {
  const size_t count = product.segments.size();
  for (size_t i = 0; i < count; ++i) {
    Header& image = file.images[product.segments[i].index].subheader;
    if (image.text("IID1").starts_with("SICD")) image.set("IID1", fmt::format("SICD{:03}", count == 1 ? 0 : i + 1));
  }
}

/// Legends share their product's number. Products whose images are all gone lose their XML.
void renumber_sidds(File& file, const Products& before, const Products& after, j2k::Warnings& warnings) {
  std::map<std::string, size_t> new_numbers, segments;
  for (const auto& entry : after) {
    const size_t number = new_numbers.size() + 1;
    new_numbers.try_emplace(top_of(file, entry.second).text("IID1").substr(0, 7), number);
  }
  for (Segment& image : file.images) {
    const auto found = new_numbers.find(image.subheader.text("IID1").substr(0, 7));
    if (found == new_numbers.end() || !found->first.starts_with("SIDD")) continue;
    image.subheader.set("IID1", fmt::format("SIDD{:03}{:03}", found->second, ++segments[found->first]));
  }
  for (auto entry = before.rbegin(); entry != before.rend(); ++entry) {
    if (after.contains(entry->first)) continue;
    support::warn(warnings, "DES {} is left out: it is the SIDD XML of an image that is left out", entry->first + 1);
    file.des.erase(file.des.begin() + static_cast<ptrdiff_t>(entry->first));
  }
}

/// A chip from a lower segment keeps that one's display level, where these products start from 1.
void restart_levels(File& file) {
  if (file.images.size() == 1 && file.graphics.empty() && file.labels.empty() && file.texts.empty())
    file.images.front().subheader.set("IDLVL", int64_t{1});
}

}  // namespace

void require_sar_request(const File& input, size_t image, std::span<const uint32_t> bands, int reduce) {
  if (image >= input.images.size() || (bands.empty() && reduce == 0)) return;
  const auto product = geo::sar::find_product(input, image);
  if (!product) return;
  if (product->kind == geo::sar::ProductKind::sicd && reduce > 0) {
    support::fail(ErrorKind::request,
                  "a SICD cannot be reduced: its complex samples would be aliased, and its XML untrue; "
                  "nitf-decode writes a reduced .tif or .png of it");
  }
  bool keeps_all = bands.size() == static_cast<size_t>(input.images[image].subheader.band_count());
  for (size_t i = 0; i < bands.size(); ++i) keeps_all = keeps_all && bands[i] == i;
  if (!bands.empty() && !keeps_all) {
    support::fail(ErrorKind::request,
                  "a {} must keep all its bands in their order, or the PixelType in its XML would be untrue; "
                  "nitf-decode writes chosen bands to a .tif",
                  product->name());
  }
}

void follow_sar_products(const File& input, File& output, j2k::Warnings& warnings) {
  const Products before = products_of(input);
  if (before.empty()) return;
  const Products after = products_of(output);
  bool resampled = false;
  for (const auto& [des, product] : after) {
    const auto old = before.find(des);
    if (old == before.end()) continue;
    const std::string compression = top_of(output, product).text("IC");
    if (product.kind == geo::sar::ProductKind::sicd && compression != "NC" &&
        top_of(input, old->second).text("IC") == "NC") {
      support::warn(warnings,
                    "a SICD may not be compressed, so other software will not read this file as one; "
                    "nitf-decode to .ntf makes it one again");
    }
    if (!is_resampled(input, old->second, output, product)) continue;
    resampled = true;
    try {
      follow_chip(input, old->second, output, product, warnings);
    } catch (const j2k::Error& error) {
      if (error.kind() == ErrorKind::io) throw;
      support::warn(warnings, "the {} XML in DES {} is kept as it was, and does not describe the new image: {}",
                    product.name(), des + 1, error.what());
    }
  }
  if (!resampled && output.images.size() == input.images.size()) return;
  if (before.begin()->second.kind == geo::sar::ProductKind::sidd) {
    renumber_sidds(output, before, after, warnings);
  } else if (!after.empty()) {
    renumber_sicd(output, after.begin()->second);
  }
  restart_levels(output);
}

}  // namespace nitf::product
