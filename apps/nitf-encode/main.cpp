// nitf-encode: compresses an image into a NITF, NSIF, JP2 or bare codestream.

#include "common/tool.hpp"

int main(int argc, char** argv) {
  const apps::Usage usage{
      .name = "nitf-encode",
      .operands = "IN OUT",
      .summary =
          "Compresses an image with JPEG 2000. IN is a TIFF or GeoTIFF, PNG, PNM, PGX, JP2, codestream, raw\n"
          "file or NITF. OUT ends in .ntf, .nsf, .j2k, .jp2 or .7023. The default is lossless NPJE.",
      .options = nitf::options::encode_options(),
      .examples = {
          {"nitf-encode scene.tif scene.ntf", "Lossless NPJE, with the GeoTIFF's location and RPCs."},
          {"nitf-encode scene.tif scene.ntf --bits 11 --profile epje --visually-lossless",
           "11-bit data, ordered for previews."},
          {"nitf-encode old.ntf new.ntf --rate 1 --set FTITLE=Harbour",
           "Recompress a NITF; its other segments, TREs and markings stay."},
          {"sensor | nitf-encode - strip.ntf --raw 27648x361472x1:u16 --bits 11", "Compress a stream of any length."},
          {"nitf-encode scene.jp2 scene.ntf --wrap", "Put an existing codestream into a NITF."},
      }};
  return apps::run_tool(usage, argc, argv, nitf::jobs::run_encode);
}
