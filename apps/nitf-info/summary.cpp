// The views that are laid out for people: the summary and --codestream.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "views.hpp"

namespace apps::info {
namespace {

using nitf::Value;

int64_t integer(const Value& value) {
  const auto* number = std::get_if<int64_t>(&value.content);
  return number ? *number : 0;
}

bool is_true(const Value& value) { return plain(value) == "true"; }

std::string counted(int64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

/// The parts that are not empty.
std::string joined(std::initializer_list<std::string> parts) {
  std::string text;
  for (const std::string& part : parts) {
    if (!part.empty()) text += (text.empty() ? "" : ", ") + part;
  }
  return text;
}

/// The name and its value, or nothing if the value is blank.
std::string named(const Value& fields, std::string_view name) {
  const std::string text = plain(fields[name]);
  return text.empty() ? text : fmt::format("{} {}", name, text);
}

std::string size_text(int64_t bytes) {
  constexpr std::string_view kUnits[] = {"kB", "MB", "GB", "TB"};
  if (bytes < 10000) return counted(bytes, "byte");
  auto size = static_cast<double>(bytes) / 1000;
  size_t unit = 0;
  for (; size >= 1000 && unit + 1 < std::size(kUnits); ++unit) size /= 1000;
  return fmt::format("{:.1f} {}", size, kUnits[unit]);
}

std::string date_text(const Value& value) {
  std::string date = plain(value);
  if (date.size() != 14 || date.find_first_not_of("0123456789") != std::string::npos) return date;
  return date.insert(12, ":").insert(10, ":").insert(8, " ").insert(6, "-").insert(4, "-") + " UTC";
}

std::string compression_text(const Value& subheader) {
  constexpr std::pair<char, std::string_view> kMethods[] = {
      {'1', "bi-level"},      {'2', "ARIDPCM"},   {'3', "JPEG"},  {'4', "vector quantization"},
      {'5', "lossless JPEG"}, {'8', "JPEG 2000"}, {'D', "HTJ2K"},
  };
  const std::string code = plain(subheader["IC"]);
  std::string_view method = code == "I1" ? "downsampled JPEG" : code.starts_with('N') ? "none" : "";
  for (const auto& [digit, name] : kMethods) {
    if (method.empty() && code.ends_with(digit)) method = name;
  }
  return joined({std::string(method), named(subheader, "IC"), named(subheader, "COMRAT")});
}

std::string corner_text(const Value& corner) {
  const double lon = std::get<double>(corner.items[0].content), lat = std::get<double>(corner.items[1].content);
  return fmt::format("{:9.6f} {} {:10.6f} {}", std::abs(lat), lat < 0 ? 'S' : 'N', std::abs(lon), lon < 0 ? 'W' : 'E');
}

/// Repeats of one tag are counted.
std::string tre_names(const Value& tres) {
  std::string text;
  for (auto first = tres.items.begin(); first != tres.items.end();) {
    const std::string tag = plain((*first)["tag"]);
    const auto end = std::find_if(first, tres.items.end(), [&](const Value& tre) { return plain(tre["tag"]) != tag; });
    text += (text.empty() ? "" : " ") + tag + (end - first > 1 ? fmt::format(" (x{})", end - first) : "");
    first = end;
  }
  return text;
}

class Summary {
 public:
  explicit Summary(const Value& file) {
    const Value& header = file["header"];
    text += fmt::format("{}: {}\n", plain(file["file"]),
                        joined({plain(file["format"]), named(header, "CLEVEL"), size_text(integer(file["size"]))}));
    line("Security", plain(file["security"]));
    line("Title", plain(header["FTITLE"]));
    line("Origin", joined({plain(header["OSTAID"]), plain(header["ONAME"]), date_text(header["FDT"])}));
    line("TREs", tre_names(file["tres"]));
    for (const Value& table : file["tables"].items) line("Table", fmt::format("{} (x{})", table.name, plain(table)));
    segments(file["images"], "Image", {"IID1", "IID"}, &Summary::image);
    segments(file["graphics"], "Graphic", {"SID"}, &Summary::graphic);
    segments(file["labels"], "Label", {"LID"}, &Summary::words);
    segments(file["texts"], "Text", {"TEXTID"}, &Summary::words);
    segments(file["des"], "DES", {"DESID", "DESTAG"}, &Summary::extension);
    segments(file["res"], "RES", {"RESID", "RESTAG"}, &Summary::extension);
  }

  std::string text;

 private:
  void line(std::string_view label, const std::string& value) {
    if (!value.empty()) text += fmt::format("  {:<13}{}\n", label, value);
  }

  void segments(const Value& list, std::string_view noun, std::initializer_list<std::string_view> id_fields,
                void (Summary::*details)(const Value&)) {
    for (size_t i = 0; i < list.items.size(); ++i) {
      const Value& segment = list.items[i];
      std::string id;
      for (const std::string_view field : id_fields) id += plain(segment["subheader"][field]);
      text += fmt::format(
          "{} {}: {}\n", noun, i + 1,
          joined({id, size_text(integer(segment["data_length"])), is_true(segment["truncated"]) ? "cut short" : ""}));
      line("Security", plain(segment["security"]));
      (this->*details)(segment);
      line("TREs", tre_names(segment["tres"]));
    }
  }

  void codestream(const Value& stream) {
    line("Codestream",
         joined({fmt::format("{} x {}", plain(stream["width"]), plain(stream["height"])),
                 counted(integer(stream["bands"]), "band") + " of " + counted(integer(stream["bits"]), "bit"),
                 is_true(stream["floating_point"]) ? "floating-point"
                 : is_true(stream["signed"])       ? "signed"
                                                   : "",
                 fmt::format("{} of {} x {}",
                             counted(integer(stream["tiles_across"]) * integer(stream["tiles_down"]), "tile"),
                             plain(stream["tile_width"]), plain(stream["tile_height"]))}));
    line("Coding", joined({is_true(stream["reversible"]) ? "reversible" : "irreversible",
                           counted(integer(stream["levels"]), "level"), counted(integer(stream["layers"]), "layer"),
                           plain(stream["progression"]), is_true(stream["colour_transform"]) ? "colour transform" : "",
                           is_true(stream["high_throughput"]) ? "HT blocks" : ""}));
    line("Part 2", plain(stream["extensions"]));
    const std::string profiles = plain(stream["profiles"]);
    line("Profiles",
         profiles.empty() ? fmt::format("no preferred encoding (Rsiz {})", plain(stream["rsiz"])) : profiles);
  }

  void boxes(const Value& jp2) {
    const auto xml = std::ssize(jp2["xml"].items);
    line("Boxes",
         joined({plain(jp2["brand"]), plain(jp2["colour_space"]), integer(jp2["palette_columns"]) ? "palette" : "",
                 integer(jp2["codestreams"]) > 1 ? counted(integer(jp2["codestreams"]), "codestream") : "",
                 xml > 0 ? counted(xml, "XML document") : ""}));
    line("Requires", jp2["required_features"].items.empty() ? "" : "JPX features " + plain(jp2["required_features"]));
    line("Opacity", plain(jp2["opacity"]));
    line("Labels", plain(jp2["labels"]));
    line("Refers to", plain(jp2["references"]));
  }

  void pixels(const Value& fields) {
    const int64_t bands = integer(fields["NBANDS"]) + integer(fields["XBANDS"]);
    const bool padded = integer(fields["ABPP"]) != integer(fields["NBPP"]);
    line("Title", plain(fields["IID2"]) + plain(fields["ITITLE"]));
    line("Source", joined({plain(fields["ISORCE"]), date_text(fields["IDATIM"])}));
    line("Size", joined({fmt::format("{} x {}", plain(fields["NCOLS"]), plain(fields["NROWS"])),
                         fmt::format("{} of {}{}", counted(bands, "band"), counted(integer(fields["ABPP"]), "bit"),
                                     padded ? " in " + plain(fields["NBPP"]) : ""),
                         plain(fields["PVTYPE"]), plain(fields["IREP"]), plain(fields["ICAT"])}));
    line("Blocks", fmt::format("{} x {} of {} x {}, IMODE {}", plain(fields["NBPR"]), plain(fields["NBPC"]),
                               plain(fields[integer(fields["NPPBH"]) ? "NPPBH" : "NCOLS"]),
                               plain(fields[integer(fields["NPPBV"]) ? "NPPBV" : "NROWS"]), plain(fields["IMODE"])));
    line("Compression", compression_text(fields));
  }

  void image(const Value& image) {
    if (!image["subheader"].items.empty()) pixels(image["subheader"]);
    if (const Value& mask = image["mask"]; !mask.is_null()) {
      line("Mask", joined({counted(integer(mask["absent_blocks"]), "block") + " absent", named(mask, "TPXCD")}));
    }
    if (!image["codestream"].is_null()) codestream(image["codestream"]);
    if (!image["jp2"].is_null()) boxes(image["jp2"]);
    if (const std::vector<Value>& corners = image["location"]["corners"].items; corners.size() == 4) {
      line("Top corners", corner_text(corners[0]) + "    " + corner_text(corners[1]));
      line("Bottom", corner_text(corners[3]) + "    " + corner_text(corners[2]));
      line("Located by", plain(image["location"]["model"]));
    }
  }

  void graphic(const Value& graphic) {
    const Value& fields = graphic["subheader"];
    const std::string type = plain(fields["SFMT"]) + plain(fields["STYPE"]);
    line("Title", plain(fields["SNAME"]));
    line("Format", type == "C" ? "CGM" : type == "B" ? "bitmap" : type == "O" ? "object" : type);
  }

  void words(const Value& segment) {
    line("Title", plain(segment["subheader"]["TXTITL"]));
    line("Format", plain(segment["subheader"]["TXTFMT"]));
    if (segment["subheader"]["TXTFMT"].is_null()) line("Text", plain(segment["text"]));
  }

  void extension(const Value& segment) {
    const Value& fields = segment["subheader"];
    if (!fields["DESOFLW"].is_null()) line("Overflow of", joined({plain(fields["DESOFLW"]), named(fields, "DESITEM")}));
  }
};

void print_markers(const Value& markers, std::string& out) {
  for (const Value& marker : markers.items) {
    out +=
        fmt::format("  {:>12} {:>10}    {}", plain(marker["offset"]), plain(marker["length"]), plain(marker["marker"]));
    for (const Value& field : marker["fields"].items) out += fmt::format(" {}={}", plain({field.name}), plain(field));
    out += '\n';
  }
}

void print_bytes(const Value& bytes, std::string_view heading, size_t first, double samples, std::string& out) {
  out += fmt::format("  {:>12} {:>14} {:>14} {:>12}\n", heading, "bytes", "so far", "bits/sample");
  int64_t total = 0;
  for (size_t i = 0; i < bytes.items.size(); ++i) {
    total += integer(bytes.items[i]);
    out += fmt::format("  {:>12} {:>14} {:>14} {:>12.4f}\n", first + i, plain(bytes.items[i]), total,
                       8 * static_cast<double>(total) / samples);
  }
}

}  // namespace

std::string summary(const Value& file) { return Summary(file).text; }

std::string codestream_tables(const Value& file) {
  std::string out;
  const std::vector<Value>& images = file["images"].items;
  for (size_t i = 0; i < images.size(); ++i) {
    const Value& stream = images[i]["codestream"];
    if (stream.is_null()) continue;
    out += fmt::format("Codestream of image {}\n  {:>12} {:>10}  main header\n", i + 1, "offset", "length");
    print_markers(stream["main_header"], out);
    for (const Value& part : stream["tile_parts"].items) {
      out += fmt::format("  {:>12} {:>10}  tile {}, part {}\n", plain(part["offset"]), plain(part["length"]),
                         plain(part["tile"]), plain(part["part"]));
      print_markers(part["markers"], out);
    }
    double samples = 1;
    for (const char* side : {"width", "height", "bands"}) samples *= std::max<double>(integer(stream[side]), 1);
    print_bytes(stream["bytes_by_layer"], "layer", 1, samples, out);
    print_bytes(stream["bytes_by_resolution"], "resolution", 0, samples, out);
  }
  return out;
}

}  // namespace apps::info
