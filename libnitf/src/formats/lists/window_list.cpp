#include "formats/lists/window_list.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <map>
#include <optional>
#include <span>

#include "formats/lists/csv.hpp"
#include "formats/lists/text_file.hpp"
#include "header/tables.hpp"
#include "support/fail.hpp"
#include "support/text.hpp"

namespace nitf::formats {
namespace {

constexpr size_t kHeight = 3, kName = 4, kAbsent = SIZE_MAX;
using Columns = std::array<size_t, 5>;
constexpr std::array<std::string_view, 5> kTitles{"x", "y", "width", "height", "name"};
constexpr std::array<std::string_view, 5> kOtherTitles{" left col column xoff xoffset coloff x0 xmin ",
                                                       " top row yoff yoffset rowoff y0 ymin ", " w xsize cols ncols ",
                                                       " h ysize rows nrows ", " filename file chipname chip id "};

std::optional<Columns> as_header(const Row& row) {
  std::vector<std::string> titles(row.cells.size());
  std::transform(row.cells.begin(), row.cells.end(), titles.begin(), plain_title);
  Columns columns;
  for (size_t field = 0; field < columns.size(); ++field) {
    auto found = std::find(titles.begin(), titles.end(), kTitles[field]);
    for (const std::string_view other : support::split(kOtherTitles[field], ' ')) {
      if (found == titles.end() && !other.empty()) found = std::find(titles.begin(), titles.end(), other);
    }
    columns[field] = found == titles.end() ? kAbsent : found - titles.begin();
    if (columns[field] == kAbsent && field != kName) return std::nullopt;
  }
  return columns;
}

bool looks_numeric(std::string_view cell) {
  return cell.find_first_of("0123456789") <= 1 &&
         cell.find_first_not_of("0123456789+-.,eE' \xC2\xA0\xE2\x80\xAF") == std::string_view::npos;
}

size_t count_numbers(const Row& row) { return std::count_if(row.cells.begin(), row.cells.end(), looks_numeric); }

// Five numbers a row, the first of which counts up from 0 or 1.
bool starts_with_serial_numbers(std::span<const Row> rows) {
  const size_t start = !rows.empty() && rows[0].cell(0) == "1";
  for (size_t index = 0; index < rows.size(); ++index)
    if (count_numbers(rows[index]) != 5 || rows[index].cell(0) != std::to_string(start + index)) return false;
  return rows.size() > 1;
}

// As a spreadsheet writes them: #N/A, #REF!, #NAME?.
bool is_error_value(std::string_view cell) {
  return cell == "#N/A" || (cell.find(' ') == std::string_view::npos && (cell.ends_with('!') || cell.ends_with('?')));
}

// The separator that gives the most rows of four numbers.
char find_separator(std::string_view text) {
  char best = ',';
  size_t most = 0;
  for (const char separator : {';', '\t', '|', ',', ' '}) {
    size_t score = 0;
    for (const Row& row : split_rows(text.substr(0, 1 << 16), separator)) {
      if (count_numbers(row) >= 4) ++score;
      if (separator != ' ' && as_header(row)) return separator;
    }
    if (score > most) best = separator;
    most = std::max(most, score);
  }
  return best;
}

class ListReader {
 public:
  ListReader(std::string_view text, std::string_view name)
      : name_(name), separator_(find_separator(text)), rows_(split_rows(text, separator_)) {}

  std::vector<Chip> read() {
    std::vector<Chip> chips;
    for (size_t i = find_columns(); i < rows_.size(); ++i) {
      const Row& row = rows_[i];
      if (row.open_quote) reject(row, "a quotation mark is never closed");
      if (is_remark(row)) continue;
      if (row.cells.size() > width_) {
        reject(row, fmt::format(
                        "it has {} values where {} are expected; put quotation marks around one that holds a separator",
                        row.cells.size(), width_));
      }
      chips.push_back({{number(row, 0), number(row, 1), number(row, 2), number(row, kHeight)},
                       std::string(row.cell(columns_[kName])),
                       row.line});
    }
    if (chips.empty())
      support::fail(j2k::ErrorKind::malformed, "{} lists no window; each row needs x, y, width and height", name_);

    return chips;
  }

 private:
  [[noreturn]] void reject(const Row& row, std::string_view why) const { reject_row(name_, row, why); }

  // A comment, the header again, or a row of units. "#N/A" where a number belongs is none of them.
  bool is_remark(const Row& row) const {
    // In a column of names or of other labels, "#1" is a label.
    const bool starts_with_number = std::find(columns_.begin(), &columns_[kName], 0) != &columns_[kName];
    if (count_numbers(row) >= 3)
      return row.cells[0].starts_with('#') && starts_with_number && looks_numeric(trim(row.cell(0).substr(1)));
    const auto is_unit = [](const std::string& cell) {
      return plain_title(cell).empty() || plain_title(cell) == "pixel";
    };
    return (row.cells[0].starts_with('#') && !is_error_value(row.cells[0])) || as_header(row) == columns_ ||
           std::all_of(row.cells.begin(), row.cells.end(), is_unit);
  }

