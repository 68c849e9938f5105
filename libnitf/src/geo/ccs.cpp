#include "geo/ccs.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "geo/support_data.hpp"
#include "header/mask_table.hpp"

namespace nitf::geo {
namespace {

constexpr uint64_t kMostRows = 99999999;

// What the segments of one image have in common.
std::string likeness(const Header& image) {
  std::string all = holds_jpeg2000(image) ? "J" : "-";
  for (const std::string_view name :
       {"NCOLS", "NBANDS", "XBANDS", "PVTYPE", "NBPP", "ABPP", "IREP", "ICAT", "IMAG", "IDATIM", "ISORCE", "LUTD1_1"}) {
    all.append(image.raw(name)).push_back('\0');
  }
  return all + security_marking(image);
}

// For each image segment, the one right below it. No segment is below two.
std::vector<std::optional<size_t>> segments_below(const File& file) {
  std::vector<std::optional<size_t>> below(file.images.size());
  if (below.size() < 2) return below;
  const std::vector<Placement> places = placements(file);
  std::multimap<std::pair<int64_t, int64_t>, size_t> unclaimed;  // By row and column.
  for (size_t i = 0; i < below.size(); ++i) unclaimed.insert({{places[i].at.row, places[i].at.column}, i});
  std::vector<std::string> likenesses(below.size());
  const auto likeness_of = [&](size_t i) -> const std::string& {
    if (likenesses[i].empty()) likenesses[i] = likeness(file.images[i].subheader);
    return likenesses[i];
  };
  for (size_t upper = 0; upper < below.size(); ++upper) {
    const Location at = places[upper].at;
    const auto [first, last] = unclaimed.equal_range({at.row + height_of(file.images[upper].subheader), at.column});
    const auto lower =
        std::find_if(first, last, [&](const auto& one) { return likeness_of(one.second) == likeness_of(upper); });
    if (lower == last) continue;
    below[upper] = lower->second;
    unclaimed.erase(lower);
  }
  return below;
}

}  // namespace

PlacingFields placing_fields(HeaderKind kind) {
  if (kind == HeaderKind::image) return {"IDLVL", "IALVL", "ILOC"};
  if (kind == HeaderKind::graphic) return {"SDLVL", "SALVL", "SLOC"};
  return {"LDLVL", "LALVL", "LLOC"};
}

std::vector<Placement> placements(const File& file) {
  std::vector<Placement> all;
  std::vector<int64_t> attachments;
  for (const HeaderKind kind : {HeaderKind::image, HeaderKind::graphic, HeaderKind::label}) {
    const PlacingFields names = placing_fields(kind);
    for (size_t index = 0; index < file.segments(kind).size(); ++index) {
      const Header& header = file.segments(kind)[index].subheader;
      all.push_back({kind, index, header.integer_or(names.level, 0), {}, header.location(names.location)});
      attachments.push_back(header.integer_or(names.attachment, 0));
    }
  }
  std::vector<size_t> order(all.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) { return all[a].level < all[b].level; });
  std::map<int64_t, size_t> placed;
  for (const size_t i : order) {
    const auto parent = placed.find(attachments[i]);
    if (attachments[i] != 0 && parent != placed.end()) {
      all[i].parent = parent->second;
      all[i].at.row += all[parent->second].at.row;
      all[i].at.column += all[parent->second].at.column;
    }
    placed.emplace(all[i].level, i);
  }
  return all;
}

Stacks::Stacks(const File& file) : stack_of_image_(file.images.size()) {
  const std::vector<std::optional<size_t>> below = segments_below(file);
  std::vector<bool> is_top(below.size(), true);
  for (const std::optional<size_t>& lower : below) {
    if (lower) is_top[*lower] = false;
  }
  for (size_t top = 0; top < below.size(); ++top) {
    if (!is_top[top]) continue;
    Stack stack;
    uint64_t row = 0;
    for (std::optional<size_t> index = top; index; index = below[*index]) {
      stack.push_back({*index, static_cast<uint32_t>(row), height_of(file.images[*index].subheader)});
      row += stack.back().height;
    }
    if (row <= kMostRows) {
      stacks_.push_back(std::move(stack));
    } else {  // No subheader could describe it.
      for (const StackMember& member : stack) stacks_.push_back({{member.index, 0, member.height}});
    }
  }
  for (size_t i = 0; i < stacks_.size(); ++i) {
    for (const StackMember& member : stacks_[i]) stack_of_image_[member.index] = i;
  }
}

bool shares_support_data(const Header& lower, const Header& top) {
  for (const std::string_view tag : {"ICHIPB", "RPC00B", "RPC00A"}) {
    const Tre *own = lower.find_tre(tag), *shared = top.find_tre(tag);
    if (own && (!shared || own->data != shared->data)) return false;
  }
  return true;
}

}  // namespace nitf::geo
