#include "block/encode.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <random>
#include <thread>
#include "support/catch.hpp"

#include "block/classic_decode/reference.hpp"
#include "block/classic_encode/reference.hpp"
#include "block/contexts.hpp"
#include "j2k/error.hpp"
#include "support/isa.hpp"

namespace j2k {
namespace {

using Random = std::mt19937_64;

int between(Random& random, int low, int high) { return low + static_cast<int>(random() % (high - low + 1)); }

// A block with its samples, which end where their allocation does.
struct TestBlock {
  BlockToEncode block;
  std::vector<int64_t> values;
  std::vector<uint8_t> storage;

  void store(int gap) {
    block.stride = block.width + gap;
    storage.assign((block.height * block.stride - gap) * block.sample_bytes, 0x55);
    for (size_t i = 0; i < values.size(); ++i) {
      const size_t at = i / block.width * block.stride + i % block.width;
      std::memcpy(&storage[at * block.sample_bytes], &values[i], block.sample_bytes);
    }
    block.samples = storage.data();
  }
};

// Noise, peaks in emptiness, a constant, or magnitudes of every size.
int64_t random_magnitude(Random& random, int texture, int bits) {
  const auto noise = static_cast<int64_t>(random() >> (64 - bits));
  if (texture == 0) return noise;
  if (texture == 1) return random() % 97 == 0 ? noise : 0;
  if (texture == 2) return (int64_t{1} << bits) - 1;
  return noise >> between(random, 0, bits);
}

TestBlock random_block(Random& random, int area_bits) {
  TestBlock test;
  BlockToEncode& block = test.block;
  const int width_bits = between(random, 2, area_bits - 2);
  const auto side = [&](int bits) { return random() % 2 ? 1 << bits : between(random, 1, 1 << bits); };
  block.width = side(width_bits);
  block.height = side(area_bits - width_bits);
  block.sample_bytes = random() % 8 == 0 ? 8 : random() % 3 == 0 ? 4 : 2;
  const int bits = between(random, 1, std::min(8 * block.sample_bytes - 1, 62));
  block.fraction_bits = random() % 2 ? 0 : between(random, 1, std::min(bits, 12));
  block.skipped_passes = random() % 2 ? 0 : between(random, 0, 2 * bits);
  block.style = random() % 4 == 0 ? 0 : random() % 64;
  block.orientation = static_cast<Orientation>(random() % 4);
  const int texture = between(random, 0, 5);
  for (int i = 0; i < block.width * block.height; ++i) {
    test.values.push_back(random_magnitude(random, texture, bits) * (random() % 2 ? 1 : -1));
  }
  test.store(between(random, 0, 3));
  return test;
}

std::vector<TestBlock> random_blocks(uint64_t seed, int count, int area_bits) {
  Random random(seed);
  std::vector<TestBlock> tests;
  tests.reserve(count);
  for (int i = 0; i < count; ++i) tests.push_back(random_block(random, between(random, 4, area_bits)));
  return tests;
}

// Copies of some blocks, and their results.
struct Encoded {
  std::vector<BlockToEncode> blocks;
  EncodedBatch batch;

