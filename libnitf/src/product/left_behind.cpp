#include "product/left_behind.hpp"

#include "dataset/sample_comments.hpp"
#include "formats/side_files/side_files.hpp"
#include "product/locate.hpp"
#include "support/fail.hpp"
#include "support/text.hpp"

namespace nitf::product {

void leave_mask_out(Header& image, std::optional<double> pad, j2k::Warnings& warnings) {
  const bool is_noted = pad && dataset::write_no_data_comment(image, *pad);
  support::warn(warnings, "the image's mask is left out: its transparent pixels become ordinary ones of value {}{}",
                pad.value_or(0), is_noted ? ", which a comment names" : "");
}

void forget_rpf(Header& image, File& output, const std::optional<Geometry>& location, j2k::Warnings& warnings) {
  if (!image.find_tre("RPFIMG")) return;
  image.remove_tres("RPFIMG");
  for (const char* tag : {"RPFHDR", "RPFDES"}) output.header.remove_tres(tag);
  image.remove_tres("RPFDES");
  std::erase_if(output.des, [](const Segment& des) { return des.subheader.text("DESID") == "RPFDES"; });
  support::warn(warnings, "RPFHDR, RPFIMG and RPFDES are left out, as they describe the frame's old storage");
  if (location) locate(image, output.header, *location, warnings);
}

bool warn_of_side_files(const std::string& path, j2k::Warnings& warnings) {
  const formats::SideFiles beside = path.empty() ? formats::SideFiles{} : formats::read_side_files(path);
  if (beside.paths.empty()) return false;
  Description said;
  formats::apply_items(beside.items, said);
  const bool places = beside.overruling.places_pixels() || beside.overruling.rpc || beside.fallback.places_pixels() ||
                      beside.fallback.rpc;
  const Marking marking = said.whole_marking();
  support::warn(warnings, "what {} says of the image is not carried into the output{}{}",
                support::listed(beside.paths, "and"), places ? "; it gives a location" : "",
                marking.restricts() ? "; it gives the marking " + marking.to_string() + ", which still applies" : "");
  return true;
}

}  // namespace nitf::product
