// Boost.Iostreams' own filters for these formats lose the bytes before a fault, cannot bound their memory, and live in
// a shared library whose symbols a host may have in another version. So only its filter machinery is used, on these.
#include "input/expanders.hpp"

#include <bzlib.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <array>
#include <bit>

#include "support/lazy_library.hpp"

namespace nitf::packing {
namespace {

using namespace std::string_view_literals;

[[noreturn]] void fail_window(const char* format) {
  support::fail(j2k::ErrorKind::limit,
                "expanding this {} stream needs more than the limit; raise it with --limit memory=N", format);
}

/// zlib, libbz2 and liblzma name the fields of their streams alike.
template <class Stream, class Call>
auto advance(Stream& stream, std::span<const uint8_t>& in, std::span<uint8_t>& out, const Call& call) {
  stream.next_in = reinterpret_cast<decltype(stream.next_in)>(const_cast<uint8_t*>(in.data()));
  stream.avail_in = in.size();
  stream.next_out = reinterpret_cast<decltype(stream.next_out)>(out.data());
  stream.avail_out = out.size();
  const auto status = call();
  in = in.last(stream.avail_in);
  out = out.last(stream.avail_out);
  return status;
}

class Gzip final : public Expander {
 public:
  explicit Gzip(uint64_t /*memory*/) {
    constexpr int kGzipWrapper = 16;
    if (inflateInit2(&stream_, MAX_WBITS + kGzipWrapper) != Z_OK) throw std::bad_alloc();
  }
  ~Gzip() override { inflateEnd(&stream_); }
  static bool starts(std::string_view bytes) { return bytes.starts_with("\x1F\x8B\x08"); }

  void step(std::span<const uint8_t>& in, std::span<uint8_t>& out) override {
    const int status = advance(stream_, in, out, [&] { return inflate(&stream_, Z_NO_FLUSH); });
    ended = status == Z_STREAM_END;
    if (!ended && status != Z_OK && status != Z_BUF_ERROR) damage = stream_.msg ? stream_.msg : zError(status);
  }

 private:
  z_stream stream_{};
};

template <class Api>
const Api& loaded() {
  static const Api api;
  return api;
}

class Bzip2 final : public Expander {
 public:
  explicit Bzip2(uint64_t /*memory*/) {
    if (api_.BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK) throw std::bad_alloc();
  }
  ~Bzip2() override { api_.BZ2_bzDecompressEnd(&stream_); }
  /// After the block size comes the signature of a block, or of the end.
  static bool starts(std::string_view bytes) {
    return bytes.size() > 4 && bytes.starts_with("BZh") &&
           (bytes.substr(4).starts_with("1AY&SY") || bytes.substr(4).starts_with("\x17\x72\x45\x38\x50\x90"));
  }

  void step(std::span<const uint8_t>& in, std::span<uint8_t>& out) override {
    const int status = advance(stream_, in, out, [&] { return api_.BZ2_bzDecompress(&stream_); });
    if (status == BZ_MEM_ERROR) throw std::bad_alloc();
    ended = status == BZ_STREAM_END;
    if (!ended && status != BZ_OK) damage = "a block or its checksum is wrong";
  }

 private:
  struct Api {
    support::LazyLibrary library{"libbz2", "1.0", {"libbz2.so.1.0", "libbz2.so.1"}};
    NITFKIT_LAZY_FUNCTION(BZ2_bzDecompressInit);
    NITFKIT_LAZY_FUNCTION(BZ2_bzDecompress);
    NITFKIT_LAZY_FUNCTION(BZ2_bzDecompressEnd);
  };
  const Api& api_ = loaded<Api>();
  bz_stream stream_{};
};

class Xz final : public Expander {
 public:
  explicit Xz(uint64_t memory) {
    if (api_.lzma_stream_decoder(&stream_, memory, 0) != LZMA_OK) throw std::bad_alloc();
  }
  ~Xz() override { api_.lzma_end(&stream_); }
  static bool starts(std::string_view bytes) { return bytes.starts_with("\xFD\x37zXZ\0"sv); }

