#include "syntax/part2/band_markers.hpp"

#include <cmath>

#include "support/checked.hpp"
#include "syntax/part2/fields.hpp"
#include "syntax/write_segments.hpp"

namespace j2k::part2 {
namespace {

constexpr NumberType kArrayTypes[] = {NumberType::i16, NumberType::i32, NumberType::f32, NumberType::f64};
constexpr uint32_t kOffsetArray = 2, kWideIndexes = 0x8000, kOneDepth = 0x8000;
/// Multiplications for each band of each pixel; a full matrix of this many bands needs as many.
constexpr uint64_t kMostWorkPerBand = 2048;

/// A series of MCT or MCC segments as one: the index field, then all their parameters.
class SeriesByIndex {
 public:
  SeriesByIndex(const TileCoding& coding, uint16_t code) : code_(code) {
    add(coding.tile());
    if (&coding.tile() != &coding.main()) add(coding.main());
  }

  const MarkerSegment* find(uint32_t index) const {
    const auto found = series_.find(index);
    if (found == series_.end()) return nullptr;
    if (found->second.missing) SegmentReader(found->second.whole).reject("its series of segments is not complete");
    return &found->second.whole;
  }

 private:
  struct Series {
    MarkerSegment whole;
    uint32_t next = 1, missing = 0;
  };

  void add(const HeaderSegments& header) {
    const int index_bytes = code_ == marker::MCT ? 2 : 1;
    std::map<uint32_t, Series> own;
    for (const MarkerSegment& segment : header.others) {
      if (segment.code != code_) continue;
      SegmentReader reader(segment);
      const uint32_t place = reader.read("its place in the series", 2), index = reader.read("its index", index_bytes);
      Series& series = own[index & 0x3FF];
      if (place == 0) {
        series = {{code_, {}, segment.offset}, 1, reader.read("the length of the series", 2)};
        put(series.whole.body, index, index_bytes);
      } else if (series.missing-- == 0 || place != series.next++) {
        reader.reject(fmt::format("it is number {} of its series, which is out of order", place));
      }
      put(series.whole.body, reader.rest());
    }
    series_.merge(own);
  }

  uint16_t code_;
  std::map<uint32_t, Series> series_;
};

class StageReader {
 public:
  StageReader(const TileCoding& coding, size_t bands)
      : coding_(coding),
        arrays_(coding, marker::MCT),
        collections_(coding, marker::MCC),
        most_work_(kMostWorkPerBand * std::max(bands, coding.siz().components.size())) {}

  Stage read(SegmentReader& order) {
    const uint32_t index = order.read("Imco", 1);
    const MarkerSegment* segment = collections_.find(index);
    if (!segment) order.reject(fmt::format("no MCC marker has index {}", index));
    SegmentReader reader(*segment);
    reader.read("Imcc", 1);
    Stage stage;
    std::vector<bool> written(kMaxComponents);
    for (uint32_t left = reader.read("Qmcc", 2); left > 0; --left) {
      const Collection& collection = stage.collections.emplace_back(read_collection(reader));
      for (const uint16_t input : collection.inputs) stage.inputs = std::max(stage.inputs, input + 1U);
      for (const uint16_t output : collection.outputs) {
        if (written[output]) reader.reject(fmt::format("output component {} is listed twice", output));
        written[output] = true;
        stage.outputs = std::max(stage.outputs, output + 1U);
      }
    }
    spend(stage.inputs + stage.outputs);
    return stage;
  }

 private:
  void spend(uint64_t work) {
    if (work_ += work; work_ <= most_work_) return;
    support::fail(ErrorKind::limit, "the multiple component transform needs over {} operations for each sample",
                  kMostWorkPerBand);
  }

  static std::vector<uint16_t> read_indexes(SegmentReader& reader) {
    const uint32_t field = reader.read("the number of components", 2), count = field & ~kWideIndexes;
    if (count == 0 || count > kMaxComponents) reader.reject(fmt::format("a collection has {} components", count));
    std::vector<uint16_t> indexes(count);
    for (uint16_t& index : indexes)
      index = reader.read("a component index", field & kWideIndexes ? 2 : 1, 0, kMaxComponents - 1);
    return indexes;
  }

