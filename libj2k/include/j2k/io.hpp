// Where bytes come from and where they go.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace j2k {

using Bytes = std::vector<uint8_t>;

struct ByteRange {
  uint64_t offset = 0;
  uint64_t length = 0;
  uint64_t end() const { return offset + length; }
  bool operator==(const ByteRange&) const = default;
};

/// Bytes read by position. Every member may be called from many threads at once.
class Source {
 public:
  virtual ~Source() = default;
  virtual uint64_t size() const = 0;
  /// Fills all of `out`, or throws: `truncated` past the end, `io` if the bytes have gone.
  virtual void read(uint64_t offset, std::span<uint8_t> out) const = 0;
  /// A hint that these ranges will be read soon. A remote source fetches them together.
  virtual void prefetch(std::span<const ByteRange> /*ranges*/) const {}
  /// Where byte 0 lies in the outermost source. Messages add it to offsets.
  virtual uint64_t origin() const { return 0; }
  /// The open file that holds these bytes from `origin()` on, or -1. It lets the kernel copy them.
  virtual int descriptor() const { return -1; }
};
using SourcePtr = std::shared_ptr<const Source>;

// A source keeps what it reads open for as long as it lives, unless said otherwise.

/// Throws `io` if `path` cannot be opened, or is a folder or a pipe. The size is that at this moment.
SourcePtr open_file(const std::string& path);
/// Reads a duplicate of `descriptor`; the caller keeps its own, whose position never moves. Throws as `open_file` does.
SourcePtr open_descriptor(int descriptor);
/// Owns `bytes`.
SourcePtr open_memory(Bytes bytes);
/// Borrows `bytes`: the caller keeps them alive and unchanged while the source, or any image on it, lives.
SourcePtr open_view(std::span<const uint8_t> bytes);
/// Shares `whole`. Throws `truncated` unless all of `range` lies in it.
SourcePtr open_range(SourcePtr whole, ByteRange range);

/// Bytes written in order. Lengths and pointers that are known only later are filled in with `write_at`.
class Sink {
 public:
  virtual ~Sink() = default;
  virtual uint64_t size() const = 0;
  /// Writing past the end grows the sink, with zeros in any gap. `bytes` is not kept. Throws `io` if it fails.
  virtual void write_at(uint64_t offset, std::span<const uint8_t> bytes) = 0;
  /// Appends a range of a source. Throws what reading and writing do, and may have appended a part by then.
  virtual void copy(const Source& source, ByteRange range);
  void write(std::span<const uint8_t> bytes) { write_at(size(), bytes); }
};

class MemorySink final : public Sink {
 public:
  uint64_t size() const override { return bytes_.size(); }
  void write_at(uint64_t offset, std::span<const uint8_t> bytes) override;
  /// The sink's own, which the caller may move away.
  Bytes& bytes() { return bytes_; }

 private:
  Bytes bytes_;
};

/// A file that appears under its name whole, at `commit`, or not at all.
class FileSink final : public Sink {
 public:
  /// Throws at once: `request` if `path` exists and `overwrite` is false, and `io` if it cannot be created.
  explicit FileSink(const std::string& path, bool overwrite = false);
  /// The file gets no permission that is not in `most_access`, such as 0600, nor one that a file it replaces lacks.
  FileSink(const std::string& path, bool overwrite, unsigned most_access);
  /// Without `commit`, discards all that was written. A file that was to be replaced is left as it was.
  ~FileSink() override;
  uint64_t size() const override;
  void write_at(uint64_t offset, std::span<const uint8_t> bytes) override;
  void copy(const Source& source, ByteRange range) override;
  /// Gives the file its name. Throws `io` if that or a last write fails, and `request` if the name has been taken since
  /// and may not be replaced. It does not wait for the disk. Afterwards, any write or commit throws `request`.
  void commit();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace j2k
