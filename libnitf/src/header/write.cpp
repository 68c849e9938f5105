// Writing a file: TRE areas and overflow, lengths, counts and CLEVEL are all derived here.
#include <algorithm>

#include "header/access.hpp"
#include "header/field_value.hpp"
#include "header/geometry.hpp"
#include "header/rpf_relocation.hpp"
#include "header/tre_area.hpp"
#include "nitf/file.hpp"
#include "support/fail.hpp"

namespace nitf {
namespace {

using j2k::ErrorKind;
using support::fail;

constexpr size_t kMostSegments = 999;

/// The end of another sink, from where it stood when this was made.
class TailSink final : public j2k::Sink {
 public:
  explicit TailSink(j2k::Sink& whole) : whole_(whole), start_(whole.size()) {}
  uint64_t size() const override { return whole_.size() - start_; }
  void write_at(uint64_t offset, std::span<const uint8_t> bytes) override { whole_.write_at(start_ + offset, bytes); }
  void copy(const j2k::Source& source, j2k::ByteRange range) override { whole_.copy(source, range); }

 private:
  j2k::Sink& whole_;
  uint64_t start_;
};

/// Numbers that were read with spaces are written with zeros; a blank one becomes 0 where that is allowed.
std::string to_bytes(const Header& header) {
  std::string bytes;
  for (size_t i = 0; i < header.fields().size(); ++i) {
    const Field& field = header.fields()[i];
    const FieldSpec& spec = HeaderAccess::spec(header, i);
    const int64_t number = trim(field.raw).empty() ? 0 : field.integer().value_or(-1);
    if (spec.syntax == Syntax::number && number >= spec.least) {
      bytes += fmt::format("{:0{}}", number, spec.width);
    } else if (const Location place = header.location(field.name);
               spec.syntax == Syntax::location && field.raw.find_first_not_of(" 0123456789") == std::string::npos) {
      bytes += fmt::format("{:05}{:05}", place.row, place.column);
    } else {
      bytes += field.raw;
    }
  }
  return bytes;
}

/// Puts the TREs of a file's headers into their areas and overflow DESs.
class TrePacker {
 public:
  /// DESs that the writer derives or has no use for are dropped; one that held overflow keeps its place if it can.
  explicit TrePacker(File& file) : file_(file) {
    std::erase_if(file.des, [](const Segment& des) { return des.subheader.text("DESID") == "STREAMING_FILE_HEADER"; });
    std::erase_if(file.des, [](const Segment& des) { return des.holds_overflow && !des.data; });
  }

  void run() {
    for_each_header([&](Header& header, size_t item) { pack(header, item); });
    std::vector<Segment> kept;
    for (size_t i = 0; i < file_.des.size(); ++i) {
      const auto heir =
          std::find_if(spills_.begin(), spills_.end(), [&](const Spill& spill) { return spill.old == i; });
      if (!file_.des[i].holds_overflow) kept.push_back(file_.des[i]);
      if (heir != spills_.end()) append(*heir, kept);
    }
    for (const Spill& spill : spills_) {
      if (!spill.old) append(spill, kept);
    }
    file_.des = std::move(kept);
  }

 private:
  struct Spill {
    Header* owner;
    const AreaNames* area;
    size_t item;
    std::string bytes;
    std::optional<size_t> old;  ///< The DES that held these TREs when they were read.
  };

  void for_each_header(const std::function<void(Header&, size_t)>& visit) {
    visit(file_.header, 0);
    for (const SegmentNames& names : segment_kinds()) {
      size_t item = 0;
      for (Segment& segment : file_.segments(names.kind)) visit(segment.subheader, ++item);
    }
  }

  std::optional<size_t> former_des(const Header& header, std::string_view area) const {
    for (size_t i = 0; i < file_.des.size(); ++i) {
      const Segment& des = file_.des[i];
      const auto held = [&](const Tre& tre) {
        return tre.overflowed && tre.area == area && tre.offset - des.data->origin() < des.data->size();
      };
      if (des.holds_overflow && std::ranges::any_of(header.tres(), held)) return i;
    }
    return std::nullopt;
  }

