#include "nitf/decode.hpp"

#include <sys/resource.h>

#include <deque>

#include <algorithm>
#include "jobs/chips.hpp"
#include "jobs/display.hpp"
#include "support/ascii.hpp"
#include "support/fail.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace nitf::jobs {
namespace {

struct NamedFormat {
  std::string_view extension;
  RasterFormat format;
};

constexpr NamedFormat kFormats[] = {
    {".tif", RasterFormat::tiff},  {".tiff", RasterFormat::tiff}, {".ntf", RasterFormat::nitf},
    {".nitf", RasterFormat::nitf}, {".nsf", RasterFormat::nitf},  {".nsif", RasterFormat::nitf},
    {".png", RasterFormat::png},   {".jpg", RasterFormat::jpeg},  {".jpeg", RasterFormat::jpeg},
    {".pgm", RasterFormat::pgm},   {".ppm", RasterFormat::ppm},   {".raw", RasterFormat::raw},
    {".pgx", RasterFormat::pgx}};

NamedFormat output_format(const Session& session) {
  const std::string& path = session.operands()[1];
  const std::optional<std::string> named = session.text("format");
  const std::string extension = named                                           ? "." + support::to_lower(*named)
                                : wants_chips(session) || session.supplied.sink ? ".tif"
                                                                                : support::extension_of(path);
  const auto found = std::ranges::find(kFormats, extension, &NamedFormat::extension);
  if (found != std::end(kFormats)) return *found;
  if (named) throw UsageError(fmt::format("--format needs tif, ntf, png, jpg, pgm, ppm, raw or pgx, not '{}'", *named));
  throw UsageError(fmt::format(
      "the name of OUT chooses its format, and '{}' does not end in .tif, .ntf, .png, .jpg, .pgm, .ppm, .raw or .pgx",
      path));
}

DecodeOptions read_decoding(const Session& session) {
  session.image();
  DecodeOptions options{.format = output_format(session).format,
                        .request = session.request(),
                        .render = read_rendering(session),
                        .compose = session.has("compose"),
                        .banner = session.has("banner"),
                        .cog = session.has("cog"),
                        .for_gdal = session.for_gdal()};
  const size_t bands = options.request.bands.size();
  if ((options.render || options.format == RasterFormat::jpeg) && (bands == 2 || bands > 3))
    throw UsageError("a picture shows one band as grey, or three as red, green and blue");
  if (const auto index = session.choice("compress", {"none", "deflate", "zstd", "lzw"}))
    options.compression = static_cast<TiffCompression>(*index);
  for (const auto& [name, value] : session.assignments("set")) options.set.push_back({name, value});
  if (options.format != RasterFormat::tiff && (options.cog || options.compression))
    throw UsageError("--cog and --compress are for a TIFF");
  if (options.format != RasterFormat::nitf && !options.set.empty()) throw UsageError("--set is for a NITF");
  if (options.format == RasterFormat::pgx && wants_chips(session))
    throw UsageError("many chips cannot be written as PGX");
  for (const char* name : {"lonlat", "at", "every", "windows"}) session.allow_one_of({"compose", name});
  return options;
}

/// PGX has a file for each of up to 16384 bands, and all are open until the last row.
void allow_many_files() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

void decode_one(Session& session, const Dataset& dataset, const DecodeOptions& options) {
  const std::string& path = session.operands()[1];
  std::deque<Output> outputs;
  if (options.format == RasterFormat::pgx) allow_many_files();
  const SinkFor sink_for = [&](size_t band) -> j2k::Sink& {
    const size_t dot = std::min(path.rfind('.'), path.size());
    const std::string name = options.format == RasterFormat::pgx
                                 ? fmt::format("{}_{}{}", path.substr(0, dot), band, path.substr(dot))
                                 : path;
    return outputs.emplace_back(session.create(name)).sink();
  };
  const DecodeResult result = decode(dataset, options, sink_for, session.execution());
  for (const Output& output : outputs) output.commit();
  if (const j2k::RasterInfo& raster = result.description.raster; !raster.bands.empty())
    session.detail(fmt::format("{} x {} pixels, {} band(s) of {} bits", raster.width, raster.height,
                               raster.bands.size(), raster.bands[0].bits));
  session.report(result.warnings);
  session.report(result.notes);
  session.note_gdal_obstacle(result.gdal_obstacle);
}

void decode_chips(Session& session, const Dataset& dataset, DecodeOptions options, const Ground& ground) {
  ChipFolder folder(session, dataset, options.request.window, ground, output_format(session).extension);
  if (options.format == RasterFormat::jpeg && !options.render) options.render.emplace();
  // The chips of a grid get one stretch, so that they match where they meet.
  if (options.render && session.has("every") && !options.render->range) {
    RenderOptions whole = *options.render;
    whole.request = options.request;
    options.render->ranges = Picture::of(dataset, whole).stretch(session.execution());
  }
  // These have no place for a location, so it goes into a file beside each chip.
  options.keeps_location = dataset.description().location && options.format != RasterFormat::tiff &&
                           options.format != RasterFormat::nitf && options.format != RasterFormat::raw;
  std::string obstacle;
  std::mutex mutex;
  const auto write = [&](size_t index, const Dataset& served) {
    DecodeOptions own = options;
    own.request.window = folder.windows()[index];
    std::optional<Geometry> location;
    folder.write(index, [&](j2k::Sink& sink) {
      const DecodeResult result = decode(served, own, sink, {1});
      location = result.description.location;
      folder.collect(result.warnings, result.notes);
      const std::lock_guard lock(mutex);
      if (obstacle.empty()) obstacle = result.gdal_obstacle;
      return folder.windows()[index];
    });
    if (options.keeps_location && location) folder.write_location(index, *location);
  };
  if (options.format == RasterFormat::nitf && dataset.file()) {
    support::parallel_for(folder.windows().size(), session.execution().threads,
                          [&](size_t index) { write(index, dataset); });
  } else {
    folder.collect(decode_windows(dataset, options.request, folder.windows(), write, session.execution()), {});
  }
  const size_t files = folder.finish();
  session.note_gdal_obstacle(obstacle);
  if (files > 0)
    session.say(Level::result, fmt::format("{}: {} file{}", session.operands()[1], files, files == 1 ? "" : "s"));
}

}  // namespace

