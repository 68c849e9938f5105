#include <algorithm>
#include <mutex>

#include "io/bounds.hpp"
#include "j2k/io.hpp"
#include "support/checked.hpp"
#include "support/staged_file.hpp"

namespace j2k {
namespace {

constexpr size_t kCopyChunk = size_t{4} << 20;
constexpr size_t kBufferSize = size_t{256} << 10;
/// From this length on, a system call costs less than a copy through the buffer.
constexpr size_t kLongWrite = size_t{32} << 10;

}  // namespace

void Sink::copy(const Source& source, ByteRange range) {
  check_bounds(source, range);
  if (range.length > kCopyChunk) source.prefetch({&range, 1});
  Bytes buffer(std::min<uint64_t>(range.length, kCopyChunk));
  for (uint64_t offset = range.offset; offset < range.end(); offset += buffer.size()) {
    buffer.resize(std::min<uint64_t>(buffer.size(), range.end() - offset));
    source.read(offset, buffer);
    write(buffer);
  }
}

void MemorySink::write_at(uint64_t offset, std::span<const uint8_t> bytes) {
  const uint64_t end = support::checked_sum(offset, bytes.size());
  if (offset == bytes_.size()) {
    bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
    return;
  }
  if (end > bytes_.size()) bytes_.resize(end);
  std::copy(bytes.begin(), bytes.end(), bytes_.data() + offset);
}

/// Short writes gather in a buffer that mirrors one stretch of the file.
struct FileSink::State {
  State(const std::string& path, bool overwrite, unsigned most_access)
      : file(path, overwrite, support::StagedFile::Naming::none_if_possible, most_access) {}

  void write_through(uint64_t offset, std::span<const uint8_t> bytes) const {
    support::write_at(file.descriptor(), offset, bytes, file.path());
  }

  void flush() {
    if (buffered.length == 0) return;
    write_through(buffered.offset, {buffer.get(), buffered.length});
    written = std::max(written, buffered.end());
    buffered.length = 0;
  }

  /// Where the bytes of `range` go in the buffer. Call `keep` once they are there.
  std::span<uint8_t> room(ByteRange range) {
    if (!buffer) buffer = std::make_unique_for_overwrite<uint8_t[]>(kBufferSize);
    const bool joins = range.offset >= buffered.offset && range.offset <= buffered.end();
    if (!joins || range.end() - buffered.offset > kBufferSize) {
      flush();
      buffered.offset = range.offset;
    }
    return {buffer.get() + (range.offset - buffered.offset), range.length};
  }

  void keep(ByteRange range) {
    buffered.length = std::max(buffered.length, range.end() - buffered.offset);
    size = std::max(size, range.end());
  }

  /// Appends as much of `range` as the kernel will copy. A plain copy of the rest reports any failure.
  uint64_t copy_in_kernel(const Source& source, ByteRange range) {
    if (source.descriptor() < 0) return 0;
    flush();
    const uint64_t done = support::copy_in_kernel(source.descriptor(), source.origin() + range.offset,
                                                  file.descriptor(), size, range.length);
    size += done;
    return done;
  }

  void check_open() const {
    if (committed) support::fail(ErrorKind::request, "{} is finished and cannot be written any more", file.path());
  }

  support::StagedFile file;
  std::mutex mutex;
  std::unique_ptr<uint8_t[]> buffer;
  ByteRange buffered;
  uint64_t size = 0;
  uint64_t written = 0;  ///< The file on disk is at least this long.
  bool committed = false;
};

FileSink::FileSink(const std::string& path, bool overwrite) : FileSink(path, overwrite, 0777) {}

FileSink::FileSink(const std::string& path, bool overwrite, unsigned most_access)
    : state_(std::make_unique<State>(path, overwrite, most_access)) {}

FileSink::~FileSink() = default;

uint64_t FileSink::size() const {
  const std::lock_guard lock(state_->mutex);
  return state_->size;
}

void FileSink::write_at(uint64_t offset, std::span<const uint8_t> bytes) {
  const uint64_t end = support::checked_sum(offset, bytes.size());
  const ByteRange range{offset, bytes.size()};
  std::unique_lock lock(state_->mutex);
  state_->check_open();
  if (bytes.size() < kLongWrite) {
    std::copy(bytes.begin(), bytes.end(), state_->room(range).data());
    state_->keep(range);
    return;
  }
  if (offset < state_->buffered.end() && end > state_->buffered.offset) state_->flush();
  state_->size = std::max(state_->size, end);
  state_->written = std::max(state_->written, end);
  lock.unlock();
  state_->write_through(offset, bytes);
}

void FileSink::copy(const Source& source, ByteRange range) {
  check_bounds(source, range);
  std::unique_lock lock(state_->mutex);
  state_->check_open();
  if (range.length < kLongWrite) {
    const ByteRange target{state_->size, range.length};
    source.read(range.offset, state_->room(target));
    state_->keep(target);
    return;
  }
  const uint64_t done = state_->copy_in_kernel(source, range);
  lock.unlock();
  Sink::copy(source, {range.offset + done, range.length - done});
}

void FileSink::commit() {
  const std::lock_guard lock(state_->mutex);
  state_->check_open();
  state_->flush();
  if (state_->written < state_->size)
    support::resize_file(state_->file.descriptor(), state_->size, state_->file.path());
  state_->file.publish();
  state_->committed = true;
}

}  // namespace j2k
