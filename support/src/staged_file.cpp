#include "support/staged_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "support/fail.hpp"

namespace support {
namespace {

using j2k::ErrorKind;

/// Written where it stands, even if it is a file: the shell may have opened it for appending.
constexpr std::string_view kStandardOutput = "/dev/stdout";

// The hidden names in use, where a signal handler can reach them without a lock.
constinit std::array<std::atomic<const char*>, 1024> hidden_names{};

void replace_listed(const char* from, const char* to) {
  for (auto& slot : hidden_names) {
    const char* expected = from;
    if (slot.compare_exchange_strong(expected, to)) return;
  }
}

/// Ends with a slash.
std::string folder_of(const std::string& path) {
  const size_t slash = path.rfind('/');
  return slash == std::string::npos ? "./" : path.substr(0, slash + 1);
}

std::string follow_links(const std::string& path) {
  std::array<char, PATH_MAX> resolved{};
  return realpath(path.c_str(), resolved.data()) ? resolved.data() : path;
}

std::string proc_path(int descriptor) { return fmt::format("/proc/self/fd/{}", descriptor); }

[[noreturn]] void fail_exists(const std::string& path) {
  fail(ErrorKind::request, "{} exists; choose another name, or replace it with --overwrite", path);
}

}  // namespace

StagedFile::StagedFile(const std::string& path, bool overwrite, Naming naming, unsigned most_access)
    : path_(path), target_(path), overwrite_(overwrite) {
  if (path.empty()) fail(ErrorKind::request, "the output's name is empty");
  struct stat status {};
  const bool exists = stat(path.c_str(), &status) == 0;
  stream_ = path == kStandardOutput || (exists && (S_ISCHR(status.st_mode) || S_ISFIFO(status.st_mode)));
  if (stream_) {
    file_ = open_scratch_file();
  } else if (!exists) {
    if (errno != ENOENT) fail_errno("create", path);
    if (!overwrite && lstat(path.c_str(), &status) == 0) fail_exists(path);
    create(naming, 0666 & most_access);
  } else if (S_ISDIR(status.st_mode)) {
    fail(ErrorKind::io, "{} is a folder; name a file to write", path);
  } else if (!S_ISREG(status.st_mode)) {
    fail(ErrorKind::io, "{} is not an ordinary file; name a file to write", path);
  } else {
    if (!overwrite) fail_exists(path);
    target_ = follow_links(path);
    // A replacement is no more widely readable than the file it replaces, which may belong to a group of its own.
    const unsigned mode = status.st_mode & 0777 & most_access;
    create(naming, mode & S_IRWXU);
    const bool same_group = fchown(file_.get(), -1, status.st_gid) == 0;
    fchmod(file_.get(), same_group || (mode & S_IROTH) ? mode : mode & ~S_IRWXG);
  }
}

StagedFile::~StagedFile() {
  if (!hidden_.empty()) unlink(hidden_.c_str());
  forget_hidden_name();
}

void StagedFile::create(Naming naming, unsigned mode) {
  if (naming == Naming::none_if_possible) {
    file_ = Descriptor(open(folder_of(target_).c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, mode));
    if (file_ && access(proc_path(file_.get()).c_str(), F_OK) == 0) return;
  }
  choose_hidden_name();
  const int created = open(hidden_.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, mode);
  if (created < 0) {
    forget_hidden_name();
    fail_errno("create", path_);
  }
  file_ = Descriptor(created);
}

void StagedFile::choose_hidden_name() {
  static std::atomic<unsigned> serial;
  const auto now = std::chrono::system_clock::now().time_since_epoch().count();
  hidden_ = fmt::format("{}.nitfkit-{:x}-{:x}-{:x}.part", folder_of(target_), getpid(), now, serial++);
  replace_listed(nullptr, hidden_.c_str());
}

void StagedFile::forget_hidden_name() {
  if (!hidden_.empty()) replace_listed(hidden_.c_str(), nullptr);
  hidden_.clear();
}

bool StagedFile::link_as(const std::string& name) const {
  return linkat(AT_FDCWD, proc_path(file_.get()).c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
}

void StagedFile::publish() {
  if (stream_) return feed_stream();
  if (hidden_.empty()) {
    if (link_as(target_)) return;
    if (errno != EEXIST) fail_errno("create", path_);
    if (!overwrite_) fail_exists(path_);
    // A link cannot replace a file, but a rename can.
    choose_hidden_name();
    if (!link_as(hidden_)) fail_errno("replace", path_);
  }
  // A network file system may report a full disk only now.
  if (close(file_.release()) != 0) fail_errno("write", path_);
  rename_hidden();
  forget_hidden_name();
}

void StagedFile::rename_hidden() {
  if (!overwrite_) {
    if (renameat2(AT_FDCWD, hidden_.c_str(), AT_FDCWD, target_.c_str(), RENAME_NOREPLACE) == 0) return;
    // Not every file system knows that flag.
    struct stat status {};
    if (lstat(target_.c_str(), &status) == 0) fail_exists(path_);
  }
  if (rename(hidden_.c_str(), target_.c_str()) != 0) fail_errno("create", path_);
}

void StagedFile::feed_stream() const {
  const Descriptor stream(path_ == kStandardOutput ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                                                   : open(path_.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY));
  if (!stream) fail_errno("open", path_);
  std::vector<uint8_t> buffer(size_t{1} << 18);
  while (const size_t count = read_up_to(file_.get(), buffer)) {
    write_all(stream.get(), {buffer.data(), count}, path_);
  }
}

void remove_unfinished_files() noexcept {
  for (const auto& slot : hidden_names) {
    if (const char* name = slot.load()) unlink(name);
  }
}

}  // namespace support
