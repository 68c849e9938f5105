// The HT block coders: each instruction set against the plain reference, and both against the classic coder.
#include <cmath>
#include <cstring>
#include <random>
#include "support/catch.hpp"

#include "block/ht/batch.hpp"
#include "block/ht/tables.hpp"
#include "support/buffer.hpp"
#include "support/isa.hpp"

namespace {

using namespace j2k;
using ht::Method;
using ByteList = std::vector<uint8_t>;

/// A block of any legal shape, from nearly empty to full of the largest values.
struct RandomBlock {
  explicit RandomBlock(std::minstd_rand& random) {
    const int xcb = 2 + int(random() % 9), ycb = random() % 3 ? std::min(12 - xcb, 4) : 12 - xcb;
    job.width = random() % 2 ? 1 << xcb : 1 + random() % (1 << xcb);
    job.height = random() % 2 ? 1 << ycb : 1 + random() % (1 << ycb);
    job.stride = job.width;
    job.sample_bytes = 2 << random() % 5 / 2;
    job.style = style::kHighThroughput | (random() % 2 ? style::kCausal : 0);
    const int most = job.sample_bytes == 8 ? 50 : 8 * job.sample_bytes - 1;
    bits = random() % 4 ? 1 + int(random() % most) : most;
    job.skipped_passes = random() % 3 ? random() % (3 * bits) : 0;
    job.may_be_cut = false;

    const unsigned sparseness = 1U << random() % 4 * 3, spread = 1 + random() % 2 * (random() % bits),
                   flat = random() % 8;
    memory.resize(size_t{job.width} * job.height * job.sample_bytes);
    for (size_t at = 0; at < memory.size(); at += job.sample_bytes) {
      const uint64_t noise = flat ? uint64_t{random()} << 31 ^ random() : UINT64_MAX;
      const auto size = int64_t(random() % sparseness ? 0 : (noise & ((uint64_t{1} << bits) - 1)) >> random() % spread);
      const int64_t value = !flat || random() % 2 ? -size : size;
      std::memcpy(&memory[at], &value, job.sample_bytes);
    }
    job.samples = memory.data();
  }

  BlockToEncode job;
  int bits;
  ByteList memory;
};

struct Coded {
  int planes = 0;
  std::vector<uint32_t> lengths;
  std::vector<double> gains;
  ByteList bytes;
  bool operator==(const Coded&) const = default;
};

Coded encoded(BlockToEncode job, Method method = Method::fastest) {
  BlockToEncode* pointer = &job;
  const EncodedBatch storage =
      job.style & style::kHighThroughput ? ht::encode({&pointer, 1}, method) : encode_batch({&pointer, 1});
  Coded coded{job.planes, {}, {}, {job.bytes.begin(), job.bytes.end()}};
  for (const CodedPass& pass : job.passes) {
    coded.lengths.push_back(pass.length);
    coded.gains.push_back(pass.distortion_decrease);
  }
  return coded;
}

struct Segment {
  ByteList bytes;
  int passes;
};

/// The samples' bytes, then whether the block is damaged.
ByteList decoded(BlockToDecode block, const std::vector<Segment>& segments, Method method = Method::fastest) {
  std::vector<CodedPiece> pieces;
  for (const Segment& segment : segments) {
    pieces.push_back({segment.bytes.data(), uint32_t(segment.bytes.size()), uint16_t(segment.passes)});
    block.length += segment.bytes.size();
    block.passes += segment.passes;
  }
  const size_t size = size_t{block.width} * block.height * sample_bytes(block.planes);
  const support::Buffer samples(size);
  block.pieces = pieces;
  block.samples = samples.data();
  BlockToDecode* pointer = &block;
  block.style& style::kHighThroughput ? ht::decode({&pointer, 1}, method) : decode_batch({&pointer, 1});
  ByteList result(samples.data(), samples.data() + size);
  result.push_back(block.damaged);
  return result;
}

/// The set of one pass, after placeholder passes for those before it.
std::vector<Segment> segments_up_to(const Coded& coded, int pass) {
  const int cleanup = pass - pass % 3;
  auto start = coded.bytes.begin();
  for (int earlier = 2; earlier < cleanup; earlier += 3) start += coded.lengths[earlier];
  std::vector<Segment> segments = {{{start, start + coded.lengths[cleanup]}, cleanup + 1}};
  if (pass > cleanup)
    segments.push_back({{start + coded.lengths[cleanup], start + coded.lengths[pass]}, pass - cleanup});
  return segments;
}

BlockToDecode to_decode(const BlockToEncode& job, int planes) {
  return {.width = job.width, .height = job.height, .planes = uint16_t(planes), .style = job.style};
}

template <class Check>
void on_each_isa(Check check) {
  for (const support::Isa isa : support::available_isas()) {
    support::cap_isa(isa);
    INFO("instruction set " << int(isa));
    check();
  }
}

}  // namespace