  void pack(Header& header, size_t item) {
    std::vector<PackedArea> packed = pack_tres(header);
    HeaderAccess::Values values;
    for (size_t i = 0; i < packed.size(); ++i) {
      const AreaNames& area = tre_areas(header.kind())[i];
      const bool used = !packed[i].inside.empty() || !packed[i].overflow.empty();
      values.emplace(area.length, fmt::format("{:05}", used ? kOverflowFieldWidth + packed[i].inside.size() : 0));
      values.emplace(area.overflow, "000");
      values.emplace(area.data, std::move(packed[i].inside));
      if (packed[i].overflow.empty()) continue;
      const auto old = former_des(header, area.data);
      const bool taken = std::ranges::any_of(spills_, [&](const Spill& spill) { return spill.old == old; });
      spills_.push_back({&header, &area, item, std::move(packed[i].overflow), taken ? std::nullopt : old});
    }
    HeaderAccess::assign(header, values);
  }

  void append(const Spill& spill, std::vector<Segment>& list) const {
    // The former DES may be marked more strictly than the owner of its TREs.
    const auto former = former_des(*spill.owner, spill.area->data);
    Header subheader = former ? file_.des[*former].subheader : Header(HeaderKind::des, file_.format());
    if (!former) {
      const bool user_defined = spill.area->data.starts_with("UD");
      copy_security(*spill.owner, subheader);
      subheader.set("DESID", !is_legacy(file_.format()) ? "TRE_OVERFLOW"
                             : user_defined             ? "Registered Extensions"
                                                        : "Controlled Extensions");
    }
    subheader.set("DESOFLW", spill.area->data);
    subheader.set("DESITEM", static_cast<int64_t>(spill.item));
    list.emplace_back(std::move(subheader), j2k::open_memory({spill.bytes.begin(), spill.bytes.end()}));
    list.back().holds_overflow = true;
    spill.owner->set_raw(spill.area->overflow, fmt::format("{:03}", std::min(list.size(), kMostSegments)));
  }

  File& file_;
  std::vector<Spill> spills_;
};

/// One segment of the file as it is written.
struct Piece {
  const Segment* segment;
  size_t index;
  std::string subheader;
  uint64_t data_length;
};

std::string length_field(const Piece& piece, std::string_view what, uint64_t length, int digits) {
  std::string raw = fmt::format("{:0{}}", length, digits);
  if (raw.size() > static_cast<size_t>(digits)) {
    fail(ErrorKind::request, "the {} of {} has {} bytes, but the file header has only {} digits for it; split it", what,
         place_name(piece.segment->subheader.kind(), piece.index), length, digits);
  }
  return raw;
}

/// A file with its TREs packed, and its subheaders as bytes.
class Plan {
 public:
  /// `original` is what the file was read from, if it was.
  Plan(File file, j2k::SourcePtr original)
      : file_(std::move(file)), original_(std::move(original)), stated_level_(file_.header.integer_or("CLEVEL", 0)) {
    TrePacker(file_).run();
    for (const SegmentNames& names : segment_kinds()) {
      const std::vector<Segment>& segments = file_.segments(names.kind);
      if (segments.size() > kMostSegments) {
        fail(ErrorKind::request, "a file holds at most 999 {} segments, not {}", names.noun, segments.size());
      }
      for (size_t i = 0; i < segments.size(); ++i) add(segments[i], names.kind, i);
    }
  }
  Plan(const Plan&) = delete;

  /// From the pieces' present lengths.
  std::string file_header() {
    HeaderAccess::Values values;
    for (const SegmentNames& names : segment_kinds()) {
      values.emplace(names.count, fmt::format("{:03}", file_.segments(names.kind).size()));
    }
    uint64_t total = 0, graphic_bytes = 0;
    for (const Piece& piece : pieces) {
      const SegmentNames& names = names_of(piece.segment->subheader.kind());
      values[fmt::format("{}{}", names.subheader_length, piece.index + 1)] =
          length_field(piece, "subheader", piece.subheader.size(), names.subheader_digits);
      values[fmt::format("{}{}", names.data_length, piece.index + 1)] =
          length_field(piece, "data", piece.data_length, names.data_digits);
      total += piece.subheader.size() + piece.data_length;
      if (names.kind == HeaderKind::graphic) graphic_bytes += piece.data_length;
    }
    Header& header = file_.header;
    HeaderAccess::assign(header, values);
    total += header_size(header);
    header.set_raw("HL", fmt::format("{:06}", header_size(header)));
    header.set_raw("FL", fmt::format("{:012}", total));
    header.set_raw("CLEVEL", fmt::format("{:02}", complexity_level(total, graphic_bytes)));
    return to_bytes(header);
  }

  std::vector<Piece> pieces;

