#include "nitf/validate.hpp"

#include "describe/values.hpp"
#include "formats/stanag7023/record.hpp"
#include "geo/ccs.hpp"
#include "j2k/detail/findings.hpp"
#include "nitf/image.hpp"
#include "validate/container.hpp"
#include "validate/jpeg2000.hpp"
#include "validate/sar.hpp"
#include "validate/stanag7023.hpp"

namespace nitf {
namespace validation {
namespace {

using j2k::ErrorKind;

class Discard final : public j2k::RasterSink {
 public:
  void begin(const j2k::RasterInfo& /*info*/) override {}
  void write(std::span<const j2k::BandRows> /*strip*/) override {}
};

/// Runs one group of checks; an error that stops it becomes a finding, and the other groups still run.
void attempt(std::string_view rule, uint64_t start, j2k::Findings& findings, const std::function<void()>& check) {
  try {
    check();
  } catch (const j2k::Error& error) {
    if (error.kind() == ErrorKind::request || error.kind() == ErrorKind::io) throw;
    const bool unsupported = error.kind() == ErrorKind::unsupported;
    findings.push_back(support::finding_from(unsupported                        ? "not-checked"
                                             : error.kind() == ErrorKind::limit ? "over-limit"
                                                                                : rule,
                                             "", error.what(), start,
                                             unsupported ? Severity::warning : Severity::error));
  }
}

void check_decoding(const std::function<Image()>& open, uint64_t start, const j2k::Execution& execution,
                    j2k::Findings& findings) {
  attempt("decode", start, findings, [&] {
    const Image image = open();
    Discard nowhere;
    j2k::Warnings warnings = image.decode({}, nowhere, execution);
    // A codestream's lesser oddities have rules of their own.
    if (!image.jpeg2000()) warnings.insert(warnings.begin(), image.warnings().begin(), image.warnings().end());
    for (const j2k::Warning& warning : warnings)
      if (warning.damage || !image.jpeg2000())
        findings.push_back(support::finding_from("decode", "", warning.message, start,
                                                 warning.damage ? Severity::error : Severity::warning));
  });
}

using Codestreams = std::vector<j2k::CodestreamValidation>;

void check_stacks(const File& file, const Codestreams& codestreams, j2k::Findings& findings) {
  const geo::Stacks stacks(file);
  std::vector<bool> seen(file.images.size());
  for (size_t index = 0; index < file.images.size(); ++index) {
    if (seen[index] || !codestreams[index].info) continue;
    const j2k::CodestreamValidation& first = codestreams[index];
    for (const geo::StackMember& member : stacks.of(index)) {
      seen[member.index] = true;
      const j2k::CodestreamValidation& other = codestreams[member.index];
      if (!other.info || (other.coding_parameters == first.coding_parameters &&
                          other.info->first_tile.width == first.info->first_tile.width))
        continue;
      const Segment& segment = file.images[member.index];
      Subject{segment.subheader, &segment, member.index, findings}.report(
          {"segments-differ", Severity::warning, "", "BPJ2K01.10 8.4"}, "the main header", segment.data->origin(),
          fmt::format("unlike that of image {} in its tiles, COD or QCD", index + 1),
          "the same, since both store one image");
    }
  }
}

// Clause 8 and Appendices A and B of the profile bind every encoding, so an image that breaks them meets none.
bool breaks_every_encoding(const j2k::Finding& finding, size_t image) {
  constexpr std::string_view kFamilies[] = {
      "codestream-",   "comrat-",         "ichipb-",      "mask-",      "j2klra-count", "j2klra-layer", "j2klra-rate",
      "j2klra-growth", "image-reduction", "image-comrat", "image-mode", "image-lut",    "tre-repeated"};
  const bool of_rule =
      std::ranges::any_of(kFamilies, [&](std::string_view start) { return finding.rule.starts_with(start); });
  return finding.severity == Severity::error &&
         (of_rule || (finding.rule.starts_with("tre-") && finding.field.starts_with("J2KLRA"))) &&
         finding.message.starts_with(place_name(HeaderKind::image, image) + ':');
}

std::vector<j2k::Profile> check_images(const File& file, const ValidationOptions& options,
                                       const j2k::Execution& execution, j2k::Findings& findings) {
  Codestreams codestreams(file.images.size());
  std::optional<std::vector<j2k::Profile>> met;
  for (size_t index = 0; index < file.images.size(); ++index) {
    const Segment& segment = file.images[index];
    const Subject image{segment.subheader, &segment, index, findings};
    const uint64_t start = segment.data->origin();
    check_ichipb(image);
    if (is_one_of(image.value("IC"), kJpeg2000Codes)) {
      attempt("unreadable", start, findings, [&] { codestreams[index] = check_jpeg2000(image, options, execution); });
      std::vector<j2k::Profile>& own = codestreams[index].profiles;
      if (std::ranges::any_of(findings, [&](const j2k::Finding& it) { return breaks_every_encoding(it, index); }))
        own.clear();
      if (!met) met = own;
      std::erase_if(*met, [&](j2k::Profile profile) { return std::ranges::count(own, profile) == 0; });
    } else if (const Tre* stale = image.header.find_tre("J2KLRA")) {
      image.report({"j2klra-stale", Severity::warning, "", "BPJ2K01.10 8.3"}, "J2KLRA", stale->offset, "present",
                   "absent from an image that is not JPEG 2000");
    }
    if (options.deep)
      check_decoding([&] { return Image(file, index, {.limits = options.limits}); }, start, execution, findings);
  }
  if (!met && options.profile) {
    const bool none = file.images.empty();
    Subject{none ? file.header : file.images[0].subheader, nullptr, 0, findings}.report(
        {"not-jpeg2000", Severity::error, "", "BPJ2K01.10 Table 8-2"}, none ? "NUMI" : "IC",
        fmt::format("{} for {}", none ? "at least 1" : "C8 or M8", to_string(*options.profile)));
  }
  attempt("unreadable", 0, findings, [&] { check_stacks(file, codestreams, findings); });
  return met.value_or(std::vector<j2k::Profile>());
}

void check_source(const j2k::SourcePtr& source, const ValidationOptions& options, const j2k::Execution& execution,
                  j2k::Validation& result) {
  if (!is_nitf(*source) && j2k::is_jpeg2000(*source)) {
    const j2k::ValidateOptions bare{
        .profile = options.profile, .parsed = options.parsed, .limits = options.limits, .as_claimed = true};
    result = j2k::validate(source, bare, execution);
    if (options.deep)
      check_decoding([&] { return Image(source, {.limits = options.limits}); }, 0, execution, result.findings);
    return;
  }
  if (stanag7023::is_record(*source)) {
    result = check_stanag7023(source, options, execution);
    if (!options.deep) return;
    const stanag7023::Record record(source, options.limits);
    for (const stanag7023::Frame& frame : record.frames()) {
      check_decoding([&] { return Image(record.codestream(frame), {.limits = options.limits}); },
                     record.packets()[frame.parts[0]].offset, execution, result.findings);
    }
    return;
  }
  std::optional<File> file;
  try {
    file = File::open(source, options.limits);
  } catch (const j2k::Error& error) {
    if (error.kind() == ErrorKind::io) throw;
    result = unreadable(error.what());
    return;
  }
  attempt("unreadable", 0, result.findings, [&] { result.findings = check_container(*file, *source, options.limits); });
  attempt("unreadable", 0, result.findings, [&] { check_sar_products(*file, result.findings); });
  result.profiles = check_images(*file, options, execution, result.findings);
}

Value describe_finding(const j2k::Finding& finding) {
  using values::add;
  Value result = values::object();
  add(result, "severity", to_string(finding.severity));
  add(result, "rule", finding.rule);
  add(result, "clause", finding.clause);
  add(result, "field", finding.field);
  add(result, "offset", finding.offset);
  add(result, "found", finding.found);
  add(result, "wanted", finding.wanted);
  add(result, "message", finding.message);
  if (finding.repeats > 0) add(result, "repeats", finding.repeats);
  return result;
}

}  // namespace
}  // namespace validation

j2k::Validation validate(const j2k::SourcePtr& source, const ValidationOptions& options,
                         const j2k::Execution& execution) {
  j2k::Validation result;
  validation::attempt("unreadable", 0, result.findings,
                      [&] { validation::check_source(source, options, execution, result); });
  support::FindingList capped;
  capped.add(std::move(result.findings));
  result.findings = capped.finish();
  return result;
}

j2k::Validation unreadable(const std::string& why) { return {{support::finding_from("unreadable", "", why, 0)}, {}}; }

std::string unchecked_json(std::string_view file, std::string_view why) {
  using namespace values;
  Value result = object();
  add(result, "file", file);
  add(result, "valid", Value());
  add(result, "profiles", list());
  add(result, "findings", list());
  add(result, "error", why);
  return to_json(result);
}

std::string_view to_string(j2k::Severity severity) {
  return severity == j2k::Severity::error ? "error" : severity == j2k::Severity::warning ? "warning" : "note";
}

std::string to_json(const j2k::Validation& validation, std::string_view file) {
  using namespace values;
  Value result = object();
  add(result, "file", file);
  add(result, "valid", validation.valid());
  add(result, "profiles", list_of(validation.profiles, [](j2k::Profile profile) { return to_string(profile); }));
  add(result, "findings", list_of(validation.findings, validation::describe_finding));
  return to_json(result);
}

}  // namespace nitf
