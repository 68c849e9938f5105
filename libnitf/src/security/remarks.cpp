#include "security/remarks.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "header/field_value.hpp"
#include "support/text.hpp"

namespace nitf::security {
namespace {

constexpr std::string_view kFileLabel = "File: ";

/// False if the line is no sentence. Version 1.0.0 listed the segments of a composition, each after "Segment: ".
bool read_sentence(std::string_view line, Marking& image, Marking& file) {
  const size_t start = std::min({line.find("Image: "), line.find("Segment: "), line.find(kFileLabel)});
  const size_t file_start = line.rfind(kFileLabel);
  if (file_start == std::string_view::npos || !line.ends_with('.')) return false;
  std::string_view of_file = line.substr(file_start + kFileLabel.size());
  of_file.remove_suffix(1);
  const std::optional<Marking> file_marking = Marking::parse(of_file);
  if (!file_marking) return false;
  // Someone may have put a banner before it.
  const Marking banner = Marking::parse(line.substr(0, start)).value_or(Marking());
  file = file.merged(*file_marking).merged(banner);
  if (start == file_start) return true;

  std::string_view of_segments = line.substr(start, file_start - start);
  of_segments.remove_prefix(of_segments.find(' ') + 1);
  if (of_segments.ends_with(". ")) of_segments.remove_suffix(2);
  for (const std::string_view part : support::split(of_segments, ". Segment: "))
    image = image.merged(Marking::parse(part).value_or(Marking()));
  return true;
}

void read_line(std::string_view line, Marking& image, Marking& file) {
  if (read_sentence(line, image, file)) return;
  const std::optional<Marking> marking = Marking::parse(line);
  if (!marking) return;
  // The names of its fields tell which header it came from.
  const bool names_image = line.find("; IS") != std::string_view::npos;
  const bool names_file = line.find("; FS") != std::string_view::npos;
  if (names_file || !names_image) file = file.merged(*marking);
  if (names_image || !names_file) image = image.merged(*marking);
}

}  // namespace

std::string sentence(const Marking& image, const Marking& file) {
  if (!image.restricts() && !file.restricts()) return {};
  std::string text = fmt::format("Image: {}. File: {}.", image.to_string(), file.to_string());
  std::replace_if(text.begin(), text.end(), support::is_control, ' ');
  return text;
}

void read_remark(std::string_view remark, Marking& image, Marking& file) {
  std::string text = to_utf8(remark);
  std::ranges::replace_if(
      text, [](char c) { return c != '\n' && support::is_control(c); }, ' ');
  for (const std::string_view line : support::split(text, '\n')) {
    // What the fields already say exactly is not read again from prose, where odd values could be cut otherwise.
    if (trim(support::trim(line)) != sentence(image, file)) read_line(trim(support::trim(line)), image, file);
  }
}

}  // namespace nitf::security
