// Packet headers (T.800 B.10). A precinct's headers depend on one another, so each class goes through its layers in
// order.
#pragma once

#include <span>
#include <vector>

#include "layout/tile_layout.hpp"
#include "packet/tag_tree.hpp"

namespace j2k {

/// What a packet holds of one codeword segment of one code-block. A packet's body is its contributions in order.
struct Contribution {
  uint32_t block = 0;  ///< In the precinct's numbering.
  uint32_t length = 0;
  uint16_t passes = 0;
  bool operator==(const Contribution&) const = default;
};

/// What the headers so far have said of a code-block.
struct BlockHistory {
  enum class Coder : uint8_t { unknown, high_throughput, classic };
  uint16_t passes = 0;
  uint16_t missing_planes = 0;
  uint8_t lblock = 3;
  Coder coder = Coder::unknown;  ///< Kept only under a high-throughput style.
};

class PacketHeaderReader {
 public:
  explicit PacketHeaderReader(PrecinctLayout layout) : layout_(std::move(layout)) {}

  /// Reads the next layer's header, without SOP or EPH, appends its contributions and returns the body's length.
  /// Throws `truncated` or `malformed`, after which no later layer can be read.
  uint64_t read(Cursor& cursor, std::vector<Contribution>& contributions);
  /// Of a block that has contributed.
  const BlockHistory& block(uint32_t index) const { return blocks_[index]; }
  const PrecinctLayout& layout() const { return layout_; }

 private:
  void read_band(HeaderBitReader& in, size_t band, uint32_t first_block, std::vector<Contribution>& contributions);
  void read_lengths(HeaderBitReader& in, uint32_t index, std::vector<Contribution>& contributions);

  PrecinctLayout layout_;
  uint32_t layers_read_ = 0;
  std::vector<TagTree> inclusion_, missing_planes_;  // made at the first packet that is not empty
  std::vector<BlockHistory> blocks_;
};

/// Copy it to try a layer out.
class PacketHeaderWriter {
 public:
  /// `missing_planes` has an entry for each block. A large one for a block that never contributes saves header bits.
  PacketHeaderWriter(PrecinctLayout layout, std::span<const uint16_t> missing_planes);

  /// Under a mixed style, a block is classic unless this says otherwise before its first contribution.
  void mark_high_throughput(uint32_t block) { blocks_[block].coder = BlockHistory::Coder::high_throughput; }
  /// Appends the next layer's header, without SOP or EPH. `contributions` are by block, one for each codeword segment.
  void write(std::span<const Contribution> contributions, Bytes& out);

 private:
  void write_lengths(HeaderBitWriter& out, std::span<const Contribution> of_block);

  PrecinctLayout layout_;
  uint32_t layers_written_ = 0;
  std::vector<TagTree> inclusion_, missing_planes_;
  std::vector<BlockHistory> blocks_;
};

}  // namespace j2k
