#include "support/files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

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
