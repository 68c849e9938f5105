#include "nitf/describe.hpp"

#include <algorithm>
#include <set>

#include "dataset/access.hpp"
#include "describe/bare.hpp"
#include "describe/codestream.hpp"
#include "describe/values.hpp"
#include "geo/geometry_state.hpp"
#include "header/access.hpp"
#include "header/mask_table.hpp"
#include "j2k/image.hpp"
#include "nitf/geo.hpp"
#include "nitf/image.hpp"
#include "support/fail.hpp"
#include "tre/padded.hpp"

namespace nitf {
namespace {

using namespace values;
using j2k::ErrorKind;

constexpr int kSchema = 1;
constexpr uint64_t kLongestText = 99999;
constexpr uint64_t kLongestDecodedDes = 16 << 20;

std::string hex(std::string_view bytes) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string text;
  for (const uint8_t byte : bytes) text += {kDigits[byte >> 4], kDigits[byte & 15]};
  return text;
}

bool is_text(std::string_view bytes) {
  return std::ranges::all_of(bytes, [](uint8_t c) { return c >= ' ' || c == '\n' || c == '\r' || c == '\t'; });
}

Value describe_field(const Field& field, Syntax syntax) {
  if (syntax == Syntax::binary) {
    return is_one_of(field.name, "FBKGC|LTC|LBC") ? list_of(as_bytes(field.raw)) : of(hex(field.raw));
  }
  if (syntax == Syntax::number && trim(field.raw).empty()) return {};
  if (const auto number = field.integer(); number && syntax == Syntax::number) return of(*number);
  return of(trim(field.raw));
}

Value describe_fields(const Header& header) {
  Value fields = object();
  for (size_t i = 0; i < header.fields().size(); ++i) {
    const Field& field = header.fields()[i];
    const Syntax syntax = HeaderAccess::spec(header, i).syntax;
    if (syntax != Syntax::tre_area && !field.raw.empty()) add(fields, field.name, describe_field(field, syntax));
  }
  return fields;
}

Value describe_group(const tre::Group& group);

Value describe_tre_field(const tre::Field& field) {
  switch (field.type) {
    case tre::Type::text:
      return of(field.text);
    case tre::Type::integer:
      return of(field.integer);
    case tre::Type::real:
      return of(field.real);
    case tre::Type::binary:
      return of(hex(field.text));
    case tre::Type::loop:
      return list_of(field.entries, [&](const tre::Group& entry) {
        const bool flat = entry.fields.size() == 1 && entry.fields[0].name == field.name;
        return flat ? describe_tre_field(entry.fields[0]) : describe_group(entry);
      });
    default:
      return {};
  }
}

Value describe_group(const tre::Group& group) {
  Value fields = object();
  for (const tre::Field& field : group.fields) add(fields, field.name, describe_tre_field(field));
  return fields;
}

Value describe_mask(const MaskTable& mask) {
  Value result = object();
  add(result, "IMDATOFF", mask.data_offset);
  add(result, "BMRLNTH", mask.block_offsets.empty() ? 0 : 4);
  add(result, "TMRLNTH", mask.pad_offsets.empty() ? 0 : 4);
  add(result, "TPXCDLNTH", mask.pad_bits);
  add(result, "TPXCD", mask.pad_bits ? of(mask.pad_code) : Value{});
  add(result, "absent_blocks", std::ranges::count(mask.block_offsets, MaskTable::kAbsent));
  add(result, "padded_blocks", std::ssize(mask.pad_offsets) - std::ranges::count(mask.pad_offsets, MaskTable::kAbsent));
  return result;
}

std::string_view format_name(Format format) {
  constexpr std::string_view kNames[] = {"NITF 1.1", "NITF 2.0", "NITF 2.1", "NSIF 1.0", "NSIF 1.01"};
  return kNames[static_cast<size_t>(format)];
}

std::string_view list_name(HeaderKind kind) {
  constexpr std::string_view kNames[] = {"", "images", "graphics", "labels", "texts", "des", "res"};
  return kNames[static_cast<size_t>(kind)];
}

class Describer {
 public:
  Describer(const File& file, const DescribeOptions& options, j2k::Warnings& warnings)
      : file_(file), stacks_(file), options_(options), warnings_(warnings) {}

  void describe(Value& root) {
    place_ = place_name(HeaderKind::file, 0);
    add(root, "format", format_name(file_.format()));
    add(root, "security", security_marking(file_.header));
    add(root, "header", describe_fields(file_.header));
    add(root, "tres", describe_tres(file_.header));
    for (const SegmentNames& names : segment_kinds()) {
      Value segments = list();
      for (size_t i = 0; i < file_.segments(names.kind).size(); ++i) segments.items.push_back(segment(names.kind, i));
      add(root, list_name(names.kind), std::move(segments));
    }
  }

 private:
  /// One part that cannot be read becomes a warning, and the rest is still described.
  void attempt(bool holds_pixels, const std::function<void(j2k::Warnings&)>& work) {
    j2k::Warnings warnings;
    try {
      work(warnings);
    } catch (const j2k::Error& error) {
      if (error.kind() == ErrorKind::io || (error.kind() == ErrorKind::limit && holds_pixels)) {
        support::fail(error.kind(), "{}: {}", place_, error.what());
      }
      warnings.push_back({error.what(), holds_pixels && error.kind() != ErrorKind::unsupported});
    }
    for (const j2k::Warning& warning : warnings) {
      warnings_.push_back(
          {warning.message.starts_with(place_) ? warning.message : place_ + ": " + warning.message, warning.damage});
    }
  }

