// Odd codestreams give the right pixels; damaged ones give what can be saved.
#include "support/catch.hpp"

#include "j2k/inspect.hpp"
#include "j2k/repack.hpp"
#include "packet/tile_index.hpp"
#include "support/samples.hpp"

using namespace j2k;
using namespace test;

namespace {

constexpr uint32_t kTile = 24;

// Four tiles, each of three layers and three resolutions.
struct Sample {
  explicit Sample(const std::function<void(EncodeOptions&)>& change = [](EncodeOptions&) {}) {
    EncodeOptions options{
        .profile = Profile::lpje, .rates = std::vector<double>{2, 4}, .tile = EncodeOptions::Size{kTile, kTile}};
    options.main = {.coding = {.levels = 2}, .progression = Progression::LRCP};
    change(options);
    bytes = encoded(raster, options).bytes;
    report = inspect(Image(open_view(bytes)));
  }

  void put(uint64_t offset, uint64_t value, int size) {
    for (; size > 0; --size, value >>= 8) bytes[offset + size - 1] = uint8_t(value);
  }
  static const MarkerReport& find(const std::vector<MarkerReport>& markers, const std::string& name) {
    return *std::find_if(markers.begin(), markers.end(),
                         [&](const MarkerReport& marker) { return marker.name == name; });
  }

  Raster raster = scene(plain_info(2 * kTile, 2 * kTile, 8));
  Bytes bytes;
  CodestreamReport report;
};

struct Decoded {
  explicit Decoded(const Bytes& bytes, const Request& request = {}) {
    const Image image(open_view(bytes));
    warnings = image.warnings();
    raster = image.read(request, {1, {}}, &warnings);
    for (const Warning& warning : warnings) {
      damaged |= warning.damage;
      text += warning.message + "\n";
    }
  }
  bool has_tile(const Raster& original, uint32_t tile) const {
    return peak_error(raster, original, 0, {tile % 2 * kTile, tile / 2 * kTile, kTile, kTile}) == 0;
  }

  Warnings warnings;
  Raster raster;
  bool damaged = false;
  std::string text;
};

void check_reads_with_warning(const Sample& sample, const std::string& word) {
  const Decoded decoded(sample.bytes);
  CHECK((decoded.raster == sample.raster));
  CHECK_THAT(decoded.text, Catch::Contains(word));
  CHECK_FALSE(decoded.damaged);
}

void by_layer(EncodeOptions& options) { options.tile_parts = EncodeOptions::TileParts::by_layer; }

}  // namespace

TEST_CASE("Wrong tile-part numbers are passed over") {
  Sample sample(by_layer);
  SECTION("TNsot of zero is lawful") {
    for (const TilePartReport& part : sample.report.tile_parts) sample.put(part.offset + 11, 0, 1);
    CHECK(Decoded(sample.bytes).warnings.empty());
    CHECK((Decoded(sample.bytes).raster == sample.raster));
  }
  SECTION("TNsot too small") {
    for (const TilePartReport& part : sample.report.tile_parts) sample.put(part.offset + 11, 2, 1);
    check_reads_with_warning(sample, "TNsot");
  }
  SECTION("TPsot always zero") {
    for (const TilePartReport& part : sample.report.tile_parts) sample.put(part.offset + 10, 0, 1);
    check_reads_with_warning(sample, "TPsot");
  }
}

TEST_CASE("Pointers that lie are passed over") {
  Sample sample;
  const uint64_t tlm = Sample::find(sample.report.main_header, "TLM").offset + 6;
  const uint64_t plt = Sample::find(sample.report.tile_parts[1].markers, "PLT").offset + 5;
  const Bytes honest = sample.bytes;
  std::string word = "PLT";
  SECTION("TLM with the wrong sum") { sample.put(tlm, 999, 4), word = "TLM"; }
  SECTION("TLM with the right sum") {
    sample.put(tlm, sample.report.tile_parts[0].length + 9, 4);
    sample.put(tlm + 4, sample.report.tile_parts[1].length - 9, 4);
    word = "TLM";
  }
  SECTION("PLT with the wrong sum") { ++sample.bytes[plt]; }
  SECTION("PLT with the right sum") { --sample.bytes[plt], ++sample.bytes[plt + 1]; }
  check_reads_with_warning(sample, word);

  MemorySink sink;
  repack(Image(open_view(sample.bytes)), {.request = {.reduce = 2}}, sink);
  CHECK((Decoded(sink.bytes()).raster == Decoded(honest, {.reduce = 2}).raster));
}

