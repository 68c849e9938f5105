#include "validate/sar.hpp"

#include <algorithm>
#include <set>

#include "geo/sar/models.hpp"
#include "geo/support_data.hpp"
#include "support/fail.hpp"
#include "validate/rules.hpp"

namespace nitf::validation {
namespace {

struct SarPixelType {
  std::string_view name, pvtype;
  int bands = 1, bits = 8;
};
constexpr SarPixelType kSarPixelTypes[] = {
    {"RE32F_IM32F", "R", 2, 32}, {"RE16I_IM16I", "SI", 2, 16}, {"AMP8I_PHS8I", "INT", 2, 8}, {"MONO8I", "INT", 1, 8},
    {"MONO8LU", "INT", 1, 8},    {"MONO16I", "INT", 1, 16},    {"RGB8LU", "INT", 1, 8},      {"RGB24I", "INT", 3, 8}};

class SarCheck {
 public:
  SarCheck(const File& file, const geo::sar::Product& product, j2k::Findings& findings)
      : file_(file),
        product_(product),
        findings_(findings),
        des_{file.des[product.des].subheader, &file.des[product.des], product.des, findings},
        is_sicd_(product.kind == geo::sar::ProductKind::sicd) {}

  void run() {
    try {
      const geo::sar::Document document(*des_.segment->data);
      for (const geo::StackMember& member : product_.segments) {
        const Segment& segment = file_.images[member.index];
        const Subject image{segment.subheader, &segment, member.index, findings_};
        check_pixel_type(document.root(), image);
        check_layout(image);
      }
      if (check_size(document.root())) check_corners();
    } catch (const j2k::Error& error) {
      if (error.kind() == j2k::ErrorKind::io) throw;
      report_xml(rule("sar-xml"), fmt::format("the {} XML", product_.name()),
                 fmt::format("unusable ({})", error.what()), "a description of the image");
    }
  }

 private:
  Rule rule(std::string_view name, Severity severity = Severity::error) const {
    return {name, severity, "", is_sicd_ ? "SICD Volume 2, 3" : "SIDD Volume 2, 2"};
  }
  void report_xml(const Rule& broken, std::string_view what, std::string_view found, std::string_view wanted) const {
    des_.report(broken, what, des_.segment->data->origin(), found, wanted);
  }
  const Header& top() const { return file_.images[product_.segments.front().index].subheader; }

  bool check_size(geo::sar::Node root) const {
    const Point size = geo::sar::described_size(product_.kind, root);
    const uint32_t width = geo::width_of(top()),
                   height = product_.segments.back().row + product_.segments.back().height;
    if (size.x != width || size.y != height) {
      report_xml(rule("sar-size"), is_sicd_ ? "the size in ImageData" : "the size in PixelFootprint or GeometricChip",
                 fmt::format("{} rows and {} columns", size.y, size.x),
                 fmt::format("the image's {} rows and {} columns", height, width));
      return false;
    }
    if (!is_sicd_) return true;
    const Affine place = geo::sar::to_full_image(product_.kind, root);
    const Point full{geo::sar::number(root, "ImageData/FullImage/NumCols"),
                     geo::sar::number(root, "ImageData/FullImage/NumRows")};
    if (place.x0 < 0 || place.y0 < 0 || place.x0 + size.x > full.x || place.y0 + size.y > full.y) {
      report_xml(rule("sar-size"), "the first pixel in ImageData", fmt::format("row {}, column {}", place.y0, place.x0),
                 fmt::format("such that the image lies within FullImage's {} rows and {} columns", full.y, full.x));
    }
    return true;
  }

  void check_pixel_type(geo::sar::Node root, const Subject& image) const {
    const std::string_view name = geo::sar::text(root, is_sicd_ ? "ImageData/PixelType" : "Display/PixelType");
    const auto* type = std::ranges::find(kSarPixelTypes, name, &SarPixelType::name);
    if (type == std::end(kSarPixelTypes)) return;
    const auto wanted = [&](auto value) { return fmt::format("{} for the XML's PixelType {}", value, name); };
    image.require(image.header.band_count() == type->bands, rule("sar-pixel-type"), "NBANDS", wanted(type->bands));
    image.require(image.value("PVTYPE") == type->pvtype, rule("sar-pixel-type"), "PVTYPE", wanted(type->pvtype));
    // A codestream has only the bits that are used.
    const int64_t bits = image.header.integer_or("NBPP", 0);
    image.require(bits == type->bits || (bits < type->bits && image.value("IC") != "NC"), rule("sar-pixel-type"),
                  "NBPP", wanted(type->bits));
  }

  void check_layout(const Subject& image) const {
    const Rule layout = rule("sar-layout", Severity::warning);
    if (is_sicd_) image.require(image.value("IC") == "NC", layout, "IC", "NC in a SICD");
    if (image.value("IC") != "NC") return;
    const std::string in_product = fmt::format(" in a {}", product_.name());
    image.require(image.header.band_count() == 1 || image.value("IMODE") == "P", layout, "IMODE", "P" + in_product);
    for (const char* count : {"NBPR", "NBPC"})
      image.require(!is_sicd_ || image.header.integer_or(count, 1) == 1, layout, count, "1" + in_product);
  }

  // The geometry compares IGEOLO with the model, allowing for its rounding and for the ground's height.
  void check_corners() const {
    j2k::Warnings notes;
    Geometry::of_stack(file_, product_.segments.front().index, &notes);
    for (const j2k::Warning& note : notes) {
      if (note.message.find(product_.name()) == std::string::npos) continue;
      report_xml(rule("sar-location", Severity::warning), "the location in the XML",
                 fmt::format("in doubt ({})", note.message), "usable, and in agreement with IGEOLO");
    }
  }

  const File& file_;
  const geo::sar::Product& product_;
  j2k::Findings& findings_;
  Subject des_;
  bool is_sicd_;
};

}  // namespace

void check_sar_products(const File& file, j2k::Findings& findings) {
  std::set<size_t> checked;
  for (size_t image = 0; image < file.images.size(); ++image) {
    const auto product = geo::sar::find_product(file, image);
    if (product && checked.insert(product->des).second) SarCheck(file, *product, findings).run();
  }
}

}  // namespace nitf::validation
