// Sources over files, memory and parts of other sources. Files are read with pread and never mapped: a mapped file
// that shrinks would kill the process.
#include <algorithm>

#include "io/bounds.hpp"
#include "j2k/io.hpp"
#include "support/fail.hpp"
#include "support/files.hpp"

namespace j2k {

using support::fail;

void check_bounds(const Source& source, ByteRange range) {
  const uint64_t size = source.size();
  if (range.offset > size || range.length > size - range.offset) {
    fail(ErrorKind::truncated, "{} bytes are needed at byte {}, but the data ends at byte {}", range.length,
         source.origin() + range.offset, source.origin() + size);
  }
}

namespace {

class FileSource final : public Source {
 public:
  explicit FileSource(support::Descriptor file) : file_(std::move(file)), size_(support::file_size(file_.get())) {}
  uint64_t size() const override { return size_; }
  int descriptor() const override { return file_.get(); }

  void read(uint64_t offset, std::span<uint8_t> out) const override {
    check_bounds(*this, {offset, out.size()});
    if (const size_t count = support::read_at(file_.get(), offset, out); count < out.size()) {
      fail(ErrorKind::io, "the file shrank while it was being read: it had {} bytes, and byte {} is gone", size_,
           offset + count);
    }
  }

 private:
  support::Descriptor file_;
  uint64_t size_;
};

class MemorySource final : public Source {
 public:
  explicit MemorySource(Bytes owned) : owned_(std::move(owned)), bytes_(owned_) {}
  explicit MemorySource(std::span<const uint8_t> bytes) : bytes_(bytes) {}
  uint64_t size() const override { return bytes_.size(); }

  void read(uint64_t offset, std::span<uint8_t> out) const override {
    check_bounds(*this, {offset, out.size()});
    std::copy_n(bytes_.data() + offset, out.size(), out.data());
  }

 private:
  Bytes owned_;
  std::span<const uint8_t> bytes_;
};

class RangeSource final : public Source {
 public:
  RangeSource(SourcePtr whole, ByteRange range) : whole_(std::move(whole)), range_(range) {
    check_bounds(*whole_, range_);
  }
  uint64_t size() const override { return range_.length; }
  uint64_t origin() const override { return whole_->origin() + range_.offset; }
  int descriptor() const override { return whole_->descriptor(); }

  void read(uint64_t offset, std::span<uint8_t> out) const override {
    check_bounds(*this, {offset, out.size()});
    whole_->read(range_.offset + offset, out);
  }

  void prefetch(std::span<const ByteRange> ranges) const override {
    std::vector<ByteRange> moved;
    moved.reserve(ranges.size());
    for (const ByteRange& range : ranges) {
      if (range.offset >= size()) continue;
      moved.push_back({range_.offset + range.offset, std::min(range.length, size() - range.offset)});
    }
    whole_->prefetch(moved);
  }

 private:
  SourcePtr whole_;
  ByteRange range_;
};

}  // namespace

SourcePtr open_file(const std::string& path) { return std::make_shared<FileSource>(support::open_to_read(path)); }

SourcePtr open_descriptor(int descriptor) { return std::make_shared<FileSource>(support::duplicate(descriptor)); }

SourcePtr open_memory(Bytes bytes) { return std::make_shared<MemorySource>(std::move(bytes)); }

SourcePtr open_view(std::span<const uint8_t> bytes) { return std::make_shared<MemorySource>(bytes); }

SourcePtr open_range(SourcePtr whole, ByteRange range) {
  return std::make_shared<RangeSource>(std::move(whole), range);
}

}  // namespace j2k
