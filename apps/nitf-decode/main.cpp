// nitf-decode: the pixels of an image, as a file that other programs read.

#include "common/tool.hpp"

int main(int argc, char** argv) {
  const apps::Usage usage{
      .name = "nitf-decode",
      .operands = "IN OUT",
      .summary =
          "Decodes an image of a NITF or NSIF file, a JP2, a JPEG 2000 codestream, a TIFF or a PNG. Samples come out\n"
          "as stored, unless they are rendered for display. OUT's extension chooses the format:\n"
          "  .tif       GeoTIFF, with RPCs where they are known\n"
          "  .ntf       an uncompressed NITF with all metadata kept\n"
          "  .png .jpg .pgm .ppm\n"
          "  .raw       band after band, little-endian, with no header\n"
          "  .pgx       OUT_0.pgx and so on: each component at its own size",
      .options = nitf::options::decode_options(),
      .examples = {{"nitf-decode scene.ntf scene.tif", "the whole image as a GeoTIFF"},
                   {"nitf-decode scene.ntf chip.tif --window 2048,1024,512,512", "one area"},
                   {"nitf-decode scene.ntf port.png --at 121.52,24.97 --size 800,600 --render", "a picture of a place"},
                   {"nitf-decode scene.ntf small.png --reduce 3 --bands 3,2,1", "a preview at an eighth the size"},
                   {"nitf-decode scene.ntf thumb.jpg --thumbnail 256", "a picture to browse by"},
                   {"nitf-decode scene.ntf cloud.tif --cog", "a Cloud Optimized GeoTIFF"},
                   {"nitf-decode scene.ntf chips --every 512,448 --format png", "an overlapping grid of chips"},
                   {"nitf-decode briefing.ntf page.png --compose", "with its insets and annotations"},
                   {"nitf-decode scene.ntf plain.ntf", "for software that cannot read JPEG 2000"}}};
  return apps::run_tool(usage, argc, argv, nitf::jobs::run_decode);
}
