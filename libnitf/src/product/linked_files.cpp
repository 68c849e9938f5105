#include "product/linked_files.hpp"

#include <algorithm>

#include "geo/support_data.hpp"
#include "nitf/marking.hpp"
#include "support/fail.hpp"

namespace nitf::product {
namespace {

using j2k::ErrorKind;

const Header& strip_of(const File& file) { return file.images[0].subheader; }

/// Where a pixel of the strip lies in the full image.
Point in_full_image(const File& file, Point pixel) {
  j2k::Warnings unused;
  return geo::full_image(strip_of(file), unused).value_or(geo::FullImage{}).from_pixel(pixel);
}

void check_strips(const std::vector<File>& files) {
  for (size_t index = 0; index < files.size(); ++index) {
    const File& file = files[index];
    if (file.images.size() != 1 || file.format() != files[0].format())
      support::fail(ErrorKind::request,
                    "file {} of the scene must have one image segment, and the version of the first", index + 1);
    for (const char* name : {"NCOLS", "NBANDS", "NBPP", "PVTYPE", "IC", "IREP", "IMAG"}) {
      if (strip_of(file).raw(name) != strip_of(files[0]).raw(name))
        support::fail(ErrorKind::request, "file {} is no strip of the same scene: its {} is {}, not {}", index + 1,
                      name, strip_of(file).text(name), strip_of(files[0]).text(name));
    }
  }
}

void order_by_ichipb(std::vector<File>& files) {
  if (!std::ranges::all_of(files, [](const File& file) { return strip_of(file).find_tre("ICHIPB"); })) return;
  const auto top_of = [](const File& file) { return in_full_image(file, {}).y; };
  if (std::ranges::all_of(files, [&](const File& file) { return top_of(file) == top_of(files[0]); })) return;
  std::ranges::stable_sort(files, {}, top_of);
  for (size_t index = 1; index < files.size(); ++index) {
    const Point end = in_full_image(files[index - 1], {0, 1.0 * geo::height_of(strip_of(files[index - 1]))});
    const Point start = in_full_image(files[index], {});
    if (std::hypot(end.x - start.x, end.y - start.y) > kLocationTolerance)
      support::fail(
          ErrorKind::request,
          "by their ICHIPBs, the files do not meet: one ends at {},{} of the scene and the next starts at {},{}", end.x,
          end.y, start.x, start.y);
  }
}

/// A chip across strips has one subheader, so all strips and the file get the marking that covers them.
void share_markings(File& scene, const std::vector<File>& files) {
  Marking of_files, of_images;
  for (const File& file : files) {
    of_files = of_files.merged(Marking(file.header));
    of_images = of_images.merged(Marking(strip_of(file)));
  }
  of_files.write(scene.header);
  for (Segment& image : scene.images) of_images.write(image.subheader);
}

/// It is placed by the support data of its top strip too.
void compare_places(File& scene, const File& strip, size_t number, uint32_t row) {
  const std::optional<Geometry> whole = Geometry::of_stack(scene, 0), own = Geometry::of(strip, 0);
  if (!whole || !own) return;
  const double error = own->distance_to(whole->resampled({own->width(), own->height(), {0.5, row + 0.5}}));
  if (error > kLocationTolerance)
    support::warn(scene.warnings,
                  "the files do not agree on the scene's place: a chip across them puts strip {} up to {:.2f} pixels "
                  "from its own",
                  number, error);
}

}  // namespace

File join_files(std::vector<File> files) {
  check_strips(files);
  order_by_ichipb(files);
  File scene = files[0];
  int64_t level = 0;
  for (const Segment& graphic : scene.graphics) level = std::max(level, graphic.subheader.integer_or("SDLVL", 0));
  for (size_t index = 1; index < files.size(); ++index) {
    const File& file = files[index];
    const Header above = scene.images.back().subheader;
    Header& strip = scene.images.emplace_back(file.images[0]).subheader;
    level = std::max(level, above.integer_or("IDLVL", 1)) + 1;
    strip.set("IDLVL", level);
    strip.set("IALVL", above.integer_or("IDLVL", 1));
    strip.set("ILOC", Location{geo::height_of(above), 0});
    support::append(scene.warnings, file.warnings);
    const auto others =
        std::ranges::count(file.des, false, &Segment::holds_overflow) + file.graphics.size() + file.texts.size();
    if (others > 0)
      support::warn(scene.warnings, "only the image of strip {} is kept, not its {} other segment(s)", index + 1,
                    others);
  }
  share_markings(scene, files);
  uint32_t row = 0;
  for (size_t index = 0; index < files.size(); row += geo::height_of(strip_of(files[index++])))
    compare_places(scene, files[index], index + 1, row);
  return scene;
}

}  // namespace nitf::product
