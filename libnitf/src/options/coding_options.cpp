#include "options/coding_options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "options/extension_options.hpp"
#include "support/ascii.hpp"
#include "support/text.hpp"

namespace nitf::options {
namespace {

using Options = j2k::EncodeOptions;

/// One flag's value, or one item of --override. `option` is what a message calls it.
struct Setting {
  std::string_view option, name, value;

  int integer(int least, int most) const { return static_cast<int>(parse_integer(option, value, least, most)); }
  bool flag() const { return value.empty() || parse_choice(option, value, {"off", "on"}) == 1; }
  [[noreturn]] void reject(std::string_view expected) const {
    throw UsageError(fmt::format("--{} needs {}, not '{}'", option, expected, value));
  }
};

j2k::Progression parse_progression(std::string_view option, std::string_view text) {
  return static_cast<j2k::Progression>(parse_choice(option, text, {"LRCP", "RLCP", "RPCL", "PCRL", "CPRL"}));
}

/// N or WxH.
Options::Size parse_size(std::string_view option, std::string_view text) {
  const std::string lower = support::to_lower(text);
  const std::vector<std::string_view> sides = support::split(lower, 'x');
  if (sides.size() > 2) Setting{option, "", text}.reject("N or WxH");
  return {static_cast<uint32_t>(parse_integer(option, sides.front(), 1, INT32_MAX)),
          static_cast<uint32_t>(parse_integer(option, sides.back(), 1, INT32_MAX))};
}

Options::Offset parse_offset(std::string_view option, std::string_view text, int64_t most) {
  const std::vector<std::string_view> parts = support::split(text, ',');
  if (parts.size() != 2) Setting{option, "", text}.reject("X,Y");
  return {static_cast<uint32_t>(parse_integer(option, parts[0], 0, most)),
          static_cast<uint32_t>(parse_integer(option, parts[1], 0, most))};
}

uint8_t parse_block_style(const Setting& setting) {
  if (setting.value.find_first_not_of("0123456789") == std::string_view::npos) return setting.integer(0, 63);
  unsigned style = 0;
  for (const std::string_view word : support::split(setting.value, ',')) {
    style |=
        1U << parse_choice(setting.option, word, {"bypass", "reset", "terminate", "causal", "predictable", "segmark"});
  }
  return static_cast<uint8_t>(style);
}

Options::ProgressionChange parse_change(const Setting& setting) {
  const std::vector<std::string_view> parts = support::split(setting.value, ',');
  if (parts.size() != 6) setting.reject("R0,C0,L1,R1,C1,ORDER");
  const auto number = [&](size_t index, int most) {
    return Setting{setting.option, "", parts[index]}.integer(index > 1, most);
  };
  return {number(0, 32), number(1, 16383), number(2, 65535),
          number(3, 33), number(4, 16384), parse_progression(setting.option, parts[5])};
}

std::string parse_hex(const Setting& setting) {
  std::string bytes;
  for (std::string_view rest = setting.value; !rest.empty(); rest.remove_prefix(2)) {
    uint8_t byte = 0;
    if (rest.size() < 2 || std::from_chars(rest.data(), rest.data() + 2, byte, 16).ptr != rest.data() + 2) {
      setting.reject("pairs of hexadecimal digits");
    }
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

/// From UTF-8 to ISO 8859-15, for the characters that it shares with Latin-1.
std::string parse_comment(const Setting& setting) {
  constexpr std::string_view kNotShared = "\xA4\xA6\xA8\xB4\xB8\xBC\xBD\xBE";
  std::string text;
  for (size_t at = 0; at < setting.value.size(); ++at) {
    char c = setting.value[at];
    if (c & 0x80) {
      const bool latin = (c == '\xC2' || c == '\xC3') && at + 1 < setting.value.size();
      if (latin) c = static_cast<char>((c & 3) << 6 | (setting.value[++at] & 0x3F));
      if (!latin || kNotShared.find(c) != std::string_view::npos) setting.reject("text in the Latin alphabet");
    }
    text += c;
  }
  return text;
}

/// False if the setting is not one of a component's.
bool apply(const Setting& setting, Options::Coding& coding) {
  if (setting.name == "levels") {
    coding.levels = setting.integer(0, 32);
  } else if (setting.name == "block") {
    coding.block = parse_size(setting.option, setting.value);
  } else if (setting.name == "block-style") {
    coding.block_style = parse_block_style(setting);
  } else if (setting.name == "precincts") {
    std::vector<Options::Size>& sizes = coding.precincts.emplace();
    if (setting.value == "none") return true;
    for (const std::string_view size : support::split(setting.value, ','))
      sizes.push_back(parse_size(setting.option, size));
  } else if (setting.name == "wavelet") {
    coding.reversible = parse_choice(setting.option, setting.value, {"5-3", "9-7"}) == 0;
  } else if (setting.name == "step") {
    const double step = parse_number(setting.option, setting.value);
    if (step <= 0) setting.reject("a number above 0");
    coding.step = step;
  } else if (setting.name == "quantization") {
    coding.derived_steps = parse_choice(setting.option, setting.value, {"derived", "expounded"}) == 0;
  } else if (setting.name == "guard-bits") {
    coding.guard_bits = setting.integer(1, 7);
  } else if (setting.name == "roi-shift") {
    coding.region_shift = setting.integer(0, 255);
  } else {
    return false;
  }
  return true;
}

/// False if the setting is not one of the main header's or a tile's.
bool apply(const Setting& setting, Options::Header& header) {
  if (setting.name == "progression") {
    header.progression = parse_progression(setting.option, setting.value);
  } else if (setting.name == "colour-transform") {
    header.colour_transform = setting.flag();
  } else if (setting.name == "sop") {
    header.sop = setting.flag();
  } else if (setting.name == "eph") {
    header.eph = setting.flag();
  } else if (setting.name == "poc") {
    header.progression_changes.push_back(parse_change(setting));
  } else if (setting.name == "comment") {
    header.comments.push_back({parse_comment(setting)});
  } else if (setting.name == "binary-comment") {
    header.comments.push_back({parse_hex(setting), true});
  } else {
    return apply(setting, header.coding);
  }
  return true;
}

/// [tile=T:][band=B:]NAME=VALUE
void apply_override(std::string_view text, Options& options) {
  const Setting whole{"override", "", text};
  const auto take_place = [&](std::string_view key, int least, int most) -> std::optional<uint32_t> {
    const size_t colon = text.find(':');
    if (!text.starts_with(key) || colon == std::string_view::npos) return std::nullopt;
    const int number = Setting{whole.option, "", text.substr(key.size(), colon - key.size())}.integer(least, most);
    text.remove_prefix(colon + 1);
    return number - least;
  };
  const std::optional<uint32_t> tile = take_place("tile=", 0, INT32_MAX), band = take_place("band=", 1, 16384);
  if (!tile && !band) whole.reject("tile=T:, band=B: or both, then NAME=VALUE");
  const size_t equals = std::min(text.find('='), text.size());
  const Setting setting{whole.option, text.substr(0, equals), text.substr(std::min(equals + 1, text.size()))};
  Options::Header& header = tile ? options.tiles[*tile] : options.main;
  if (!(band ? apply(setting, header.components[*band]) : apply(setting, header))) {
    whole.reject(fmt::format("the name of an option that a {} can have", band ? "band" : "tile"));
  }
}

void read_quality(const Arguments& arguments, Options& options) {
  arguments.allow_one_of({"visually-lossless", "rate", "rates"});
  arguments.allow_one_of({"lossless", "visually-lossless", "rate"});
  const bool sets_rate =
      arguments.has("visually-lossless") || arguments.has("rate") || arguments.text("rates").value_or("none") != "none";
  options.lossless =
      arguments.has("lossless") || (!sets_rate && !arguments.has("trellis") && arguments.text("wavelet") != "9-7" &&
                                    arguments.text("kernel") != "9-7");
  // High-throughput blocks with a step and no rate are coded in one pass, at that step.
  if (arguments.has("ht") && arguments.has("step") && !sets_rate && !arguments.has("lossless")) {
    options.lossless = false;
    options.rates = std::vector<double>{};
  }
  options.rate = arguments.positive_number("rate").value_or(options.rate);
  if (const auto text = arguments.text("rates")) {
    const std::vector<double> rates = *text == "none" ? std::vector<double>{} : arguments.numbers("rates");
    if (!rates.empty() &&
        (rates[0] <= 0 || std::adjacent_find(rates.begin(), rates.end(), std::greater_equal()) != rates.end())) {
      Setting{"rates", "", *text}.reject("rates above 0 that rise");
    }
    options.rates = rates;
  }
  if (const auto index = arguments.choice("rate-control", {"image", "tile", "tile-component"})) {
    options.rate_control = static_cast<Options::RateControl>(*index);
  }
}

std::optional<Options::TileParts> read_tile_parts(const Arguments& arguments) {
  const auto index = arguments.choice("tile-parts", {"one", "resolution", "layer", "component"});
  return index ? std::optional(static_cast<Options::TileParts>(*index)) : std::nullopt;
}

void read_structure(const Arguments& arguments, Options& options) {
  if (const auto text = arguments.text("tile")) {
    options.tile = *text == "0" || *text == "none" ? Options::Size{} : parse_size("tile", *text);
  }
  if (const auto text = arguments.text("offset")) options.image_offset = parse_offset("offset", *text, INT32_MAX);
  if (const auto text = arguments.text("tile-offset"))
    options.tile_offset = parse_offset("tile-offset", *text, INT32_MAX);
  options.tile_parts = read_tile_parts(arguments);
  options.tlm = !arguments.has("no-tlm");
  options.plt = !arguments.has("no-plt");
  options.plm = arguments.has("plm");
  arguments.allow_one_of({"ppm", "ppt"});
  if (arguments.has("ppm")) options.packet_headers = Options::PacketHeaders::ppm;
  if (arguments.has("ppt")) options.packet_headers = Options::PacketHeaders::ppt;
  for (const std::string& text : arguments.texts("crg"))
    options.registration.push_back(parse_offset("crg", text, 65535));
  for (const std::string& text : arguments.texts("roi")) options.region.push_back(parse_rectangle("roi", text));
}

}  // namespace

std::vector<Option> coding_options() {
  std::vector<Option> options = {
      {"", "", "Quality"},
      {"profile", "NAME", "npje (default), epje, tpje, lpje, spje or profile1"},
      {"lossless", "", "keep every sample exactly (default); with --rates, end in a lossless layer"},
      {"visually-lossless", "", "the profile's layers, up to 3.5 bits a pixel a band"},
      {"rate", "BPP", "the profile's layers, up to this many bits a pixel a band"},
      {"rates", "A,B,...", "one layer for each of these rising rates; none for a single layer"},
      {"rate-control", "SCOPE", "share each layer's bytes over the image, a tile or a tile-component"},
      {"ht", "", "high-throughput blocks (HTJ2K): faster, a little larger, one layer, in none of the profiles"},
      {"", "", "Coding (refused where the profile forbids it)"},
      {"tile", "N|WxH", "the tile size; none for one tile"},
      {"levels", "N", "wavelet levels"},
      {"block", "N|WxH", "the code-block size"},
      {"block-style", "A,B,...", "any of bypass, reset, terminate, causal, predictable and segmark"},
      {"precincts", "WxH,...", "precinct sizes from the highest resolution down; the last repeats"},
      {"progression", "ORDER", "LRCP, RLCP, RPCL, PCRL or CPRL"},
      {"poc", "R0,C0,L1,R1,C1,ORDER", "one progression change; may be repeated", true},
      {"wavelet", "5-3|9-7", "by default 5-3 when lossless, else 9-7"},
      {"step", "SIZE", "the finest quantization step of the 9-7, in sample values"},
      {"quantization", "STYLE", "expounded or derived"},
      {"guard-bits", "N", "1 to 7"},
      {"colour-transform", "on|off", "by default on for red, green and blue"},
      {"roi", "X,Y,W,H", "code this area ahead of all else; may be repeated", true},
      {"roi-mask", "FILE", "likewise for the pixels that are not 0 in this image"},
      {"roi-shift", "N", "the region's shift; by default the least that is enough"},
      {"offset", "X,Y", "the image's origin on the reference grid"},
      {"tile-offset", "X,Y", "the first tile's origin on the reference grid"},
      {"tile-parts", "BY", "one, resolution, layer or component"},
      {"sop", "", "start each packet with SOP"},
      {"eph", "", "end each packet header with EPH"},
      {"no-tlm", "", "leave out tile-part lengths"},
      {"no-plt", "", "leave out packet lengths"},
      {"plm", "", "put packet lengths in the main header"},
      {"ppm", "", "put packet headers in the main header"},
      {"ppt", "", "put packet headers in tile-part headers"},
      {"crg", "X,Y", "a band's registration in 65536ths of a sample; once for each band", true},
      {"comment", "TEXT", "add a COM; may be repeated", true},
      {"binary-comment", "HEX", "add a binary COM; may be repeated", true},
      {"override", "[tile=T:][band=B:]NAME=VALUE",
       "a coding option for one tile (from 0) or band (from 1); may be repeated", true},
  };
  for (const Option& option : extension_options()) options.push_back(option);
  return options;
}

j2k::EncodeOptions read_coding_options(const Arguments& arguments) {
  Options options;
  options.profile = arguments.profile().value_or(options.profile);
  options.high_throughput = arguments.has("ht");
  read_quality(arguments, options);
  read_structure(arguments, options);
  options.extensions = read_extension_options(arguments);
  for (const Option& option : coding_options()) {
    for (const std::string& value : arguments.texts(option.name))
      apply({option.name, option.name, value}, options.main);
  }
  for (const std::string& text : arguments.texts("override")) apply_override(text, options);
  return options;
}

j2k::Packaging read_packaging(const Arguments& arguments) {
  arguments.allow_one_of({"sop", "no-sop"});
  arguments.allow_one_of({"eph", "no-eph"});
  j2k::Packaging packaging{.tile_parts = read_tile_parts(arguments),
                           .merged_layers = static_cast<int>(arguments.integer("merge-layers", 1, 65535).value_or(0))};
  if (arguments.has("sop") || arguments.has("no-sop")) packaging.sop = arguments.has("sop");
  if (arguments.has("eph") || arguments.has("no-eph")) packaging.eph = arguments.has("eph");
  Options::Coding coding;
  if (const auto text = arguments.text("precincts")) apply({"precincts", "precincts", *text}, coding);
  packaging.precincts = coding.precincts;
  return packaging;
}

}  // namespace nitf::options
