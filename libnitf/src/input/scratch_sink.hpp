#pragma once

#include <algorithm>

#include "j2k/io.hpp"
#include "support/files.hpp"

namespace nitf {

/// Bytes that are written to be read again, in a temporary file that has no name.
class ScratchSink final : public j2k::Sink {
 public:
  uint64_t size() const override { return size_; }
  void write_at(uint64_t offset, std::span<const uint8_t> bytes) override {
    support::write_at(file_.get(), offset, bytes, "a temporary file");
    size_ = std::max(size_, offset + bytes.size());
  }
  /// What was written so far. It may outlive the sink.
  j2k::SourcePtr source() const { return j2k::open_descriptor(file_.get()); }

 private:
  support::Descriptor file_ = support::open_scratch_file();
  uint64_t size_ = 0;
};

}  // namespace nitf
