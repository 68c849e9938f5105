#include "nitfkit.h"

#include <cstdlib>
#include <cstring>

#include "image/memory_sink.hpp"
#include "jobs/places.hpp"
#include "nitf/describe.hpp"
#include "nitf/validate.hpp"
#include "nitf/version.hpp"
#include "options/table.hpp"
#include "support/checked.hpp"
#include "support/fail.hpp"

struct nitfkit_image {  // NOLINT(readability-identifier-naming): a C name
  nitf::Dataset dataset;
  nitf::DescribeOptions describing;
  int threads;
};

namespace {

using j2k::ErrorKind;
using nitf::jobs::Level;
namespace options = nitf::options;

thread_local std::string messages;

void require(bool condition, std::string_view otherwise) {
  if (!condition) support::fail(ErrorKind::request, "{}", otherwise);
}

options::Arguments arguments_of(const options::Table& known, const char* const* list,
                                std::vector<std::string> operands = {}) {
  options::NamedValues values;
  for (; list && *list; ++list) {
    const std::string_view text = *list, name = text.substr(0, text.find('='));
    const std::string_view value = text.substr(std::min(name.size() + 1, text.size()));
    const auto option = std::ranges::find(known, name, &options::Option::long_name);
    if (option != known.end() && option->value.empty() && name != text)
      throw options::UsageError(fmt::format("--{} takes no value", name));
    values.emplace_back(name, value);
  }
  return {known, values, std::move(operands)};
}

options::Table only(std::initializer_list<std::string_view> names) {
  options::Table table = options::decode_options();
  std::erase_if(table, [&](const options::Option& option) { return std::ranges::count(names, option.name) == 0; });
  return table;
}

class Call final : public nitf::jobs::Session {
 public:
  using Session::Session;
  void say(Level level, std::string_view message) override {
    if (level < Level::note) return;
    text += fmt::format("{}{}", text.empty() ? "" : "\n", message);
    if (level == Level::error) status = NITFKIT_REQUEST;
    if (level == Level::damage && status == NITFKIT_OK) status = NITFKIT_DAMAGED;
  }

  std::string text;
  int status = NITFKIT_OK;
};

/// No exception may cross into C. `arguments` and `work` make and use the call's session.
template <class MakeArguments, class Work>
int guarded(const MakeArguments& arguments, const Work& work) noexcept {
  const auto finish = [](int status, std::string_view text) noexcept {
    try {
      messages = options::respell(text, options::Spelling::name);
    } catch (const std::bad_alloc&) {
      messages.clear();
    }
    return status;
  };
  try {
    Call call(arguments());
    work(call);
    return finish(call.status, call.text);
  } catch (const j2k::Error& error) {
    return finish(NITFKIT_MALFORMED - static_cast<int>(error.kind()), error.what());
  } catch (const options::UsageError& error) {
    return finish(NITFKIT_REQUEST, error.what());
  } catch (const std::bad_alloc&) {
    return finish(NITFKIT_LIMIT, "out of memory");
  } catch (const std::exception& error) {
    return finish(NITFKIT_INTERNAL, error.what());
  }
}

char* copy_of(const std::string& text) {
  char* copy = strdup(text.c_str());
  if (!copy) throw std::bad_alloc();
  return copy;
}

nitfkit_shape shape_of(const nitfkit_image* image, const j2k::Request& request) {
  require(image, "the image is NULL");
  const j2k::RasterInfo info = image->dataset.image().describe(request);
  return {info.width, info.height, static_cast<uint32_t>(info.bands.size()), static_cast<int32_t>(info.type),
          support::checked_product(info.width, info.height, info.bands.size(), j2k::sample_size(info.type))};
}

auto request_options(const char* const* list) {
  return [list] { return arguments_of(only({"window", "reduce", "layers", "bands"}), list); };
}

auto job_options(std::string_view job, const char* input, const char* output, const char* const* list) {
  return [=] {
    require(input && output, "a name is NULL");
    return arguments_of(options::options_of(job), list, {input, output});
  };
}

int project(const nitfkit_image* image, const char* const* list, double* pairs, size_t count, bool to_ground) {
  return guarded(
      [&] {
        return arguments_of(only({"height", "dem", "dem-heights"}), list);
      },
      [&](Call& call) {
        require(image && (pairs || count == 0), "an argument is NULL");
        const std::optional<nitf::Geometry>& location = image->dataset.description().location;
        if (!location) support::fail(ErrorKind::request, "the image has no location");
        const nitf::Geometry geometry = nitf::jobs::read_ground(call).under(*location);
        for (double* pair = pairs; pair != pairs + 2 * count; pair += 2) {
          if (to_ground) {
            const nitf::LonLat ground = geometry.to_ground({pair[0], pair[1]});
            pair[0] = ground.lon, pair[1] = ground.lat;
          } else {
            const nitf::Point pixel = geometry.to_pixel({pair[0], pair[1]});
            pair[0] = pixel.x, pair[1] = pixel.y;
          }
        }
      });
}

int run_job(std::string_view job, const char* input, const char* output, const char* const* list) {
  return guarded(job_options(job, input, output, list), [&](Call& call) { nitf::jobs::run(job, call); });
}

}  // namespace