TEST_CASE("each context has a complete prefix code") {
  for (int table = 0; table < 16; ++table) {
    for (int bits = 0; bits < 128; ++bits) {
      int matches = 0;
      for (int length = 1; length <= 7; ++length)
        matches += ht::find_code(table < 8, table % 8, bits % (1 << length), length) != nullptr;
      REQUIRE(matches == 1);
    }
  }
}

TEST_CASE("every encoder writes the reference's bytes, with no false marker") {
  std::minstd_rand random(1);
  for (int round = 0; round < 600; ++round) {
    RandomBlock block(random);
    block.job.may_be_cut = round % 8 == 0;
    block.job.fraction_bits = round % 3 == 0 ? std::min(block.bits - 1, 4) : 0;
    INFO("round " << round);
    const Coded expected = encoded(block.job, Method::reference);
    on_each_isa([&] { REQUIRE((encoded(block.job) == expected)); });
    if (expected.lengths.empty()) continue;
    for (const Segment& segment : segments_up_to(expected, int(expected.lengths.size()) - 1)) {
      const ByteList& bytes = segment.bytes;
      REQUIRE((std::adjacent_find(bytes.begin(), bytes.end(), [](int a, int b) { return a == 0xFF && b > 0x8F; }) ==
               bytes.end()));
      REQUIRE((bytes.empty() || bytes.back() != 0xFF));
    }
  }
}

TEST_CASE("after any pass, every decoder gives the samples that the classic coder gives") {
  std::minstd_rand random(2);
  for (int round = 0; round < 600; ++round) {
    const RandomBlock block(random);
    INFO("round " << round);
    const Coded coded = encoded(block.job);
    if (coded.lengths.empty()) continue;
    BlockToEncode classic = block.job;
    classic.style &= style::kCausal;
    BlockToDecode wanted = to_decode(classic, coded.planes);
    wanted.roi_shift = round % 4 == 0 ? random() % coded.planes : 0;
    const int passes = int(coded.lengths.size());
    const ByteList expected = decoded(wanted, {{encoded(classic).bytes, passes}});

    wanted.style = block.job.style;
    const std::vector<Segment> segments = segments_up_to(coded, passes - 1);
    REQUIRE((decoded(wanted, segments, Method::reference) == expected));
    on_each_isa([&] { REQUIRE((decoded(wanted, segments) == expected)); });
  }
}

TEST_CASE("the last set that has bytes is decoded, wherever the packets cut it") {
  std::minstd_rand random(3);
  std::vector<int16_t> samples(32 * 32);
  for (int16_t& sample : samples) sample = int16_t((int(random() % 511) - 255) / int(1 + random() % 9));
  const BlockToEncode job{.samples = samples.data(),
                          .stride = 32,
                          .sample_bytes = 2,
                          .width = 32,
                          .height = 32,
                          .style = style::kHighThroughput};
  const Coded coded = encoded(job);
  BlockToDecode block = to_decode(job, coded.planes);
  const std::vector<Segment> first = segments_up_to(coded, 2), third = segments_up_to(coded, 8);
  const ByteList expected = decoded(block, third), &cleanup = third[0].bytes, &refinement = third[1].bytes;
  const auto middle = refinement.begin() + (coded.lengths[7] - coded.lengths[6]);

  CHECK(expected != decoded(block, first));
  CHECK(expected ==
        decoded(block, {first[0], first[1], {{}, 1}, {{}, 2}, {cleanup, 1}, {refinement, 2}, {{}, 1}, {{}, 2}}));
  CHECK(expected ==
        decoded(block, {{{}, 2}, {cleanup, 5}, {{refinement.begin(), middle}, 1}, {{middle, refinement.end()}, 1}}));
  CHECK(decoded(block, {third[0]}) == decoded(block, {third[0], {{}, 2}}));
  block.missing_planes = 2;
  CHECK(expected == decoded(block, {{cleanup, 1}, {refinement, 2}}));
}

