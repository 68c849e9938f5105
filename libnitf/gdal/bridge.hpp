#pragma once
// Between GDAL's conventions and ours: files, errors, threads, sample types and locations.

#include <gdal_priv.h>

#include "nitf/dataset.hpp"

namespace nitf::gdal {

/// A local file is read directly, and anything else through VSI.
j2k::SourcePtr open_source(const std::string& name);

/// A new file through VSI. It is removed again unless it is committed.
class VsiSink final : public j2k::Sink {
 public:
  explicit VsiSink(std::string name);
  VsiSink(const VsiSink&) = delete;
  ~VsiSink() override;
  uint64_t size() const override { return size_; }
  void write_at(uint64_t offset, std::span<const uint8_t> bytes) override;
  void commit();

 private:
  std::string name_;
  VSILFILE* file_;
  uint64_t size_ = 0;
};

/// Raises a GDAL error or warning whose options are spelt as GDAL's are.
void raise(CPLErr level, std::string_view message);

/// No exception may cross into GDAL: one that `work` throws becomes a GDAL error.
template <class Work>
CPLErr guarded(const Work& work) noexcept {
  try {
    work();
    return CE_None;
  } catch (const std::exception& error) {
    raise(CE_Failure, error.what());
    return CE_Failure;
  }
}

/// Throws at the first that tells of damage, which must not pass for zeros.
void require_whole(const j2k::Warnings& warnings);

/// From GDAL_NUM_THREADS; 0 is all cores, which is the default of GDAL's own JPEG 2000 driver too.
int thread_count();

/// GDT_Unknown if this GDAL has no such type.
GDALDataType gdal_type(j2k::SampleType type);

}  // namespace nitf::gdal
