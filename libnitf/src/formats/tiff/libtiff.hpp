// libtiff and its codecs take longer to load than nitf-info takes to run, so they are loaded on first use.
#pragma once

#include <tiffio.h>

#include <array>
#include <cstdio>
#include <memory>
#include <string>

#include "support/lazy_library.hpp"

namespace nitf::formats {

struct Libtiff {
  support::LazyLibrary library{"libtiff", "4.5", {"libtiff.so.6", "libtiff.so.5", "libtiff.so"}};
  NITFKIT_LAZY_FUNCTION(TIFFClientOpenExt);
  NITFKIT_LAZY_FUNCTION(TIFFClose);
  NITFKIT_LAZY_FUNCTION(TIFFComputeStrip);
  NITFKIT_LAZY_FUNCTION(TIFFComputeTile);
  NITFKIT_LAZY_FUNCTION(TIFFCurrentDirOffset);
  NITFKIT_LAZY_FUNCTION(TIFFFieldDataType);
  NITFKIT_LAZY_FUNCTION(TIFFFieldPassCount);
  NITFKIT_LAZY_FUNCTION(TIFFFieldReadCount);
  NITFKIT_LAZY_FUNCTION(TIFFFindField);
  NITFKIT_LAZY_FUNCTION(TIFFGetField);
  NITFKIT_LAZY_FUNCTION(TIFFGetFieldDefaulted);
  NITFKIT_LAZY_FUNCTION(TIFFGetStrileByteCountWithErr);
  NITFKIT_LAZY_FUNCTION(TIFFGetStrileOffsetWithErr);
  NITFKIT_LAZY_FUNCTION(TIFFIsCODECConfigured);
  NITFKIT_LAZY_FUNCTION(TIFFIsTiled);
  NITFKIT_LAZY_FUNCTION(TIFFLastDirectory);
  NITFKIT_LAZY_FUNCTION(TIFFMergeFieldInfo);
  NITFKIT_LAZY_FUNCTION(TIFFNumberOfStrips);
  NITFKIT_LAZY_FUNCTION(TIFFNumberOfTiles);
  NITFKIT_LAZY_FUNCTION(TIFFOpenOptionsAlloc);
  NITFKIT_LAZY_FUNCTION(TIFFOpenOptionsFree);
  NITFKIT_LAZY_FUNCTION(TIFFOpenOptionsSetErrorHandlerExtR);
  NITFKIT_LAZY_FUNCTION(TIFFOpenOptionsSetMaxSingleMemAlloc);
  NITFKIT_LAZY_FUNCTION(TIFFOpenOptionsSetWarningHandlerExtR);
  NITFKIT_LAZY_FUNCTION(TIFFReadDirectory);
  NITFKIT_LAZY_FUNCTION(TIFFReadEncodedStrip);
  NITFKIT_LAZY_FUNCTION(TIFFReadEncodedTile);
  NITFKIT_LAZY_FUNCTION(TIFFReadRGBAStripExt);
  NITFKIT_LAZY_FUNCTION(TIFFReadRGBATileExt);
  NITFKIT_LAZY_FUNCTION(TIFFReadScanline);
  NITFKIT_LAZY_FUNCTION(TIFFScanlineSize64);
  NITFKIT_LAZY_FUNCTION(TIFFSetField);
  NITFKIT_LAZY_FUNCTION(TIFFSetSubDirectory);
  NITFKIT_LAZY_FUNCTION(TIFFTileRowSize64);
  NITFKIT_LAZY_FUNCTION(TIFFWriteCheck);
  NITFKIT_LAZY_FUNCTION(TIFFWriteDirectory);
  NITFKIT_LAZY_FUNCTION(TIFFWriteEncodedTile);
};

inline const Libtiff& libtiff() {
  static const Libtiff loaded;
  return loaded;
}

using TiffOpenOptions = std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)>;

/// Options that send a handle's messages to `owner`, not to standard error.
inline TiffOpenOptions open_options(void* owner, TIFFErrorHandlerExtR on_error, TIFFErrorHandlerExtR on_warning) {
  TiffOpenOptions options(libtiff().TIFFOpenOptionsAlloc(), libtiff().TIFFOpenOptionsFree);
  if (!options) throw std::bad_alloc();
  libtiff().TIFFOpenOptionsSetErrorHandlerExtR(options.get(), on_error, owner);
  libtiff().TIFFOpenOptionsSetWarningHandlerExtR(options.get(), on_warning, owner);
  return options;
}

inline std::string tiff_message(const char* format, va_list arguments) {
  std::array<char, 256> text{};
  std::vsnprintf(text.data(), text.size(), format, arguments);
  return text.data();
}

// Tags that older libtiffs do not name.
constexpr uint32_t kModelPixelScaleTag = 33550, kModelTiepointTag = 33922, kModelTransformationTag = 34264;
constexpr uint32_t kGeoKeyDirectoryTag = 34735, kGeoDoubleParamsTag = 34736, kGeoAsciiParamsTag = 34737;

}  // namespace nitf::formats
