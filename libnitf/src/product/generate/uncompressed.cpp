#include "product/generate/uncompressed.hpp"

#include "product/generate/assembly.hpp"
#include "product/metadata.hpp"
#include "support/fail.hpp"

namespace nitf::product {

GenerateResult write_uncompressed(const Description& picture, const Draw& draw, std::span<const FieldValue> set,
                                  std::span<const SampleRange> stretch, j2k::Sink& sink) {
  const GenerateOptions options{.set = {set.begin(), set.end()}};
  Assembly assembly(picture, options, {});
  Segment& segment = assembly.file.images[0];
  describe_uncompressed(segment.subheader, picture.raster);
  assembly.describe(picture);
  if (!stretch.empty()) {
    add_history(segment.subheader, nullptr, {}, assembly.warnings());
    record_stretch(segment.subheader, stretch);
  }
  assembly.finish_image(0);
  segment.produce = [&](j2k::Sink& data, Header&) {
    UncompressedWriter writer(data);
    support::append(assembly.warnings(), draw(writer));
  };
  return assembly.write(sink);
}

}  // namespace nitf::product