  std::vector<double> read_array(SegmentReader& user, uint32_t type, uint32_t index, size_t count) {
    if (index == 0) return {};
    const MarkerSegment* segment = arrays_.find(type << 8 | index);
    if (!segment) user.reject(fmt::format("no MCT marker has array {} of type {}", index, type));
    SegmentReader reader(*segment);
    const NumberType numbers = kArrayTypes[reader.read("Imct", 2) >> 10 & 3];
    if (reader.remaining() / size_of(numbers) < count)
      reader.reject(fmt::format("it has {} elements, and MCC needs {}", reader.remaining() / size_of(numbers), count));
    spend(count);
    std::vector<double> array(count);
    for (double& element : array) element = read_number(reader, "SPmct", numbers);
    return array;
  }

  static void check_divisors(SegmentReader& reader, const Collection& collection) {
    const size_t count = collection.inputs.size();
    const auto check = [&](double divisor) {
      if (divisor < 1) reader.reject(fmt::format("a reversible transform divides by {}", divisor));
    };
    if (collection.kind == Collection::Kind::dependency) {
      for (size_t row = 1; row < count; ++row) check(collection.array[row * (row + 3) / 2 - 1]);
      return;
    }
    for (size_t row = 0; row < count; ++row) check(collection.array[row * count + count - 1 - row]);
    check(std::abs(collection.array.back()));
  }

  Collection read_collection(SegmentReader& reader) {
    const uint32_t kind = reader.read("Xmcc", 1) & 3;
    if (kind == 2) reader.reject("Xmcc is 2, which is reserved");
    Collection collection{
        .kind = Collection::Kind(kind), .inputs = read_indexes(reader), .outputs = read_indexes(reader)};
    const uint32_t flags = reader.read("Tmcc", 1), offsets = reader.read("Tmcc", 1), index = reader.read("Tmcc", 1);
    collection.offsets = read_array(reader, kOffsetArray, offsets, collection.outputs.size());
    if (collection.kind == Collection::Kind::wavelet) {
      collection.levels = flags & 63;
      if (collection.levels > kMaxLevels) reader.reject(fmt::format("a wavelet has {} levels", collection.levels));
      collection.kernel_index = index;
      collection.kernel = find_kernel(coding_, index);
      collection.reversible = collection.kernel.reversible;
      collection.origin = reader.read("Omcc", 4, 0, UINT32_MAX - collection.outputs.size());
      spend(collection.inputs.size() * collection.kernel.reach());
    } else {
      collection.reversible = flags & 1;
      collection.array = read_array(reader, kind, index, collection.array_size());
      if (collection.reversible && !collection.array.empty()) check_divisors(reader, collection);
    }
    if (collection.inputs.size() != collection.outputs.size() &&
        (collection.kind != Collection::Kind::matrix || collection.reversible))
      reader.reject("only an irreversible matrix may change the number of components");
    spend(collection.inputs.size() + collection.outputs.size());
    return collection;
  }

  const TileCoding& coding_;
  SeriesByIndex arrays_, collections_;
  uint64_t most_work_, work_ = 0;
};

void write_series(std::vector<MarkerSegment>& out, uint16_t code, uint32_t index, std::span<const uint8_t> data) {
  constexpr size_t kPiece = (kLongestSegmentBody - 6) / 8 * 8;
  const size_t count = support::ceil_div(data.size(), kPiece);
  for (size_t place = 0; place < count; ++place) {
    Bytes body;
    put(body, place, 2);
    put(body, index, code == marker::MCT ? 2 : 1);
    if (place == 0) put(body, count - 1, 2);
    put(body, data.subspan(place * kPiece, std::min(kPiece, data.size() - place * kPiece)));
    out.push_back({code, body});
  }
}

class StageWriter {
 public:
  explicit StageWriter(std::vector<MarkerSegment>& out) : out_(out) {}