TEST_CASE("A codestream's end may be odd") {
  Sample sample;
  SECTION("no EOC") {
    sample.bytes.resize(sample.bytes.size() - 2);
    check_reads_with_warning(sample, "EOC");
  }
  SECTION("Psot of zero, and bytes after the end") {
    sample.put(sample.report.tile_parts[3].offset + 6, 0, 4);
    CHECK((Decoded(sample.bytes).raster == sample.raster));
    sample.bytes.resize(sample.bytes.size() + 40);
    CHECK((Decoded(sample.bytes).raster == sample.raster));
    CHECK_FALSE(Decoded(sample.bytes).damaged);
  }
  SECTION("an unknown marker") {
    sample.bytes.insert(sample.bytes.begin() + sample.report.tile_parts[0].offset,
                        {0xFF, 0x30, 0xFF, 0x6E, 0, 4, 0xFF, 0x90});
    check_reads_with_warning(sample, "0xFF6E");
  }
}

TEST_CASE("A missing tile is mid-grey") {
  Sample sample([](EncodeOptions& options) { options.tlm = false; });
  sample.bytes.erase(sample.bytes.begin() + sample.report.tile_parts[1].offset,
                     sample.bytes.begin() + sample.report.tile_parts[2].offset);
  const Decoded decoded(sample.bytes);
  CHECK(decoded.raster.at(0, kTile, 0) == 128);
  CHECK(decoded.has_tile(sample.raster, 2));
  CHECK_FALSE(decoded.damaged);
}

TEST_CASE("JP2 boxes may have a length of 0 or of 64 bits") {
  Sample sample([](EncodeOptions& options) { options.jp2 = true; });
  const ByteRange codestream = Image(open_view(sample.bytes)).info().codestream;
  const std::string type = "jp2c";
  const auto box = std::search(sample.bytes.begin(), sample.bytes.end(), type.begin(), type.end()) - 4;
  for (const bool long_form : {false, true}) {
    Bytes bytes(sample.bytes.begin(), box);
    j2k::put(bytes, uint64_t{long_form} << 32 | 0x6A703263, 8);
    if (long_form) j2k::put(bytes, codestream.length + 16, 8);
    j2k::put(bytes, std::span(sample.bytes).subspan(codestream.offset, codestream.length));
    CHECK((Decoded(bytes).raster == sample.raster));
  }
}

TEST_CASE("A codestream cut at any byte gives all its complete packets") {
  const bool in_parts = GENERATE(false, true);
  const Sample sample([&](EncodeOptions& options) { options.tile_parts = EncodeOptions::TileParts(in_parts); });
  const Image whole(open_view(sample.bytes));
  std::vector<TileIndex> tiles;
  for (uint32_t tile = 0; tile < 4; ++tile) tiles.push_back(index_tile(whole.codestream(), tile));

  for (size_t size = sample.report.tile_parts[0].offset; size < sample.bytes.size() - 2; ++size) {
    CAPTURE(size);
    const Bytes bytes(sample.bytes.begin(), sample.bytes.begin() + size);
    const Image image(open_view(bytes));
    bool as_expected = true;
    for (const TileIndex& tile : tiles) {
      const size_t complete = std::count_if(tile.packets.begin(), tile.packets.end(),
                                            [&](const PacketPlace& p) { return p.range().end() <= size; });
      const TileIndex found = index_tile(image.codestream(), tile.tile);
      const size_t whole = std::ranges::count(found.packets, false, &PacketPlace::cut);
      as_expected &= whole == complete && found.packets.size() <= complete + 1 &&
                     found.damaged == (complete < tile.packets.size());
    }
    REQUIRE(as_expected);
    if (size % 41) continue;
    const Decoded decoded(bytes);
    CHECK_THAT(decoded.text, Catch::Contains("tiles affected") && Catch::Contains("3\n"));
    MemorySink sink;
    repack(image, {}, sink);
    CHECK(Decoded(sink.bytes()).warnings.empty());
    CHECK((Decoded(sink.bytes()).raster == decoded.raster));
  }
}

