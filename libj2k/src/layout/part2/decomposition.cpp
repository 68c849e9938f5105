#include "layout/part2/decomposition.hpp"

#include "support/fail.hpp"
#include "syntax/part2/fields.hpp"

namespace j2k::part2 {
namespace {

enum SplitCode : uint8_t { kNoSplit, kBothWays, kHorizontalSplit, kVerticalSplit };  // Tables F.3 and F.4
constexpr std::string_view kSplitLetters = "-BHV";

// A count, then elements of two bits.
Bytes read_elements(SegmentReader& reader, std::string_view count_field, std::string_view field) {
  Bytes elements(reader.read(count_field, 1));
  for (size_t index = 0, byte = 0; index < elements.size(); ++index) {
    if (index % 4 == 0) byte = reader.read(field, 1);
    elements[index] = byte >> (6 - 2 * (index % 4)) & 3;
  }
  return elements;
}

void put_elements(Bytes& body, std::span<const uint8_t> elements) {
  body.push_back(uint8_t(elements.size()));
  for (size_t index = 0; index < elements.size(); ++index) {
    if (index % 4 == 0) body.push_back(0);
    body.back() |= elements[index] << (6 - 2 * (index % 4));
  }
}

// The last element holds for all later levels. An empty string is all ones (F.2.5).
uint8_t element_for(const Bytes& elements, int level) {
  return elements.empty() ? 1 : elements[std::min<size_t>(level, elements.size()) - 1];
}

Splits read_dfs(const MainHeader& main, uint8_t index) {
  for (const MarkerSegment& segment : main.others) {
    SegmentReader reader(segment);
    if (segment.code != marker::DFS || reader.read("Sdfs", 2) != index) continue;
    const Bytes elements = read_elements(reader, "Idfs", "Ddfs");
    Splits splits;
    for (int level = 1; level <= kMaxLevels; ++level) {
      const uint8_t code = element_for(elements, level);
      if (code == kNoSplit)
        support::fail(ErrorKind::unsupported,
                      "DFS has a level that is not split, an arbitrary decomposition not defined");
      splits.keeps_y |= uint64_t{code == kHorizontalSplit} << (level - 1);
      splits.keeps_x |= uint64_t{code == kVerticalSplit} << (level - 1);
    }
    return splits;
  }
  support::fail(ErrorKind::malformed, "COC names DFS marker {}, which is not there", index);
}

// The results of one split, from the highest to the lowest.
std::vector<Branch> branches_of(bool split_x, bool split_y) {
  std::vector<Branch> branches;
  for (int high_y = split_y; high_y >= 0; --high_y)
    for (int high_x = split_x; high_x >= 0; --high_x) branches.push_back({split_x, split_y, high_x > 0, high_y > 0});
  return branches;
}

std::vector<Branch> branches_of(uint8_t code) { return branches_of(code != kVerticalSplit, code != kHorizontalSplit); }

std::vector<Branch> high_branches(const Splits& splits, int level) {
  std::vector<Branch> branches = branches_of(splits.splits_x(level), splits.splits_y(level));
  branches.pop_back();
  return branches;
}

// DSads goes depth first from each level's highest subband, as the example of Table F.5 shows. That is the reverse of
// packet order (F.2.4).
class AdsReader {
 public:
  explicit AdsReader(const MarkerSegment& segment) : offset_(segment.offset) {
    SegmentReader reader(segment);
    reader.read("Sads", 1);
    depths_ = read_elements(reader, "IOads", "DOads");
    structure_ = read_elements(reader, "ISads", "DSads");
    if (std::count(depths_.begin(), depths_.end(), 0)) reader.reject("DOads gives a level no sub-level");
  }

  /// Levels are asked for in order.
  std::vector<SubbandPath> subbands_of(const Splits& splits, int level) {
    std::vector<SubbandPath> subbands;
    for (const Branch& branch : high_branches(splits, level))
      descend({branch}, 1, element_for(depths_, level), subbands);
    std::reverse(subbands.begin(), subbands.end());
    return subbands;
  }

 private:
  void descend(SubbandPath path, size_t depth, size_t deepest, std::vector<SubbandPath>& subbands) {
    const uint8_t code = depth < deepest ? next_code() : uint8_t{kNoSplit};
    if (code == kNoSplit) return subbands.push_back(path);
    for (const Branch& branch : branches_of(code)) {
      path[depth] = branch;
      descend(path, depth + 1, deepest, subbands);
    }
  }

