#include "bridge.hpp"

#include <unistd.h>
#include <algorithm>
#include <mutex>
#include <utility>
#include "options/table.hpp"
#include "support/fail.hpp"

namespace nitf::gdal {
namespace {

using j2k::ErrorKind;

class VsiSource final : public j2k::Source {
 public:
  explicit VsiSource(std::string name) : name_(std::move(name)) {
    open();
    VSIFSeekL(file_, 0, SEEK_END);
    size_ = VSIFTellL(file_);
  }
  VsiSource(const VsiSource&) = delete;
  ~VsiSource() override {
    if (process_ == getpid()) VSIFCloseL(file_);
  }

  uint64_t size() const override { return size_; }

  void read(uint64_t offset, std::span<uint8_t> out) const override {
    if (offset > size_ || out.size() > size_ - offset)
      support::fail(ErrorKind::truncated, "the input ends at byte {}", size_);
    const std::lock_guard lock(mutex_);
    if (process_ != getpid()) open();  // A forked child must not move its parent's position.
    if (VSIFSeekL(file_, offset, SEEK_SET) != 0 || VSIFReadL(out.data(), 1, out.size(), file_) != out.size())
      support::fail(ErrorKind::io, "cannot read {} bytes at byte {}", out.size(), offset);
  }

 private:
  void open() const {
    file_ = VSIFOpenL(name_.c_str(), "rb");
    if (!file_) support::fail(ErrorKind::io, "cannot open the file");
    process_ = getpid();
  }

  std::string name_;
  uint64_t size_ = 0;
  mutable std::mutex mutex_;
  mutable VSILFILE* file_ = nullptr;
  mutable pid_t process_ = 0;
};

}  // namespace

j2k::SourcePtr open_source(const std::string& name) {
  return name.starts_with("/vsi") ? std::make_shared<VsiSource>(name) : j2k::open_file(name);
}

VsiSink::VsiSink(std::string name) : name_(std::move(name)), file_(VSIFOpenL(name_.c_str(), "w+b")) {
  if (!file_) support::fail(ErrorKind::io, "cannot create {} for writing at any position", name_);
}

VsiSink::~VsiSink() {
  if (!file_) return;
  VSIFCloseL(file_);
  VSIUnlink(name_.c_str());
}

void VsiSink::write_at(uint64_t offset, std::span<const uint8_t> bytes) {
  if (VSIFSeekL(file_, offset, SEEK_SET) != 0 || VSIFWriteL(bytes.data(), 1, bytes.size(), file_) != bytes.size())
    support::fail(ErrorKind::io, "cannot write to {}", name_);
  size_ = std::max(size_, offset + bytes.size());
}

void VsiSink::commit() {
  if (VSIFCloseL(std::exchange(file_, nullptr)) == 0) return;
  VSIUnlink(name_.c_str());
  support::fail(ErrorKind::io, "cannot write to {}", name_);
}

void raise(CPLErr level, std::string_view message) {
  CPLError(level, CPLE_AppDefined, "NITFKIT: %s", options::respell(message, options::Spelling::capitals).c_str());
}

void require_whole(const j2k::Warnings& warnings) {
  for (const j2k::Warning& warning : warnings) {
    if (warning.damage)
      support::fail(ErrorKind::malformed, "{}; nitf-repack --repair saves what can be read", warning.message);
    CPLDebug("NITFKIT", "%s", warning.message.c_str());
  }
}

int thread_count() {
  const char* given = CPLGetConfigOption("GDAL_NUM_THREADS", "ALL_CPUS");
  return EQUAL(given, "ALL_CPUS") ? 0 : static_cast<int>(std::clamp(std::strtol(given, nullptr, 10), 1L, 1024L));
}

GDALDataType gdal_type(j2k::SampleType type) {
  constexpr const char* kNames[] = {"Byte",   "Int8",  "UInt16",  "Int16",   "UInt32",  "Int32",
                                    "UInt64", "Int64", "Float32", "Float64", "CFloat32"};
  return GDALGetDataTypeByName(kNames[static_cast<size_t>(type)]);
}

}  // namespace nitf::gdal
