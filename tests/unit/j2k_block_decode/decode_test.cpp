#include "block/decode.hpp"

#include <algorithm>
#include <random>
#include "support/catch.hpp"

#include "block/encode.hpp"
#include "support/block_decoders.hpp"

namespace j2k {
namespace {

using namespace decoders;

struct Random : std::mt19937_64 {
  using std::mt19937_64::mt19937_64;
  int between(int least, int most) { return least + static_cast<int>((*this)() % (most - least + 1)); }
  bool one_in(int n) { return between(1, n) == 1; }
};

/// Returns the reference's results, once every other decoder has given the same.
std::vector<Result> decode_everywhere(const TestBlocks& tests) {
  std::vector<Result> expected = run(tests, by_reference);
  for (const support::Isa isa : support::available_isas()) {
    support::cap_isa(isa);
    for (const auto& results : {run(tests, [&](Batch blocks) { by_variant(isa, blocks); }), run(tests, by_plan)}) {
      const size_t first_wrong =
          std::mismatch(results.begin(), results.end(), expected.begin()).first - results.begin();
      const BlockToDecode& block = tests[std::min(first_wrong, tests.size() - 1)].block;
      CAPTURE(isa, block.width, block.height, block.planes, block.passes, +block.style, +block.roi_shift);
      REQUIRE(first_wrong == tests.size());
    }
  }
  return expected;
}

struct Shape {
  int width, height;
};

BlockToDecode random_block(Random& random, Shape largest) {
  const bool whole = random.one_in(2);
  return {.width = static_cast<uint16_t>(whole ? largest.width : random.between(1, largest.width)),
          .height = static_cast<uint16_t>(whole ? largest.height : random.between(1, largest.height)),
          .style = static_cast<uint8_t>(random.one_in(4) ? 0 : random.between(0, 63)),
          .orientation = static_cast<Orientation>(random.between(0, 3))};
}

/// Splits the passes at the ends of segments and at random layers. `piece` is given its first and last pass.
template <class AddPiece>
void in_pieces(Random& random, uint8_t block_style, int passes, AddPiece add_piece) {
  for (int first = 0, pass = 0; pass < passes; ++pass) {
    if (pass + 1 < passes && !ends_segment(block_style, pass) && !random.one_in(5)) continue;
    add_piece(first, pass);
    first = pass + 1;
  }
}

void add_arbitrary_block(TestBlocks& tests, Random& random, Shape largest) {
  TestBlock& test = tests.emplace_back();
  test.block = random_block(random, largest);
  if (!random.one_in(4)) test.block.style &= ~(style::kPredictable | style::kSegmentationSymbols);
  test.block.roi_shift = random.one_in(4) ? random.between(1, random.one_in(8) ? 90 : 9) : 0;
  test.block.planes = random.between(0, random.one_in(6) ? 62 + test.block.roi_shift : 12);
  const int passes = random.between(1, std::max(max_passes(test.block.planes), 0) + 2);
  const int odd_bytes = random.between(2, 200);
  in_pieces(random, test.block.style, passes, [&](int first, int last) {
    constexpr std::array<uint8_t, 8> kOdd = {0xFF, 0xFF, 0xFF, 0x7F, 0x80, 0x8F, 0x00, 0x90};
    std::vector<uint8_t> bytes(random.between(0, (last - first + 1) * (test.block.width * test.block.height / 16 + 1)));
    for (size_t i = 0; i < bytes.size(); ++i) {
      bytes[i] = random.one_in(odd_bytes) ? kOdd[random() % kOdd.size()] : random();
      if (i > 0 && bytes[i - 1] == 0xFF && !random.one_in(20)) bytes[i] %= 0x90;
    }
    test.add_piece(bytes, last - first + 1);
  });
}

/// Sparse in the top planes and dense in the lowest, like a subband. The first sample has all the planes.
Samples random_indices(Random& random, const BlockToDecode& block, int planes) {
  Samples indices(size_t{block.width} * block.height);
  const int sparseness = random.between(1, 6);
  for (int64_t& index : indices) {
    int bits = planes;
    for (int i = 0; i < sparseness; ++i) bits = std::min(bits, random.between(0, planes));
    index = static_cast<int64_t>(random() & ((uint64_t{1} << bits) - 1)) * (random.one_in(2) ? 1 : -1);
  }
  indices[0] = int64_t{1} << (planes - 1);
  return indices;
}

void add_encoded_block(TestBlocks& tests, Random& random, const BlockToDecode& shape, const Samples& indices,
                       int dropped) {
  BlockToEncode source{.samples = indices.data(),
                       .stride = shape.width,
                       .sample_bytes = sizeof(int64_t),
                       .width = shape.width,
                       .height = shape.height,
                       .style = shape.style,
                       .orientation = shape.orientation};
  BlockToEncode* pointer = &source;
  const EncodedBatch storage = encode_batch({&pointer, 1});
  TestBlock& test = tests.emplace_back();
  test.block = shape;
  test.block.planes = source.planes;
  in_pieces(random, shape.style, static_cast<int>(source.passes.size()) - dropped, [&](int first, int last) {
    const uint32_t begin = first > 0 ? source.passes[first - 1].length : 0;
    test.add_piece(source.bytes.subspan(begin, source.passes[last].length - begin), last - first + 1);
  });
}

int64_t whole_sample(int64_t index) { return index == 0 ? 0 : 2 * index + (index < 0 ? -1 : 1); }

/// Whether each index lies in the interval whose midpoint is its sample.
bool holds(const Samples& samples, const Samples& indices) {
  return std::equal(samples.begin(), samples.end(), indices.begin(), [](int64_t sample, int64_t index) {
    return sample == 0 || std::abs(whole_sample(index) - sample) < (sample & -sample);
  });
}

}  // namespace

TEST_CASE("every decoder agrees with the reference on arbitrary bytes") {
  Random random(1);
  const std::pair<Shape, int> rounds[] = {{{64, 64}, 20}, {{1024, 4}, 5}, {{4, 1024}, 5}, {{32, 32}, 70},
                                          {{17, 9}, 300}, {{4, 4}, 500},  {{1, 1}, 70}};
  for (const auto& [shape, count] : rounds) {
    TestBlocks tests;
    for (int i = 0; i < count; ++i) add_arbitrary_block(tests, random, shape);
    decode_everywhere(tests);
  }
}

TEST_CASE("whole blocks decode exactly, and cut ones to midpoints, without false alarms") {
  Random random(2);
  const std::pair<Shape, int> rounds[] = {{{64, 64}, 10}, {{256, 4}, 6}, {{16, 16}, 300}, {{3, 5}, 900}};
  for (const auto& [shape, count] : rounds) {
    TestBlocks tests;
    std::vector<Samples> indices;
    for (int i = 0; i < count; ++i) {
      const BlockToDecode block = random_block(random, shape);
      const int planes = random.between(1, random.one_in(10) ? 61 : 16);
      indices.push_back(random_indices(random, block, planes));
      add_encoded_block(tests, random, block, indices.back(), i % 2 ? random.between(0, max_passes(planes) - 1) : 0);
    }
    const std::vector<Result> results = decode_everywhere(tests);
    for (int i = 0; i < count; ++i) {
      CAPTURE(i, +tests[i].block.style);
      REQUIRE(!results[i].damaged);
      REQUIRE(holds(results[i].samples, indices[i]));
      std::transform(indices[i].begin(), indices[i].end(), indices[i].begin(), whole_sample);
      if (i % 2 == 0) REQUIRE(results[i].samples == indices[i]);
    }
  }
}

TEST_CASE("the max-shift is undone") {
  Random random(3);
  TestBlocks tests;
  std::vector<Samples> expected;
  for (const int shift : {3, 7, 12, 25, 30}) {
    BlockToDecode block = random_block(random, {16, 16});
    block.roi_shift = shift;
    Samples indices = random_indices(random, block, shift);
    std::transform(indices.begin(), indices.end(), std::back_inserter(expected.emplace_back()), whole_sample);
    for (size_t i = 0; i < indices.size(); i += 3) indices[i] *= int64_t{1} << shift;
    add_encoded_block(tests, random, block, indices, 0);
  }
  const std::vector<Result> results = decode_everywhere(tests);
  for (size_t i = 0; i < tests.size(); ++i) CHECK(results[i].samples == expected[i]);
}

TEST_CASE("a flipped bit is found, and costs only the passes from there on") {
  const uint8_t block_style =
      GENERATE(as<uint8_t>(), style::kSegmentationSymbols, style::kPredictable | style::kTerminateAll);
  Random random(4);
  TestBlocks tests;
  std::vector<Samples> indices;
  for (int i = 0; i < 100; ++i) {
    const BlockToDecode block{.width = 16, .height = 16, .style = block_style};
    indices.push_back(random_indices(random, block, 9));
    add_encoded_block(tests, random, block, indices.back(), 0);
    auto& longest = *std::max_element(tests.back().bytes.begin(), tests.back().bytes.end(),
                                      [](const auto& a, const auto& b) { return a.size() < b.size(); });
    longest[longest.size() / 2] ^= 0x10;
  }
  const std::vector<Result> results = decode_everywhere(tests);
  int found = 0, sound = 0, partly_kept = 0;
  for (size_t i = 0; i < tests.size(); ++i) {
    found += results[i].damaged;
    sound += holds(results[i].samples, indices[i]);
    partly_kept += results[i].samples[0] != 0;
  }
  // A damaged plane ends in the right four-bit symbol one time in 16.
  CHECK(found >= 90);
  CHECK(sound >= 85);
  CHECK(partly_kept >= 90);
}

TEST_CASE("passes beyond the last bit-plane are damage") {
  Random random(5);
  TestBlocks tests;
  add_encoded_block(tests, random, {.width = 2, .height = 1}, {5, -2}, 0);
  tests[0].add_piece({}, 3);
  CHECK(decode_everywhere(tests)[0] == Result{{11, -5}, true});
}

}  // namespace j2k
