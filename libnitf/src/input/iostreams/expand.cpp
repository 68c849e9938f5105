#include <unistd.h>

#include <algorithm>

#include "input/expanders.hpp"
#include "input/iostreams/private_boost.hpp"
#include "nitf/input.hpp"
#include "support/checked.hpp"
#include "support/files.hpp"

namespace nitf {
namespace {

constexpr size_t kChunk = size_t{256} << 10;
constexpr uint64_t kSoundExpansion = 32;
constexpr std::string_view kScratchName = "a temporary copy of the expanded input";

/// Fills a scratch file. Runs of zeros, of which bombs are made, take no disk space.
class Expansion {
 public:
  explicit Expansion(uint64_t limit) : limit_(limit) {}
  uint64_t size() const { return size_; }

  void append(std::span<const uint8_t> bytes) {
    if (bytes.empty()) return;
    size_ += bytes.size();
    support::check_limit(size_, limit_, "memory", "the expanded size of the compressed input so far");
    if (bytes.front() != 0 || !std::equal(bytes.begin() + 1, bytes.end(), bytes.begin())) {
      support::write_all(file_.get(), bytes, kScratchName);
    } else if (lseek(file_.get(), static_cast<off_t>(size_), SEEK_SET) < 0) {
      support::fail_errno("write", kScratchName);
    }
  }

  j2k::SourcePtr finish() {
    if (ftruncate(file_.get(), static_cast<off_t>(size_)) != 0) support::fail_errno("write", kScratchName);
    return j2k::open_descriptor(file_.get());
  }

 private:
  support::Descriptor file_ = support::open_scratch_file();
  uint64_t size_ = 0;
  uint64_t limit_;
};

/// A Boost.Iostreams source.
struct PackedBytes {
  using char_type = char;
  using category = io::source_tag;

  std::streamsize read(char* to, std::streamsize most) {
    const size_t count = std::min<uint64_t>(most, source.size() - offset);
    source.read(offset, {reinterpret_cast<uint8_t*>(to), count});
    offset += count;
    return count > 0 ? static_cast<std::streamsize>(count) : -1;
  }

  const j2k::Source& source;
  uint64_t offset = 0;
};

/// A Boost.Iostreams symmetric filter that expands member after member.
class Members {
 public:
  using char_type = char;

  Members(const j2k::Source* source, uint64_t memory)
      : source_(*source), format_(*packing::format_at(*source, 0)), memory_(memory) {}

  bool filter(const char*& from, const char* from_end, char*& to, char* to_end, bool at_end) {
    std::span in(reinterpret_cast<const uint8_t*>(from), from_end - from);
    std::span out(reinterpret_cast<uint8_t*>(to), to_end - to);
    while (!finished_ && !out.empty() && (!in.empty() || at_end)) advance(in, out);
    from = from_end - in.size();
    to = to_end - out.size();
    return !finished_;
  }
  static void close() {}

  std::string problem;  ///< All before it has been expanded.
  bool has_surplus = false;

 private:
  void advance(std::span<const uint8_t>& in, std::span<uint8_t>& out) {
    if (!member_) return look_for_member(in);
    const size_t had = in.size(), room = out.size();
    member_->step(in, out);
    offset_ += had - in.size();
    if (!member_->damage.empty()) {
      problem = fmt::format("is damaged ({})", member_->damage);
    } else if (member_->ended) {
      member_.reset();
    } else if (had == in.size() && room == out.size()) {
      problem = "is cut short";
    }
    finished_ = !problem.empty();
  }

  void look_for_member(std::span<const uint8_t>& in) {
    if (!in.empty() && in[0] == 0 && format_.name == std::string_view("xz")) {  // its streams may be padded
      in = in.subspan(1);
      ++offset_;
    } else if (packing::format_at(source_, offset_) == &format_) {
      member_ = format_.open(memory_);
    } else {
      has_surplus = offset_ < source_.size();
      finished_ = true;
    }
  }

  const j2k::Source& source_;
  const packing::Format& format_;
  uint64_t memory_;
  uint64_t offset_ = 0;
  std::unique_ptr<packing::Expander> member_;
  bool finished_ = false;
};

}  // namespace

bool is_compressed(const j2k::Source& source) { return packing::format_at(source, 0) != nullptr; }

j2k::SourcePtr expand(j2k::SourcePtr source, const j2k::Limits& limits, j2k::Warnings* warnings) {
  const packing::Format* format = packing::format_at(*source, 0);
  if (!format) return source;
  const j2k::ByteRange whole{0, source->size()};
  source->prefetch({&whole, 1});
  Expansion expansion(std::max(limits.memory, support::checked_product(source->size(), kSoundExpansion)));
  PackedBytes packed{*source};
  io::symmetric_filter<Members> members(kChunk, source.get(), limits.memory);
  j2k::Bytes buffer(kChunk);
  for (std::streamsize count = 0; count >= 0;
       count = members.read(packed, reinterpret_cast<char*>(buffer.data()), kChunk))
    expansion.append(std::span(buffer).first(count));

  if (const std::string& problem = members.filter().problem; !problem.empty()) {
    const std::string message = fmt::format("the {} stream {} after {} expanded bytes; get a new copy of the file",
                                            format->name, problem, expansion.size());
    if (!warnings || expansion.size() == 0) throw j2k::Error(j2k::ErrorKind::malformed, message);
    warnings->push_back({message, true});
  } else if (warnings && members.filter().has_surplus) {
    support::warn(*warnings, "bytes after the end of the {} stream were ignored", format->name);
  }
  return expansion.finish();
}

}  // namespace nitf