  // Only Figure F.13 says how the string goes on past its end. That cannot matter if its elements are all alike.
  uint8_t next_code() {
    if (next_ < structure_.size()) return structure_[next_++];
    if (std::adjacent_find(structure_.begin(), structure_.end(), std::not_equal_to()) != structure_.end()) {
      support::fail(ErrorKind::unsupported,
                    "ADS marker at byte {}: an arbitrary decomposition whose DSads ends before its subbands do is "
                    "not supported",
                    offset_);
    }
    return element_for(structure_, 1);
  }

  uint64_t offset_;
  Bytes depths_, structure_;
  size_t next_ = 0;
};

const MarkerSegment& find_ads(const TileCoding& coding, uint8_t index) {
  for (const HeaderSegments* header : {&coding.tile(), static_cast<const HeaderSegments*>(&coding.main())})
    for (const MarkerSegment& segment : header->others)
      if (segment.code == marker::ADS && !segment.body.empty() && segment.body[0] == index) return segment;
  support::fail(ErrorKind::malformed, "a tile's COD or COC names ADS marker {}, which is not there", index);
}

Bytes codes_of(std::string_view letters) {
  Bytes codes;
  for (const char letter : letters) codes.push_back(uint8_t(kSplitLetters.find(letter)));
  return codes;
}

// For each entry of the list, the codes of its one or two further splits, or none.
std::vector<Bytes> parse_sub_splits(std::string_view list) {
  std::vector<Bytes> entries;
  for (size_t start = 0, end = 0; start <= list.size(); start = end + 1) {
    end = std::min(list.find(',', start), list.size());
    const std::string_view entry = list.substr(start, end - start);
    if (entry != "-" && (entry.empty() || entry.size() > 2 || entry.find_first_not_of("BHV") != entry.npos)) {
      support::fail(ErrorKind::request,
                    "the sub-splits are '{}'; for each level give one or two of B, H and V, or -, with commas between",
                    list);
    }
    entries.push_back(entry == "-" ? Bytes() : codes_of(entry));
  }
  return entries;
}

}  // namespace

Splits splits_of(const TileCoding& coding, uint32_t component) {
  const uint8_t dfs = TileCoding(coding.main()).style(component).dfs;  // it holds for all tiles
  Splits splits = dfs ? read_dfs(coding.main(), dfs) : Splits{};
  if (const ComponentStyle& style = coding.style(component); style.ads) {
    AdsReader reader(find_ads(coding, style.ads));
    for (int level = 1; level <= style.levels; ++level) splits.subbands.push_back(reader.subbands_of(splits, level));
  }
  return splits;
}

MarkerSegment write_dfs(uint8_t index, std::string_view letters) {
  if (letters.size() > kMaxLevels || letters.find_first_not_of("BHV") != std::string_view::npos)
    support::fail(ErrorKind::request, "the splits are '{}'; give B, H or V for each of up to 32 levels", letters);
  Bytes body = {0, index};
  put_elements(body, codes_of(letters));
  return {marker::DFS, body};
}

MarkerSegment write_ads(uint8_t index, std::span<const uint8_t> depths, std::span<const uint8_t> structure) {
  if (structure.size() > UINT8_MAX) {
    support::fail(ErrorKind::request, "the sub-splits take {} elements, and ADS holds 255; end them with -",
                  structure.size());
  }
  Bytes body = {index};
  put_elements(body, depths);
  put_elements(body, structure);
  return {marker::ADS, body};
}

MarkerSegment write_ads(uint8_t index, std::string_view sub_splits, const Splits& splits, int levels) {
  const std::vector<Bytes> entries = parse_sub_splits(sub_splits);
  Bytes depths, structure;
  for (int level = 1; level <= levels; ++level) {
    const Bytes& codes = entries[std::min<size_t>(level, entries.size()) - 1];
    depths.push_back(uint8_t(1 + codes.size()));
    for (size_t bands = codes.empty() ? 0 : high_branches(splits, level).size(); bands > 0; --bands) {
      structure.push_back(codes[0]);
      if (codes.size() > 1) structure.insert(structure.end(), branches_of(codes[0]).size(), codes[1]);
    }
  }
  return write_ads(index, depths, structure);
}

}  // namespace j2k::part2
