// Descriptors and temporary files: the libraries' calls to the operating system about files.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace support {

/// Owns an open file.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(other.release()) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();
  int get() const { return number_; }
  int release() { return std::exchange(number_, -1); }
  explicit operator bool() const { return number_ >= 0; }

 private:
  int number_;
};

/// Throws an `io` error: "cannot ACTION PATH: " and what `errno` says.
[[noreturn]] void fail_errno(std::string_view action, std::string_view path = {});

/// Writes all of `bytes` at the file's position. `name` is for the message.
void write_all(int descriptor, std::span<const uint8_t> bytes, std::string_view name);

/// Reads from the file's position until `out` is full or the input ends, and returns the count.
size_t read_up_to(int descriptor, std::span<uint8_t> out);

/// Fills `out` from `offset` on, and returns the count, which is less only where the file ends.
size_t read_at(int descriptor, uint64_t offset, std::span<uint8_t> out);

/// Writes all of `bytes` from `offset` on. `name` is for the message.
void write_at(int descriptor, uint64_t offset, std::span<const uint8_t> bytes, std::string_view name);

/// Has the kernel copy up to `length` bytes, and returns the count. A failure only makes that less.
uint64_t copy_in_kernel(int from, uint64_t from_offset, int to, uint64_t to_offset, uint64_t length);

/// Cuts the file to `size`, or grows it with zeros. `name` is for the message.
void resize_file(int descriptor, uint64_t size, std::string_view name);

/// Gives the disk space of these bytes back, if the file system can.
void discard_bytes(int descriptor, uint64_t offset, uint64_t length) noexcept;

/// It does not wait for a named pipe to get a writer.
Descriptor open_to_read(const std::string& path);
Descriptor duplicate(int descriptor);

/// Throws `io` for what cannot be read by position: a folder, a pipe or a terminal.
uint64_t file_size(int descriptor);

/// A file without a name in `preferred_folder` if that can hold one, else in $TMPDIR or /tmp. It is gone when closed.
Descriptor open_scratch_file(const std::string& preferred_folder = {});

/// Removes the named temporary files of all unfinished `FileSink`s. Safe in a handler of a fatal signal.
void remove_unfinished_files() noexcept;

}  // namespace support
