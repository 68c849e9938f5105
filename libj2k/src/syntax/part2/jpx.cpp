// T.801 M.11.
#include "j2k/jpx.hpp"

#include <algorithm>
#include <utility>

#include <utility>
#include "io/bounds.hpp"
#include "support/fail.hpp"
#include "syntax/cursor.hpp"

namespace j2k {
namespace {

constexpr uint64_t kLongestText = 4096;
constexpr size_t kMostFragments = size_t{1} << 20;

class JpxReader {
 public:
  explicit JpxReader(const Source& source) : source_(source) {}

  Jpx read(const std::vector<Box>& boxes) {
    const auto table = std::find_if(boxes.begin(), boxes.end(), [](const Box& box) { return box.type == "dtbl"; });
    if (table != boxes.end()) attempt(*table, &JpxReader::read_references);
    visit(boxes, true);
    return std::move(file_);
  }

 private:
  // A bad box costs its meaning, not the file.
  void attempt(const Box& box, void (JpxReader::*read_content)(Cursor&)) {
    Cursor cursor(source_, box.content);
    try {
      (this->*read_content)(cursor);
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::malformed && error.kind() != ErrorKind::truncated) throw;
      support::warn(file_.warnings, "the {} box at byte {} is not read to its end: {}", box.type,
                    source_.origin() + box.whole.offset, error.what());
    }
  }

  void visit(const std::vector<Box>& boxes, bool holds_codestreams) {
    for (const Box& box : boxes) {
      if (holds_codestreams && box.type == "jp2c") file_.codestreams.push_back({{box.content}});
      if (holds_codestreams && box.type == "ftbl") {
        file_.codestreams.emplace_back();
        if (!box.children.empty() && box.children[0].type == "flst")
          attempt(box.children[0], &JpxReader::read_fragments);
      }
      if (box.type == "rreq" && file_.features.empty()) attempt(box, &JpxReader::read_requirements);
      if (box.type == "opct" && !file_.opacity) attempt(box, &JpxReader::read_opacity);
      if (box.type == "lbl ") attempt(box, &JpxReader::read_label);
      if (box.type == "xml ") file_.xml.push_back(box.content);
      file_.layers += box.type == "jplh";
      visit(box.children, holds_codestreams && box.type == "j2cx");
    }
  }

  static std::string read_text(Cursor& cursor, uint64_t length) {
    const Bytes bytes = cursor.bytes(std::min(length, kLongestText));
    return {bytes.begin(), std::find(bytes.begin(), bytes.end(), 0)};
  }

  void read_label(Cursor& cursor) { file_.labels.push_back(read_text(cursor, cursor.remaining())); }
  void read_opacity(Cursor& cursor) { file_.opacity = cursor.u8(); }

  void read_requirements(Cursor& cursor) {
    const uint8_t mask_bytes = cursor.u8();
    cursor.bytes(uint64_t{2} * mask_bytes);
    for (int left = cursor.u16(); left > 0; --left, cursor.bytes(mask_bytes)) file_.features.push_back(cursor.u16());
    for (int left = cursor.u16(); left > 0; --left, cursor.bytes(mask_bytes))
      file_.vendor_features.push_back(cursor.bytes(16));
  }

  void read_references(Cursor& cursor) {
    constexpr uint32_t kUrlHeader = 12;  // length, type, version and flags
    for (int left = cursor.u16(); left > 0; --left) {
      const uint64_t start = cursor.position(), length = cursor.u32();
      if (length < kUrlHeader) support::fail(ErrorKind::malformed, "a URL box has a length of {}", length);
      cursor.seek(start + kUrlHeader);
      file_.references.push_back(read_text(cursor, length - kUrlHeader));
      cursor.seek(start + length);
    }
  }

  void read_fragments(Cursor& cursor) {
    Jpx::Codestream& codestream = file_.codestreams.back();
    uint16_t last_reference = 0;
    for (int left = cursor.u16(); left > 0; --left) {
      if (++fragments_ > kMostFragments)
        support::fail(ErrorKind::limit, "the file has over {} fragments", kMostFragments);
      const uint64_t offset = cursor.number(8), length = cursor.u32();
      if (const uint16_t reference = cursor.u16()) {
        if (std::exchange(last_reference, reference) == reference || codestream.elsewhere.size() >= 8) continue;
        codestream.elsewhere.push_back(reference <= file_.references.size() ? file_.references[reference - 1]
                                                                            : fmt::format("reference {}", reference));
        continue;
      }
      const uint64_t start = std::min(offset, source_.size()), held = std::min(length, source_.size() - start);
      if (!codestream.fragments.empty() && codestream.fragments.back().end() == start) {
        codestream.fragments.back().length += held;
      } else if (held > 0) {
        codestream.fragments.push_back({start, held});
      }
      if (held < length)
        support::fail(ErrorKind::truncated, "the fragment at byte {} passes the end of the file", offset);
    }
  }

  const Source& source_;
  Jpx file_;
  size_t fragments_ = 0;
};

class JoinedFragments final : public Source {
 public:
  JoinedFragments(SourcePtr source, std::vector<ByteRange> fragments)
      : source_(std::move(source)), fragments_(std::move(fragments)) {
    for (const ByteRange fragment : fragments_) ends_.push_back(size_ += fragment.length);
    if (size_ > source_->size()) support::fail(ErrorKind::malformed, "the codestream's fragments overlap");
  }

  uint64_t size() const override { return size_; }

  void read(uint64_t offset, std::span<uint8_t> out) const override {
    check_bounds(*this, {offset, out.size()});
    for (size_t index = std::upper_bound(ends_.begin(), ends_.end(), offset) - ends_.begin(); !out.empty(); ++index) {
      const uint64_t left = ends_[index] - offset, count = std::min<uint64_t>(left, out.size());
      source_->read(fragments_[index].end() - left, out.first(count));
      out = out.subspan(count);
      offset += count;
    }
  }

 private:
  SourcePtr source_;
  std::vector<ByteRange> fragments_;
  std::vector<uint64_t> ends_;
  uint64_t size_ = 0;
};

}  // namespace

Jpx read_jpx(const Source& source, const Jp2& file) { return JpxReader(source).read(file.boxes); }

SourcePtr open_codestream(SourcePtr source, const Jpx::Codestream& codestream) {
  if (!codestream.elsewhere.empty()) {
    support::fail(ErrorKind::unsupported,
                  "the JPX codestream lies in '{}'; references to other files are never followed",
                  codestream.elsewhere[0]);
  }
  if (codestream.fragments.size() == 1) return open_range(std::move(source), codestream.fragments[0]);
  return std::make_shared<JoinedFragments>(std::move(source), codestream.fragments);
}

}  // namespace j2k
