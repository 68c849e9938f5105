#pragma once

#include <exception>
#include <span>
#include <string>

#include "formats/tiff/libtiff.hpp"
#include "j2k/io.hpp"
#include "j2k/limits.hpp"

namespace nitf::formats {

/// libtiff's view of a source. For one thread at a time.
class TiffHandle {
 public:
  /// `directory` is the offset of an IFD, or 0 for the first.
  TiffHandle(j2k::SourcePtr source, const j2k::Limits& limits, uint64_t directory = 0);
  TiffHandle(const TiffHandle&) = delete;
  TiffHandle& operator=(const TiffHandle&) = delete;
  ~TiffHandle();

  TIFF* get() const { return tiff_; }

  /// A tag that holds one number of this type, or its default.
  template <class Number>
  Number number(uint32_t tag, Number fallback = 0) const {
    libtiff().TIFFGetFieldDefaulted(tiff_, tag, &fallback);
    return fallback;
  }

  /// Empty if the tag is absent or of another type.
  std::span<const double> doubles(uint32_t tag) const { return values<double>(tag, TIFF_DOUBLE); }
  std::span<const uint16_t> shorts(uint32_t tag) const { return values<uint16_t>(tag, TIFF_SHORT); }
  std::string text(uint32_t tag) const;

  /// Throws if `succeeded` is false, or if a codec has said that it made up pixels. `what` was being read.
  void check(bool succeeded, std::string_view what, uint64_t index);

 private:
  template <class Value>
  std::span<const Value> values(uint32_t tag, TIFFDataType type) const {
    size_t count = 0;
    const void* data = find(tag, type, count);
    return {static_cast<const Value*>(data), count};
  }
  const void* find(uint32_t tag, TIFFDataType type, size_t& count) const;
  [[noreturn]] void fail(std::string_view what) const;

  static tmsize_t on_read(thandle_t self, void* out, tmsize_t count);
  static toff_t on_seek(thandle_t self, toff_t offset, int whence);
  static int on_error(TIFF*, void* self, const char* module, const char* format, va_list arguments);
  static int on_warning(TIFF*, void* self, const char* module, const char* format, va_list arguments);

  j2k::SourcePtr source_;
  uint64_t position_ = 0;
  std::string message_;
  bool pixels_lost_ = false;
  std::exception_ptr read_failure_;
  TIFF* tiff_ = nullptr;
};

}  // namespace nitf::formats
