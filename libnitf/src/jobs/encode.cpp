#include <algorithm>

#include "input/scratch_sink.hpp"
#include "j2k/stanag7023.hpp"
#include "j2k/validate.hpp"
#include "jobs/display.hpp"
#include "jobs/raw_input.hpp"
#include "nitf/decode.hpp"
#include "options/coding_options.hpp"
#include "support/fail.hpp"
#include "support/text.hpp"

namespace nitf::jobs {
namespace {

using j2k::ErrorKind;
using support::fail;

Container container_of(const Session& session) {
  if (const auto index = session.choice("format", {"ntf", "nsf", "j2k", "jp2", "7023"}))
    return static_cast<Container>(*index);
  const std::string extension = session.operands()[1].empty() ? ".ntf" : support::extension_of(session.operands()[1]);
  if (extension == ".ntf" || extension == ".nitf") return Container::nitf;
  if (extension == ".nsf" || extension == ".nsif") return Container::nsif;
  if (extension == ".j2k" || extension == ".j2c" || extension == ".jpc" || extension == ".jhc")
    return Container::codestream;
  if (extension == ".jph" && !session.has("ht")) throw UsageError("a .jph file holds high-throughput blocks; add --ht");
  if (extension == ".jp2" || extension == ".jph" || extension == ".jpx" || extension == ".jpf") return Container::jp2;
  if (extension == ".7023") return Container::stanag7023;
  throw UsageError("OUT must end in .ntf, .nsf, .j2k, .jp2 or .7023, unless --format is given");
}

void check_combinations(const Session& session, Container container) {
  if (container == Container::codestream || container == Container::jp2) {
    for (const char* name : {"wrap", "set", "tre", "file-tre", "text", "des", "nodata", "segment-rows"}) {
      if (session.has(name)) throw UsageError(fmt::format("--{} needs an output that ends in .ntf or .nsf", name));
    }
  }
  if (container == Container::stanag7023 && session.has("for")) throw UsageError("GDAL reads no STANAG 7023 record");
  if (session.has("stanag7023") && container != Container::codestream)
    throw UsageError("--stanag7023 needs a .j2k output");
  session.allow_one_of({"ht", "stanag7023"});
  if (session.has("interleave") && !session.has("raw")) throw UsageError("--interleave needs --raw");
  session.allow_one_of({"raw", "image"});
  for (const char* name : {"bits", "raw", "image", "nodata", "segment-rows", "render", "stretch", "banner"})
    session.allow_one_of({"wrap", name});
  for (const options::Option& option : options::coding_options()) {
    if (option.name != "profile") session.allow_one_of({"wrap", option.name});
  }
}

/// The file's name as a title: its last part, in ASCII, cut to the field.
std::string title_of(const std::string& path) {
  std::string name = public_name(path);
  name = name.substr(name.rfind('/') + 1, 80);
  std::replace_if(
      name.begin(), name.end(), [](unsigned char c) { return c < ' ' || c >= 0x7F; }, '_');
  return name;
}

void read_attachments(Session& session, GenerateOptions& options) {
  for (const auto& [tag, path] : session.assignments("tre")) options.tres.push_back({tag, session.read_all(path)});
  for (const auto& [tag, path] : session.assignments("file-tre"))
    options.tres.push_back({tag, session.read_all(path), "XHD"});
  for (const std::string& path : session.texts("text"))
    options.texts.push_back({title_of(path), session.read_all(path)});
  for (const auto& [id, path] : session.assignments("des")) options.des.push_back({id, session.open(path)});
  for (const auto& given : session.assignments("des-subheader")) {
    const auto des = std::find_if(options.des.begin(), options.des.end(),
                                  [&](const auto& one) { return one.id == given.first && one.user_subheader.empty(); });
    if (des == options.des.end()) throw UsageError(fmt::format("--des-subheader {0} needs a --des {0}", given.first));
    const j2k::Bytes bytes = session.read_all(given.second);
    des->user_subheader.assign(bytes.begin(), bytes.end());
  }
}

GenerateOptions read_options(const Session& session) {
  GenerateOptions options;
  options.container = container_of(session);
  check_combinations(session, options.container);
  options.coding = options::read_coding_options(session);
  options.coding.nodata = session.integer("nodata", INT32_MIN, UINT32_MAX);
  const std::string& output = session.operands()[1];
  if (!session.supplied.sink && output != "-" && !output.starts_with("/dev/"))
    options.coding.spill_folder = output.substr(0, output.rfind('/') + 1) + ".";
  if (const auto bits = session.integer("bits", 1, 38)) options.bits = static_cast<int>(*bits);
  options.image = session.image();
  options.for_gdal = session.for_gdal();
  options.tres = session.supplied.tres;
  options.texts = session.supplied.texts;
  read_rendering(session);
  options.segment_rows = static_cast<uint32_t>(session.integer("segment-rows", 1, UINT32_MAX).value_or(0));
  for (const auto& [name, value] : session.assignments("set")) options.set.push_back({name, value});
  return options;
}

void require_profile(const Session& session, const Dataset& input) {
  const std::optional<j2k::Profile> profile = session.profile();
  const j2k::Image* coded = input.file() ? nullptr : input.image().jpeg2000();
  if (coded && profile && *profile != j2k::Profile::profile1 &&
      std::ranges::count(j2k::profiles_met(*coded), *profile) == 0)
    fail(ErrorKind::request, "the codestream is not {}; nitf-validate says why", to_string(*profile));
}

/// The picture for display, as an uncompressed NITF in a temporary file.
Dataset rendered(Session& session, const Dataset& input, const GenerateOptions& options) {
  DecodeOptions display{
      .format = RasterFormat::nitf, .render = read_rendering(session), .banner = session.has("banner")};
  if (!input.file()) display.set = options.set;
  ScratchSink scratch;
  const DecodeResult result = decode(input, display, scratch, session.execution());
  session.report(result.warnings);
  session.report(result.notes);
  return Dataset(scratch.source(),
                 {.image = input.file() ? options.image : std::nullopt, .open = input.options().open});
}

GenerateResult encode(Session& session, const Dataset& input, const GenerateOptions& options, j2k::Sink& sink) {
  if (session.has("wrap")) {
    require_profile(session, input);
    return wrap(input, options, sink);
  }
  if (read_rendering(session)) return generate(rendered(session, input, options), options, sink, session.execution());
  if (!input.file()) {
    const j2k::RasterInfo& info = input.description().raster;
    session.detail(fmt::format("{} x {} pixels, {} band(s) of {} bits", info.width, info.height, info.bands.size(),
                               options.bits.value_or(info.bands[0].bits)));
  }
  return generate(input, options, sink, session.execution());
}

/// The three tables of STANAG 7023, as files beside the codestream.
class TableFiles {
 public:
  TableFiles(const Session& session, const std::string& output) {
    for (const char* suffix : {".sensor", ".description", ".index"}) files_.push_back(session.create(output + suffix));
  }

