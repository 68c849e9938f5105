// How a subheader and its mask table say that an image's pixels are stored.
#pragma once

#include <string>
#include <vector>

#include "nitf/file.hpp"
#include "nitf/image.hpp"

namespace nitf::image {

/// Where the parts of vector-quantized data start.
struct QuantizedSections {
  uint64_t display_parameters = 0, compression_subheader = 0, lookup = 0;
  std::optional<uint64_t> blocks;
};

struct Storage {
  std::string name;  ///< Such as "image 2"; it opens every message.
  std::string ic, comrat, irep;
  char mode = 'B';
  uint32_t width = 0, height = 0, bands = 0;
  int stored_bits = 8;  ///< NBPP.
  int bits = 8;         ///< The depth of a sample as it comes out.
  bool is_signed = false;
  bool holds_classes = false;  ///< Samples are indexes or flags, which cannot be averaged.
  j2k::SampleType type = j2k::SampleType::u8;
  Blocking blocking;
  Mask mask;
  j2k::SourcePtr data;                  ///< The blocks: from IMDATOFF on, if there is a mask table.
  j2k::SourcePtr after_masks;           ///< The same, but with anything between the masks and IMDATOFF.
  std::vector<uint32_t> block_offsets;  ///< Empty without a block mask.
  j2k::Limits limits;
  std::optional<QuantizedSections> sections;  ///< From the location table of a CADRG or CIB frame, in `after_masks`.
  uint32_t palette_size = 0;                  ///< Of such a frame. The index after its last entry is transparent.

  /// With IMODE S each band has blocks of its own. They are numbered after those of the band before it.
  uint32_t bands_per_block() const { return mode == 'S' ? 1 : bands; }
  uint64_t blocks_per_band() const { return uint64_t{blocking.across} * blocking.down; }
  uint64_t block_count() const { return blocks_per_band() * (mode == 'S' ? bands : 1); }
  /// A row of blocks is decoded side by side.
  uint64_t blocks_at_once() const { return block_count() / blocking.down; }
  bool is_absent(uint64_t block) const { return block < mask.absent.size() && mask.absent[block]; }
  void set_unsigned(int depth) {
    stored_bits = bits = depth;
    is_signed = false;
    type = j2k::integer_type(depth, false);
  }
};

/// Fills in `name`, `ic`, `comrat`, `irep`, the mask and the data: all that a JPEG 2000 image needs.
Storage read_data_area(const Segment& segment, size_t index, const j2k::Limits& limits);
/// For a CADRG or CIB frame, adds what its location table says: where its sections lie, and their own mask.
void read_rpf_sections(const Segment& segment, const Header& file_header, Storage& storage);
/// Fills in the rest, and checks it against the limits.
void read_pixel_fields(const Header& subheader, Storage& storage, j2k::Warnings& warnings);

/// Up to `length` bytes from `offset`; fewer at the end of the data.
j2k::Bytes read_available(const Storage& storage, uint64_t offset, uint64_t length);

/// For the compressions that code one band at a time.
void require_one_band(const Storage& storage);

/// The extent of a block, given the starts that were found of the blocks in order. It is empty if it was not found.
j2k::ByteRange extent_between(const std::vector<uint64_t>& starts, uint64_t block, const Storage& storage);

/// Where the blocks of a masked image lie when only their starts are known: each runs to the next.
class MaskedExtents {
 public:
  explicit MaskedExtents(const Storage& storage);
  j2k::ByteRange operator[](uint64_t block) const;

 private:
  const Storage& storage_;
  std::vector<uint32_t> sorted_;
};

}  // namespace nitf::image
