#include "formats/geotiff/keys.hpp"

#include <algorithm>
#include <array>

#include "formats/tiff/libtiff.hpp"

namespace nitf::formats {
namespace {
// The directory starts with its version and its count. Each key is its number, a tag, a count, and a value or offset.
constexpr size_t kKeySize = 4;
}  // namespace

int GeoKeys::code(uint16_t key, int fallback) const {
  const auto found = codes.find(key);
  return found == codes.end() ? fallback : found->second;
}

GeoKeys unpack_keys(const GeoKeyTags& tags) {
  GeoKeys keys;
  for (size_t at = kKeySize; at + kKeySize <= tags.directory.size(); at += kKeySize) {
    const uint16_t key = tags.directory[at], tag = tags.directory[at + 1];
    const size_t count = tags.directory[at + 2], value = tags.directory[at + 3];
    if (tag == 0) keys.codes[key] = value;
    if (tag == kGeoDoubleParamsTag && count <= 7 && value + count <= tags.doubles.size())
      keys.numbers[key].assign(tags.doubles.data() + value, tags.doubles.data() + value + count);
    if (tag == kGeoAsciiParamsTag && value < tags.ascii.size() && keys.texts.size() < 16) {
      std::string& text = keys.texts[key] = tags.ascii.substr(value, count);
      if (text.ends_with('|')) text.pop_back();
    }
  }
  return keys;
}

GeoKeyTags pack_keys(const GeoKeys& keys) {
  GeoKeyTags tags;
  std::map<uint16_t, std::array<size_t, kKeySize - 1>> entries;
  for (const auto& [key, code] : keys.codes) entries[key] = {0, 1, code};
  for (const auto& [key, values] : keys.numbers) {
    entries[key] = {kGeoDoubleParamsTag, values.size(), tags.doubles.size()};
    tags.doubles.insert(tags.doubles.end(), values.begin(), values.end());
  }
  for (const auto& [key, text] : keys.texts) {
    entries[key] = {kGeoAsciiParamsTag, text.size() + 1, tags.ascii.size()};
    tags.ascii += text + '|';
  }
  if (entries.empty()) return tags;
  tags.directory = {1, 1, 0, static_cast<uint16_t>(entries.size())};
  for (const auto& [key, entry] : entries) {
    tags.directory.push_back(key);
    tags.directory.insert(tags.directory.end(), entry.begin(), entry.end());
  }
  return tags;
}

}  // namespace nitf::formats
