// nitfkit._core: the libraries' calls, as plainly as they can cross. The API that users see is in nitfkit/*.py.

#include <cmath>

#include "calls.hpp"
#include "formats/roles.hpp"
#include "geo/crs.hpp"
#include "geo/geometry_state.hpp"
#include "jobs/places.hpp"
#include "nitf/describe.hpp"
#include "nitf/render.hpp"
#include "nitf/tre.hpp"
#include "nitf/validate.hpp"
#include "nitf/version.hpp"
#include "product/generate/picture.hpp"

namespace binding {
namespace {

using nitf::Dataset;

void translate(std::exception_ptr thrown) {  // NOLINT(performance-unnecessary-value-param): pybind11's signature
  const auto raise = [](ErrorKind kind, const char* what) {
    const py::tuple kinds = py::module_::import("nitfkit._errors").attr("BY_KIND");
    PyErr_SetObject(kinds[static_cast<size_t>(kind)].ptr(), message(what).ptr());
  };
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const j2k::Error& error) {
    raise(error.kind(), error.what());
  } catch (const nitf::options::UsageError& error) {
    raise(ErrorKind::request, error.what());
  }
}

Dataset open_image(const Source& source, const py::dict& given) {
  nitf::DatasetOptions options{.open = loaded<j2k::OpenOptions>(given)};
  take(given, "index", options.image);
  take(given, "whole_stack", options.whole_stack);
  take(given, "path", options.path);
  return released(given, [&](const j2k::Execution&, j2k::Warnings& warnings) {
    Dataset dataset(source.bytes, options);
    warnings = dataset.image().warnings();
    return dataset;
  });
}

/// `rows` must outlive the result.
Dataset array_image(py::handle info, py::handle rows, const py::dict& given) {
  const auto pixels = std::make_shared<CallbackPixels>(loaded<j2k::RasterInfo>(info), rows);
  const auto picture = loaded<nitf::PictureInfo>(given);
  j2k::Warnings unused;
  nitf::Description description = nitf::product::description_of(picture, pixels->info(), unused);
  if (picture.map && !(description.location && nitf::geo::has_earthly_corners(*description.location))) {
    throw j2k::Error(ErrorKind::request,
                     "map puts the image's corners nowhere on the Earth; six numbers are in GDAL's order, so pass "
                     "rasterio's as an Affine");
  }
  if (given.contains("marking")) {
    const py::object dataset = given["marking"];
    const nitf::Description& marked = dataset.cast<const Dataset*>()->description();
    description.marking = marked.marking;
    description.file_marking = marked.file_marking;
  }
  return {pixels, description};
}

py::tuple layout(const j2k::RasterInfo& info) {
  return py::make_tuple(static_cast<int>(info.type), info.bands.size(), info.height, info.width);
}

bool subsampled(const Dataset& image) {
  return nitf::Upsampler::describe(image.image().info()) != image.image().info();
}

j2k::Raster read_upsampled(const Dataset& image, const j2k::Request& request, const j2k::Execution& execution,
                           j2k::Warnings& warnings) {
  const j2k::RasterInfo info = image.image().describe(request);
  if (uint64_t{info.width} * info.height >
      image.options().open.limits.memory / info.bands.size() / j2k::sample_size(info.type)) {
    throw j2k::Error(ErrorKind::limit, "the array would pass the memory limit; read windows, or raise the limit");
  }
  j2k::Raster raster;
  for (const j2k::Warning& warning : image.image().decode_upsampled(request, raster, execution))
    warnings.push_back(warning);
  return raster;
}

py::list read_many(const Dataset& image, const py::list& given, const py::dict& options) {
  const auto requests = loaded<std::vector<j2k::Request>>(given);
  std::vector<j2k::Raster> rasters = released(options, [&](const j2k::Execution& execution, j2k::Warnings& warnings) {
    if (!subsampled(image)) return image.image().read_many(requests, execution, &warnings);
    std::vector<j2k::Raster> each;
    each.reserve(requests.size());
    for (const j2k::Request& request : requests) each.push_back(read_upsampled(image, request, execution, warnings));
    return each;
  });
  py::list result;
  for (j2k::Raster& raster : rasters) result.append(std::move(raster));
  return result;
}

j2k::Raster render(const Dataset& image, const py::dict& given) {
  auto options = loaded<nitf::RenderOptions>(given);
  options.limits = image.options().open.limits;
  return released(given, [&](const j2k::Execution& execution, j2k::Warnings& warnings) {
    return nitf::Picture::of(image, options).read(execution, &warnings);
  });
}

py::dict meaning(const Dataset& image) {
  using namespace pybind11::literals;
  const nitf::Description& known = image.description();
  py::list bands;
  for (const nitf::Band& band : known.bands) {
    const nitf::formats::RoleNames& names = nitf::formats::names_of(band.role);
    bands.append(py::dict("role"_a = text(names.gdal.empty() ? names.isubcat : names.gdal), "name"_a = text(band.name),
                          "wavelength"_a = band.wavelength, "scale"_a = band.scale, "offset"_a = band.offset,
                          "unit"_a = text(band.unit)));
  }
  return py::dict("bands"_a = bands, "nodata"_a = known.no_data ? py::cast(*known.no_data) : py::none(),
                  "time"_a = text(known.time), "marking"_a = text(known.whole_marking().to_string()));
}

/// Of the raster that a request gives.
py::object geometry_of(const Dataset& image, const py::dict& request) {
  const std::optional<nitf::Geometry> location = image.describe(loaded<j2k::Request>(request)).location;
  return location && location->is_on_earth() ? py::cast(*location) : py::none();
}

/// It needs only the headers, so an image that cannot be decoded still has its place.
py::object subheader_geometry(const Source& source, size_t index, const py::dict& options) {
  const j2k::Limits limits = loaded<j2k::OpenOptions>(options).limits;
  const auto geometry = released(options, [&](const j2k::Execution&, j2k::Warnings&) {
    return nitf::Geometry::of(nitf::File::open(source.bytes, limits), index);
  });
  return geometry ? py::cast(*geometry) : py::none();
}

/// Replaces pairs of doubles. A height that is not a number stands for the default.
void project(const nitf::Geometry& geometry, bool to_ground, py::handle pairs, py::handle heights) {
  const Buffer pair_buffer(pairs, PyBUF_WRITABLE), height_buffer(heights);
  const std::span<double> values = pair_buffer.as<double>(), above = height_buffer.as<double>();
  const Unlocked unlocked;
  for (size_t i = 0; i < std::min(above.size(), values.size() / 2); ++i) {
    double &first = values[2 * i], &second = values[2 * i + 1];
    const std::optional<double> height = std::isnan(above[i]) ? std::nullopt : std::optional(above[i]);
    if (!std::isfinite(first) || !std::isfinite(second)) {
      first = second = NAN;
    } else if (to_ground) {
      const nitf::LonLat ground = geometry.to_ground({first, second}, height);
      first = ground.lon, second = ground.lat;
    } else {
      const nitf::Point pixel = geometry.to_pixel({first, second}, height);
      first = pixel.x, second = pixel.y;
    }
  }
}

py::list footprint(const nitf::Geometry& geometry) {
  py::list corners;
  for (const nitf::LonLat& corner : geometry.footprint()) corners.append(py::make_tuple(corner.lon, corner.lat));
  return corners;
}

py::object map_of(const nitf::Geometry& geometry) {
  const std::optional<nitf::MapTransform> map = geometry.map();
  if (!map) return py::none();
  const nitf::Affine& a = map->affine;
  return py::make_tuple(map->epsg, text(map->wkt), py::make_tuple(a.x0, a.xx, a.xy, a.y0, a.yx, a.yy));
}

py::str wkt_of(int epsg) {
  const auto system = nitf::geo::Crs::find(epsg, "");
  return text(system ? system->wkt : "");
}

nitf::options::Arguments arguments_of(std::string_view job, const py::list& given,
                                      std::vector<std::string> operands = {}) {
  nitf::options::NamedValues values;
  for (const nitf::FieldValue& value : loaded<std::vector<nitf::FieldValue>>(given))
    values.emplace_back(value.name, value.value);
  return {nitf::options::options_of(job), values, std::move(operands)};
}

nitf::Geometry on_ground(const nitf::Geometry& geometry, const py::list& given) {
  return nitf::jobs::read_ground(arguments_of("decode", given)).under(geometry);
}

void log_note(std::string_view note) { py::module_::import("nitfkit._errors").attr("note")(message(note)); }

py::tuple find_window(const nitf::Geometry& geometry, const py::list& given) {
  const nitf::options::Arguments arguments = arguments_of("decode", given);
  const nitf::FoundWindow found = released(py::dict(), [&](const j2k::Execution&, j2k::Warnings& warnings) {
    nitf::FoundWindow place =
        nitf::jobs::find_place(geometry, nitf::jobs::read_place(arguments), nitf::jobs::read_ground(arguments));
    warnings = place.warnings;
    return place;
  });
  std::ranges::for_each(found.notes, log_note);
  return py::make_tuple(found.window.x, found.window.y, found.window.width, found.window.height);
}

py::list grid_windows(py::handle area, uint32_t size, uint32_t stride) {
  py::list windows;
  for (const j2k::Rect& one : nitf::grid_windows(loaded<j2k::Rect>(area), size, stride))
    windows.append(py::make_tuple(one.x, one.y, one.width, one.height));
  return windows;
}

/// Keeps its messages until Python can be called again.
class KeptSession final : public nitf::jobs::Session {
 public:
  using Session::Session;
  void say(nitf::jobs::Level level, std::string_view words) override {
    using nitf::jobs::Level;
    if (level == Level::warning || level == Level::damage)
      warnings.push_back({std::string(words), level == Level::damage});
    if (level == Level::note) notes.emplace_back(words);
    if (level == Level::error) errors += (errors.empty() ? "" : "\n") + std::string(words);
  }

