// A list of chips by longitude and latitude.

#include <algorithm>
#include <charconv>
#include <cmath>

#include "formats/lists/csv.hpp"
#include "formats/lists/window_list.hpp"
#include "header/tables.hpp"
#include "support/ascii.hpp"
#include "support/fail.hpp"

namespace nitf::formats {
namespace {

enum Column : size_t { kLon, kLat, kWest, kSouth, kEast, kNorth, kAcross, kDown, kLabel, kColumns };
constexpr std::string_view kColumnTitles[kColumns] = {"lon|long|lng|longitude|londeg|longitudedeg|centerlon|centrelon",
                                                      "lat|latitude|latdeg|latitudedeg|centerlat|centrelat",
                                                      "west|minlon|lonmin|minlongitude",
                                                      "south|minlat|latmin|minlatitude",
                                                      "east|maxlon|lonmax|maxlongitude",
                                                      "north|maxlat|latmax|maxlatitude",
                                                      "width|w|size",
                                                      "height|h|size",
                                                      "name|filename|file|chipname|chip|id"};

/// Degrees with a sign or a hemisphere, and perhaps minutes and seconds. `hemispheres` is "NS" or "EW".
std::optional<double> parse_angle(std::string_view cell, std::string_view hemispheres) {
  std::string text = support::to_upper(cell);
  if (text.starts_with("\u2212")) text.replace(0, 3, "-");
  std::ranges::replace(text, ',', '.');
  const auto is_hemisphere = [&](char letter) { return hemispheres.find(letter) != std::string_view::npos; };
  char sign = '+';
  if (!text.empty() && is_hemisphere(text.back())) {
    sign = text.back();
    text.pop_back();
  } else if (!text.empty() && (is_hemisphere(text.front()) || text.front() == '-' || text.front() == '+')) {
    sign = text.front();
    text.erase(0, 1);
  }
  double degrees = 0, divisor = 1;
  for (const char *at = text.data(), *end = at + text.size(); at < end;) {
    if (!support::is_digit(*at) && *at != '.') {
      // Only marks of degrees, minutes and seconds may stand between the numbers.
      if (static_cast<unsigned char>(*at) < 0x80 && std::string_view(" :'\"").find(*at) == std::string_view::npos)
        return std::nullopt;
      ++at;
      continue;
    }
    double part = 0;
    const auto read = std::from_chars(at, end, part, std::chars_format::fixed);
    if (read.ec != std::errc{} || divisor > 3600 || (divisor > 1 && (part >= 60 || *at == '.'))) return std::nullopt;
    degrees += part / divisor;
    divisor *= 60;
    at = read.ptr;
  }
  if (divisor == 1 || degrees > (hemispheres == "NS" ? 90 : 360)) return std::nullopt;
  return sign == '-' || sign == hemispheres[1] ? -degrees : degrees;
}

class PlaceReader {
 public:
  PlaceReader(const Row& header, std::string_view list_name) : width_(header.cells.size()), list_name_(list_name) {
    for (size_t column = 0; column < kColumns; ++column) {
      const auto found = std::ranges::find_if(
          header.cells, [&](const std::string& cell) { return is_one_of(plain_title(cell), kColumnTitles[column]); });
      columns_[column] = found == header.cells.end() ? SIZE_MAX : found - header.cells.begin();
    }
    // Beside a longitude and a latitude, a height alone is the ground's.
    if (!has(kAcross)) columns_[kDown] = SIZE_MAX;
  }

  bool is_header() const { return has_boxes() || (has(kLon) && has(kLat)); }

  Chip read(const Row& row) const {
    if (row.open_quote) reject_row(list_name_, row, "a quotation mark is never closed");
    if (row.cells.size() > width_)
      reject_row(
          list_name_, row,
          fmt::format("it has {} values where {} are expected; put quotation marks around one with a decimal comma",
                      row.cells.size(), width_));
    Chip chip{.file_name = std::string(row.cell(columns_[kLabel])), .line = row.line};
    if (!has_boxes()) {
      const uint32_t across = pixels(row, kAcross);
      chip.spot = {{angle(row, kLon), angle(row, kLat)}, across, has(kDown) ? pixels(row, kDown) : across};
      return chip;
    }
    const GroundBox box{angle(row, kWest), angle(row, kSouth), angle(row, kEast), angle(row, kNorth)};
    if (box.south > box.north) reject_row(list_name_, row, "south is above north");
    chip.box = box;
    return chip;
  }

 private:
  bool has(Column column) const { return columns_[column] != SIZE_MAX; }
  bool has_boxes() const { return has(kWest) && has(kSouth) && has(kEast) && has(kNorth); }

  double angle(const Row& row, Column column) const {
    const bool is_latitude = column == kLat || column == kSouth || column == kNorth;
    const std::string_view cell = row.cell(columns_[column]);
    const std::optional<double> value = parse_angle(cell, is_latitude ? "NS" : "EW");
    if (!value)
      reject_row(list_name_, row,
                 fmt::format("\"{}\" is not a {} in degrees", cell, is_latitude ? "latitude" : "longitude"));
    return *value;
  }

  uint32_t pixels(const Row& row, Column column) const {
    std::string cell(row.cell(columns_[column]));
    if (cell.empty()) return 0;
    if (cell.ends_with(".0") || cell.ends_with(",0")) cell.resize(cell.size() - 2);
    uint32_t value = 0;
    if (std::from_chars(cell.data(), cell.data() + cell.size(), value).ptr != cell.data() + cell.size() || value == 0)
      reject_row(list_name_, row, fmt::format("\"{}\" is not a whole number of pixels from 1 up", cell));
    return value;
  }

  size_t columns_[kColumns] = {};
  size_t width_;
  std::string_view list_name_;
};

}  // namespace

std::vector<Chip> read_place_list(std::string_view text, std::string_view list_name) {
  constexpr size_t kMostTitleRows = 10;
  for (const char separator : {';', '\t', '|', ',', ' '}) {
    const std::vector<Row> rows = split_rows(text, separator);
    for (size_t header = 0; header < std::min(rows.size(), kMostTitleRows); ++header) {
      const PlaceReader reader(rows[header], list_name);
      if (!reader.is_header()) continue;
      std::vector<Chip> chips;
      for (const Row& row : std::span(rows).subspan(header + 1)) {
        if (!row.cells[0].starts_with("# ") && row.cells != rows[header].cells) chips.push_back(reader.read(row));
      }
      if (chips.empty()) support::fail(j2k::ErrorKind::malformed, "{} lists no place below its header", list_name);
      return chips;
    }
  }
  return {};
}

}  // namespace nitf::formats