  void write(Session& session, const j2k::Bytes& codestream) {
    const j2k::Image image(j2k::open_view(codestream), {session.limits()});
    const char* irep = image.info().components.size() == 1 ? "MONO" : image.info().colour_transform ? "RGB" : "MULTI";
    const j2k::Stanag7023Tables tables = j2k::stanag7023_tables(image, irep);
    files_[0].sink().write(tables.sensor_compression);
    files_[1].sink().write(tables.description);
    files_[2].sink().write(tables.index);
    if (tables.index.empty()) {
      session.note("a tiled image has no index table (BPJ2K01.10 H.5)");
      files_.pop_back();
    }
    for (const Output& file : files_) file.commit();
  }

 private:
  std::vector<Output> files_;
};

void summarise(Session& session, const GenerateResult& result) {
  session.report(result.warnings);
  session.report(result.notes);
  session.note_gdal_obstacle(result.gdal_obstacle);
  for (const j2k::EncodeResult& coded : result.codestreams) {
    const j2k::EncodePlan& plan = coded.plan;
    session.detail(fmt::format("{} bytes, {:.3f} bits a pixel a band; {} x {} tiles, {} levels, {} layers, {}",
                               coded.bytes, coded.achieved_rates.back(), plan.tiles_across, plan.tiles_down,
                               plan.levels, plan.layers, to_string(plan.progression)));
  }
  if (result.segments_added > 0) {
    session.note(fmt::format("the output is split over {} image segments", result.codestreams.size()));
  }
  if (result.unclassified_by_default) {
    session.note("no security marking was given, so the output is marked unclassified; see --set FSCLAS=...");
  }
}

void read_region_mask(Session& session, const std::string& name, j2k::EncodeOptions& coding) {
  const Dataset mask(session.open(name), {.open = {session.limits()}});
  const std::vector<j2k::Rect> areas = j2k::region_from_mask(*mask.image().stream());
  if (areas.empty()) fail(ErrorKind::request, "the mask of the region of interest is all 0");
  coding.region.insert(coding.region.end(), areas.begin(), areas.end());
}

}  // namespace

void run_encode(Session& session) {
  GenerateOptions options = read_options(session);
  const std::optional<RawLayout> raw = raw_layout(session);
  read_attachments(session, options);
  if (session.has("ht") && session.has("profile"))
    session.note("with --ht the profile gives only the tile size and the order; the output does not meet it");
  if (const auto name = session.text("roi-mask")) read_region_mask(session, *name, options.coding);
  const j2k::SourcePtr source = raw ? open_raw_input(session, *raw) : session.open_main();
  const Output output = session.create(session.operands()[1]);
  const Dataset input = session.dataset_of(source, {.raw = raw, .bits = options.bits});
  GenerateResult result;
  if (session.has("stanag7023")) {
    TableFiles tables(session, session.operands()[1]);
    j2k::MemorySink codestream;
    result = encode(session, input, options, codestream);
    output.sink().write(codestream.bytes());
    tables.write(session, codestream.bytes());
  } else {
    result = encode(session, input, options, output.sink());
  }
  output.commit();
  summarise(session, result);
}

}  // namespace nitf::jobs
