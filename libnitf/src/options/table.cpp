#include "options/table.hpp"

#include <algorithm>
#include <charconv>

#include "options/coding_options.hpp"
#include "support/ascii.hpp"

namespace nitf::options {
namespace {

constexpr Option kImage{"image", "N", "the image segment, from 1"};
constexpr Option kWindow{"window", "X,Y,W,H", "this area only, in pixels of the input at its full size"};
constexpr Option kReduce{"reduce", "N", "halve the size N times"};
constexpr Option kLayers{"layers", "N", "keep the first N quality layers"};
constexpr Option kBands{"bands", "A,B,...", "these bands, from 1, in this order"};
constexpr Option kSet{"set", "FIELD=VALUE", "set a header or subheader field; may be repeated", true};
constexpr Option kFor{"for", "gdal", "write what plain GDAL reads and places correctly"};
constexpr Option kStretch{"stretch", "HOW", "auto (default), percentiles, none, or BLACK,WHITE as sample values"};
constexpr Option kBanner{"banner", "", "draw the security marking across the picture's top and bottom"};
constexpr Option kEvery{"every", "SIZE[,STRIDE]", "write a grid of chips into the folder OUT"};
constexpr Option kWindows{"windows", "LIST.csv",
                          "write a chip for each row into the folder OUT; the columns are x, y, width and height, or "
                          "lon and lat, or west, south, east and north; and a name if you like"};

Table joined(std::initializer_list<Table> parts) {
  Table all;
  for (const Table& part : parts) all.insert(all.end(), part.begin(), part.end());
  return all;
}

Table ground_options() {
  return {{"", "", "By location"},
          {"lonlat", "W,S,E,N", "the window that covers this box, in degrees"},
          {"at", "LON,LAT", "a window with this place at its centre"},
          {"size", "W,H", "the size of that window, in pixels"},
          {"height", "METRES", "the ground's height above the ellipsoid, for a sensor model"},
          {"dem", "FILE", "a terrain model instead: a GeoTIFF, a DTED file or a folder of them"},
          {"dem-heights", "geoid|ellipsoid", "what its heights are above (default: as it says)"}};
}

bool is_option(std::string_view name) {
  static const Table all =
      joined({common_options(), decode_options(), encode_options(), repack_options(), validate_options()});
  return !name.empty() && std::ranges::count(all, name, &Option::long_name) > 0;
}

std::string spelt(std::string name, Spelling spelling) {
  if (spelling == Spelling::name) return name;
  std::ranges::replace(name, '-', '_');
  if (spelling == Spelling::capitals) return support::to_upper(name);
  return name == "set" ? "fields" : name == "overwrite" ? "overwrite=True" : name == "limit" ? "limits" : name;
}

/// Lowers by one the number after each `words`.
void count_from_zero(std::string& message, std::string_view words) {
  for (size_t at = 0; (at = message.find(words, at)) != std::string::npos;) {
    at += words.size();
    uint64_t number = 0;
    const char* start = message.data() + at;
    const auto length =
        static_cast<size_t>(std::from_chars(start, message.data() + message.size(), number).ptr - start);
    if (number > 0) message.replace(at, length, std::to_string(number - 1));
  }
}

}  // namespace

Table common_options() {
  return {{"", "", "Every tool"},
          {"threads,j", "N", "use N threads (default: all cores)"},
          {"overwrite", "", "replace an output that exists"},
          {"limit", "NAME=N",
           "change a limit on what a file may ask for: pixels, tiles, components, packets, box_depth, tre_loop or "
           "memory; N may end in K, M, G or T",
           true},
          {"tre-path", "FOLDER", "read more TRE definitions from FOLDER; may be repeated", true},
          {"", "", "Remote inputs"},
          {"timeout", "SECONDS", "give up on a silent server after this long (default: 30)"},
          {"retries", "N", "try a failed request N more times (default: 6)"},
          {"header-file", "FILE", "send its lines as HTTP headers, such as a bearer token"},
          {"no-version-check", "", "go on if the ETag changes between requests, as it may among replicas"},
          {"s3-endpoint", "URL", "a store other than Amazon's"},
          {"s3-unsigned", "", "read a public bucket without credentials"}};
}

Table decode_options() {
  return joined({{{"", "", "What to decode"}, kImage, kWindow, kReduce, kLayers, kBands},
                 ground_options(),
                 {{"", "", "For display"},
                  {"render", "", "8-bit sRGB: look-up tables, colour space and a contrast stretch"},
                  {"thumbnail", "SIDE", "render the image to fit this size"},
                  {"compose", "", "render all segments as one picture"},
                  kStretch,
                  kBanner,
                  {"", "", "Output"},
                  {"format", "KIND", "tif, ntf, png, jpg, pgm, ppm, raw or pgx, whatever OUT is called"},
                  {"cog", "", "a Cloud Optimized GeoTIFF, with overviews"},
                  {"compress", "METHOD", "a TIFF's compression: deflate, zstd, lzw or none"},
                  kSet,
                  kFor,
                  kEvery,
                  kWindows}});
}

Table encode_options() {
  return joined({{{"", "", "Input"},
                  {"bits", "N", "the true depth, such as 11 for 11 bits stored in 16"},
                  {"raw", "WxHxBANDS:TYPE",
                   "IN is bare samples: u8, i8, u16, i16, u32, i32, u64, i64, f32 or f64, little-endian unless the "
                   "type ends in be"},
                  {"interleave", "bsq|bil|bip", "the order of raw bands (default: bsq, band after band)"},
                  {"image", "N", "only this image of a NITF, or this page of a TIFF, from 1"},
                  {"wrap", "", "put the codestream of IN into a NITF untouched"},
                  {"render", "", "compress an 8-bit picture for display, not the samples"},
                  kStretch,
                  kBanner,
                  {"", "", "Output"},
                  {"format", "ntf|nsf|j2k|jp2|7023", "the kind of file, whatever OUT is called"},
                  kFor,
                  kSet,
                  {"tre", "TAG=FILE", "add a TRE to the image; may be repeated", true},
                  {"file-tre", "TAG=FILE", "add a TRE to the file header; may be repeated", true},
                  {"text", "FILE", "add a text segment; may be repeated", true},
                  {"des", "DESID=FILE", "add a data extension segment; may be repeated", true},
                  {"des-subheader", "DESID=FILE", "the user-defined subheader of that DES", true},
                  {"nodata", "V", "mask this value: IC=M8, with tiles that hold nothing else left empty"},
                  {"segment-rows", "N", "split the image into segments of at most N rows"},
                  {"stanag7023", "", "also write STANAG 7023's tables, as OUT.sensor, OUT.description and OUT.index"}},
                 coding_options()});
}

Table repack_options() {
  return joined(
      {{{"", "", "What to keep"},
        {"join", "FILE", "the next strip of a scene that comes as several files; may be repeated", true},
        kImage,
        kWindow,
        {"snap", "", "widen the window to whole tiles, so that nothing is recoded"},
        kReduce,
        kLayers,
        {"rate", "BPP", "keep the most layers that fit these bits a pixel a band, at the output's size"},
        kBands,
        {"keep", "AREA.geojson", "empty and mask the tiles that this area does not touch"},
        {"keep-units", "degrees|pixels", "of the area's coordinates (default degrees)"},
        {"outside-layers", "N", "with --keep, give the other tiles N layers instead of emptying them"}},
       ground_options(),
       {{"", "", "How to write it"},
        kFor,
        {"grid", "keep|shrink", "signal a reduction by XRsiz as the profile does (default), or by a smaller grid"},
        {"progression", "ORDER", "LRCP, RLCP, RPCL, PCRL or CPRL"},
        {"profile", "NAME", "npje, epje, tpje, lpje, spje or profile1"},
        {"ht", "", "transcode to high-throughput blocks (HTJ2K); no sample changes, but the layers become one"},
        {"classic", "", "transcode high-throughput blocks to those of Part 1, likewise"},
        kSet,
        {"repair", "", "rebuild lengths and pointers; of a damaged file, write what can be read as a valid one"},
        {"", "", "Packets (no block is recoded)"},
        {"precincts", "WxH,...", "new precinct sizes from the highest resolution down, or none"},
        {"tile-parts", "BY", "one, resolution, layer or component"},
        {"merge-layers", "N", "merge the layers into N"},
        {"sop", "", "start each packet with SOP"},
        {"no-sop", "", "take SOP away"},
        {"eph", "", "end each packet header with EPH"},
        {"no-eph", "", "take EPH away"},
        {"", "", "Many outputs"},
        {"rset", "", "write every reduction, as OUT.r1, OUT.r2 and so on"},
        kEvery,
        kWindows}});
}

Table validate_options() {
  return {{"profile", "NAME", "npje, epje, tpje, lpje, spje or profile1 (default: what J2KLRA claims, else profile1)"},
          {"parsed", "", "allow what repackaging changes, where no J2KLRA says that the file was repackaged"},
          {"deep", "", "also decode every image"}};
}

Table options_of(std::string_view job) {
  if (job == "decode") return joined({decode_options(), common_options()});
  if (job == "encode") return joined({encode_options(), common_options()});
  if (job == "repack") return joined({repack_options(), common_options()});
  if (job == "validate") return joined({validate_options(), common_options()});
  return joined({{kImage}, common_options()});
}

std::string respell(std::string_view message, Spelling spelling) {
  std::string text(message);
  if (spelling == Spelling::flag) return text;
  for (size_t at = 0; (at = text.find("--", at)) != std::string::npos; ++at) {
    const size_t end = std::min(text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-", at), text.size());
    const std::string name = text.substr(at + 2, end - at - 2);
    if ((at > 0 && text[at - 1] != ' ') || !is_option(name)) continue;
    if (name == "for" && text.substr(end).starts_with(" gdal")) {
      text.replace(at, end + 5 - at, spelling == Spelling::keyword ? "for_gdal=True" : spelt(name, spelling) + "=gdal");
    } else {
      text.replace(at, end - at, spelt(name, spelling));
    }
  }
  if (spelling != Spelling::keyword) return text;
  count_from_zero(text, "band ");
  count_from_zero(text, "there is no image ");
  return text;
}

}  // namespace nitf::options
