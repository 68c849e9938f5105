#include "formats/tiff/memory_tiff.hpp"

#include <algorithm>
#include <cstring>

#include "support/fail.hpp"

namespace nitf::formats {

MemoryTiff::MemoryTiff(bool big) {
  const TiffOpenOptions options =
      open_options(this, on_error, [](TIFF*, void*, const char*, const char*, va_list) { return 1; });
  tiff_ = libtiff().TIFFClientOpenExt(
      "TIFF", big ? "wl8" : "wl", this, on_read, on_write, on_seek, [](thandle_t) { return 0; },
      [](thandle_t self) -> toff_t { return static_cast<MemoryTiff*>(self)->bytes_.size(); }, nullptr, nullptr,
      options.get());
  check(tiff_ != nullptr);
}

MemoryTiff::~MemoryTiff() { libtiff().TIFFClose(tiff_); }

void MemoryTiff::set_doubles(uint32_t tag, std::span<const double> values) {
  set_values(tag, TIFF_DOUBLE, values.size(), values.data());
}

void MemoryTiff::set_shorts(uint32_t tag, std::span<const uint16_t> values) {
  set_values(tag, TIFF_SHORT, values.size(), values.data());
}

void MemoryTiff::set_text(uint32_t tag, const std::string& text) {
  set_values(tag, TIFF_ASCII, text.empty() ? 0 : text.size() + 1, text.c_str());
}

void MemoryTiff::set_values(uint32_t tag, TIFFDataType type, size_t count, const void* values) {
  if (count == 0) return;
  // Which of GeoTIFF's and GDAL's tags are known depends on libtiff's version, and on what else the process has loaded.
  if (!libtiff().TIFFFindField(tiff_, tag, TIFF_ANY)) {
    static char name[] = "private";
    const short length = type == TIFF_ASCII ? TIFF_VARIABLE : TIFF_VARIABLE2;
    const TIFFFieldInfo field{tag, length, length, type, FIELD_CUSTOM, 1, type != TIFF_ASCII, name};
    check(libtiff().TIFFMergeFieldInfo(tiff_, &field, 1) == 0);
  }
  if (libtiff().TIFFFieldPassCount(libtiff().TIFFFindField(tiff_, tag, TIFF_ANY))) {
    set(tag, static_cast<uint32_t>(count), values);
  } else {
    set(tag, values);
  }
}

void MemoryTiff::check(bool succeeded) const {
  if (!succeeded) support::fail(j2k::ErrorKind::request, "libtiff cannot write this image: {}", message_);
}

tmsize_t MemoryTiff::on_read(thandle_t self, void* out, tmsize_t count) {
  auto& tiff = *static_cast<MemoryTiff*>(self);
  if (tiff.position_ + count > tiff.bytes_.size()) return 0;
  std::memcpy(out, tiff.bytes_.data() + tiff.position_, count);
  tiff.position_ += count;
  return count;
}

tmsize_t MemoryTiff::on_write(thandle_t self, void* data, tmsize_t count) {
  auto& tiff = *static_cast<MemoryTiff*>(self);
  try {
    tiff.bytes_.resize(std::max<uint64_t>(tiff.bytes_.size(), tiff.position_ + count));
  } catch (const std::bad_alloc&) {
    return -1;
  }
  std::memcpy(tiff.bytes_.data() + tiff.position_, data, count);
  tiff.position_ += count;
  return count;
}

toff_t MemoryTiff::on_seek(thandle_t self, toff_t offset, int whence) {
  auto& tiff = *static_cast<MemoryTiff*>(self);
  return tiff.position_ = offset + (whence == SEEK_SET ? 0 : whence == SEEK_CUR ? tiff.position_ : tiff.bytes_.size());
}

int MemoryTiff::on_error(TIFF*, void* self, const char*, const char* format, va_list arguments) {
  auto& tiff = *static_cast<MemoryTiff*>(self);
  if (tiff.message_.empty()) tiff.message_ = tiff_message(format, arguments);
  return 1;
}

}  // namespace nitf::formats
