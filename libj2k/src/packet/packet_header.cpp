#include "packet/packet_header.hpp"

#include <bit>

#include "packet/ht_segments.hpp"

namespace j2k {
namespace {

// Mb is at most 37 and a max-shift at most 255.
constexpr uint32_t kMostPlanes = 37 + 255, kMostPasses = 3 * kMostPlanes;
constexpr int kLongestLength = 32;

[[noreturn]] void reject(const char* why) { support::fail(ErrorKind::malformed, "a packet header {}", why); }

int floor_log2(uint32_t value) { return std::bit_width(value) - 1; }

std::vector<TagTree> make_trees(const PrecinctLayout& layout) {
  std::vector<TagTree> trees;
  trees.reserve(layout.blocks.size());
  for (const Area& band : layout.blocks) trees.emplace_back(band.width(), band.height());
  return trees;
}

uint32_t read_pass_count(HeaderBitReader& in) {  // Table B.4
  if (!in.bit()) return 1;
  if (!in.bit()) return 2;
  if (const uint32_t value = in.bits(2); value < 3) return 3 + value;
  if (const uint32_t value = in.bits(5); value < 31) return 6 + value;
  return 37 + in.bits(7);
}

void write_pass_count(HeaderBitWriter& out, uint32_t passes) {
  if (passes == 1) return out.bits(0, 1);
  if (passes == 2) return out.bits(0b10, 2);
  if (passes <= 5) return out.bits(0b1100 | (passes - 3), 4);
  if (passes <= 36) return out.bits(0b1111 << 5 | (passes - 6), 9);
  if (passes > 164)
    support::fail(ErrorKind::request, "a layer cannot hold {} passes of one code-block; use more layers", passes);
  out.bits(0x1FF << 7 | (passes - 37), 16);
}

// Calls `visit(band, x, y, index)` for each block of a precinct.
template <class Visitor>
void for_each_block(const PrecinctLayout& layout, Visitor visit) {
  uint32_t index = 0;
  for (size_t band = 0; band < layout.blocks.size(); ++band)
    for (uint32_t y = 0; y < layout.blocks[band].height(); ++y)
      for (uint32_t x = 0; x < layout.blocks[band].width(); ++x) visit(band, x, y, index++);
}

}  // namespace

uint64_t PacketHeaderReader::read(Cursor& cursor, std::vector<Contribution>& contributions) {
  const size_t first = contributions.size();
  HeaderBitReader in(cursor);
  if (in.bit()) {
    if (inclusion_.empty()) {
      missing_planes_ = inclusion_ = make_trees(layout_);
      blocks_.resize(layout_.block_count());
    }
    uint32_t first_block = 0;
    for (size_t band = 0; band < layout_.blocks.size(); first_block += layout_.blocks[band++].size())
      read_band(in, band, first_block, contributions);
  }
  in.finish();
  ++layers_read_;
  uint64_t length = 0;
  for (size_t index = first; index < contributions.size(); ++index) length += contributions[index].length;
  return length;
}

void PacketHeaderReader::read_band(HeaderBitReader& in, size_t band, uint32_t first_block,
                                   std::vector<Contribution>& contributions) {
  const uint32_t width = layout_.blocks[band].width(), height = layout_.blocks[band].height();
  for (uint32_t y = 0; y < height; ++y) {
    for (uint32_t x = 0; x < width; ++x) {
      const uint32_t index = first_block + y * width + x;
      BlockHistory& block = blocks_[index];
      if (block.passes > 0) {
        if (!in.bit()) continue;
      } else {
        const TagTree::Answer first_layer = inclusion_[band].read(in, x, y, layers_read_ + 1);
        if (first_layer.value == TagTree::kUnknown) {
          x = first_layer.next_x - 1;
          continue;
        }
        block.missing_planes = missing_planes_[band].read(in, x, y, kMostPlanes + 1).value;
        if (block.missing_planes == TagTree::kUnknown) reject("gives too many missing bit-planes");
      }
      read_lengths(in, index, contributions);
    }
  }
}

void PacketHeaderReader::read_lengths(HeaderBitReader& in, uint32_t index, std::vector<Contribution>& contributions) {
  BlockHistory& block = blocks_[index];
  const uint32_t end = block.passes + read_pass_count(in);
  if (end > kMostPasses) reject("gives a code-block too many passes");
  while (in.bit())
    if (++block.lblock > kLongestLength) reject("gives a length of more than 32 bits");

  if (layout_.block_style & style::kHighThroughput)
    return read_ht_lengths(in, layout_.block_style, index, end, block, contributions);

  const bool one_segment = !(layout_.block_style & (style::kBypass | style::kTerminateAll));
  while (block.passes < end) {  // B.10.7
    uint32_t last = one_segment ? end - 1 : block.passes;
    while (last + 1 < end && !ends_segment(layout_.block_style, last)) ++last;
    const uint16_t passes = last + 1 - block.passes;
    const uint64_t length = in.bits(block.lblock + floor_log2(passes));
    if (length > INT32_MAX) reject("gives an impossible length");
    contributions.push_back({index, uint32_t(length), passes});
    block.passes += passes;
  }
}

PacketHeaderWriter::PacketHeaderWriter(PrecinctLayout layout, std::span<const uint16_t> missing_planes)
    : layout_(std::move(layout)),
      inclusion_(make_trees(layout_)),
      missing_planes_(inclusion_),
      blocks_(missing_planes.size()) {
  for_each_block(layout_, [&](size_t band, uint32_t x, uint32_t y, uint32_t index) {
    missing_planes_[band].set(x, y, missing_planes[index]);
  });
}

void PacketHeaderWriter::write(std::span<const Contribution> contributions, Bytes& out) {
  const uint32_t layer = layers_written_++;
  HeaderBitWriter bits(out);
  bits.bit(!contributions.empty());
  if (contributions.empty()) return bits.finish();

  size_t next = 0;
  const auto take = [&](uint32_t index) {
    const size_t first = next;
    while (next < contributions.size() && contributions[next].block == index) ++next;
    return contributions.subspan(first, next - first);
  };
  for_each_block(layout_, [&](size_t band, uint32_t x, uint32_t y, uint32_t index) {
    if (!take(index).empty() && blocks_[index].passes == 0) inclusion_[band].set(x, y, layer);
  });
  next = 0;
  for_each_block(layout_, [&](size_t band, uint32_t x, uint32_t y, uint32_t index) {
    const auto of_block = take(index);
    if (blocks_[index].passes > 0) {
      bits.bit(!of_block.empty());
    } else {
      inclusion_[band].write(bits, x, y, layer + 1);
      if (!of_block.empty()) missing_planes_[band].write(bits, x, y, TagTree::kUnknown);
    }
    if (!of_block.empty()) write_lengths(bits, of_block);
  });
  bits.finish();
}

void PacketHeaderWriter::write_lengths(HeaderBitWriter& out, std::span<const Contribution> of_block) {
  BlockHistory& block = blocks_[of_block[0].block];
  int passes = 0, lblock = block.lblock;
  for (const Contribution& part : of_block) {
    passes += part.passes;
    lblock = std::max(lblock, int(std::bit_width(part.length)) - floor_log2(part.passes));
  }
  // Under a mixed style, an HT block's first length is told by a grown Lblock and a leading 0 (T.814 A.4).
  const Contribution& first = of_block[0];
  if ((layout_.block_style & style::kMixed) && block.coder == BlockHistory::Coder::high_throughput &&
      first.length > 0) {
    lblock = std::max({lblock, 4, int(std::bit_width(first.length)) - floor_log2(first.passes) + 1});
    block.coder = BlockHistory::Coder::unknown;  // it has been told
  }
  write_pass_count(out, passes);
  const int growth = lblock - block.lblock;
  out.bits(((uint64_t{1} << growth) - 1) << 1, growth + 1);
  for (const Contribution& part : of_block) out.bits(part.length, lblock + floor_log2(part.passes));
  block.passes += passes;
  block.lblock = lblock;
}

}  // namespace j2k