  Encoded(std::span<const TestBlock> tests, EncodedBatch (*encode)(std::span<BlockToEncode*>)) {
    std::vector<BlockToEncode*> pointers;
    blocks.reserve(tests.size());
    for (const TestBlock& test : tests) pointers.push_back(&blocks.emplace_back(test.block));
    batch = encode(pointers);
  }
};

bool same_results(const BlockToEncode& a, const BlockToEncode& b) {
  const auto same_pass = [](CodedPass x, CodedPass y) {
    return x.length == y.length && x.distortion_decrease == y.distortion_decrease;
  };
  return a.planes == b.planes && std::ranges::equal(a.bytes, b.bytes) &&
         std::ranges::equal(a.passes, b.passes, same_pass);
}

void require_same(std::span<const BlockToEncode> found, std::span<const BlockToEncode> expected) {
  for (size_t i = 0; i < found.size(); ++i) {
    const BlockToEncode& block = found[i];
    CAPTURE(i, block.width, block.height, int{block.style}, int{block.planes}, int{block.sample_bytes});
    REQUIRE(same_results(block, expected[i]));
  }
}

// The magnitudes that the reference decoder gives, doubled and with their signs, from `length` bytes.
std::vector<int64_t> decode(const BlockToEncode& block, int passes, uint32_t length) {
  std::vector<CodedPiece> pieces;
  uint32_t start = 0;
  for (int pass = 0; pass < passes; ++pass) {
    const uint32_t end = std::min(block.passes[pass].length, length);
    pieces.push_back({block.bytes.data() + start, end - start, 1});
    start = end;
  }
  alignas(64) static int64_t samples[4096];
  BlockToDecode job{.pieces = pieces,
                    .samples = samples,
                    .length = length,
                    .passes = static_cast<uint16_t>(passes),
                    .width = block.width,
                    .height = block.height,
                    .planes = block.planes,
                    .style = block.style,
                    .orientation = block.orientation};
  classic::decode_reference(job);
  if (job.damaged) return {};
  const size_t count = size_t{block.width} * block.height;
  const auto widen = [&](auto sample) {
    std::vector<decltype(sample)> narrow(count);
    std::memcpy(narrow.data(), samples, count * sizeof sample);
    return std::vector<int64_t>(narrow.begin(), narrow.end());
  };
  const size_t size = sample_bytes(block.planes);
  return size == 2 ? widen(int16_t{}) : size == 4 ? widen(int32_t{}) : widen(int64_t{});
}

// Whether each sample is known down to the pass's plane or, unless it ends that plane, the one above.
bool decodes_to(const std::vector<int64_t>& decoded, const TestBlock& test, int planes, int pass) {
  const int plane = planes - 1 - planes_above(pass);
  for (size_t i = 0; i < decoded.size(); ++i) {
    const auto known_to = [&](int low) {
      const int64_t known = std::abs(test.values[i]) >> test.block.fraction_bits >> low;
      return decoded[i] == (known == 0 ? 0 : (2 * known + 1) << low) * (test.values[i] < 0 ? -1 : 1);
    };
    if (!known_to(plane) && (pass_kind(pass) == PassKind::cleanup || !known_to(plane + 1))) return false;
  }
  return !decoded.empty();
}

double squared_error(const TestBlock& test, const std::vector<int64_t>& decoded) {
  double sum = 0;
  for (size_t i = 0; i < decoded.size(); ++i) {
    const int fraction = test.block.fraction_bits;
    const double value = fraction == 0 ? std::trunc(decoded[i] / 2.0) : decoded[i] / 2.0;
    sum += std::pow(std::ldexp(test.values[i], -fraction) - value, 2);
  }
  return sum;
}

}  // namespace

TEST_CASE("every instruction set gives the reference's results, however blocks are batched") {
  const std::vector<TestBlock> tests = random_blocks(1, 700, 12);
  const Encoded expected(tests, classic_encode::encode_reference);
  for (const support::Isa isa : support::available_isas()) {
    support::cap_isa(isa);
    CAPTURE(isa);
    require_same(Encoded(tests, encode_batch).blocks, expected.blocks);
    for (const size_t count : {0, 1, 5, 65}) {
      require_same(Encoded(std::span(tests).subspan(count, count), encode_batch).blocks,
                   std::span(expected.blocks).subspan(count));
    }
  }
}

TEST_CASE("every pass length decodes to the right samples") {
  const std::vector<TestBlock> tests = random_blocks(2, 250, 8);
  const Encoded encoded(tests, encode_batch);
  for (size_t i = 0; i < tests.size(); ++i) {
    const BlockToEncode& block = encoded.blocks[i];
    const int passes = static_cast<int>(block.passes.size());
    REQUIRE(passes == std::max(max_passes(block.planes) - block.skipped_passes, 0));
    for (int pass = 0; pass < passes; ++pass) {
      CAPTURE(i, pass, int{block.style});
      const uint32_t length = block.passes[pass].length;
      REQUIRE(length >= (pass == 0 ? 1 : block.passes[pass - 1].length));
      REQUIRE(block.bytes[length - 1] != 0xFF);
      REQUIRE(decodes_to(decode(block, pass + 1, length), tests[i], block.planes, pass));
    }
  }
}

TEST_CASE("one byte less than a pass length is not enough") {
  std::vector<TestBlock> tests = random_blocks(3, 100, 8);
  for (TestBlock& test : tests) test.block.style &= ~(style::kPredictable | style::kBypass);
  const Encoded encoded(tests, encode_batch);
  for (const BlockToEncode& block : encoded.blocks) {
    for (int passes = 1; passes <= std::min<int>(block.passes.size(), 20); ++passes) {
      const uint32_t length = block.passes[passes - 1].length;
      REQUIRE(decode(block, passes, length - 1) != decode(block, passes, length));
    }
  }
}

TEST_CASE("no two bytes of a codeword look like a marker") {
  const std::vector<TestBlock> tests = random_blocks(4, 200, 12);
  const Encoded encoded(tests, encode_batch);
  const std::vector<uint8_t>& bytes = encoded.batch.bytes;
  CHECK(std::ranges::count(bytes, 0xFF) > 100);
  CHECK(std::ranges::adjacent_find(bytes, [](uint8_t a, uint8_t b) { return a == 0xFF && b > 0x8F; }) == bytes.end());
}

TEST_CASE("distortion decreases are those of the decoded samples") {
  const int fraction_bits = GENERATE(0, 3);
  const int bits = GENERATE(8, 15);
  Random random(5);
  std::vector<TestBlock> tests(1);
  TestBlock& test = tests[0];
  test.block = {.sample_bytes = 2, .fraction_bits = static_cast<uint8_t>(fraction_bits), .width = 32, .height = 30};
  for (int i = 0; i < 32 * 30; ++i) test.values.push_back(random_magnitude(random, 3, bits) * (i % 3 ? 1 : -1));
  test.store(0);
  const Encoded encoded(tests, encode_batch);
  const BlockToEncode& block = encoded.blocks[0];

  double error = squared_error(test, std::vector<int64_t>(test.values.size()));
  for (int pass = 0; pass < max_passes(block.planes); ++pass) {
    const double after = squared_error(test, decode(block, pass + 1, block.passes[pass].length));
    // Exact once the window of eight bits holds all that is left of a sample.
    const bool exact = bits - planes_above(pass) <= 8;
    CHECK(block.passes[pass].distortion_decrease == Approx(error - after).epsilon(exact ? 1e-12 : 0.01));
    error = after;
  }
  if (fraction_bits == 0) CHECK(error == 0);
}

TEST_CASE("a block with no index above zero has no passes") {
  const int32_t samples[] = {3, -3, 0, 1};
  BlockToEncode block{.samples = samples, .stride = 2, .fraction_bits = 2, .width = 2, .height = 2, .planes = 9};
  BlockToEncode* pointer = &block;
  CHECK(encode_batch({&pointer, 1}).bytes.empty());
  CHECK(block.planes == 0);
  CHECK(block.passes.empty());
}

TEST_CASE("batches hold every block once, and keep the threads busy") {
  const size_t count = GENERATE(0, 1, 259, 3000);
  std::vector<BlockToEncode> blocks(count, {.width = 64, .height = 64});
  std::vector<BlockToEncode*> pointers;
  pointers.reserve(count);
  for (BlockToEncode& block : blocks) pointers.push_back(&block);
  const auto batches = plan_batches(pointers, 2);
  for (const auto batch : batches) {
    for (BlockToEncode* block : batch) ++block->planes;
  }
  CHECK(std::ranges::all_of(blocks, [](const BlockToEncode& block) { return block.planes == 1; }));
  CHECK((count <= 1 ? batches.size() == count : batches.size() % 2 == 0));
}

TEST_CASE("batches can be encoded on several threads", "[threads]") {
  const std::vector<TestBlock> tests = random_blocks(6, 100, 10);
  std::optional<Encoded> other;
  std::thread thread([&] { other.emplace(tests, encode_batch); });
  const Encoded own(tests, encode_batch);
  thread.join();
  require_same(own.blocks, other.value().blocks);
}

}  // namespace j2k