TEST_CASE("A bit error costs at most its tile") {
  const bool pointers = GENERATE(false, true), in_parts = GENERATE(false, true);
  Sample sample([&](EncodeOptions& options) {
    options.tlm = options.plt = pointers;
    if (in_parts) by_layer(options);
  });
  const std::vector<TilePartReport>& parts = sample.report.tile_parts;
  for (const TilePartReport& part : {parts.front(), parts[1], parts.back()}) {
    for (uint64_t bit = 8 * part.offset; bit < 8 * (part.offset + part.length);
         bit += bit < 8 * (part.offset + 18) ? 1 : 101) {
      CAPTURE(pointers, in_parts, part.tile, part.part, bit - 8 * part.offset);
      sample.bytes[bit / 8] ^= 1 << bit % 8;
      const Decoded decoded(sample.bytes);
      // An error in SOT that costs anything can always be seen.
      const bool may_be_lost = decoded.damaged || bit / 8 >= part.offset + 12;
      int wrong_tiles = 0;
      for (uint32_t tile = 0; tile < 4; ++tile)
        wrong_tiles += !(tile == part.tile && may_be_lost) && !decoded.has_tile(sample.raster, tile);
      CHECK(wrong_tiles == 0);
      sample.bytes[bit / 8] ^= 1 << bit % 8;
    }
  }
}

TEST_CASE("A sound PLT is not blamed for a damaged packet header") {
  Sample sample;
  const TileIndex index = index_tile(Image(open_view(sample.bytes)).codestream(), 0);
  for (const PacketPlace& packet : index.packets) {
    if (packet.length < 4) continue;
    CAPTURE(packet.offset);
    sample.bytes[packet.offset] ^= 0x80;
    const Decoded decoded(sample.bytes);
    CHECK((decoded.damaged && decoded.text.find("PLT") == std::string::npos));
    sample.bytes[packet.offset] ^= 0x80;
  }
}

TEST_CASE("A TLM that lists a tile's last part under another tile is passed over") {
  Sample sample(by_layer);
  for (const TilePartReport& part : sample.report.tile_parts) sample.put(part.offset + 11, 0, 1);
  const MarkerReport tlm = Sample::find(sample.report.main_header, "TLM");
  const int index_bytes = sample.bytes[tlm.offset + 5] >> 4 & 3,
            length_bytes = sample.bytes[tlm.offset + 5] & 0x40 ? 4 : 2;
  REQUIRE(index_bytes > 0);
  sample.put(tlm.offset + tlm.length - length_bytes - index_bytes, 0, index_bytes);
  check_reads_with_warning(sample, "TLM");
  const Request last_tile{.window = {{kTile, kTile, kTile, kTile}}};
  CHECK((Decoded(sample.bytes, last_tile).raster == Decoded(Sample(by_layer).bytes, last_tile).raster));
}

TEST_CASE("With SOP, EPH or PLT, a damaged header costs only its own precinct") {
  const std::string guard = GENERATE("SOP", "EPH", "PLT");
  Sample sample([&](EncodeOptions& options) {
    options.main.sop = guard == "SOP";
    options.main.eph = guard == "EPH";
    options.plt = guard == "PLT";
  });
  const Raster lower = Decoded(sample.bytes, {.reduce = 1}).raster;
  // The first layer of the highest resolution comes before most packets of the lower ones.
  const PacketPlace packet = index_tile(Image(open_view(sample.bytes)).codestream(), 0, {}, Indexing::walk).packets[2];
  std::fill_n(sample.bytes.begin() + packet.offset + packet.sop_length, packet.header_length - packet.eph_length, 0xFE);
  CAPTURE(guard);
  CHECK(Decoded(sample.bytes).damaged);
  CHECK((Decoded(sample.bytes, {.reduce = 1}).raster == lower));
}