std::optional<RenderOptions> read_rendering(const options::Arguments& arguments) {
  constexpr std::string_view kFlags[] = {"render", "thumbnail", "compose", "stretch", "banner"};
  if (std::ranges::none_of(kFlags, [&](std::string_view flag) { return arguments.has(flag); })) return std::nullopt;
  arguments.allow_one_of({"thumbnail", "reduce"});
  arguments.allow_one_of({"compose", "image"});
  RenderOptions options{.side = static_cast<uint32_t>(arguments.integer("thumbnail", 1, UINT32_MAX).value_or(0))};
  if (arguments.text("stretch").value_or("").find(',') == std::string::npos) {
    options.stretch = static_cast<Stretch>(arguments.choice("stretch", {"auto", "percentiles", "none"}).value_or(0));
    return options;
  }
  const std::vector<double> ends = arguments.numbers("stretch");
  if (ends.size() != 2 || ends[0] == ends[1])
    throw UsageError("--stretch takes two different sample values, for black and for white, such as 200,1400");
  options.range = {ends[0], ends[1]};
  return options;
}

void run_decode(Session& session) {
  DecodeOptions options = read_decoding(session);
  const Place place = read_place(session);
  const Dataset dataset = session.dataset_of(session.open_main());
  const Ground ground = read_ground(session);
  if (place.box || place.spot) {
    const FoundWindow found = find_place(dataset.description().location, place, ground);
    session.report(found.warnings);
    session.report(found.notes);
    session.detail(fmt::format("the window is {},{},{},{}", found.window.x, found.window.y, found.window.width,
                               found.window.height));
    options.request.window = found.window;
  }
  const File* file = dataset.file();
  const bool shows_all = options.compose || options.format == RasterFormat::nitf;
  if (file && file->images.size() > 1 && !session.image() && !shows_all &&
      file->images.size() > dataset.segments().size())
    session.note(fmt::format("decoding the first of {} images; --image chooses another", file->images.size()));
  if (wants_chips(session)) return decode_chips(session, dataset, options, ground);
  decode_one(session, dataset, options);
}

}  // namespace nitf::jobs
