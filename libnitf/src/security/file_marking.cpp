#include "security/file_marking.hpp"

#include "header/access.hpp"
#include "support/fail.hpp"

namespace nitf::security {
namespace {

Classification level_of(const Header& header) {
  return Marking(header).classification().value_or(Classification::unclassified);
}

}  // namespace

Marking of_shown_segments(const File& file) {
  Marking all;
  for (const auto* segments : {&file.images, &file.graphics, &file.labels, &file.texts}) {
    for (const Segment& segment : *segments) all = all.merged(Marking(segment.subheader));
  }
  return all;
}

void cover_segments(File& file, bool stated, j2k::Warnings& warnings) {
  for (const auto* segments : {&file.images, &file.graphics, &file.labels, &file.texts, &file.des, &file.res}) {
    for (const Segment& segment : *segments) {
      if (level_of(segment.subheader) <= level_of(file.header)) continue;
      const Marking marking(segment.subheader);
      if (stated) {
        support::fail(j2k::ErrorKind::request, "FSCLAS={} is below a segment that is marked {} ({}={}); set that too",
                      file.header.text("FSCLAS"), marking.to_string(), security_field(segment.subheader, "CLAS")->name,
                      marking.fields().at("CLAS"));
      }
      if (!Marking(file.header).restricts()) copy_security(segment.subheader, file.header);
      file.header.set("FSCLAS", marking.fields().at("CLAS"));
      support::warn(warnings, "FSCLAS is raised to cover a segment, so the file is now marked {}",
                    security_marking(file.header));
    }
  }
}

void warn_of_missing_system(const File& file, j2k::Warnings& warnings) {
  const bool classified = level_of(file.header) > Classification::unclassified;
  if (classified && file.header.has("FSCLSY") && file.header.text("FSCLSY").empty())
    support::warn(warnings,
                  "the file is classified but names no classification system, so it will not validate; add --set "
                  "FSCLSY=US, or XN for NATO");
}

}  // namespace nitf::security
