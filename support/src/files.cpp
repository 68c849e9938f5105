#include "support/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>
#include <tuple>

#include "support/fail.hpp"

namespace support {

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

void fail_errno(std::string_view action, std::string_view path) {
  const std::string reason = std::generic_category().message(errno);
  fail(j2k::ErrorKind::io, "cannot {}{}{}: {}", action, path.empty() ? "" : " ", path, reason);
}

void write_all(int descriptor, std::span<const uint8_t> bytes, std::string_view name) {
  while (!bytes.empty()) {
    const ssize_t count = write(descriptor, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) fail_errno("write", name);
    if (count > 0) bytes = bytes.subspan(count);
  }
}

size_t read_up_to(int descriptor, std::span<uint8_t> out) {
  size_t done = 0;
  while (done < out.size()) {
    const ssize_t count = read(descriptor, out.data() + done, out.size() - done);
    if (count == 0) break;
    if (count < 0 && errno != EINTR) fail_errno("read the input");
    if (count > 0) done += count;
  }
  return done;
}

size_t read_at(int descriptor, uint64_t offset, std::span<uint8_t> out) {
  size_t done = 0;
  while (done < out.size()) {
    const ssize_t count = pread(descriptor, out.data() + done, out.size() - done, static_cast<off_t>(offset + done));
    if (count == 0) break;
    if (count < 0 && errno != EINTR) fail_errno("read at byte", std::to_string(offset + done));
    if (count > 0) done += count;
  }
  return done;
}

void write_at(int descriptor, uint64_t offset, std::span<const uint8_t> bytes, std::string_view name) {
  for (size_t done = 0; done < bytes.size();) {
    const ssize_t count =
        pwrite(descriptor, bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
    if (count < 0 && errno != EINTR) fail_errno("write", name);
    if (count > 0) done += count;
  }
}

uint64_t copy_in_kernel(int from, uint64_t from_offset, int to, uint64_t to_offset, uint64_t length) {
  auto reading = static_cast<off_t>(from_offset), writing = static_cast<off_t>(to_offset);
  uint64_t done = 0;
  while (done < length) {
    const ssize_t count = copy_file_range(from, &reading, to, &writing, length - done, 0);
    if (count <= 0) break;
    done += count;
  }
  return done;
}

void resize_file(int descriptor, uint64_t size, std::string_view name) {
  if (ftruncate(descriptor, static_cast<off_t>(size)) != 0) fail_errno("write", name);
}

void discard_bytes(int descriptor, uint64_t offset, uint64_t length) noexcept {
  std::ignore = fallocate(descriptor, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, static_cast<off_t>(offset),
                          static_cast<off_t>(length));
}

Descriptor open_to_read(const std::string& path) {
  Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  if (!file) fail_errno("open the file");
  return file;
}

Descriptor duplicate(int descriptor) {
  Descriptor file(fcntl(descriptor, F_DUPFD_CLOEXEC, 0));
  if (!file) fail_errno("use descriptor", std::to_string(descriptor));
  return file;
}

uint64_t file_size(int descriptor) {
  struct stat status {};
  if (fstat(descriptor, &status) != 0) fail_errno("read the file");
  if (S_ISDIR(status.st_mode)) fail(j2k::ErrorKind::io, "this is a folder, not a file; name a file inside it");
  if (S_ISREG(status.st_mode)) return status.st_size;
  const off_t end = S_ISBLK(status.st_mode) ? lseek(descriptor, 0, SEEK_END) : -1;
  if (end < 0) fail(j2k::ErrorKind::io, "a pipe or device cannot be read by position; save it to a file first");
  return end;
}

Descriptor open_scratch_file(const std::string& preferred_folder) {
  if (Descriptor file{open(preferred_folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600)}) return file;
  const char* chosen = std::getenv("TMPDIR");
  const std::string folder = chosen && *chosen ? chosen : "/tmp";
  Descriptor file(open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600));
  if (file) return file;
  std::string name = folder + "/nitfkit-XXXXXX";
  file = Descriptor(mkostemp(name.data(), O_CLOEXEC));
  if (!file) fail_errno("make a temporary file (set TMPDIR to choose the folder) in", folder);
  unlink(name.c_str());
  return file;
}

}  // namespace support