  // Returns the first row of data. Titles above the header, or above data that has none, are passed over.
  size_t find_columns() {
    for (size_t index = 0; index < rows_.size() && count_numbers(rows_[index]) < 4; ++index) {
      const Row& row = rows_[index];
      const auto header = as_header(row);
      if (!header) continue;
      for (const size_t column : *header) {
        const auto same = [&](const std::string& cell) { return plain_title(cell) == plain_title(row.cell(column)); };
        if (column != kAbsent && std::count_if(row.cells.begin(), row.cells.end(), same) > 1) {
          reject(row, fmt::format("two columns are called \"{}\"", row.cell(column)));
        }
      }
      columns_ = *header;
      width_ = row.cells.size();
      return index + 1;
    }
    size_t first = 0;
    while (first < rows_.size() && count_numbers(rows_[first]) < 3) ++first;
    for (size_t i = 0; i < first && first < rows_.size(); ++i) {
      const Row& row = rows_[i];
      if (row.cells[0].starts_with('#') || (row.cells.size() < 4 && count_numbers(row) < 2)) continue;
      reject(row, "it is neither a window nor a header with the columns x, y, width and height");
    }
    if (first < rows_.size() && !looks_numeric(rows_[first].cells[0]) && looks_numeric(rows_[first].cell(4)))
      columns_ = {1, 2, 3, 4, 0};
    if (starts_with_serial_numbers(std::span(rows_).subspan(first)))
      reject(rows_[first],
             "the first column may be x or may number the rows; add a header such as id,x,y,width,height");
    return first;
  }

  uint32_t number(const Row& row, size_t field) const {
    const std::string_view cell = row.cell(columns_[field]);
    std::string digits(cell.substr(cell.starts_with('+') ? 1 : 0));
    std::erase_if(digits, [](char letter) {
      return std::string_view("' \xC2\xA0\xE2\x80\xAF").find(letter) != std::string_view::npos;
    });
    const size_t mark = digits.find_first_of(".,"), last_mark = digits.find_last_of(".,");
    const bool grouped = mark >= 1 && mark <= 3 && digits[0] != '0' &&
                         std::min(digits.find_first_of(".,", mark + 1), digits.size()) == mark + 4;
    if (grouped && (mark != last_mark || (separator_ == ',' && digits[mark] == ','))) {
      std::erase(digits, char{digits[mark]});
    } else if (grouped && separator_ != ',') {
      reject(row, fmt::format("{} is \"{}\", which may have decimals or thousands; write it with digits only",
                              kTitles[field], cell));
    }
    std::replace(digits.begin(), digits.end(), ',', '.');
    double value = -1;
    const char* end = digits.data() + digits.size();
    const int least = field < 2 ? 0 : 1;
    if (std::from_chars(digits.data(), end, value).ptr != end || !(value >= least && value <= UINT32_MAX) ||
        std::abs(value - std::round(value)) > 1e-6) {
      reject(row, fmt::format("{} is \"{}\", not a whole number of pixels from {} up", kTitles[field], cell, least));
    }
    return static_cast<uint32_t>(std::round(value));
  }

  std::string_view name_;
  char separator_;
  std::vector<Row> rows_;
  Columns columns_{0, 1, 2, 3, 4};
  size_t width_ = 5;
};

constexpr std::string_view kSameKind[] = {".j2k|.j2c|.jpc", ".ntf|.nitf|.nsf", ".tif|.tiff", ".jpg|.jpeg"};

void name_files(std::vector<Chip>& chips, std::string_view list_name, std::string_view extension) {
  const size_t digits = std::max<size_t>(4, std::to_string(chips.size()).size());
  std::map<std::u32string, size_t> lines;
  for (size_t i = 0; i < chips.size(); ++i) {
    std::string& name = chips[i].file_name;
    const Row row{chips[i].line};
    if (name.empty()) name = fmt::format("chip_{:0{}}", i + 1, digits);
    const auto unsafe = [](char letter) {
      return letter == '/' || letter == '\\' || std::iscntrl(static_cast<unsigned char>(letter));
    };
    if (std::any_of(name.begin(), name.end(), unsafe) || name == "." || name == ".." || name.size() > 200) {
      reject_row(
          list_name, row,
          fmt::format("the name \"{}\" is not a plain file name of up to 200 bytes; chips stay in the output folder",
                      name));
    }
    if (!is_utf8(name))
      reject_row(list_name, row,
                 fmt::format("the name \"{}\" is in an unknown code page; save the list as UTF-8", name));
    const std::string own = support::extension_of(name);
    const bool named = own == extension || std::ranges::any_of(kSameKind, [&](std::string_view kind) {
                         return is_one_of(own, kind) && is_one_of(extension, kind);
                       });
    if (!named) name += extension;
    const auto earlier = lines.emplace(without_case(name), row.line);
    if (!earlier.second)
      reject_row(list_name, row,
                 fmt::format("\"{}\" is also the name of the chip on line {}", name, earlier.first->second));
  }
}

}  // namespace

std::vector<Chip> read_window_list(const j2k::Bytes& bytes, std::string_view list_name, std::string_view extension) {
  const std::string text = decode_text(bytes, list_name);
  // A list that has pixels as well as places is cut by its pixels.
  const auto has_pixel_header = [&](char separator) {
    return std::ranges::any_of(split_rows(text.substr(0, 1 << 16), separator),
                               [](const Row& row) { return as_header(row).has_value(); });
  };
  std::vector<Chip> chips;
  if (!has_pixel_header(find_separator(text))) chips = read_place_list(text, list_name);
  if (chips.empty()) chips = ListReader(text, list_name).read();
  name_files(chips, list_name, extension);
  return chips;
}

}  // namespace nitf::formats
