// An image subheader's fields against each other, and against its mask table and length.
#include <fmt/format.h>

#include <algorithm>

#include "header/geometry.hpp"
#include "header/mask_table.hpp"
#include "nitf/geo.hpp"
#include "validate/rules.hpp"

namespace nitf::validation {
namespace {

/// In `pattern`, 9 is a digit, A a capital, Y one of N and S, X one of E and W, and ~ a sign.
bool matches(std::string_view text, std::string_view pattern) {
  return std::ranges::equal(text, pattern, [](char c, char wanted) {
    if (wanted == '9') return c >= '0' && c <= '9';
    if (wanted == 'A') return c >= 'A' && c <= 'Z';
    if (wanted == 'Y') return c == 'N' || c == 'S';
    if (wanted == 'X') return c == 'E' || c == 'W';
    return wanted == '~' ? c == '+' || c == '-' : c == wanted;
  });
}

/// Digits, with at most one point among them.
bool is_decimal(std::string_view text) {
  std::string digits(text);
  if (const size_t point = digits.find('.'); point != std::string::npos) digits.erase(point, 1);
  return is_digits(digits);
}

bool is_jpeg2000(const Subject& image) { return is_one_of(image.value("IC"), kJpeg2000Codes); }

void check_samples(const Subject& image) {
  const int64_t bits = image.header.integer_or("NBPP", 0);
  const std::string_view type = image.value("PVTYPE");
  image.require(image.header.integer_or("ABPP", 0) <= bits, {"image-depth"}, "ABPP",
                fmt::format("at most NBPP, which is {}", bits));
  const auto require_bits = [&](std::string_view of_type, bool fits, std::string_view wanted) {
    image.require(type != of_type || fits, {"image-pixel-type"}, "NBPP", fmt::format("{} for PVTYPE {}", wanted, type));
  };
  require_bits("B", bits == 1, "1");
  require_bits("R", bits == 32 || bits == 64, "32 or 64");
  require_bits("C", bits == 64, "64");
}

void check_luts(const Subject& image, int band) {
  const Rule rule{"image-lut", Severity::error, "A-2"};
  const std::string tables = fmt::format("NLUTS{}", band), role_field = fmt::format("IREPBAND{}", band);
  const std::string_view representation = image.value("IREP"), role = image.value(role_field);
  const int64_t count = image.header.integer_or(tables, 0);
  if (representation == "RGB/LUT") {
    image.require(count == 3, rule, tables, "3 for IREP RGB/LUT");
  } else {
    image.require(count > 0 || role != "LU", rule, tables, fmt::format("above 0, since {} is LU", role_field));
  }
  if (count == 0) return;
  image.require(is_one_of(image.value("PVTYPE"), "INT|B"), {"image-lut"}, tables, "0 unless PVTYPE is INT or B");
  if (is_legacy(image.header.format())) return;
  image.require(!is_one_of(representation, "RGB|YCbCr601"), rule, tables, fmt::format("0 for IREP {}", representation));
  image.require(representation != "MONO" || count <= 2, rule, tables, "at most 2 for IREP MONO");
  image.require(count <= 3, {rule.name, Severity::warning}, tables, "at most 3: a fourth table is reserved");
}

void check_bands(const Subject& image) {
  const Rule rule{"image-representation", Severity::error, "A-2"};
  const std::string_view representation = image.value("IREP");
  const int bands = image.header.band_count();
  const auto require_bands = [&](std::string_view representations, bool fits) {
    image.require(fits || !is_one_of(representation, representations), rule, "IREP",
                  fmt::format("one that suits {} band{}", bands, bands == 1 ? "" : "s"));
  };
  require_bands("MONO|RGB/LUT", bands == 1);
  require_bands("RGB|YCbCr601", bands == 3);
  require_bands("POLAR|VPH", bands == 2);
  require_bands("MULTI", bands >= 2 || is_jpeg2000(image));  // The test plan's Table D-28 admits one band.
  image.require(bands > 0, {"field-range"}, "NBANDS", "at least 1");

  const std::string_view letters = representation == "RGB"        ? "R|G|B"
                                   : representation == "YCbCr601" ? "Y|Cb|Cr"
                                   : representation == "RGB/LUT"  ? "LU"
                                   : representation == "MONO"     ? "M|LU|"
                                                                  : "";
  std::vector<std::string_view> seen;
  for (int band = 1; band <= bands; ++band) {
    const std::string name = fmt::format("IREPBAND{}", band);
    const std::string_view letter = image.value(name);
    if (!letters.empty() && band <= 3 && !(is_legacy(image.header.format()) && letter.empty())) {
      image.require(is_one_of(letter, letters) && std::ranges::count(seen, letter) == 0,
                    {"image-band", Severity::error, "A-2"}, name,
                    fmt::format("{} for IREP {}, each once", letters.ends_with('|') ? "M, LU or blank" : letters,
                                representation));
      seen.push_back(letter);
    }
    check_luts(image, band);
  }
}

void check_blocks(const Subject& image) {
  const auto check_side = [&](std::string_view count_field, std::string_view block_field, std::string_view size_field) {
    const int64_t count = image.header.integer_or(count_field, 0), block = image.header.integer_or(block_field, 0);
    const int64_t size = image.header.integer_or(size_field, 0);
    if (block == 0) {  // A JPEG 2000 tile may be larger than its image.
      image.require(count == 1 && (size > 8192 || is_jpeg2000(image)),
                    {"image-large-block", count == 1 ? Severity::warning : Severity::error}, block_field,
                    fmt::format("0 only for one block of more than 8192 pixels; {} is {} and {} is {}", count_field,
                                count, size_field, size));
    } else {
      image.require(count * block >= size, {"image-blocks"}, count_field,
                    fmt::format("enough blocks of {} to cover {}, which is {}", block, size_field, size));
    }
  };
  check_side("NBPR", "NPPBH", "NCOLS");
  check_side("NBPC", "NPPBV", "NROWS");
  const bool only_b = is_jpeg2000(image) || image.header.band_count() == 1;
  image.require(!only_b || image.value("IMODE") == "B", {"image-mode"}, "IMODE", "B for one band, and for JPEG 2000");
}

void check_rate(const Subject& image) {
  const std::string_view code = image.value("IC"), rate = image.header.raw("COMRAT");
  const Rule rule{"image-comrat"};
  if (is_one_of(code, "C1|M1")) image.require(is_one_of(trim(rate), "1D|2DS|2DH"), rule, "COMRAT", "1D, 2DS or 2DH");
  if (is_one_of(code, "C3|M3|C5|M5|I1")) image.require(matches(rate, "99.9"), rule, "COMRAT", "of the form 00.0");
  if (is_one_of(code, "C4|M4")) image.require(is_decimal(trim(rate)), rule, "COMRAT", "the bits for each pixel");
  if (is_jpeg2000(image)) {
    image.require(matches(rate, "N999") || matches(rate, "V999") || is_decimal(rate),
                  {rule.name, Severity::error, "", "BPJ2K01.10 Table 8-2"}, "COMRAT", "Nxyz, Vxyz or wxyz, in digits");
  }
}

// Readers forgive a longitude past 180 degrees and a sixtieth minute or second; the standard does not.
bool is_in_range(std::string_view corner, std::string_view system) {
  if (system == "D") return corner.substr(8) <= "180.000";
  if (!is_one_of(system, "G|C")) return true;
  return corner.substr(7, 7) <= "1800000" && std::max({corner[2], corner[4], corner[10], corner[12]}) < '6';
}

void check_placement(const Subject& image) {
  const std::string_view scale = image.value("IMAG");
  image.require(is_decimal(scale.substr(scale.starts_with('/'))) && scale.find_first_of("123456789") != scale.npos,
                {"image-magnification"}, "IMAG", "a decimal such as 1.0, or a reduction such as /2");
  const std::string_view corners = image.header.raw("IGEOLO"), system = image.value("ICORDS");
  constexpr std::pair<std::string_view, std::string_view> kForms[] = {
      {"G|C", "999999Y9999999X"}, {"D", "~99.999~999.999"}, {"N|S", "999999999999999"}, {"U", "99AAA9999999999"}};
  if (corners.empty()) return;
  bool valid = parse_igeolo({system.front(), std::string(corners)}).has_value();
  for (const auto& [systems, form] : kForms) {
    // MGRS has no zone number at the poles, and may give fewer digits.
    if (!is_one_of(system, systems) || (system == "U" && corners.find(' ') != corners.npos)) continue;
    for (size_t at = 0; at < corners.size(); at += form.size()) {
      const std::string_view corner = corners.substr(at, form.size());
      valid &= matches(corner, form) && is_in_range(corner, system);
    }
  }
  image.require(valid, {"image-corners"}, "IGEOLO",
                fmt::format("four places in the form and range of ICORDS {}", quote(system)));
}

void check_records(const Subject& image, const MaskTable& mask) {
  const Rule rule{"mask-offset", Severity::error, "A-3(A)"};
  const j2k::Source& data = *image.segment->data;
  const uint64_t room = data.size() - mask.data_offset;
  const bool raw = image.value("IC") == "NM";
  const uint64_t block = raw ? uncompressed_size(image.header).value_or(0) / mask_record_count(image.header) : 1;
  uint64_t at = data.origin() + mask.size() - 4 * (mask.block_offsets.size() + mask.pad_offsets.size());
  for (const auto* records : {&mask.block_offsets, &mask.pad_offsets}) {
    const auto bad = std::ranges::find_if(*records, [&](uint32_t offset) {
      return offset != MaskTable::kAbsent && (block > room || offset > room - block);
    });
    if (bad != records->end() && !image.segment->truncated) {
      const size_t n = bad - records->begin();
      image.report(rule, fmt::format("{}{}", records == &mask.block_offsets ? "BMR" : "TMR", n + 1), at + 4 * n,
                   std::to_string(*bad), fmt::format("the start of a block within the {} bytes of pixels", room));
    }
    at += 4 * records->size();
  }
}

/// Returns the bytes before the pixels, or nothing if the pixels' length follows no rule.
std::optional<uint64_t> check_mask(const Subject& image, const j2k::Limits& limits) {
  const Rule rule{"mask-table", Severity::error, "A-3(A)"};
  const uint64_t start = image.segment->data->origin();
  MaskTable mask;
  try {
    mask = read_mask_table(*image.segment, limits);
  } catch (const j2k::Error& error) {
    if (error.kind() == j2k::ErrorKind::io || error.kind() == j2k::ErrorKind::limit) throw;
    image.report(rule, "the mask table", start, fmt::format("unreadable ({})", error.what()), "whole");
    return std::nullopt;
  }
  // Vector quantization keeps its code books between the table and the blocks.
  if (mask.data_offset != mask.size() && image.value("IC") != "M4") {
    image.report({rule.name, Severity::warning, rule.table}, "IMDATOFF", start, std::to_string(mask.data_offset),
                 fmt::format("{}, the length of the mask table", mask.size()));
  }
  if (!mask.pad_offsets.empty() && mask.pad_bits == 0 && std::ranges::min(mask.pad_offsets) != MaskTable::kAbsent) {
    image.report({"mask-pad-code", Severity::error, rule.table}, "TPXCDLNTH", start + 8, "0",
                 "the length of a pad code, since some blocks are said to hold pad pixels");
  }
  if (!is_jpeg2000(image)) check_records(image, mask);  // Its records are flags.
  return mask.block_offsets.empty() ? std::optional<uint64_t>(mask.data_offset) : std::nullopt;
}

void check_data(const Subject& image, const j2k::Limits& limits) {
  const auto before = is_masked(image.header) ? check_mask(image, limits) : 0;
  const auto wanted = uncompressed_size(image.header);
  const j2k::Source& data = *image.segment->data;
  if (!before || !wanted || !is_one_of(image.value("IC"), "NC|NM") || data.size() - *before == *wanted) return;
  image.report({"image-length"}, "the image data", data.origin() + *before,
               fmt::format("{} bytes long", data.size() - *before),
               fmt::format("{}, as the blocks, bands and NBPP give", *wanted));
}

}  // namespace

void check_image(const Subject& image, const j2k::Limits& limits) {
  check_samples(image);
  check_bands(image);
  check_blocks(image);
  check_rate(image);
  check_placement(image);
  check_data(image, limits);
}

}  // namespace nitf::validation
