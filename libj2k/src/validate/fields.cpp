// The length of each marker segment and the range of each of its parameters (T.800 Tables A.5 to A.44).
#include "syntax/markers.hpp"
#include "syntax/part2/extended_segments.hpp"
#include "validate/headers.hpp"

namespace j2k::validation {
namespace {

struct Parameter {
  std::string_view field;
  int bytes = 1;
  std::string_view meaning{};  ///< For a part of a field such as SGcod.
};

// Reads a segment's parameters in order. Once it has run out, every value is its least and nothing more is reported.
class Fields {
 public:
  Fields(const MarkerSegment& segment, Report& report) : segment_(segment), cursor_(segment.body), report_(report) {}

  uint64_t remaining() const { return cursor_.remaining(); }
  bool sound() const { return sound_; }
  void skip(uint64_t bytes) { cursor_.seek(cursor_.position() + bytes); }

  /// A value that is out of range comes back as the nearest that is not.
  uint64_t read(const Parameter& parameter, uint64_t least = 0, uint64_t most = UINT32_MAX) {
    if (!short_ && remaining() < uint64_t(parameter.bytes))
      reject_length(fmt::format("long enough for {}", parameter.meaning.empty() ? parameter.field : parameter.meaning));
    if (short_) return least;
    last_ = parameter;
    value_ = cursor_.number(parameter.bytes);
    if (value_ < least || value_ > most)
      require(false, least == most ? std::to_string(least) : fmt::format("{} to {}", least, most));
    return std::clamp(value_, least, most);
  }

  /// Of the parameter that was read last.
  void require(bool holds, std::string_view wanted) {
    if (holds || short_) return;
    sound_ = false;
    const std::string what = fmt::format("{} in {}", last_.meaning.empty() ? last_.field : last_.meaning, name());
    report_.add({"marker-range", clause_of(segment_.code)},
                {std::string(last_.field), segment_.offset + 4 + cursor_.position() - last_.bytes, what}, value_,
                wanted);
  }

  void require_whole(uint64_t entry_bytes) {
    if (remaining() % entry_bytes) reject_length(fmt::format("one that holds whole entries of {} bytes", entry_bytes));
  }

  void finish() {
    if (remaining() > 0 && !short_) report_length(std::to_string(cursor_.position() + 2));
  }

  void reject_length(std::string_view wanted) {
    if (!std::exchange(short_, true)) report_length(wanted);
    sound_ = false;
    skip(remaining());
  }

 private:
  std::string name() const { return marker::name(segment_.code); }

  void report_length(std::string_view wanted) {
    report_.add({"marker-length", clause_of(segment_.code)}, {name(), segment_.offset + 2, "the length of " + name()},
                segment_.body.size() + 2, wanted);
  }

