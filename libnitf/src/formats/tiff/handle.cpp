#include "formats/tiff/handle.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstring>
#include <memory>
#include <utility>

#include "support/fail.hpp"

namespace nitf::formats {

TiffHandle::TiffHandle(j2k::SourcePtr source, const j2k::Limits& limits, uint64_t directory)
    : source_(std::move(source)) {
  const TiffOpenOptions options = open_options(this, on_error, on_warning);
  libtiff().TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(),
                                                static_cast<tmsize_t>(std::min<uint64_t>(limits.memory, INT64_MAX)));
  // m: never map the file. O: read the offsets of strips and tiles as they are needed.
  tiff_ = libtiff().TIFFClientOpenExt(
      "TIFF", "rmO", this, on_read, [](thandle_t, void*, tmsize_t) -> tmsize_t { return -1; }, on_seek,
      [](thandle_t) { return 0; },
      [](thandle_t self) -> toff_t { return static_cast<TiffHandle*>(self)->source_->size(); }, nullptr, nullptr,
      options.get());
  if (tiff_ && directory != 0 && !libtiff().TIFFSetSubDirectory(tiff_, directory))
    libtiff().TIFFClose(std::exchange(tiff_, nullptr));
  if (!tiff_) fail("the header");
  message_.clear();
}

TiffHandle::~TiffHandle() { libtiff().TIFFClose(tiff_); }

const void* TiffHandle::find(uint32_t tag, TIFFDataType type, size_t& count) const {
  const TIFFField* field = libtiff().TIFFFindField(tiff_, tag, TIFF_ANY);
  if (!field || libtiff().TIFFFieldDataType(field) != type) return nullptr;
  void* data = nullptr;
  uint32_t long_count = 0;
  uint16_t short_count = 0;
  if (!libtiff().TIFFFieldPassCount(field)) {
    if (type == TIFF_ASCII && libtiff().TIFFGetField(tiff_, tag, &data))
      long_count = std::strlen(static_cast<char*>(data));
  } else if (libtiff().TIFFFieldReadCount(field) == TIFF_VARIABLE2) {
    libtiff().TIFFGetField(tiff_, tag, &long_count, &data);
  } else {
    libtiff().TIFFGetField(tiff_, tag, &short_count, &data);
  }
  count = data ? long_count + short_count : 0;
  return data;
}

std::string TiffHandle::text(uint32_t tag) const {
  const std::span<const char> characters = values<char>(tag, TIFF_ASCII);
  return {characters.begin(), std::find(characters.begin(), characters.end(), '\0')};
}

void TiffHandle::check(bool succeeded, std::string_view what, uint64_t index) {
  if (!succeeded || pixels_lost_ || read_failure_) fail(fmt::format("{} {}", what, index));
  message_.clear();
}

void TiffHandle::fail(std::string_view what) const {
  if (read_failure_) std::rethrow_exception(read_failure_);
  support::fail(j2k::ErrorKind::malformed, "TIFF: cannot read {}: {}; the file may be damaged or cut short", what,
                message_.empty() ? "its data is not valid" : message_);
}

tmsize_t TiffHandle::on_read(thandle_t self, void* out, tmsize_t count) {
  auto& handle = *static_cast<TiffHandle*>(self);
  const uint64_t size = handle.source_->size();
  if (handle.position_ >= size) return 0;
  const uint64_t length = std::min<uint64_t>(count, size - handle.position_);
  try {
    handle.source_->read(handle.position_, {static_cast<uint8_t*>(out), length});
  } catch (...) {
    handle.read_failure_ = std::current_exception();
    return -1;
  }
  handle.position_ += length;
  return static_cast<tmsize_t>(length);
}

toff_t TiffHandle::on_seek(thandle_t self, toff_t offset, int whence) {
  auto& handle = *static_cast<TiffHandle*>(self);
  const uint64_t from = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? handle.position_ : handle.source_->size();
  return handle.position_ = from + offset;
}

int TiffHandle::on_error(TIFF*, void* self, const char*, const char* format, va_list arguments) {
  auto& handle = *static_cast<TiffHandle*>(self);
  if (handle.message_.empty()) handle.message_ = tiff_message(format, arguments);
  return 1;
}

int TiffHandle::on_warning(TIFF*, void* self, const char* module, const char* format, va_list arguments) {
  // The JPEG and fax codecs only warn when their data runs out or is corrupt, and fill in the rest.
  const std::string_view origin = module ? module : "";
  if (origin != "JPEGLib" && !origin.starts_with("Fax")) return 1;
  const std::string message = tiff_message(format, arguments);
  if (message.find("remature") != std::string::npos || message.find("bad Huffman") != std::string::npos ||
      message.find("length mismatch") != std::string::npos) {
    auto& handle = *static_cast<TiffHandle*>(self);
    handle.pixels_lost_ = true;
    handle.message_ = message;
  }
  return 1;
}

}  // namespace nitf::formats
