// IC = C4 and M4 (MIL-STD-188-199; CADRG and CIB). A block is a grid of codes, and each code names a small kernel of
// pixels in a code book that precedes the blocks.
#include <algorithm>

#include "image/big_endian.hpp"
#include "image/codec.hpp"
#include "support/checked.hpp"

namespace nitf::image {
namespace {

using j2k::ErrorKind;

constexpr uint64_t kDisplayBytes = 9, kSubheaderBytes = 6;
// The order of MIL-STD-188-199. A CADRG or CIB frame may have another, and gaps.
constexpr QuantizedSections kInOrder{.display_parameters = 0,
                                     .compression_subheader = kDisplayBytes,
                                     .lookup = kDisplayBytes + kSubheaderBytes,
                                     .blocks = std::nullopt};

struct CodeBook {
  uint32_t rows = 0, columns = 0;  ///< Of codes in a block.
  int code_bits = 0;
  uint32_t kernel_width = 0, kernel_height = 0;
  uint32_t kernels = 0;
  int value_bits = 0;
  std::vector<uint16_t> values;  ///< Kernel after kernel, row by row.
  uint64_t end = 0;              ///< Of the tables.

  uint64_t row_bytes() const { return support::ceil_div(uint64_t{columns} * code_bits, 8); }
};

class CodeBookReader {
 public:
  explicit CodeBookReader(const Storage& storage) : storage_(storage), source_(*storage.after_masks) {}

  CodeBook read(const QuantizedSections& at) {
    constexpr uint64_t kRecordBytes = 14;
    const j2k::Bytes display = bytes(at.display_parameters, kDisplayBytes);
    book_.rows = big_endian(&display[0], 4);
    book_.columns = big_endian(&display[4], 4);
    book_.code_bits = display[8];
    const Blocking& blocks = storage_.blocking;
    if (book_.rows == 0 || book_.columns == 0 || blocks.height % book_.rows != 0 || blocks.width % book_.columns != 0 ||
        book_.code_bits < 1 || book_.code_bits > 16) {
      fail(fmt::format("gives {} x {} codes of {} bits for blocks of {} x {}", book_.columns, book_.rows,
                       book_.code_bits, blocks.width, blocks.height));
    }
    book_.kernel_width = blocks.width / book_.columns;
    book_.kernel_height = blocks.height / book_.rows;

    const j2k::Bytes subheader = bytes(at.compression_subheader, kSubheaderBytes), lookup = bytes(at.lookup, 6);
    const uint32_t tables = big_endian(&subheader[2], 2), record_bytes = big_endian(&lookup[4], 2);
    const uint64_t records = at.lookup + big_endian(&lookup[0], 4);
    for (uint64_t table = 0; table < tables; ++table) {
      const j2k::Bytes record = bytes(records + table * record_bytes, kRecordBytes);
      read_table(big_endian(&record[2], 4), big_endian(&record[6], 2), static_cast<int>(big_endian(&record[8], 2)),
                 at.lookup + big_endian(&record[10], 4));
    }
    if (filled_ != kernel_size()) fail("has look-up tables that do not fill its kernels");
    return std::move(book_);
  }

 private:
  [[noreturn]] void fail(std::string_view what, ErrorKind kind = ErrorKind::malformed) const {
    support::fail(kind, "{}: the vector quantization header at byte {} {}", storage_.name, source_.origin(), what);
  }

  j2k::Bytes bytes(uint64_t offset, uint64_t length) const {
    if (offset + length > source_.size()) fail("reaches past the end of the data", ErrorKind::truncated);
    j2k::Bytes result(length);
    source_.read(offset, result);
    return result;
  }

  uint64_t kernel_size() const { return uint64_t{book_.kernel_width} * book_.kernel_height; }

  /// A table holds either whole kernels or, with the tables that follow it, one row of each.
  void read_table(uint32_t kernels, uint32_t values, int bits, uint64_t offset) {
    constexpr uint32_t kMostKernels = 1 << 16, kLargestKernel = 256;
    if (kernels == 0 || kernels > kMostKernels || (filled_ > 0 && kernels != book_.kernels) || values == 0 ||
        kernel_size() > kLargestKernel || filled_ + values > kernel_size() || bits < 1 || bits > 16)
      fail(fmt::format("has a look-up table of {} records with {} values of {} bits", kernels, values, bits));
    const uint64_t record_bits = support::ceil_div(uint64_t{values} * bits, 8) * 8;
    const j2k::Bytes table = bytes(offset, kernels * record_bits / 8);
    book_.kernels = kernels;
    book_.value_bits = std::max(book_.value_bits, bits);
    book_.end = std::max(book_.end, offset + table.size());
    book_.values.resize(kernels * kernel_size());
    for (uint64_t kernel = 0; kernel < kernels; ++kernel) {
      for (uint64_t index = 0; index < values; ++index) {
        book_.values[kernel * kernel_size() + filled_ + index] =
            static_cast<uint16_t>(bits_at(table, kernel * record_bits + index * bits, bits));
      }
    }
    filled_ += values;
  }

