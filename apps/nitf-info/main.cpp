// nitf-info: what is in a file, without decoding it.
#include <unistd.h>

#include "common/tool.hpp"
#include "formats/capacity.hpp"
#include "j2k/jpx.hpp"
#include "nitf/file.hpp"
#include "support/fail.hpp"
#include "views.hpp"

namespace {

using apps::Tool;
using apps::UsageError;
using j2k::ErrorKind;
using nitf::Value;
namespace info = apps::info;

apps::Usage usage() {
  return {
      "nitf-info",
      "FILE...",
      "Shows what is in NITF, NSIF and JPEG 2000 files: segments, sizes, compression, location, security and TREs.",
      {
          {"all", "", "every field of every header and TRE"},
          {"codestream", "", "add JPEG 2000 markers, tile-parts, and bytes by layer and resolution"},
          {"json", "", "everything as JSON, one line a file"},
          {"xml", "", "everything as one XML document"},
          {"field", "PATH", "one value, such as images/1/subheader/NROWS; may be repeated", true},
          {"extract", "KIND:N", "copy the data of an image, graphic, label, text, des or res, from 1"},
          {"output,o", "OUT", "where --extract writes; - is standard output"},
      },
      {
          {"nitf-info scene.ntf", "a summary"},
          {"nitf-info --json *.ntf", "one line of JSON for each file"},
          {"nitf-info --field images/1/tres/J2KLRA/NLAYERS_O scene.ntf", "one value of a TRE"},
          {"nitf-info --extract image:1 -o scene.j2c scene.ntf", "the codestream, untouched"},
      },
  };
}

void write_data(Tool& tool, const std::string& path, const j2k::Source& data) {
  if (path == "-" && isatty(STDOUT_FILENO)) {
    j2k::Bytes bytes(std::min<uint64_t>(data.size(), 1 << 20));
    data.read(0, bytes);
    tool.print(apps::escape_controls(std::string(bytes.begin(), bytes.end()), true) + '\n');
    if (bytes.size() < data.size()) tool.warn("only the first MiB is shown on a terminal; give -o a file for all");
    return;
  }
  const nitf::jobs::Output output = tool.create(path);
  output.sink().copy(data, {0, data.size()});
  output.commit();
}

void extract(Tool& tool, const std::string& request) {
  const auto parts = support::split(request, ':');
  const auto path = tool.text("output");
  if (parts.size() != 2) throw UsageError("--extract takes KIND:N, such as image:1 or text:2");
  if (!path) throw UsageError("--extract needs -o OUT");
  if (tool.operands().size() != 1) throw UsageError("--extract takes one file");
  const auto kind = static_cast<nitf::HeaderKind>(
      1 + nitf::options::parse_choice("extract", parts[0], {"image", "graphic", "label", "text", "des", "res"}));
  const auto number = static_cast<size_t>(nitf::options::parse_integer("extract", parts[1], 1, 999));

  const j2k::SourcePtr source = tool.open(tool.operands()[0]);
  std::vector<j2k::SourcePtr> segments;
  nitf::Marking marking, file_marking;
  if (nitf::is_nitf(*source) || !j2k::is_jpeg2000(*source)) {
    const nitf::File file = nitf::File::open(source, tool.limits());
    tool.report(file.warnings);
    for (const nitf::Segment& segment : file.segments(kind)) segments.push_back(segment.data);
    if (number <= segments.size()) marking = nitf::Marking(file.segments(kind)[number - 1].subheader);
    file_marking = nitf::Marking(file.header);
  } else if (kind == nitf::HeaderKind::image) {
    const std::optional<j2k::Jp2> boxes = j2k::read_jp2(*source, tool.limits());
    if (!boxes) segments.push_back(source);
    for (const j2k::Jpx::Codestream& codestream :
         boxes ? j2k::read_jpx(*source, *boxes).codestreams : j2k::Jpx{}.codestreams)
      segments.push_back(segments.size() + 1 == number ? j2k::open_codestream(source, codestream) : nullptr);
  }
  if (number > segments.size()) {
    support::fail(ErrorKind::request, "there is no {} {}: the file has {} of that kind", parts[0], number,
                  segments.empty() ? "none" : std::to_string(segments.size()));
  }
  write_data(tool, *path, *segments[number - 1]);
  if (!nitf::is_nitf(*source) && segments[number - 1] != source)
    marking = nitf::Dataset(source, {.open = {tool.limits()}}).description().whole_marking();
  j2k::Warnings lost;
  nitf::formats::warn_of_lost_marking(marking, file_marking, "an extracted segment", lost);
  tool.report(lost);
}

std::string show(const Tool& tool, const Value& file) {
  if (tool.has("json")) return nitf::to_json(file) + '\n';
  if (tool.has("xml")) return info::xml_element(file);
  if (tool.has("all")) return info::listing(file);
  if (!tool.has("field")) return info::summary(file) + (tool.has("codestream") ? info::codestream_tables(file) : "");
  std::string lines;
  for (const std::string& path : tool.texts("field")) lines += info::field_at(file, path);
  return lines;
}

void run(Tool& tool) {
  tool.allow_one_of({"json", "xml", "field", "extract"});
  tool.allow_one_of({"all", "field", "extract"});
  tool.allow_one_of({"codestream", "extract"});
  if (const auto request = tool.text("extract")) return extract(tool, *request);
  if (tool.has("output")) throw UsageError("-o goes with --extract; redirect standard output to keep anything else");

  const bool for_programs = tool.has("json") || tool.has("xml");
  if (tool.has("xml")) tool.print(info::kXmlStart);
  bool first = true;
  for (const std::string& name : tool.operands()) {
    const auto error = tool.attempt([&] {
      const j2k::SourcePtr source = tool.open(name);
      j2k::Warnings warnings;
      const Value file = nitf::describe(
          source,
          {tool.input_name(), tool.has("codestream"), tool.limits(), nitf::is_url(name) || name == "-" ? "" : name},
          &warnings);
      tool.report(warnings);
      if (!std::exchange(first, false) && !for_programs && !tool.has("field")) tool.print("\n");
      tool.print(show(tool, file));
    });
    if (error && for_programs) {
      tool.print(
          show(tool, {Value::Object{}, "", {{int64_t{1}, "schema"}, {tool.input_name(), "file"}, {*error, "error"}}}));
    }
  }
  if (tool.has("xml")) tool.print(info::kXmlEnd);
}

}  // namespace

int main(int argc, char** argv) { return apps::run_tool(usage(), argc, argv, run); }
