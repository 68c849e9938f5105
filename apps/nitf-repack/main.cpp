// nitf-repack: chips, reductions and transcodes, without recompressing.

#include "common/tool.hpp"

int main(int argc, char** argv) {
  const apps::Usage usage{
      .name = "nitf-repack",
      .operands = "IN OUT",
      .summary =
          "Chips, reduces and transcodes a NITF, JPEG 2000 codestream or JP2 without recompressing it, and keeps its\n"
          "metadata true. With no option, OUT has the bytes of IN.",
      .options = nitf::options::repack_options(),
      .examples = {
          {"nitf-repack scene.ntf chip.ntf --window 1000,1000,2000,2000 --snap", "a chip of whole tiles"},
          {"nitf-repack scene.ntf port.ntf --lonlat 121.5,24.95,121.55,25.0", "a chip by location"},
          {"nitf-repack scene.ntf small.ntf --reduce 2 --rate 2 --for gdal", "a quarter-size copy at 2 bits a pixel"},
          {"nitf-repack scene.ntf epje.ntf --profile epje", "the same packets, ordered by resolution"},
          {"nitf-repack scene.ntf chips --windows targets.csv", "many chips at once"}}};
  return apps::run_tool(usage, argc, argv, nitf::jobs::run_repack);
}