  void step(std::span<const uint8_t>& in, std::span<uint8_t>& out) override {
    const lzma_ret status = advance(stream_, in, out, [&] { return api_.lzma_code(&stream_, LZMA_RUN); });
    if (status == LZMA_MEM_ERROR) throw std::bad_alloc();
    if (status == LZMA_MEMLIMIT_ERROR) fail_window("xz");
    ended = status == LZMA_STREAM_END;
    if (!ended && status != LZMA_OK && status != LZMA_BUF_ERROR) damage = "a block or its checksum is wrong";
  }

 private:
  struct Api {
    support::LazyLibrary library{"liblzma", "5.0", {"liblzma.so.5"}};
    NITFKIT_LAZY_FUNCTION(lzma_stream_decoder);
    NITFKIT_LAZY_FUNCTION(lzma_code);
    NITFKIT_LAZY_FUNCTION(lzma_end);
  };
  const Api& api_ = loaded<Api>();
  lzma_stream stream_{};
};

class Zstd final : public Expander {
 public:
  explicit Zstd(uint64_t memory) {
    constexpr int kLeastWindowBits = 10, kMostWindowBits = 31;
    if (!context_) throw std::bad_alloc();
    const int bits = static_cast<int>(std::bit_width(memory)) - 1;
    api_.ZSTD_DCtx_setParameter(context_, ZSTD_d_windowLogMax, std::clamp(bits, kLeastWindowBits, kMostWindowBits));
  }
  ~Zstd() override { api_.ZSTD_freeDCtx(context_); }
  /// A frame, or a skippable one, with which pzstd starts (RFC 8878, 3.1).
  static bool starts(std::string_view bytes) {
    return bytes.starts_with("\x28\xB5\x2F\xFD") ||
           (bytes.size() >= 4 && (bytes[0] & 0xF0) == 0x50 && bytes.substr(1).starts_with("\x2A\x4D\x18"));
  }

  void step(std::span<const uint8_t>& in, std::span<uint8_t>& out) override {
    // A call that fails does not say what it wrote, so each is given too little to finish a block and start another.
    ZSTD_inBuffer from{in.data(), std::min(in.size(), wanted_), 0};
    ZSTD_outBuffer to{out.data(), out.size(), 0};
    const size_t status = api_.ZSTD_decompressStream(context_, &to, &from);
    in = in.subspan(from.pos);
    out = out.subspan(to.pos);
    const ZSTD_ErrorCode code = api_.ZSTD_getErrorCode(status);
    if (code == ZSTD_error_frameParameter_windowTooLarge) fail_window("zstd");
    if (code != ZSTD_error_no_error) damage = api_.ZSTD_getErrorName(status);
    ended = status == 0;
    constexpr size_t kBlockHeader = 3;
    wanted_ = status > kBlockHeader ? status - kBlockHeader : 1;
  }

 private:
  struct Api {
    support::LazyLibrary library{"libzstd", "1.4", {"libzstd.so.1"}};
    NITFKIT_LAZY_FUNCTION(ZSTD_createDCtx);
    NITFKIT_LAZY_FUNCTION(ZSTD_freeDCtx);
    NITFKIT_LAZY_FUNCTION(ZSTD_DCtx_setParameter);
    NITFKIT_LAZY_FUNCTION(ZSTD_decompressStream);
    NITFKIT_LAZY_FUNCTION(ZSTD_getErrorCode);
    NITFKIT_LAZY_FUNCTION(ZSTD_getErrorName);
  };
  const Api& api_ = loaded<Api>();
  ZSTD_DCtx* context_ = api_.ZSTD_createDCtx();
  size_t wanted_ = 1;
};

template <class Kind>
constexpr Format format_of(const char* name) {
  return {name, Kind::starts,
          [](uint64_t memory) -> std::unique_ptr<Expander> { return std::make_unique<Kind>(memory); }};
}

constexpr std::array kFormats{format_of<Gzip>("gzip"), format_of<Bzip2>("bzip2"), format_of<Xz>("xz"),
                              format_of<Zstd>("zstd")};

}  // namespace

const Format* format_at(const j2k::Source& source, uint64_t offset) {
  std::array<uint8_t, 10> start{};
  const size_t length = std::min<uint64_t>(start.size(), source.size() - offset);
  source.read(offset, {start.data(), length});
  for (const Format& format : kFormats)
    if (format.starts({reinterpret_cast<const char*>(start.data()), length})) return &format;
  return nullptr;
}

}  // namespace nitf::packing