  void write(const Stage& stage, uint32_t index) {
    Bytes data;
    put(data, stage.collections.size(), 2);
    for (const Collection& collection : stage.collections) {
      const bool wavelet = collection.kind == Collection::Kind::wavelet;
      const auto kind = static_cast<uint32_t>(collection.kind);
      put(data, kind, 1);
      put_indexes(data, collection.inputs);
      put_indexes(data, collection.outputs);
      put(data, wavelet ? collection.levels : collection.reversible, 1);
      put(data, write_array(kOffsetArray, collection.offsets), 1);
      put(data, wavelet ? collection.kernel_index : write_array(kind, collection.array), 1);
      if (wavelet) put(data, collection.origin, 4);
    }
    write_series(out_, marker::MCC, index, data);
  }

 private:
  static void put_indexes(Bytes& data, const std::vector<uint16_t>& indexes) {
    const bool wide = *std::max_element(indexes.begin(), indexes.end()) > 255;
    put(data, indexes.size() | (wide ? kWideIndexes : 0), 2);
    for (const uint16_t index : indexes) put(data, index, wide ? 2 : 1);
  }

  uint32_t write_array(uint32_t type, const std::vector<double>& array) {
    if (array.empty()) return 0;
    const size_t numbers = narrowest(kArrayTypes, array);
    Bytes data;
    for (const double element : array) put_number(data, element, kArrayTypes[numbers]);
    write_series(out_, marker::MCT, numbers << 10 | type << 8 | ++arrays_, data);
    return arrays_;
  }

  std::vector<MarkerSegment>& out_;
  uint32_t arrays_ = 0;
};

}  // namespace

size_t Collection::array_size() const {
  const size_t count = inputs.size();
  if (kind == Kind::matrix) return reversible ? (count + 1) * count : count * outputs.size();
  return reversible ? count * (count + 1) / 2 - 1 : count * (count - 1) / 2;
}

std::vector<Component> reconstructed_components(const MainHeader& main) {
  const MarkerSegment* segment = find_segment(main, marker::CBD);
  if (!segment) return main.siz.components;
  SegmentReader reader(*segment);
  const uint32_t field = reader.read("Ncbd", 2), count = field & ~kOneDepth;
  if (count == 0 || count > kMaxComponents) reader.reject(fmt::format("Ncbd gives {} components", count));
  std::vector<Component> components;
  for (Component component = main.siz.components[0]; components.size() < count; components.push_back(component))
    if (components.empty() || !(field & kOneDepth)) read_depth(reader, "BDcbd", component);
  return components;
}

std::vector<Stage> read_stages(const TileCoding& coding) {
  const MarkerSegment* segment = find_segment(coding, marker::MCO);
  if (!segment) {
    if (coding.cod().mct <= 1) return {};
    support::fail(ErrorKind::malformed,
                  "COD asks for a Part 2 multiple component transform, but there is no MCO marker");
  }
  SegmentReader order(*segment);
  std::vector<Stage> stages(order.read("Nmco", 1));
  if (stages.empty()) return stages;
  if (!find_segment(coding.main(), marker::CBD)) order.reject("the main header has no CBD marker");
  const size_t bands = reconstructed_components(coding.main()).size();
  StageReader reader(coding, bands);
  for (Stage& stage : stages) stage = reader.read(order);

  // Components that no stage writes are zero (J.2.3.1).
  const auto settle = [&](uint32_t& used, size_t count, std::string_view where) {
    if (used > count) order.reject(fmt::format("a stage uses {} components, and {} has {}", used, where, count));
    used = count;
  };
  settle(stages.front().inputs, coding.siz().components.size(), "SIZ");
  settle(stages.back().outputs, bands, "CBD");
  for (size_t next = 1; next < stages.size(); ++next)
    stages[next].inputs = stages[next - 1].outputs = std::max(stages[next].inputs, stages[next - 1].outputs);
  return stages;
}

std::vector<MarkerSegment> write_stages(std::span<const Stage> stages, std::span<const Component> bands) {
  Bytes depths, order;
  put(depths, bands.size(), 2);
  for (const Component& band : bands) put(depths, depth_byte(band), 1);
  std::vector<MarkerSegment> segments = {{marker::CBD, depths}};
  StageWriter writer(segments);
  put(order, stages.size(), 1);
  for (size_t index = 1; index <= stages.size(); ++index) {
    writer.write(stages[index - 1], index);
    put(order, index, 1);
  }
  segments.push_back({marker::MCO, order});
  return segments;
}

}  // namespace j2k::part2