  /// Null if the bytes have no definition, or do not fit it.
  Value decode(std::string_view tag, std::string_view bytes, tre::Part part) {
    Value fields;
    attempt(false, [&](j2k::Warnings& warnings) {
      if (const auto record = tre::decode_padded(tag, bytes, warnings, part, options_.limits))
        fields = describe_group(*record);
    });
    return fields;
  }

  Value describe_tres(const Header& header) {
    return list_of(header.tres(), [&](const Tre& tre) {
      const std::string_view bytes = as_text(tre.data);
      Value result = object();
      add(result, "tag", tre.tag);
      add(result, "area", tre.area);
      add(result, "overflowed", tre.overflowed);
      add(result, "offset", tre.offset);
      add(result, "length", bytes.size());
      add(result, "fields", decode(tre.tag, bytes, tre::Part::tre));
      if (!result.items.back().is_null()) return result;
      if (is_text(bytes)) {
        add(result, "text", bytes);
      } else {
        add(result, "hex", hex(bytes));
      }
      return result;
    });
  }

  void describe_image(size_t index, Value& result) {
    const Segment& image = file_.images[index];
    Value location;
    attempt(false, [&](j2k::Warnings& warnings) {
      if (const auto geometry = geo::segment_geometry(file_, index, stacks_.of(index), warnings))
        location = describe_location(*geometry);
    });
    add(result, "location", std::move(location));
    const geo::Stack& stack = stacks_.of(index);
    if (stack.size() > 1 && stack.front().index == index)
      add(result, "stack", list_of(stack, [](const geo::StackMember& member) { return member.index + 1; }));
    attempt(true, [&](j2k::Warnings& warnings) {
      if (is_masked(image.subheader)) add(result, "mask", describe_mask(read_mask_table(image, options_.limits)));
      if (!is_one_of(image.subheader.raw("IC"), "C8|M8|CD|MD")) return;
      const Tre* layers = image.subheader.find_tre("J2KLRA");
      const bool parsed = layers && !layers->data.empty() && layers->data[0] % 2 == 1;  // An odd ORIG.
      const Image opened(file_, index, {.limits = options_.limits});
      support::append(warnings, opened.warnings());  // Among them, where the subheader and the codestream disagree.
      describe_jpeg2000(*opened.jpeg2000(), parsed, options_, result, warnings);
    });
  }

  void describe_des(const Segment& des, Value& result) {
    const std::string id = des.subheader.text("DESID");
    if (const std::string_view bytes = des.subheader.raw("DESSHF"); !bytes.empty()) {
      add(result, "fields", decode(id, bytes, tre::Part::des_subheader));
    }
    // Overflowed TREs are listed with their owners, and XML is better extracted.
    if (des.subheader.has("DESOFLW") || id == "XML_DATA_CONTENT" || des.data->size() > kLongestDecodedDes) return;
    if (tre::describe(id, tre::Part::des_data))
      add(result, "data", decode(id, read_text(*des.data), tre::Part::des_data));
  }

  Value segment(HeaderKind kind, size_t index) {
    const Segment& segment = file_.segments(kind)[index];
    place_ = place_name(kind, index);
    Value result = object();
    add(result, "subheader", describe_fields(segment.subheader));
    add(result, "security", security_marking(segment.subheader));
    add(result, "tres", describe_tres(segment.subheader));
    add(result, "data_offset", segment.data->origin());
    add(result, "data_length", segment.data->size());
    add(result, "truncated", segment.truncated);
    if (kind == HeaderKind::image) describe_image(index, result);
    if (kind == HeaderKind::des) describe_des(segment, result);
    if (kind == HeaderKind::text || kind == HeaderKind::label) {
      add(result, "text", read_text(*segment.data, 0, kLongestText));
    }
    return result;
  }

  const File& file_;
  const geo::Stacks stacks_;
  const DescribeOptions& options_;
  j2k::Warnings& warnings_;
  std::string place_;
};

}  // namespace

Value describe(const j2k::SourcePtr& source, const DescribeOptions& options, j2k::Warnings* warnings) {
  j2k::Warnings found;
  Value root = object();
  add(root, "schema", kSchema);
  add(root, "file", options.name);
  add(root, "size", source->size());
  if (is_nitf(*source)) {
    const File file = File::open(source, options.limits);
    found = file.warnings;
    Describer(file, options, found).describe(root);
  } else if (dataset::is_image(*source)) {
    describe_bare(source, options, root, found);
    for (const SegmentNames& names : segment_kinds()) {
      if (names.kind != HeaderKind::image) add(root, list_name(names.kind), list());
    }
  } else {
    support::fail(ErrorKind::malformed, "this is not a NITF, NSIF or JPEG 2000 file: {}",
                  source->size() ? "it starts with " + quote(read_text(*source, 0, 8)) : "it is empty");
  }
  std::set<std::string> seen;
  std::erase_if(found, [&](const j2k::Warning& warning) { return !seen.insert(warning.message).second; });
  add(root, "warnings", list_of(found, [](const j2k::Warning& warning) { return warning.message; }));
  if (warnings) support::append(*warnings, found);
  return root;
}

}  // namespace nitf