TEST_CASE("With EPH, and SOP or PLT, a wrong bit in a packed header costs only its own precinct") {
  const bool sop = GENERATE(false, true);
  const auto place = GENERATE(EncodeOptions::PacketHeaders::ppt, EncodeOptions::PacketHeaders::ppm);
  Sample sample([&](EncodeOptions& options) {
    options.main.sop = sop;
    options.main.eph = true;
    options.plt = !sop;
    options.packet_headers = place;
  });
  const Raster lower = Decoded(sample.bytes, {.reduce = 1}).raster;
  const TileIndex index = index_tile(Image(open_view(sample.bytes)).codestream(), 0);
  const Bytes packed = index.packed_headers.value_or(Bytes());
  const auto headers = std::search(sample.bytes.begin(), sample.bytes.end(), packed.begin(), packed.end());
  const PacketPlace& packet = index.packets[2];
  int noticed = 0;
  for (uint32_t bit = 0; bit < 8 * (packet.header_length - packet.eph_length); ++bit) {
    CAPTURE(sop, bit);
    headers[packet.packed_offset + bit / 8] ^= 1 << bit % 8;
    noticed += Decoded(sample.bytes).damaged;
    CHECK((Decoded(sample.bytes, {.reduce = 1}).raster == lower));
    headers[packet.packed_offset + bit / 8] ^= 1 << bit % 8;
  }
  CHECK(noticed > 8);
}

TEST_CASE("A PLT that lies about packets with packed headers is passed over") {
  Sample sample([](EncodeOptions& options) { options.packet_headers = EncodeOptions::PacketHeaders::ppt; });
  const uint64_t plt = Sample::find(sample.report.tile_parts[1].markers, "PLT").offset + 5;
  --sample.bytes[plt], ++sample.bytes[plt + 1];
  check_reads_with_warning(sample, "PLT");
}

TEST_CASE("A few bytes that claim a huge image are refused") {
  Sample sample([](EncodeOptions& options) { options.tile = EncodeOptions::Size{}; });
  const uint32_t side = GENERATE(200000U, 0x7FFFFFFFU);
  for (const int field : {8, 12, 24, 28}) sample.put(field, side, 4);
  CHECK_THROWS_WITH(Decoded(sample.bytes), Catch::Contains("--limit pixels"));
}

TEST_CASE("Tiles past 4 GiB are found") {
  // A source that is mostly a hole: the first tile-parts are padded out, as in a sparse file.
  struct Sparse final : Source {
    std::vector<std::pair<uint64_t, Bytes>> runs;
    uint64_t size() const override { return runs.back().first + runs.back().second.size(); }
    void read(uint64_t offset, std::span<uint8_t> out) const override {
      std::fill(out.begin(), out.end(), 0);
      for (const auto& [start, bytes] : runs)
        for (uint64_t at = std::max(start, offset); at < std::min(start + bytes.size(), offset + out.size()); ++at)
          out[at - offset] = bytes[at - start];
    }
  };
  constexpr uint64_t kPadded = 0xF0000000;
  Sample sample;
  const auto source = std::make_shared<Sparse>();
  const auto& parts = sample.report.tile_parts;
  for (const size_t tile : {0, 1}) {
    sample.put(parts[tile].offset + 6, kPadded, 4);
    sample.put(Sample::find(sample.report.main_header, "TLM").offset + 6 + 4 * tile, kPadded, 4);
  }
  const auto start = sample.bytes.begin();
  source->runs = {{0, Bytes(start, start + parts[1].offset)},
                  {parts[0].offset + kPadded, Bytes(start + parts[1].offset, start + parts[2].offset)},
                  {parts[0].offset + 2 * kPadded, Bytes(start + parts[2].offset, sample.bytes.end())}};
  CHECK((Image(source).read() == sample.raster));
}