 private:
  // A level that another writer chose in good faith stays, unless the file has grown to need a higher one.
  int64_t complexity_level(uint64_t size, uint64_t graphic_bytes) const {
    const Complexity lowest = lowest_complexity(file_, size, graphic_bytes);
    if (!original_ || stated_level_ == lowest.level || !lowest.tolerates(stated_level_)) return lowest.level;
    if (stated_level_ > lowest.level) return stated_level_;
    try {
      const bool grown =
          lowest.level > lowest_complexity(File::open(original_), original_->size(), graphic_bytes).level;
      return grown ? lowest.level : stated_level_;
    } catch (const j2k::Error& error) {
      if (error.kind() != ErrorKind::limit) throw;
      return lowest.level;
    }
  }

  void add(const Segment& segment, HeaderKind kind, size_t index) {
    const Header& subheader = segment.subheader;
    if (subheader.kind() != kind || is_legacy(subheader.format()) != is_legacy(file_.format())) {
      fail(ErrorKind::request, "{} has a subheader of another kind or version than the file's {}; convert it first",
           place_name(kind, index), signature(file_.format()));
    }
    pieces.push_back(
        {&segment, index, to_bytes(subheader), segment.data && !segment.produce ? segment.data->size() : 0});
  }

  File file_;
  j2k::SourcePtr original_;
  int64_t stated_level_;
};

/// The segments of `file` that have a producer, in file order, which packing TREs does not change.
std::vector<Segment*> producers(File& file) {
  std::vector<Segment*> list;
  for (const SegmentNames& names : segment_kinds()) {
    for (Segment& segment : file.segments(names.kind)) {
      if (segment.produce) list.push_back(&segment);
    }
  }
  return list;
}

/// Writes again the headers and overflow that producers may have changed.
void revise(j2k::Sink& out, const Plan& written, uint64_t header_length, File file, j2k::SourcePtr original) {
  Plan plan(std::move(file), std::move(original));
  const auto require = [](bool same) {
    if (!same) fail(ErrorKind::request, "a producer changed the size of a subheader or TRE after it was written");
  };
  require(plan.pieces.size() == written.pieces.size());
  uint64_t at = header_length;
  for (size_t i = 0; i < plan.pieces.size(); ++i) {
    Piece& piece = plan.pieces[i];
    const Piece& before = written.pieces[i];
    if (piece.segment->produce) piece.data_length = before.data_length;
    require(piece.subheader.size() == before.subheader.size() && piece.data_length == before.data_length);
    if (piece.subheader != before.subheader) out.write_at(at, as_bytes(piece.subheader));
    at += piece.subheader.size();
    if (piece.segment->holds_overflow) {
      j2k::Bytes tres(piece.data_length);
      piece.segment->data->read(0, tres);
      out.write_at(at, tres);
    }
    at += piece.data_length;
  }
  out.write_at(0, as_bytes(plan.file_header()));
}

/// CADRG and CIB files point to their own parts by offsets.
void move_rpf_offsets(j2k::Sink& out, const File& file, Plan& written) {
  rpf::Relocation relocation(file);
  if (!relocation.is_needed()) return;
  const std::string header = written.file_header();
  relocation.note_tres(header, 0);
  uint64_t at = header.size();
  for (const Piece& piece : written.pieces) {
    relocation.note_tres(piece.subheader, at);
    at += piece.subheader.size();
    if (piece.segment->holds_overflow) {
      j2k::Bytes tres(piece.data_length);
      piece.segment->data->read(0, tres);
      relocation.note_tres(as_text(tres), at);
    } else if (piece.segment->data && !piece.segment->produce) {
      relocation.note_copy(*piece.segment->data, at);
    }
    at += piece.data_length;
  }
  relocation.apply(out);
}

}  // namespace

void File::write(j2k::Sink& sink, const WriteOptions& options) const {
  if (!options.rebuild && unchanged()) return sink.copy(*source_, {0, source_->size()});
  File edited = *this;
  const std::vector<Segment*> produced = producers(edited);
  Plan plan(*this, source_);
  TailSink out(sink);
  out.write(as_bytes(plan.file_header()));
  const uint64_t header_length = out.size();
  size_t next = 0;
  for (Piece& piece : plan.pieces) {
    out.write(as_bytes(piece.subheader));
    if (piece.segment->produce) {
      TailSink data(sink);
      piece.segment->produce(data, produced[next++]->subheader);
      piece.data_length = data.size();
    } else if (piece.data_length) {
      out.copy(*piece.segment->data, {0, piece.data_length});
    }
  }
  if (!produced.empty()) revise(out, plan, header_length, std::move(edited), source_);
  move_rpf_offsets(out, *this, plan);
}

}  // namespace nitf
