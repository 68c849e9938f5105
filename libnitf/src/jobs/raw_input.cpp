#include "jobs/raw_input.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "formats/raster_file.hpp"
#include "input/scratch_sink.hpp"
#include "support/ascii.hpp"
#include "support/fail.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace nitf::jobs {
namespace {

using j2k::ErrorKind;

/// It must be read in order, and have exactly the size that is given.
class PipeSource final : public j2k::Source {
 public:
  PipeSource(support::Descriptor pipe, uint64_t size) : pipe_(std::move(pipe)), size_(size) {
    fcntl(pipe_.get(), F_SETPIPE_SZ, 1 << 20);
  }
  uint64_t size() const override { return size_; }

  void read(uint64_t offset, std::span<uint8_t> out) const override {
    if (offset != position_) support::fail(ErrorKind::io, "a pipe cannot be read out of order");
    position_ += support::read_up_to(pipe_.get(), out);
    if (position_ < offset + out.size()) {
      support::fail(ErrorKind::truncated, "the input is too short: --raw needs {} bytes, but it ends after {}", size_,
                    position_);
    }
    uint8_t extra = 0;
    if (position_ == size_ && support::read_up_to(pipe_.get(), {&extra, 1}) > 0) {
      support::fail(ErrorKind::request, "the input is longer than the {} bytes that --raw describes; check the size",
                    size_);
    }
  }

 private:
  support::Descriptor pipe_;
  uint64_t size_;
  mutable uint64_t position_ = 0;
};

}  // namespace

std::optional<RawLayout> raw_layout(const Session& session) {
  if (!session.has("raw")) return std::nullopt;
  const std::string text = support::to_lower(session.text("raw").value_or(""));
  const std::vector<std::string_view> halves = support::split(text, ':'), sides = support::split(halves[0], 'x');
  if (halves.size() != 2 || sides.size() < 2 || sides.size() > 3) {
    throw UsageError(fmt::format("--raw needs WxHxBANDS:TYPE, such as 4096x4096x1:u16, not '{}'", text));
  }
  const auto side = [&](size_t index) {
    return static_cast<uint32_t>(options::parse_integer("raw", sides[index], 1, UINT32_MAX));
  };
  RawLayout layout{side(0), side(1), sides.size() == 3 ? side(2) : 1};
  std::string type(halves[1]);
  layout.big_endian = type.ends_with("be");
  if (layout.big_endian || type.ends_with("le")) type.resize(type.size() - 2);
  if (type.starts_with('s')) type[0] = 'i';
  layout.type = static_cast<j2k::SampleType>(
      options::parse_choice("raw", type, {"u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64", "f32", "f64"}));
  layout.interleave =
      static_cast<RawLayout::Interleave>(session.choice("interleave", {"bsq", "bil", "bip"}).value_or(0));
  return layout;
}

j2k::SourcePtr open_raw_input(Session& session, const RawLayout& layout) {
  const std::string& name = session.operands()[0];
  const uint64_t size = formats::size_of(layout);
  struct stat status {};
  if (session.supplied.source || (name == "-" ? fstat(STDIN_FILENO, &status) : stat(name.c_str(), &status)) != 0)
    return session.open_main();
  const bool piped = S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode);
  // Samples may begin with gzip's signature by chance, so a pipe, or a file of the right size, is taken as it is.
  if (!piped && static_cast<uint64_t>(status.st_size) != size) return session.open_main();
  session.adopt_input(name);
  if (!piped) return name == "-" ? j2k::open_descriptor(STDIN_FILENO) : j2k::open_file(name);
  support::Descriptor pipe(name == "-" ? dup(STDIN_FILENO) : open(name.c_str(), O_RDONLY | O_CLOEXEC));
  if (!pipe) support::fail_errno("open the pipe");
  auto source = std::make_shared<PipeSource>(std::move(pipe), size);
  if (layout.bands == 1 || layout.interleave != RawLayout::Interleave::band) return source;
  // Band after band, the first row is not whole until the last band comes.
  ScratchSink copy;
  copy.copy(*source, {0, size});
  return copy.source();
}

}  // namespace nitf::jobs
