// Reporting on the fields of an image's TRE.
#pragma once

#include <fmt/format.h>

#include "geo/support_data.hpp"
#include "header/tre_area.hpp"
#include "validate/rules.hpp"

namespace nitf::validation {

/// A TRE of an image, if it has one that fits its definition.
class Extension {
 public:
  Extension(const Subject& image, std::string_view tag) : image_(image), tre_(image.header.find_tre(tag)) {
    j2k::Warnings reported_already;
    record = geo::find_record(image.header, tag, reported_already);
  }

  /// `group` is the record, or an entry of one of its loops.
  void require(bool holds, const Rule& rule, const tre::Group& group, std::string_view name,
               std::string_view wanted) const {
    const tre::Field* field = holds ? nullptr : group.find(name);
    if (field)
      image_.report(rule, fmt::format("{}/{}", tre_->tag, name), tre_->offset + kTrePrefix + field->offset,
                    quote(field->raw), wanted);
  }
  void require(bool holds, const Rule& rule, std::string_view name, std::string_view wanted) const {
    require(holds, rule, *record, name, wanted);
  }

  std::optional<tre::Record> record;

 private:
  const Subject& image_;
  const Tre* tre_;
};

inline void report_absent(const Subject& image, const Rule& rule, std::string_view tag, std::string_view wanted) {
  if (!image.header.find_tre(tag)) image.report(rule, tag, image.header.fields().front().offset, "absent", wanted);
}

/// Readers take one of a TRE that describes the whole image, so a second may not say something else.
inline void check_single(const Subject& image, std::string_view tag, std::string_view clause) {
  const Tre* first = image.header.find_tre(tag);
  for (const Tre& other : image.header.tres()) {
    if (other.tag != tag || &other == first) continue;
    const bool same = other.data == first->data;
    image.report({"tre-repeated", same ? Severity::warning : Severity::error, "", clause}, tag, other.offset,
                 same ? "a copy of the first" : "a second one, unlike the first", "the only one of its image");
  }
}

}  // namespace nitf::validation