  const MarkerSegment& segment_;
  Cursor cursor_;
  Report& report_;
  Parameter last_;
  uint64_t value_ = 0;
  bool sound_ = true, short_ = false;
};

void check_component_index(Fields& fields, std::string_view field, const Siz& siz) {
  fields.read({field, siz.component_index_bytes()}, 0, siz.components.size() - 1);
}

void check_style(Fields& fields, std::string_view field, bool has_precincts, const Siz& siz) {
  const bool extended = siz.rsiz & kRsizPart2;
  const uint64_t levels = fields.read({field, 1, "the number of decomposition levels"}, 0, extended ? 255 : kMaxLevels);
  const bool names_marker = levels > kMaxLevels;
  fields.require(!names_marker || (levels > 0x80 && part2::has_splits(siz)),
                 "0 to 32, or the index of a DFS or ADS marker if Rsiz names arbitrary decomposition");
  const uint64_t xcb = fields.read({field, 1, "the code-block width exponent"}, 0, 8);
  fields.read({field, 1, "the code-block height exponent"}, 0, 8 - xcb);
  fields.read({field, 1, "the code-block style"}, 0, is_extended(siz) ? 0xFF : 0x3F);
  fields.read({field, 1, "the wavelet transformation"}, 0, extended ? 255 : kWavelet53);
  if (part2::has_overlap(siz)) fields.read({field, 2, "the overlap"});
  if (part2::has_splits(siz)) return fields.skip(fields.remaining());  // The markers decide which precincts are lawful.
  for (uint64_t resolution = 0; has_precincts && !names_marker && resolution <= levels; ++resolution) {
    const uint64_t exponents = fields.read({field, 1, "a precinct size"});
    fields.require(resolution == 0 || ((exponents & 15) && (exponents >> 4)),
                   "two exponents above 0, except at the lowest resolution");
  }
  if (extended) fields.skip(fields.remaining());
}

void check_cod(Fields& fields, const Siz& siz) {
  const bool extended = siz.rsiz & kRsizPart2;
  const uint64_t flags = fields.read({"Scod"}, 0, extended ? 255 : 7);
  fields.read({"SGcod", 1, "the progression order"}, 0, extended ? 5 : 4);
  fields.read({"SGcod", 2, "the number of layers"}, 1, 65535);
  fields.read({"SGcod", 1, "the multiple component transformation"}, 0, extended ? 255 : 1);
  check_style(fields, "SPcod", flags & 1, siz);
}

void check_quantization(Fields& fields, std::string_view style_field, std::string_view step_field, const Siz& siz) {
  const uint64_t style = fields.read({style_field}) & 31;
  fields.require(style <= 2 || (siz.rsiz & kRsizPart2), "one whose low five bits are 0, 1 or 2");
  if (style > 2) return fields.skip(fields.remaining());
  const int bytes = style == 0 ? 1 : 2;
  fields.require_whole(bytes);
  do {
    const uint64_t step = fields.read({step_field, bytes});
    fields.require(style != 0 || step % 8 == 0, "an exponent with its three low bits clear");
  } while (style != 1 && fields.remaining() > 0);
}

void check_poc(Fields& fields, const Siz& siz) {
  const int index_bytes = siz.component_index_bytes();
  const uint64_t most_components = index_bytes == 1 ? 255 : kMaxComponents;
  do {
    const uint64_t resolution = fields.read({"RSpoc"}, 0, kMaxLevels);
    const uint64_t component = fields.read({"CSpoc", index_bytes}, 0, std::min<uint64_t>(most_components, 16383));
    fields.read({"LYEpoc", 2}, 1, 65535);
    fields.read({"REpoc"}, resolution + 1, kMaxLevels + 1);
    const uint64_t end = fields.read({"CEpoc", index_bytes}, 0, most_components);
    fields.require(end == 0 || end > component, "above CSpoc");
    fields.read({"Ppoc"}, 0, siz.rsiz & kRsizPart2 ? 5 : 4);
  } while (fields.remaining() > 0);
}

void check_tlm(Fields& fields) {
  fields.read({"Ztlm"});
  const uint64_t sizes = fields.read({"Stlm"}), tile_bytes = sizes >> 4 & 3;
  fields.require((sizes & 0x8F) == 0 && tile_bytes < 3, "0x00, 0x10, 0x20, 0x40, 0x50 or 0x60");
  if (fields.sound()) fields.require_whole(tile_bytes + (sizes & 0x40 ? 4 : 2));
  fields.skip(fields.remaining());
}

// For the segments that hold an index and then at least a byte.
void check_list(Fields& fields, std::string_view index_field, std::string_view data_field, bool of_lengths) {
  fields.read({index_field});
  if (fields.remaining() > 1) fields.skip(fields.remaining() - 1);
  const uint64_t last = fields.read({data_field});
  fields.require(!of_lengths || last < 0x80, "the end of a length, with its high bit clear");
}

void check_by_code(Fields& fields, uint16_t code, const Siz& siz) {
  switch (code) {
    case marker::COD:
      return check_cod(fields, siz);
    case marker::COC:
      check_component_index(fields, "Ccoc", siz);
      return check_style(fields, "SPcoc", fields.read({"Scoc"}, 0, 1), siz);
    case marker::QCD:
      return check_quantization(fields, "Sqcd", "SPqcd", siz);
    case marker::QCC:
      check_component_index(fields, "Cqcc", siz);
      return check_quantization(fields, "Sqcc", "SPqcc", siz);
    case marker::RGN:
      if (siz.rsiz & kRsizPart2) break;
      check_component_index(fields, "Crgn", siz);
      fields.read({"Srgn"}, 0, 0);
      fields.read({"SPrgn"});
      return;
    case marker::POC:
      return check_poc(fields, siz);
    case marker::TLM:
      return check_tlm(fields);
    case marker::PLM:
      return check_list(fields, "Zplm", "Nplm", true);
    case marker::PLT:
      return check_list(fields, "Zplt", "Iplt", true);
    case marker::PPM:
      return check_list(fields, "Zppm", "Nppm", false);
    case marker::PPT:
      return check_list(fields, "Zppt", "Ippt", false);
    case marker::CRG:
      if (fields.remaining() != 4 * siz.components.size())
        fields.reject_length(std::to_string(2 + 4 * siz.components.size()));
      break;
    case marker::COM:
      fields.read({"Rcom", 2}, 0, 1);
      fields.read({"Ccom"});
      break;
    default:
      break;
  }
  fields.skip(fields.remaining());
}

}  // namespace

std::optional<Siz> check_siz(const MarkerSegment& segment, Report& report) {
  Fields fields(segment, report);
  fields.read({"Rsiz", 2});
  const uint64_t width = fields.read({"Xsiz", 4}, 1), height = fields.read({"Ysiz", 4}, 1);
  const uint64_t x = fields.read({"XOsiz", 4}, 0, width - 1), y = fields.read({"YOsiz", 4}, 0, height - 1);
  const uint64_t tile_width = fields.read({"XTsiz", 4}, 1), tile_height = fields.read({"YTsiz", 4}, 1);
  fields.read({"XTOsiz", 4}, x - std::min(x, tile_width - 1), x);  // B-3 and B-4
  fields.read({"YTOsiz", 4}, y - std::min(y, tile_height - 1), y);
  for (uint64_t count = fields.read({"Csiz", 2}, 1, kMaxComponents); count > 0; --count) {
    const uint64_t depth = fields.read({"Ssiz"});
    fields.require((depth & 0x7F) < kMaxBits, "0 to 37, plus 128 if signed");
    fields.read({"XRsiz"}, 1, 255);
    fields.read({"YRsiz"}, 1, 255);
  }
  fields.finish();
  if (!fields.sound()) return std::nullopt;
  Siz siz = read_siz(segment);
  if (siz.tile_count() <= kMaxTiles) return siz;
  report.add({"too-many-tiles", "A.4.2"}, {"XTsiz", segment.offset + 22, "the number of tiles in SIZ"},
             siz.tile_count(), "at most 65535");
  return std::nullopt;
}

void check_fields(const MarkerSegment& segment, const Siz& siz, Report& report) {
  if ((marker::is_part2(segment.code) && !(siz.rsiz & kRsizPart2)) ||
      (segment.code == marker::CAP && !is_extended(siz))) {
    report.add({"marker-place", "A.5.1"}, {marker::name(segment.code), segment.offset}, "present",
               "absent, since Rsiz signals no extension");
  }
  Fields fields(segment, report);
  check_by_code(fields, segment.code, siz);
  fields.finish();
}

}  // namespace j2k::validation
