#include "nitf/repack.hpp"

#include <algorithm>

#include "dataset/access.hpp"
#include "formats/lists/geojson.hpp"
#include "formats/stanag7023/packets.hpp"
#include "input/scratch_sink.hpp"
#include "j2k/jp2.hpp"
#include "jobs/chips.hpp"
#include "options/coding_options.hpp"
#include "product/left_behind.hpp"
#include "product/stanag7023.hpp"
#include "support/checked.hpp"
#include "support/fail.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace nitf::jobs {
namespace {

RepackOptions read_repacking(Session& session) {
  const Place place = read_place(session);
  for (const char* other : {"reduce", "windows", "every"}) session.allow_one_of({"rset", other});
  session.allow_one_of({"ht", "classic"});
  for (const char* other : {"image", "windows", "every"}) session.allow_one_of({"join", other});
  for (const std::string_view option : {"keep-units", "outside-layers"}) {
    if (session.has(option) && !session.has("keep") && session.supplied.keep.empty())
      throw UsageError(fmt::format("--{} needs --keep", option));
  }
  RepackOptions options{.image = session.image().value_or(0),
                        .request = session.request(),
                        .lonlat = place.box,
                        .snap = session.has("snap"),
                        .grid = session.choice("grid", {"keep", "shrink"}) == 1U ? j2k::Grid::shrink : j2k::Grid::keep,
                        .rate = session.positive_number("rate").value_or(0),
                        .progression = session.progression(),
                        .profile = session.profile(),
                        .repair = session.has("repair"),
                        .at = place.spot,
                        .packaging = options::read_packaging(session),
                        .for_gdal = session.for_gdal()};
  if (session.has("ht")) options.coder = j2k::BlockCoder::high_throughput;
  if (session.has("classic")) options.coder = j2k::BlockCoder::classic;
  for (const auto& [name, value] : session.assignments("set")) options.set.push_back({name, value});
  KeepArea keep{session.supplied.keep, session.choice("keep-units", {"degrees", "pixels"}) == 1U,
                static_cast<int>(session.integer("outside-layers", 0, 65535).value_or(0))};
  if (const auto path = session.text("keep"))
    keep.polygons = formats::read_geojson(session.read_all(*path), *path, keep.in_pixels);
  if (session.has("keep") || !keep.polygons.empty()) options.keep = keep;
  options.ground = read_ground(session);
  return options;
}

std::string counted(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

/// What one output, or many together, took. Safe for many threads.
class Tally {
 public:
  void add(const RepackResult& result) {
    const std::lock_guard lock(mutex_);
    last_ = result;
    ++files_;
    total_.tiles_copied += result.tiles_copied;
    total_.tiles_recoded += result.tiles_recoded;
    total_.tiles_emptied += result.tiles_emptied;
    total_.bytes += result.bytes;
    total_.recoded_bytes += result.recoded_bytes;
    if (total_.gdal_obstacle.empty()) total_.gdal_obstacle = result.gdal_obstacle;
  }

  void finish(Session& session, const std::string& name, bool many) const {
    if (files_ == 0) return;
    const bool kept_grid =
        (session.request().reduce > 0 || session.has("rset")) && last_.layers > 0 && !session.has("grid");
    session.note_gdal_obstacle(total_.gdal_obstacle, kept_grid ? " (--grid shrink changes only the grid)" : "");
    std::string line = many ? counted(files_, "file") + ", " : shape(session);
    if (last_.identical) line += "copied unchanged";
    if (last_.uncompressed) line += "pixels written uncompressed";
    if (last_.layers > 0)
      line += fmt::format("{} {}, {} recoded", counted(total_.tiles_copied, "tile"),
                          last_.transcoded ? "transcoded" : "copied", total_.tiles_recoded);
    if (total_.tiles_emptied > 0) line += fmt::format(", {} emptied", total_.tiles_emptied);
    if (!last_.identical && last_.width == 0) line += "headers rewritten, data copied";
    line = fmt::format("{}: {}, {} bytes", name, line, total_.bytes);
    if (total_.tiles_recoded > 0 && !last_.transcoded)
      line += fmt::format(", {}% of them copied",
                          100 - std::min<uint64_t>(support::ceil_div(100 * total_.recoded_bytes, total_.bytes), 100));
    session.say(name == "-" || name == "/dev/stdout" ? Level::note : Level::result, line);
  }

 private:
  std::string shape(const Session& session) const {
    if (last_.width == 0) return {};
    std::string text = fmt::format("{} x {} pixels", last_.width, last_.height);
    const j2k::Rect& window = last_.window;
    if (session.has("window") || session.has("lonlat") || session.has("at"))
      text += fmt::format(" from window {},{},{},{}", window.x, window.y, window.width, window.height);
    return text + (last_.layers > 0 ? ", " + counted(last_.layers, "layer") : "") + ", ";
  }

  std::mutex mutex_;
  RepackResult last_, total_;
  uint64_t files_ = 0;
};

/// The record that OUT is to be, if it is one.
struct RecordOutput {
  std::optional<Dataset> origin;  ///< The frame that IN is, if it is a record too.
};

RepackResult write_record(Session& session, const Repacker& input, const RepackOptions& options,
                          const std::optional<Dataset>& origin, j2k::Sink& sink) {
  ScratchSink scratch;
  RepackResult result = input.write(options, scratch, session.execution());
  if (origin && result.identical && !session.has("image") && !session.has("set")) {
    sink.copy(*origin->source(), {0, origin->source()->size()});
  } else {
    GenerateResult moved;
    const Dataset nitf(scratch.source(), {.image = options.image, .whole_stack = true, .open = {session.limits()}});
    product::write_as_record(nitf, origin ? &*origin : nullptr, sink, moved);
    support::append(result.warnings, moved.warnings);
    result.notes.insert(result.notes.end(), moved.notes.begin(), moved.notes.end());
  }
  result.bytes = sink.size();
  result.gdal_obstacle.clear();
  return result;
}

void write_one(Session& session, const Repacker& input, const RepackOptions& options,
               const std::optional<RecordOutput>& record) {
  const Output output = session.create(session.operands()[1]);
  const RepackResult result = record ? write_record(session, input, options, record->origin, output.sink())
                                     : input.write(options, output.sink(), session.execution());
  output.commit();

  const auto has_damage = [](const j2k::Warnings& found) { return std::ranges::any_of(found, &j2k::Warning::damage); };
  if (result.identical && (has_damage(input.warnings()) || has_damage(result.warnings))) {
    session.note("the copy is as damaged as the input; --repair writes what can be read as a valid file");
  }
  session.report(result.warnings);
  session.report(result.notes);
  Tally tally;
  tally.add(result);
  tally.finish(session, session.operands()[1], false);
}

/// All of the set appears, or none of it.
void write_reductions(Session& session, const Repacker& input, RepackOptions options) {
  const std::string& path = session.operands()[1];
  const int levels = input.levels(options.image);
  if (levels == 0)
    support::fail(j2k::ErrorKind::request, "the image has no reduced resolutions; nitf-encode can give it some");
  std::vector<Output> outputs;
  for (int level = 1; level <= levels; ++level) outputs.push_back(session.create(fmt::format("{}.r{}", path, level)));
  Tally tally;
  std::set<std::string> seen;
  for (int level = 1; level <= levels; ++level) {
    options.request.reduce = level;
    RepackResult result = input.write(options, outputs[level - 1].sink(), session.execution());
    std::erase_if(result.warnings, [&](const j2k::Warning& warning) { return !seen.insert(warning.message).second; });
    session.report(result.warnings);
    if (level == 1) session.report(result.notes);
    tally.add(result);
  }
  for (const Output& output : outputs) output.commit();
  tally.finish(session, levels == 1 ? path + ".r1" : fmt::format("{}.r1 to .r{}", path, levels), true);
}

void write_chips(Session& session, const Repacker& input, const Dataset& dataset, const RepackOptions& options,
                 std::string_view extension) {
  ChipFolder folder(session, dataset, options.request.window, options.ground, extension);
  const j2k::Execution execution = session.execution();
  const size_t count = folder.windows().size();
  const int threads = support::thread_count(execution.threads);
  const j2k::Execution each{count >= static_cast<size_t>(threads) ? 1 : threads};
  Tally tally;
  std::mutex progress_mutex;
  size_t done = 0;
  support::parallel_for(count, threads, [&](size_t index) {
    RepackOptions own = options;
    own.request.window = folder.windows()[index];
    folder.write(index, [&](j2k::Sink& sink) {
      const RepackResult result = input.write(own, sink, each);
      folder.collect(result.warnings, result.notes);
      tally.add(result);
      return result.window;
    });
    const std::lock_guard lock(progress_mutex);
    if (execution.progress) execution.progress(static_cast<double>(++done) / static_cast<double>(count));
  });
  folder.finish();
  tally.finish(session, session.operands()[1], true);
}

std::string_view extension_for(const j2k::Source& source) {
  if (!is_nitf(source)) return j2k::read_jp2(source) ? ".jp2" : ".j2k";
  uint8_t signature[2];
  source.read(0, signature);
  return signature[1] == 'S' ? ".nsf" : ".ntf";
}

void warn_of_wrong_name(Session& session, std::string_view kind) {
  const std::string asked = support::extension_of(session.operands()[1]);
  const bool asks_nitf = asked == ".ntf" || asked == ".nitf" || asked == ".nsf";
  const bool asks_bare = asked == ".j2k" || asked == ".j2c" || asked == ".jp2" || asked == ".jph" || asked == ".jhc";
  if (kind.starts_with(".n") ? asks_bare : asks_nitf)
    session.warn(
        fmt::format("the output is a {} file like the input, whatever its name; nitf-encode --wrap and nitf-info "
                    "--extract change that",
                    kind));
}

/// A record stays one unless OUT is named as a NITF, or is many files.
std::optional<RecordOutput> record_output(const Session& session, bool reads_record) {
  const std::string asked = support::extension_of(session.operands()[1]);
  const bool asks_nitf = asked == ".ntf" || asked == ".nitf" || asked == ".nsf" || asked == ".nsif";
  if (wants_chips(session) || session.has("rset") || (reads_record ? asks_nitf : asked != ".7023")) return std::nullopt;
  if (session.has("for")) throw UsageError("GDAL reads no STANAG 7023 record");
  return RecordOutput{};
}

}  // namespace

void run_repack(Session& session) {
  RepackOptions options = read_repacking(session);
  std::vector<j2k::SourcePtr> files;
  for (const std::string& strip : session.texts("join")) files.push_back(session.open(strip));
  j2k::SourcePtr source = *files.insert(files.begin(), session.open_main());
  const bool reads_record = stanag7023::is_record(*source);
  std::optional<RecordOutput> record = record_output(session, reads_record);
  if (reads_record) {
    const Dataset frame(source, {.image = record ? options.image : session.image(), .open = {session.limits()}});
    GenerateResult moved;
    source = product::frame_as_nsif(frame, record.has_value(), options.set, moved);
    session.report(moved.warnings);
    session.report(moved.notes);
    options.image = 0;
    if (record) record->origin = frame;
  }
  if (!is_nitf(*source) && !j2k::is_jpeg2000(*source) && dataset::is_image(*source))
    support::fail(j2k::ErrorKind::unsupported,
                  "this is a {}, not a NITF or JPEG 2000 file; nitf-decode cuts it, and nitf-encode compresses it",
                  dataset::format_name(*source));
  const Repacker input = files.size() > 1 ? Repacker(files, {session.limits()}) : Repacker(source, {session.limits()});
  session.report(input.warnings());

  j2k::Warnings beside;
  const std::string& name = session.operands()[0];
  const bool has_side_files = !is_url(name) && name != "-" && product::warn_of_side_files(name, beside);
  session.report(beside);
  // Side files may hold the only location there is, and a grid needs its area before any chip is cut.
  const auto whole_image = [&] {
    return reads_record ? Dataset(source) : session.dataset_of(source, {.whole_stack = true});
  };
  if ((options.lonlat || options.at) && ((has_side_files && files.size() == 1) || wants_chips(session))) {
    const FoundWindow found =
        find_place(whole_image().description().location, {options.lonlat, options.at}, options.ground);
    session.report(found.warnings);
    session.report(found.notes);
    options.request.window = found.window;
    options.lonlat.reset();
    options.at.reset();
  }
  if (wants_chips(session)) return write_chips(session, input, whole_image(), options, extension_for(*source));
  if (session.has("rset")) return write_reductions(session, input, options);
  warn_of_wrong_name(session, extension_for(*source));
  write_one(session, input, options, record);
}

}  // namespace nitf::jobs
