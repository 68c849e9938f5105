#include "formats/lists/csv.hpp"

#include <cctype>

#include "formats/lists/text_file.hpp"
#include "support/ascii.hpp"
#include "support/fail.hpp"

namespace nitf::formats {

std::vector<Row> split_rows(std::string_view text, char separator) {
  std::vector<Row> rows;
  Row row{1};
  std::string cell;
  size_t line = 1;
  bool quoted = false;
  for (size_t i = 0; i <= text.size(); ++i) {
    const bool last = i == text.size();
    const char letter = last ? '\n' : text[i], next = i + 1 < text.size() ? text[i + 1] : '\0';
    if (letter == '\r' && next == '\n') continue;
    const bool ends_line = letter == '\n' || letter == '\r';
    line += ends_line;
    if (letter == '"' && quoted && next == '"') {
      cell += text[++i];
    } else if (letter == '"' && (quoted || trim(cell).empty() || cell == "=")) {
      if (!quoted) cell.clear();
      quoted = !quoted;
    } else if ((quoted && !last) || (letter != separator && !ends_line)) {
      cell += letter;
    } else {
      if (separator != ' ' || !cell.empty()) row.cells.emplace_back(trim(cell));
      cell.clear();
      if (!ends_line) continue;
      row.open_quote = quoted;
      while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
      if (!row.cells.empty()) rows.push_back(std::move(row));
      row = Row{line};
    }
  }
  return rows;
}

std::string plain_title(std::string_view cell) {
  std::string title;
  for (const char letter : support::to_lower(cell.substr(0, cell.find_first_of("([")))) {
    if (std::isalnum(static_cast<unsigned char>(letter))) title += letter;
  }
  for (const std::string_view unit : {"pixels", "px"}) {
    if (title.ends_with(unit)) title.resize(title.size() - unit.size());
  }
  return title;
}

void reject_row(std::string_view list_name, const Row& row, std::string_view why) {
  support::fail(j2k::ErrorKind::malformed, "{}, line {}: {}", list_name, row.line, why);
}

}  // namespace nitf::formats
