#pragma once

#include <span>
#include <string>

#include "formats/tiff/libtiff.hpp"
#include "j2k/io.hpp"

namespace nitf::formats {

/// A little-endian TIFF that libtiff writes into memory. Whatever libtiff refuses is thrown as `request`.
class MemoryTiff {
 public:
  explicit MemoryTiff(bool big = false);
  MemoryTiff(const MemoryTiff&) = delete;
  MemoryTiff& operator=(const MemoryTiff&) = delete;
  ~MemoryTiff();

  TIFF* get() const { return tiff_; }
  j2k::Bytes& bytes() { return bytes_; }

  /// A tag that libtiff knows, with the arguments of TIFFSetField.
  template <class... Values>
  void set(uint32_t tag, Values... values) {
    check(libtiff().TIFFSetField(tiff_, tag, values...));
  }
  // Any tag. Nothing is written for an empty value.
  void set_doubles(uint32_t tag, std::span<const double> values);
  void set_shorts(uint32_t tag, std::span<const uint16_t> values);
  void set_text(uint32_t tag, const std::string& text);

  void check(bool succeeded) const;

 private:
  void set_values(uint32_t tag, TIFFDataType type, size_t count, const void* values);
  static tmsize_t on_read(thandle_t self, void* out, tmsize_t count);
  static tmsize_t on_write(thandle_t self, void* data, tmsize_t count);
  static toff_t on_seek(thandle_t self, toff_t offset, int whence);
  static int on_error(TIFF*, void* self, const char* module, const char* format, va_list arguments);

  j2k::Bytes bytes_;
  uint64_t position_ = 0;
  std::string message_;
  TIFF* tiff_ = nullptr;
};

}  // namespace nitf::formats
