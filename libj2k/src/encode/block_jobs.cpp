#include "encode/block_jobs.hpp"

namespace j2k {
namespace {

struct BatchStorage {
  BufferPool::Buffer points;  // These outlive much else, and in the heap would keep its holes from closing.
  std::shared_ptr<const Place> bytes;
};

void check_planes(const BlockJob& job) {
  if (job.planes <= job.most_planes) return;
  support::fail(
      ErrorKind::request,
      "a coefficient of band {} in tile {} needs {} bit-planes, but QCD gives {} and can give 37 (T.800 E.1); "
      "use fewer levels or bits, or lossy coding",
      job.component + 1, job.tile->index, job.planes, job.most_planes);
}

}  // namespace

std::vector<BlockBatch> batch_jobs(std::span<BlockJob> jobs, int threads) {
  BlockBatch all;
  all.reserve(jobs.size());
  for (BlockJob& job : jobs) all.push_back(&job);
  std::vector<BlockBatch> batches;
  for (const std::span<BlockToEncode*> batch : plan_batches(all, threads))
    batches.emplace_back(batch.begin(), batch.end());
  return batches;
}

void code_batch(BlockBatch& batch, ByteStore& store) {
  const EncodedBatch coded = encode_batch(batch);
  const auto storage = std::make_shared<BatchStorage>();
  storage->points = store.pool().take(coded.passes.size() * sizeof(TruncationPoint));
  storage->bytes = store.put(coded.bytes);
  auto* points = reinterpret_cast<TruncationPoint*>(storage->points.get());
  std::uninitialized_default_construct_n(points, coded.passes.size());
  for (BlockToEncode* block : batch) {
    BlockJob& job = *static_cast<BlockJob*>(block);
    check_planes(job);
    find_truncation_points(job.passes, job.weight, points);
    *job.kept = {.points = points,
                 .bytes = *storage->bytes + (job.bytes.empty() ? 0 : job.bytes.data() - coded.bytes.data()),
                 .passes = static_cast<uint16_t>(job.passes.size()),
                 .missing_planes = static_cast<uint8_t>(job.most_planes - job.planes)};
    points += job.passes.size();
    job.tile->hold(storage);
    job.memory.reset();
  }
}

}  // namespace j2k
