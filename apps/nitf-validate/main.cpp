// nitf-validate: whether a file meets the standards, and if not, every reason why.
#include <fmt/format.h>

#include "common/tool.hpp"
#include "nitf/validate.hpp"

namespace {

using apps::Tool;
using j2k::Severity;

apps::Usage usage() {
  nitf::options::Table options = nitf::options::validate_options();
  options.push_back({"json", "", "one line of JSON for each file"});
  return {
      "nitf-validate",
      "FILE...",
      "Checks NITF, NSIF and JPEG 2000 files against MIL-STD-2500C, ISO/IEC 15444-1 and the profile BPJ2K01.10.\n"
      "Exits with 1 if any file has an error; warnings and notes leave 0. -q shows only errors.",
      options,

      {
          {"nitf-validate scene.ntf", "every finding, and the encodings that the file meets"},
          {"nitf-validate --profile epje --deep scene.ntf", "whether it is EPJE, and decodes"},
          {"nitf-validate --json *.ntf", "for scripts"},
      },
  };
}

std::string finding_line(const j2k::Finding& finding) {
  return fmt::format("{}: {}{} [{}{}{}]", nitf::to_string(finding.severity), finding.message,
                     finding.repeats ? fmt::format(" (and {} more like it)", finding.repeats) : "", finding.rule,
                     finding.clause.empty() ? "" : ", ", finding.clause);
}

std::string verdict_line(const j2k::Validation& result) {
  std::string line = result.valid() ? "valid" : "not valid";
  for (const Severity severity : {Severity::error, Severity::warning, Severity::note}) {
    uint64_t count = 0;
    for (const j2k::Finding& finding : result.findings) count += finding.severity == severity ? 1 + finding.repeats : 0;
    if (count > 0) line += fmt::format(", {} {}{}", count, nitf::to_string(severity), count == 1 ? "" : "s");
  }
  for (const j2k::Profile profile : result.profiles)
    line += fmt::format("{}{}", profile == result.profiles[0] ? "; the JPEG 2000 meets " : ", ", to_string(profile));
  return line;
}

void print_text(Tool& tool, const j2k::Validation& result) {
  const auto print = [&](const std::string& line) {
    tool.print(apps::escape_controls(tool.input_name() + ": " + line) + '\n');
  };
  const bool quiet = tool.has("quiet");
  for (const j2k::Finding& finding : result.findings)
    if (!quiet || finding.severity == Severity::error) print(finding_line(finding));
  if (!quiet) print(verdict_line(result));
}

void run(Tool& tool) {
  const nitf::ValidationOptions options{tool.profile(), tool.has("parsed"), tool.has("deep"), tool.limits()};
  for (const std::string& name : tool.operands()) {
    j2k::Validation result;
    try {
      result = nitf::validate(tool.open(name), options, tool.execution());
    } catch (const j2k::Error& error) {
      if (error.kind() == j2k::ErrorKind::io && nitf::is_url(name)) {
        // A failure of the network says nothing of the file, which is therefore not called invalid.
        tool.say(nitf::jobs::Level::error, error.what());
        if (tool.has("json")) tool.print(nitf::unchecked_json(tool.input_name(), error.what()) + '\n');
        continue;
      }
      result = nitf::unreadable(error.what());
    } catch (const std::bad_alloc&) {
      result = nitf::unreadable("there is not enough memory to check it");
    }
    if (!result.valid()) tool.set_failed();
    if (tool.has("json")) {
      tool.print(nitf::to_json(result, tool.input_name()) + '\n');
    } else {
      print_text(tool, result);
    }
  }
}

}  // namespace

int main(int argc, char** argv) { return apps::run_tool(usage(), argc, argv, run); }