  j2k::Warnings warnings;
  std::vector<std::string> notes;
  std::string errors;
};

/// With no `output` among the `supplied` things, it returns the bytes.
py::object run(const std::string& job, const py::list& given, const py::dict& supplied) {
  std::string name;
  std::optional<std::string> output;
  take(supplied, "name", name);
  take(supplied, "output", output);
  KeptSession session(arguments_of(job, given, {name, output.value_or("")}));
  j2k::MemorySink memory;
  if (!output) session.supplied.sink = &memory;
  if (supplied.contains("dataset")) session.supplied.dataset = supplied["dataset"].cast<Dataset>();
  take(supplied, "source", session.supplied.source);
  take(supplied, "tres", session.supplied.tres);
  take(supplied, "texts", session.supplied.texts);
  take(supplied, "keep", session.supplied.keep);
  released(supplied, [&](const j2k::Execution& execution, j2k::Warnings& warnings) {
    session.progress = execution.progress;
    nitf::jobs::run(job, session);
    warnings = session.warnings;
    return true;
  });
  std::ranges::for_each(session.notes, log_note);
  if (!session.errors.empty()) throw j2k::Error(ErrorKind::request, session.errors);
  if (output) return py::none();
  return py::bytes(reinterpret_cast<const char*>(memory.bytes().data()), memory.bytes().size());
}

py::list options_of(const std::string& job) {
  py::list table;
  for (const nitf::options::Option& option : nitf::options::options_of(job)) {
    if (!option.name.empty())
      table.append(py::make_tuple(text(option.long_name()), text(option.value), option.repeats));
  }
  return table;
}

py::list list_remote(const std::string& prefix, const py::dict& given) {
  const auto options = loaded<nitf::InputOptions>(given);
  py::list files;
  for (const nitf::RemoteFile& file :
       released(given, [&](const j2k::Execution&, j2k::Warnings&) { return nitf::list_remote(prefix, options); }))
    files.append(py::make_tuple(text(file.name), file.size, text(file.version)));
  return files;
}

Source expand(const Source& source, const py::dict& given) {
  const j2k::Limits limits = loaded<j2k::OpenOptions>(given).limits;
  return {released(given, [&](const j2k::Execution&, j2k::Warnings& warnings) {
    return nitf::expand(source.bytes, limits, &warnings);
  })};
}

std::string validate(const Source& source, const py::dict& given) {
  const auto options = loaded<nitf::ValidationOptions>(given);
  return released(given, [&](const j2k::Execution& execution, j2k::Warnings&) {
    return nitf::to_json(nitf::validate(source.bytes, options, execution), "");
  });
}

std::string describe(const Source& source, const py::dict& given) {
  nitf::DescribeOptions options{.limits = loaded<j2k::OpenOptions>(given).limits};
  take(given, "path", options.path);
  return released(given, [&](const j2k::Execution&, j2k::Warnings& warnings) {
    return nitf::to_json(nitf::describe(source.bytes, options, &warnings));
  });
}

Source open_input(const std::string& name, const py::dict& given) {
  const auto options = loaded<nitf::InputOptions>(given);
  return {released(given, [&](const j2k::Execution&, j2k::Warnings& warnings) {
    return nitf::open_input(name, options, &warnings);
  })};
}

void read_into(const Source& source, uint64_t offset, py::handle target) {
  const Buffer buffer(target, PyBUF_WRITABLE);
  const Unlocked unlocked;
  source.bytes->read(offset, buffer.as());
}

void define(py::module_& core) {
  py::register_local_exception_translator(translate);
  py::class_<Source>(core, "Source").def("read_into", read_into).def("size", [](const Source& source) {
    return source.bytes->size();
  });
  py::class_<j2k::Raster>(core, "Raster", py::buffer_protocol())
      .def_buffer(
          [](j2k::Raster& raster) { return py::buffer_info(raster.bytes().data(), std::ssize(raster.bytes())); })
      .def("layout", [](const j2k::Raster& raster) { return layout(raster.info()); });
  py::class_<Dataset>(core, "Image")
      .def("layout", [](const Dataset& image) { return layout(image.image().info()); })
      .def("block",
           [](const Dataset& image) {
             return py::make_tuple(image.image().blocking().height, image.image().blocking().width);
           })
      .def("subsampled", subsampled)
      .def("read_many", read_many)
      .def("render", render)
      .def("meaning", meaning)
      .def("geometry", geometry_of);
  py::class_<nitf::Geometry>(core, "Geometry")
      .def("project", project)
      .def("footprint", footprint)
      .def("map", map_of)
      .def("on_ground", on_ground)
      .def("find_window", find_window);

  core.attr("version") = nitf::version();
  core.def("open_input", open_input)
      .def("open_buffer", open_buffer)
      .def("open_descriptor", [](int descriptor) { return Source{j2k::open_descriptor(descriptor)}; })
      .def("open_callback",
           [](uint64_t size, py::handle read) { return Source{std::make_shared<CallbackSource>(size, read)}; })
      .def("public_name", [](const std::string& name) { return py::bytes(nitf::public_name(name)); })
      .def("add_tre_definitions", nitf::tre::add_definitions)
      .def("describe", describe)
      .def("open_image", open_image)
      .def("array_image", array_image)
      .def("subheader_geometry", subheader_geometry)
      .def("wkt_of", wkt_of)
      .def("grid_windows", grid_windows)
      .def("expand", expand)
      .def("list_remote", list_remote)
      .def("is_url", [](const std::string& name) { return nitf::is_url(name); })
      .def("options_of", options_of)
      .def("run", run)

      .def("validate", validate);
}

}  // namespace
}  // namespace binding

PYBIND11_MODULE(_core, core) { binding::define(core); }
