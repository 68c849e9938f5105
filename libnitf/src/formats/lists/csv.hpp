#pragma once
// Tables as spreadsheets save them.

#include <string>
#include <string_view>
#include <vector>

namespace nitf::formats {

struct Row {
  size_t line = 0;
  std::vector<std::string> cells;
  bool open_quote = false;
  std::string_view cell(size_t index) const { return index < cells.size() ? std::string_view(cells[index]) : ""; }
};

/// RFC 4180 with any line ending. Blank rows are left out; a space as the separator stands for any run of them.
std::vector<Row> split_rows(std::string_view text, char separator);

/// "Width (px)" is "width".
std::string plain_title(std::string_view cell);

[[noreturn]] void reject_row(std::string_view list_name, const Row& row, std::string_view why);

}  // namespace nitf::formats
