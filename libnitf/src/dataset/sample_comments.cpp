#include "dataset/sample_comments.hpp"

#include <algorithm>

#include "header/tables.hpp"
#include "support/fail.hpp"
#include "support/text.hpp"

namespace nitf::dataset {
namespace {

constexpr std::string_view kLead = "nitfkit: ";

std::string comment_field(int64_t number) { return fmt::format("ICOM{}", number); }

std::string comment_of(std::string_view name, std::span<const std::string> values) {
  const bool alike = std::ranges::count(values, values[0]) == std::ssize(values);
  std::string text = fmt::format("{}{}=", kLead, name);
  for (const std::string& value : values.first(alike ? 1 : values.size())) text += value + ',';
  text.pop_back();
  return text;
}

bool add_comment(Header& subheader, const std::string& text) {
  constexpr size_t kWidth = 80, kMostComments = 9;
  const int64_t count = subheader.integer_or("NICOM", 0);
  if (count == kMostComments || text.size() > kWidth || !std::ranges::all_of(text, support::is_printable)) return false;
  subheader.set("NICOM", count + 1);
  subheader.set(comment_field(count + 1), text);
  return true;
}

}  // namespace

std::vector<std::string> own_comments(const Header& subheader) {
  std::vector<std::string> found;
  for (int64_t number = 1; number <= subheader.integer_or("NICOM", 0); ++number) {
    const std::string text = subheader.text(comment_field(number));
    if (text.starts_with(kLead) && text.find('=') != std::string::npos) found.push_back(text.substr(kLead.size()));
  }
  return found;
}

formats::Items read_sample_comments(const Header& subheader) {
  formats::Items items;
  const auto bands = static_cast<size_t>(subheader.band_count());
  for (const std::string& comment : own_comments(subheader)) {
    const std::string name = comment.substr(0, comment.find('='));
    const auto values = support::split(std::string_view(comment).substr(name.size() + 1), ',');
    if (!is_one_of(name, "NODATA|SCALE|OFFSET|UNITTYPE") || (values.size() != 1 && values.size() != bands)) continue;
    for (size_t band = 0; band < bands; ++band)
      items.push_back({name, std::string(values[band % values.size()]), band});
  }
  return items;
}

bool write_no_data_comment(Header& subheader, double value) {
  return add_comment(subheader, fmt::format("{}NODATA={}", kLead, value));
}

bool write_scale_comments(Header& subheader, std::span<const Band> bands) {
  std::vector<std::string> scales, offsets, units;
  for (const Band& band : bands) {
    scales.push_back(fmt::format("{}", band.scale));
    offsets.push_back(fmt::format("{}", band.offset));
    units.push_back(band.unit);
    if (band.unit.find(',') != std::string::npos) return false;
  }
  Header changed = subheader;
  const auto add = [&](std::string_view name, std::span<const std::string> values, std::string_view usual) {
    return std::ranges::count(values, usual) == std::ssize(values) || add_comment(changed, comment_of(name, values));
  };
  if (!add("SCALE", scales, "1") || !add("OFFSET", offsets, "0") || !add("UNITTYPE", units, "")) return false;
  subheader = changed;
  return true;
}

void select_comment_bands(Header& subheader, std::span<const uint32_t> bands) {
  for (int64_t number = 1; number <= subheader.integer_or("NICOM", 0); ++number) {
    const std::string text = subheader.text(comment_field(number));
    const size_t equals = text.find('=');
    if (!text.starts_with(kLead) || equals == std::string::npos) continue;
    const auto values = support::split(std::string_view(text).substr(equals + 1), ',');
    if (std::ssize(values) != subheader.band_count()) continue;
    std::vector<std::string> kept;
    for (const uint32_t band : bands) kept.emplace_back(values[band]);
    subheader.set(comment_field(number), comment_of(text.substr(kLead.size(), equals - kLead.size()), kept));
  }
}

}  // namespace nitf::dataset