TEST_CASE("the gains of the passes add up to the fall in squared error") {
  std::minstd_rand random(4);
  std::vector<int32_t> samples(64 * 64);
  for (int32_t& sample : samples) sample = (int(random() % 8191) - 4095) / int(1 + random() % 40);
  const BlockToEncode job{.samples = samples.data(),
                          .stride = 64,
                          .fraction_bits = 4,
                          .width = 64,
                          .height = 64,
                          .style = style::kHighThroughput};
  const Coded coded = encoded(job);
  double error = 0;
  for (const int32_t sample : samples) error += sample / 16.0 * sample / 16.0;
  const double whole = error;
  for (size_t pass = 0; pass < coded.gains.size(); ++pass) {
    const ByteList bytes = decoded(to_decode(job, coded.planes), segments_up_to(coded, int(pass)));
    double left = 0;
    for (size_t index = 0; index < samples.size(); ++index)
      left += std::pow(samples[index] / 16.0 - int16_t(bytes[2 * index] | bytes[2 * index + 1] << 8) / 2.0, 2);
    CHECK(coded.gains[pass] == Approx(error - left).epsilon(0.02).margin(whole * 1e-5));
    error = left;
  }
}

TEST_CASE("every decoder agrees with the reference on damaged and arbitrary bytes") {
  std::minstd_rand random(5);
  int sound = 0, damaged = 0;
  for (int round = 0; round < 2500; ++round) {
    const RandomBlock block(random);
    INFO("round " << round);
    const Coded coded = encoded(block.job);
    if (coded.lengths.empty()) continue;
    std::vector<Segment> segments = segments_up_to(coded, int(coded.lengths.size()) - 1);
    for (Segment& segment : segments) {
      ByteList& bytes = segment.bytes;
      if (round % 2)
        bytes.insert(bytes.begin(), random() % (round % 50 == 1 ? 30000 : 300), uint8_t(round % 3 ? random() : 0xFF));
      const size_t changes = round % 5 == 0 ? bytes.size() : random() % 4;
      for (size_t change = 0; change < changes && bytes.size() > 2; ++change)
        bytes[random() % (bytes.size() - (round % 7 ? 2 : 0))] = uint8_t(random() % 4 ? random() : 0xFF);
    }
    BlockToDecode wanted = to_decode(block.job, coded.planes + int(random() % 12));
    wanted.missing_planes = random() % 2 ? wanted.planes - coded.planes : random() % 14;
    wanted.roi_shift = round % 9 == 0 ? random() % 80 : 0;
    const ByteList expected = decoded(wanted, segments, Method::reference);
    ++(expected.back() ? damaged : sound);
    on_each_isa([&] { REQUIRE((decoded(wanted, segments) == expected)); });
  }
  CHECK(sound > 300);
  CHECK(damaged > 300);
}

TEST_CASE("a batch may hold blocks of both kinds") {
  const int32_t samples[] = {3, -3, 0, 100};
  const BlockToEncode classic{.samples = samples, .stride = 2, .width = 2, .height = 2};
  BlockToEncode jobs[] = {classic, classic, classic};
  jobs[0].style = jobs[2].style = style::kHighThroughput;
  BlockToEncode* batch[] = {&jobs[0], &jobs[1], &jobs[2]};
  const EncodedBatch storage = encode_batch(batch);
  for (const BlockToEncode& job : jobs) CHECK(ByteList(job.bytes.begin(), job.bytes.end()) == encoded(job).bytes);
}
