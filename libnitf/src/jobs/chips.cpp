#include "jobs/chips.hpp"

#include <filesystem>
#include <nlohmann/json.hpp>

#include "formats/side_files/aux_writer.hpp"
#include "geo/plane.hpp"
#include "support/fail.hpp"

namespace nitf::jobs {
namespace {

using j2k::ErrorKind;
using Json = nlohmann::ordered_json;

constexpr size_t kMostMessagesShown = 20;
constexpr std::string_view kIndexName = "index.geojson", kIndexMaker = "nitfkit";

/// Anticlockwise, and in one piece across the antimeridian. Null where the ground is not known.
Json outline_of(const Geometry& image, const j2k::Rect& window) {
  Corners corners = image.resampled({window.width, window.height, {window.x + 0.5, window.y + 0.5}}).footprint();
  for (LonLat& corner : corners) {
    if (!std::isfinite(corner.lon + corner.lat)) return nullptr;
    corner.lon = geo::longitude_near(corner.lon, corners[0].lon);
  }
  const Point first{corners[2].lon - corners[0].lon, corners[2].lat - corners[0].lat};
  const Point second{corners[3].lon - corners[1].lon, corners[3].lat - corners[1].lat};
  if (geo::cross(first, second) < 0) std::swap(corners[1], corners[3]);
  Json ring = Json::array();
  for (size_t corner = 0; corner <= corners.size(); ++corner)
    ring.push_back({corners[corner % 4].lon, corners[corner % 4].lat});
  return {{"type", "Polygon"}, {"coordinates", Json::array({ring})}};
}

void write_text(const Session& session, const std::string& path, std::string_view text) {
  const Output output = session.create(path, true);
  output.sink().write({reinterpret_cast<const uint8_t*>(text.data()), text.size()});
  output.commit();
}

/// Nothing if the file there is not an index of chips.
std::optional<Json> earlier_features(const std::string& path) {
  if (!std::filesystem::exists(path)) return Json::array();
  const j2k::SourcePtr source = j2k::open_file(path);
  j2k::Bytes bytes(source->size());
  source->read(0, bytes);
  Json index = Json::parse(bytes, nullptr, false);
  if (!index.is_object() || index["generator"] != kIndexMaker || !index["features"].is_array()) return std::nullopt;
  return index["features"];
}

}  // namespace

ChipFolder::ChipFolder(Session& session, Dataset dataset, std::optional<j2k::Rect> area, const Ground& ground,
                       std::string_view extension)
    : session_(session), dataset_(std::move(dataset)), ground_(ground), folder_(session.operands()[1]) {
  if (session.supplied.sink) throw UsageError("many chips need a folder, and cannot be returned as bytes");
  const j2k::RasterInfo& raster = dataset_.image().info();
  if (session.has("every")) {
    plan_grid(area.value_or(j2k::Rect{0, 0, raster.width, raster.height}), extension);
  } else {
    plan_list(extension);
  }
  errors_.resize(chips_.size());
  for (size_t index = 0; index < chips_.size(); ++index) {
    const j2k::Rect& window = chips_[index].window;
    if (errors_[index].empty() &&
        (uint64_t{window.x} + window.width > raster.width || uint64_t{window.y} + window.height > raster.height)) {
      errors_[index] =
          fmt::format("the window {},{},{},{} is empty or reaches outside the image, which is {} x {} pixels", window.x,
                      window.y, window.width, window.height, raster.width, raster.height);
    }
    if (!errors_[index].empty()) continue;
    planned_.push_back(index);
    windows_.push_back(window);
  }
  std::error_code status;
  made_folder_ = std::filesystem::create_directories(folder_, status);
  if (status) support::fail(ErrorKind::io, "cannot make the folder {}: {}", folder_, status.message());
}

void ChipFolder::plan_grid(const j2k::Rect& area, std::string_view extension) {
  const std::vector<int64_t> grid = session_.integers("every", 1, UINT32_MAX);
  if (grid.size() > 2) throw UsageError("--every takes SIZE or SIZE,STRIDE in pixels");
  const size_t digits = std::to_string(std::max(area.x + area.width, area.y + area.height)).size();
  for (const j2k::Rect& window :
       grid_windows(area, static_cast<uint32_t>(grid.front()), static_cast<uint32_t>(grid.back())))
    chips_.push_back({window, fmt::format("chip_y{:0{}}_x{:0{}}{}", window.y, digits, window.x, digits, extension)});
}

void ChipFolder::plan_list(std::string_view extension) {
  const std::string list = session_.text("windows").value_or("");
  chips_ = formats::read_window_list(session_.read_all(list), list, extension);
  errors_.resize(chips_.size());
  const std::optional<GroundSpot> size = read_place(session_).size;
  bool has_notes = false;
  for (size_t index = 0; index < chips_.size(); ++index) {
    formats::Chip& chip = chips_[index];
    if (!chip.spot && !chip.box) continue;
    if (chip.spot && (chip.spot->width == 0 || chip.spot->height == 0)) {
      if (!size)
        throw UsageError(
            fmt::format("{}, line {}, gives a place but no width and height; add them, or --size", list, chip.line));
      chip.spot = {chip.spot->centre, size->width, size->height};
    }
    try {
      FoundWindow found = find_place(dataset_.description().location, {chip.box, chip.spot}, ground_);
      chip.window = found.window;
      for (j2k::Warning& warning : found.warnings) warning.message = chip.file_name + ": " + warning.message;
      collect(found.warnings, std::exchange(has_notes, true) ? std::vector<std::string>{} : found.notes);
    } catch (const j2k::Error& error) {
      if (error.kind() != ErrorKind::request) throw;
      errors_[index] = error.what();
    }
  }
}

void ChipFolder::write(size_t index, const std::function<j2k::Rect(j2k::Sink&)>& fill) {
  formats::Chip& chip = chips_[planned_[index]];
  try {
    const Output output = session_.create(folder_ + "/" + chip.file_name);
    chip.window = fill(output.sink());
    output.commit();
  } catch (const j2k::Error& error) {
    errors_[planned_[index]] = error.what();
  }
}

void ChipFolder::write_location(size_t index, const Geometry& location) {
  if (!errors_[planned_[index]].empty()) return;
  j2k::Warnings warnings;
  std::vector<std::string> notes;
  write_text(session_, fmt::format("{}/{}.aux.xml", folder_, chips_[planned_[index]].file_name),
             formats::location_as_aux_xml(formats::georeference_of(location, warnings, notes)));
  collect(warnings, {});
}

void ChipFolder::collect(const j2k::Warnings& warnings, const std::vector<std::string>& notes) {
  const std::lock_guard lock(mutex_);
  for (const j2k::Warning& warning : warnings) {
    if (seen_.insert(warning.message).second) warnings_.push_back(warning);
  }
  for (const std::string& note : notes) {
    if (seen_.insert(note).second) notes_.push_back(note);
  }
}

size_t ChipFolder::finish() {
  size_t failures = 0;
  for (size_t index = 0; index < chips_.size(); ++index) {
    if (errors_[index].empty() || ++failures > kMostMessagesShown) continue;
    const formats::Chip& chip = chips_[index];
    session_.say(Level::error,
                 fmt::format("{}{}: {}", chip.file_name,
                             chip.line ? fmt::format(" (line {} of the list)", chip.line) : "", errors_[index]));
  }
  std::error_code ignored;
  if (failures == chips_.size() && made_folder_) std::filesystem::remove(folder_, ignored);
  if (failures > 0) session_.warn(fmt::format("{} of {} chips could not be written", failures, chips_.size()));
  session_.report(warnings_);
  session_.report(notes_);
  if (failures < chips_.size() && (session_.has("every") || dataset_.description().location)) write_index();
  return chips_.size() - failures;
}

/// Chips that an earlier run put into the folder stay in its index.
void ChipFolder::write_index() {
  const std::string path = fmt::format("{}/{}", folder_, kIndexName);
  std::optional<Json> earlier = earlier_features(path);
  if (!earlier && !session_.has("overwrite"))
    return session_.warn(fmt::format("{} is not an index of chips, so it is left as it is", path));
  const Description& image = dataset_.description();
  const std::optional<Geometry> location =
      image.location ? std::optional(ground_.under(*image.location)) : std::nullopt;
  const Marking marking = image.whole_marking();
  Json features = Json::array();
  std::set<std::string> names;
  for (size_t index = 0; index < chips_.size(); ++index) {
    if (!errors_[index].empty()) continue;
    const j2k::Rect& window = chips_[index].window;
    names.insert(chips_[index].file_name);
    features.push_back({{"type", "Feature"},
                        {"properties",
                         {{"file", chips_[index].file_name},
                          {"x", window.x},
                          {"y", window.y},
                          {"width", window.width},
                          {"height", window.height},
                          {"marking", marking.empty() ? Json() : Json(marking.to_string())}}},
                        {"geometry", location ? outline_of(*location, window) : Json()}});
  }
  for (const Json& feature : earlier.value_or(Json::array())) {
    const Json::json_pointer name("/properties/file");
    if (feature.contains(name) && feature[name].is_string() && !names.contains(feature[name].get<std::string>()))
      features.push_back(feature);
  }
  const Json index{{"type", "FeatureCollection"}, {"generator", kIndexMaker}, {"features", features}};
  write_text(session_, path, index.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n");
}

}  // namespace nitf::jobs