const char* nitfkit_version(void) {
  static const std::string version(nitf::version());
  return version.c_str();
}

const char* nitfkit_messages(void) { return messages.c_str(); }

int nitfkit_open(const char* name, const char* const* options, nitfkit_image** image) {
  if (image) *image = nullptr;
  return guarded(job_options("open", name, "", options), [&](Call& call) {
    require(image, "the place for the image is NULL");
    const nitf::Dataset dataset = call.dataset_of(call.open_main());
    call.report(dataset.warnings());
    *image = new nitfkit_image{dataset,
                               {.name = call.input_name(), .limits = call.limits(), .path = dataset.options().path},
                               call.execution().threads};
  });
}

void nitfkit_close(nitfkit_image* image) { delete image; }

int nitfkit_describe(const nitfkit_image* image, char** json) {
  return guarded(request_options(nullptr), [&](Call&) {
    require(image && json, "an argument is NULL");
    *json = copy_of(nitf::describe_json(image->dataset.source(), image->describing));
  });
}

void nitfkit_free(char* text) { std::free(text); }

int nitfkit_measure(const nitfkit_image* image, const char* const* options, nitfkit_shape* shape) {
  return guarded(request_options(options), [&](Call& call) {
    require(shape, "the place for the shape is NULL");
    *shape = shape_of(image, call.request());
  });
}

int nitfkit_read(const nitfkit_image* image, const char* const* options, void* samples, size_t size) {
  return guarded(request_options(options), [&](Call& call) {
    const uint64_t needed = shape_of(image, call.request()).bytes;
    if (!samples || size < needed)
      support::fail(ErrorKind::request, "the samples need {} bytes, and there is room for {}", needed,
                    samples ? size : 0);
    nitf::image::MemorySink sink(static_cast<uint8_t*>(samples));
    call.report(image->dataset.image().decode_upsampled(call.request(), sink, {image->threads}));
  });
}

int nitfkit_to_ground(const nitfkit_image* image, const char* const* options, double* pairs, size_t count) {
  return project(image, options, pairs, count, true);
}

int nitfkit_to_pixel(const nitfkit_image* image, const char* const* options, double* pairs, size_t count) {
  return project(image, options, pairs, count, false);
}

int nitfkit_decode(const char* input, const char* output, const char* const* options) {
  return run_job("decode", input, output, options);
}
int nitfkit_encode(const char* input, const char* output, const char* const* options) {
  return run_job("encode", input, output, options);
}
int nitfkit_repack(const char* input, const char* output, const char* const* options) {
  return run_job("repack", input, output, options);
}

int nitfkit_validate(const char* name, const char* const* options, int* valid, char** json) {
  return guarded(job_options("validate", name, "", options), [&](Call& call) {
    require(valid, "the place for the verdict is NULL");
    const j2k::Validation result = nitf::validate(
        call.open_main(), {call.profile(), call.has("parsed"), call.has("deep"), call.limits()}, call.execution());
    *valid = result.valid();
    if (json) *json = copy_of(nitf::to_json(result, call.input_name()));
  });
}
