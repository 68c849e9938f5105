#include "product/generate/assembly.hpp"

#include <algorithm>
#include <cctype>

#include "header/access.hpp"
#include "product/gdal_limits.hpp"
#include "product/generate/attachments.hpp"
#include "product/generate/picture.hpp"
#include "product/set_field.hpp"
#include "security/file_marking.hpp"
#include "support/ascii.hpp"
#include "support/fail.hpp"

namespace nitf::product {
namespace {

using j2k::ErrorKind;

Format format_for(Container container, Format input = Format::nitf_2_1) {
  if (container != Container::nsif) return Format::nitf_2_1;
  return input == Format::nsif_1_01 ? input : Format::nsif_1_0;
}

}  // namespace

Assembly::Assembly(const Description& picture, const GenerateOptions& options, const j2k::Execution& execution)
    : file(format_for(options.container)), workshop{execution}, options_(options) {
  const bool is_stated = value_set(options.set, "FSCLAS").has_value();
  inherit(picture.file_marking.empty() ? picture.marking : picture.file_marking, file.header);
  set_fields(Stage::file, 0);
  Header& image = file.add(HeaderKind::image).subheader;
  if (picture.marking.restricts() || !is_stated) inherit(picture.marking, image);
  workshop.result.unclassified_by_default =
      picture.whole_marking().empty() && !is_stated && !value_set(options.set, "ISCLAS");
}

void Assembly::inherit(const Marking& marking, Header& header) {
  try {
    marking.write(header);
  } catch (const j2k::Error&) {
    if (!marking.restricts()) return;
    if (!value_set(options_.set, "FSCLAS")) {
      support::fail(ErrorKind::request,
                    "the input is marked '{}', which only a person can put into NITF's fields; state the output's "
                    "marking with --set FSCLAS=... and its kin",
                    marking.to_string());
    }
    if (workshop.result.notes.empty())
      workshop.result.notes.push_back(
          fmt::format("the input's marking '{}' is replaced by the one that was given", marking.to_string()));
  }
}

void Assembly::describe(const Description& picture, bool keeps_boxes) {
  formats::Capacity capacity = describe_picture(file.images[0].subheader, file.header, picture, warnings());
  if (keeps_boxes) capacity.icc_profile = capacity.alpha = capacity.palette = capacity.extras = formats::Held::yes;
  formats::report_losses(picture, capacity, warnings(), workshop.result.notes);
  set_fields(Stage::file, 0);  // The user's titles replace the picture's.
}

Assembly::Assembly(const File& input, const GenerateOptions& options, const j2k::Execution& execution)
    : file(input.converted(format_for(options.container, input.format()))), workshop{execution}, options_(options) {
  warnings() = file.warnings;
  file.header.set("FDT", current_date_time());
  set_fields(Stage::file, 0);
}

Assembly::Stage Assembly::stage_of(const FieldValue& value) const {
  const std::string path = support::to_upper(value.name);
  if (path.starts_with("HEADER/") || file.header.has(path)) return Stage::file;
  return path.find('/') == std::string::npos ? Stage::image : Stage::rest;
}

void Assembly::set_fields(Stage stage, size_t image) {
  std::vector<FieldValue> values;
  int64_t comments = 0;
  for (const FieldValue& value : options_.set) {
    if (stage_of(value) != stage) continue;
    const std::string name = support::to_upper(value.name.substr(value.name.rfind('/') + 1));
    if (name == "ABPP" || name == "PJUST" || (name == "COMRAT" && !comrat_may_be_set)) {
      support::fail(ErrorKind::request, "{} is derived and cannot be set; see --bits and --rate", name);
    }
    if (name.size() == 5 && name.starts_with("ICOM") && support::is_digit(name[4])) {
      comments = std::max<int64_t>(comments, name[4] - '0');
    }
    // IGEOLO exists only once ICORDS is set.
    values.insert(name == "ICORDS" ? values.begin() : values.end(), value);
  }
  if (stage == Stage::image && comments > file.images[image].subheader.integer_or("NICOM", 0)) {
    file.images[image].subheader.set("NICOM", comments);
  }
  product::set_fields(file, {&image, stage == Stage::image ? 1U : 0U}, values, warnings(), false);
}

void Assembly::finish_image(size_t index) {
  attach_tres(file.images[index].subheader, options_.tres, warnings());
  set_fields(Stage::image, index);
}

GenerateResult Assembly::write(j2k::Sink& sink) {
  const bool is_stated = value_set(options_.set, "FSCLAS").has_value();
  security::cover_segments(file, is_stated, warnings());
  attach_tres(file.header, options_.tres, warnings());
  for (const GenerateOptions::Text& text : options_.texts) attach_text(file, text, warnings());
  for (const GenerateOptions::Des& des : options_.des) attach_des(file, des);
  set_fields(Stage::rest, 0);
  security::cover_segments(file, is_stated, warnings());
  security::warn_of_missing_system(file, warnings());
  for (const Segment& image : file.images) note_obstacle(workshop.result.gdal_obstacle, gdal_obstacle(image.subheader));
  file.write(sink);
  return workshop.result;
}

}  // namespace nitf::product