  const Storage& storage_;
  const j2k::Source& source_;
  CodeBook book_;
  uint64_t filled_ = 0;
};

class QuantizedBlock final : public RowDecoder {
 public:
  QuantizedBlock(const CodeBook& book, j2k::Bytes codes, uint64_t origin, size_t size)
      : RowDecoder(1, size),
        book_(book),
        codes_(std::move(codes)),
        origin_(origin),
        size_(size),
        row_(size_t{book.columns} * book.kernel_width * size) {}

 private:
  const uint8_t* next_row() override {
    const uint64_t first = y_ / book_.kernel_height * book_.row_bytes();
    if (first + book_.row_bytes() > codes_.size())
      support::fail(ErrorKind::truncated, "its codes end early, at byte {}", origin_ + codes_.size());
    const size_t width = book_.kernel_width, line = y_++ % book_.kernel_height;
    with_size(size_, [&]<class T>(T) {
      T* to = reinterpret_cast<T*>(row_.data());
      for (uint64_t column = 0; column < book_.columns; ++column) {
        size_t code = bits_at(codes_, first * 8 + column * book_.code_bits, book_.code_bits);
        if (code >= book_.kernels) {
          note_damage(fmt::format("code {} after byte {} is not in the code book", code, origin_ + first));
          code = 0;
        }
        to = std::copy_n(&book_.values[(code * book_.kernel_height + line) * width], width, to);
      }
    });
    return row_.data();
  }

  const CodeBook& book_;
  j2k::Bytes codes_;
  uint64_t origin_;
  size_t size_;
  j2k::Bytes row_;
  uint32_t y_ = 0;
};

CodeBook read_code_book(Storage& storage) {
  if (storage.sections) {
    try {
      return CodeBookReader(storage).read(*storage.sections);
    } catch (const j2k::Error& error) {
      if (!is_damage(error)) throw;
      storage.sections.reset();  // A tool that edited the headers may have left the location table stale.
    }
  }
  return CodeBookReader(storage).read(kInOrder);
}

/// In CADRG and CIB the index after the palette's last entry is transparent, whether or not a mask says so.
void find_transparent_index(const CodeBook& book, Storage& storage) {
  const uint32_t index = storage.palette_size;
  if (storage.mask.pad || index == 0 || index >> book.value_bits != 0) return;
  const auto& absent = storage.mask.absent;
  if (std::find(absent.begin(), absent.end(), true) != absent.end() || std::ranges::count(book.values, index) > 0)
    storage.mask.pad = index;
}

class VectorQuantized final : public Codec {
 public:
  explicit VectorQuantized(Storage& storage) : storage_(storage), book_(read_code_book(storage)) {
    storage.set_unsigned(book_.value_bits);
    find_transparent_index(book_, storage);
    if (storage.sections && storage.sections->blocks) {
      const uint64_t start = *storage.sections->blocks;
      storage.data = j2k::open_range(storage.after_masks, {start, storage.after_masks->size() - start});
    }
    // No block starts inside the code book, though some producers' IMDATOFF leaves out its own four bytes.
    const auto& offsets = storage.block_offsets;
    const uint64_t first = storage.after_masks->size() - storage.data->size() +
                           (offsets.empty() ? 0 : *std::min_element(offsets.begin(), offsets.end()));
    shift_ = book_.end > first ? book_.end - first : 0;
  }

  std::unique_ptr<BlockDecoder> open(uint64_t block) const override {
    const uint64_t length = book_.rows * book_.row_bytes();
    const uint64_t start =
        support::checked_sum(shift_, storage_.block_offsets.empty() ? support::checked_product(block, length)
                                                                    : storage_.block_offsets[block]);
    return std::make_unique<QuantizedBlock>(book_, read_available(storage_, start, length),
                                            storage_.data->origin() + start, j2k::sample_size(storage_.type));
  }

 private:
  const Storage& storage_;
  CodeBook book_;
  uint64_t shift_ = 0;
};

}  // namespace

std::unique_ptr<Codec> open_vector_quantized(Storage& storage, j2k::Warnings& /*warnings*/) {
  require_one_band(storage);
  return std::make_unique<VectorQuantized>(storage);
}

}  // namespace nitf::image
