#include "fuzz/targets.hpp"

#include <nlohmann/json.hpp>
#include <set>

#include "block/ht/batch.hpp"
#include "formats/item_xml.hpp"
#include "formats/lists/geojson.hpp"
#include "formats/lists/window_list.hpp"
#include "formats/roles.hpp"
#include "formats/side_files/parsers.hpp"
#include "j2k/jpx.hpp"
#include "nitf/decode.hpp"
#include "nitf/describe.hpp"
#include "nitf/render.hpp"
#include "nitf/repack.hpp"
#include "nitf/tre.hpp"
#include "nitf/validate.hpp"
#include "product/stanag7023.hpp"
#include "security/remarks.hpp"
#include "support/block_decoders.hpp"

namespace fuzz {
namespace {

// Low, so that time goes to parsing and not to large pictures.
constexpr j2k::Limits kLimits = {
    .pixels = 1 << 16, .tiles = 64, .components = 300, .packets = 1 << 13, .tre_loop = 5000, .memory = 4 << 20};
const j2k::Execution kOneThread{1, {}};

void require(bool holds, const char* what) {
  if (!holds) throw std::logic_error(what);
}

// Goes on to the next step after a refusal.
template <class Step>
void attempt(Step step) {
  try {
    step();
  } catch (const j2k::Error&) {
  }
}

uint8_t take(Input& input) {
  if (input.empty()) return 0;
  const uint8_t byte = input[0];
  input = input.subspan(1);
  return byte;
}

void describe_and_validate(const j2k::SourcePtr& source) {
  attempt([&] {
    require(nlohmann::json::accept(nitf::describe_json(source, {.codestream = true, .limits = kLimits})),
            "the JSON is malformed");
  });
  attempt([&] { nitf::validate(source, {.limits = kLimits}); });
}

void read_image(const nitf::Image& image) {
  attempt([&] { image.read({}, kOneThread); });
  const j2k::RasterInfo& info = image.info();
  image.read({.window = j2k::Rect{info.width / 2, info.height / 3, (info.width + 3) / 4, (info.height + 1) / 2},
              .reduce = 1,
              .layers = 1},
             kOneThread);
}

void headers(Input input) {
  const j2k::SourcePtr source = j2k::open_view(input);
  describe_and_validate(source);
  const nitf::File file = nitf::File::open(source, kLimits);
  j2k::MemorySink copy, rebuilt;
  file.write(copy);
  require(std::equal(input.begin(), input.end(), copy.bytes().begin(), copy.bytes().end()), "a copy differs");
  file.converted(nitf::Format::nitf_2_1).write(rebuilt, {.rebuild = true});
}

// Two bytes choose the definition. The rest are its bytes, or are written over a blank instance, which has the right
// length.
void tre(Input input) {
  const uint8_t mode = take(input);
  const auto part = static_cast<nitf::tre::Part>(mode % 4 % 3);
  const std::vector<std::string> tags = nitf::tre::tags(part);
  const std::string& tag = tags[take(input) % tags.size()];
  std::string bytes;
  if (mode & 4) attempt([&] { bytes = nitf::tre::encode(nitf::tre::create(tag, part)); });
  bytes.resize(std::max(bytes.size(), input.size()));
  std::copy(input.begin(), input.end(), bytes.begin());
  j2k::Warnings warnings;
  if (const auto record = nitf::tre::decode(tag, bytes, warnings, part, kLimits)) {
    nitf::tre::check(*record);
    require(nitf::tre::encode(*record) == bytes, "a TRE is written back differently");
  }
}

void codestream(Input input) {
  describe_and_validate(j2k::open_view(input));
  read_image(nitf::Image(j2k::open_view(input), {.limits = kLimits}));
}

void boxes(Input input) {
  describe_and_validate(j2k::open_view(input));
  nitf::Picture(nitf::Image(j2k::open_view(input), {.limits = kLimits}), {.limits = kLimits}).read(kOneThread);
}

void jpx(Input input) {
  const j2k::SourcePtr source = j2k::open_view(input);
  describe_and_validate(source);
  const std::optional<j2k::Jp2> file = j2k::read_jp2(*source, kLimits);
  if (!file) return;
  const std::vector<j2k::Jpx::Codestream> all = j2k::read_jpx(*source, *file).codestreams;
  for (size_t index = 0; index < std::min<size_t>(all.size(), 3); ++index)
    attempt([&] { j2k::Image(j2k::open_codestream(source, all[index]), {.limits = kLimits}).read({}, kOneThread); });
}

// What nitf-encode reads.
void rasters(Input input) {
  const nitf::Dataset dataset(j2k::open_view(input), {.open = {.limits = kLimits}});
  if (dataset.file()) return;
  if (const auto& location = dataset.description().location) location->corners();
  read_image(dataset.image());
}

// What --windows and --keep name.
void lists(Input input) {
  const j2k::Bytes bytes(input.begin(), input.end());
  attempt([&] { nitf::formats::read_geojson(bytes, "area", bytes.size() % 2); });
  std::set<std::string> names;
  for (const nitf::formats::Chip& chip : nitf::formats::read_window_list(bytes, "list", ".ntf")) {
    const std::string& name = chip.file_name;
    require(!name.empty() && name != "." && name != ".." && name.find('/') == std::string::npos,
            "a chip leaves its folder");
    require(names.insert(name).second, "a chip replaces another");
  }
}

// The files beside an image. The first byte chooses the kind.
void side_files(Input input) {
  const uint8_t kind = take(input);
  const std::string_view text(reinterpret_cast<const char*>(input.data()), input.size());
  namespace formats = nitf::formats;
  j2k::Warnings warnings;
  if (kind % 4 == 0) nitf::Geometry::of(formats::parse_rpc_text(text), 9, 9).corners();
  if (kind % 4 == 1) formats::parse_world_file(text);
  if (kind % 4 == 2) {
    attempt([&] { formats::parse_dimap_tile_origin(text, 2, 2); });
    formats::parse_dimap_rpc(text);
  }
  if (kind % 4 != 3) return;
  nitf::Description image = formats::plain_description({9, 9, j2k::SampleType::u8, {{9, 9, 8}, {9, 9, 8}}});
  formats::apply_items(formats::from_aux_xml(text), image);
  formats::geometry_of(formats::parse_aux_location(text), 9, 9, warnings);
}

// What is written of a marking must never be read back weaker.
void markings(Input input) {
  nitf::Marking image, file;
  nitf::security::read_remark({reinterpret_cast<const char*>(input.data()), input.size()}, image, file);
  nitf::Marking image_again, file_again;
  nitf::security::read_remark(nitf::security::sentence(image, file), image_again, file_again);
  const nitf::Marking before = image.merged(file), after = image_again.merged(file_again);
  require(!before.restricts() || after.restricts(), "a marking is lost");
}

// Sensor models and grids: RPCs, RSM, SICD, SIDD and RPF.
void places(Input input) {
  const nitf::File file = nitf::File::open(j2k::open_view(input), kLimits);
  if (file.images.empty()) return;
  if (const auto geometry = nitf::Geometry::of_stack(file, 0)) geometry->to_pixel(geometry->corners()[2]);
}

void pixels(Input input) {
  const nitf::File file = nitf::File::open(j2k::open_view(input), kLimits);
  if (file.images.empty()) return;
  const nitf::Image image(file, 0, {.limits = kLimits});
  attempt([&] { read_image(image); });
  nitf::Picture(image, file, 0, {.side = 16, .limits = kLimits}).read(kOneThread);
}

void cgm(Input input) {
  nitf::File file;
  nitf::Segment& graphic = file.add(nitf::HeaderKind::graphic, j2k::open_view(input));
  graphic.subheader.set("SBND2", "0010000100");
  nitf::Picture::composed(file, {.limits = kLimits}).read(kOneThread);
}

// Four bytes choose the operations.
void repack(Input input) {
  const uint8_t flags = take(input), numbers = take(input), corner = take(input), size = take(input);
  nitf::RepackOptions options{.request = {.reduce = numbers & 3, .layers = numbers >> 2 & 3},
                              .snap = bool(flags & 1),
                              .grid = j2k::Grid(flags >> 1 & 1),
                              .repair = true};
  if (flags & 4) options.request.window = {corner & 15U, corner / 16U, 1 + (size & 15U) * 2, 1 + size / 16U * 2};
  if (flags & 8) options.request.bands = {numbers / 64U, 0};
  if (flags & 16) options.progression = j2k::Progression(corner % 5);
  if (flags & 32) options.profile = j2k::Profile(size % 6);
  if (flags & 64) options.rate = 1;
  options.uncompress = flags & 128;
  j2k::MemorySink sink;
  nitf::repack(j2k::open_view(input), options, sink, kOneThread, {.limits = kLimits});
}

// Blocks of arbitrary bytes: six that give a block's shape and style, then pieces that each start with two.
j2k::decoders::TestBlocks arbitrary_blocks(Input input) {
  j2k::decoders::TestBlocks blocks;
  while (!input.empty() && blocks.size() < 70) {
    j2k::decoders::TestBlock& test = blocks.emplace_back();
    const uint8_t width = take(input), height = take(input), planes = take(input), style = take(input),
                  shift = take(input);
    test.block = {.width = uint16_t(1 + width % (width & 128 ? 64 : 8)),
                  .height = uint16_t(1 + height % (height & 128 ? 64 : 8)),
                  .planes = uint16_t(planes % (planes & 128 ? 40 : 16)),
                  .roi_shift = uint8_t(shift & 128 ? shift % 32 : 0),
                  .style = uint8_t(style % 64),
                  .orientation = j2k::Orientation(style / 64)};
    for (int pieces = 1 + take(input) % 12; pieces > 0; --pieces) {
      int passes = 1;
      for (const int most = 1 + take(input) % 32;
           passes < most && !j2k::ends_segment(test.block.style, test.block.passes + passes - 1);)
        ++passes;
      const size_t wanted = take(input), length = std::min(wanted, input.size());
      test.add_piece(input.first(length), passes);
      input = input.subspan(length);
    }
  }
  return blocks;
}

void lanes(Input input) {
  using namespace j2k::decoders;
  const TestBlocks blocks = arbitrary_blocks(input);
  const std::vector<Result> expected = j2k::decoders::run(blocks, by_reference);
  for (const support::Isa isa : support::available_isas())
    require(j2k::decoders::run(blocks, [isa](Batch batch) { by_variant(isa, batch); }) == expected,
            "a decoder differs from the reference");
}

void record(Input input) {
  const j2k::SourcePtr source = j2k::open_view(input);
  describe_and_validate(source);
  attempt([&] {
    const nitf::Dataset frame(source, {.open = {.limits = kLimits}});
    read_image(frame.image());
    nitf::GenerateResult result;
    j2k::MemorySink sink;
    const nitf::Dataset nsif(nitf::product::frame_as_nsif(frame, true, {}, result), {.open = {.limits = kLimits}});
    nitf::product::write_as_record(nsif, &frame, sink, result);
  });
}

struct Target {
  std::string_view name;
  void (*run)(Input);
};

void ht_vectors(Input input) {
  using namespace j2k::decoders;
  TestBlocks blocks = arbitrary_blocks(input);
  for (TestBlock& test : blocks)
    test.block.style = j2k::style::kHighThroughput | (test.block.style & j2k::style::kCausal);
  const auto by = [&](j2k::ht::Method method) {
    return j2k::decoders::run(blocks, [method](Batch batch) { j2k::ht::decode(batch, method); });
  };
  const std::vector<Result> expected = by(j2k::ht::Method::reference);
  for (const support::Isa isa : support::available_isas()) {
    support::cap_isa(isa);
    require(by(j2k::ht::Method::fastest) == expected, "an HT decoder differs from the reference");
  }
}

// Those that share a function differ in their seeds.
constexpr Target kTargets[] = {{"headers", headers},
                               {"tre", tre},
                               {"codestream", codestream},
                               {"ht", codestream},
                               {"part2", codestream},
                               {"jp2", boxes},
                               {"jpx", jpx},
                               {"rasters", rasters},
                               {"lists", lists},
                               {"side-files", side_files},
                               {"markings", markings},
                               {"places", places},
                               {"geojp2", rasters},
                               {"stanag7023", record},
                               {"cgm", cgm},
                               {"uncompressed", pixels},
                               {"jpeg", pixels},
                               {"lossless-jpeg", pixels},
                               {"bilevel", pixels},
                               {"vq", pixels},
                               {"aridpcm", pixels},
                               {"repack", repack},
                               {"lanes", lanes},
                               {"ht-vectors", ht_vectors}};

}  // namespace

void run(std::string_view name, Input input) {
  const auto* target =
      std::find_if(std::begin(kTargets), std::end(kTargets), [name](const Target& t) { return t.name == name; });
  require(target != std::end(kTargets), "there is no fuzz target of that name");
  attempt([&] { target->run(input); });
}

}  // namespace fuzz
