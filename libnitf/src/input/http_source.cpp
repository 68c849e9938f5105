// Readers announce what they will read (`Source::prefetch`), and that is cut into requests at once. A thread fetches
// them some way ahead of the reads, so the network and the decoder work side by side. It ends when nothing is left.
#include "input/http_source.hpp"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "input/http_client.hpp"
#include "input/interruption.hpp"
#include "input/per_process.hpp"
#include "input/range_planner.hpp"
#include "support/fail.hpp"

namespace nitf {
namespace http {
namespace {

constexpr uint64_t kFirstRequest = uint64_t{16} << 10;  ///< Usually holds the file's and the codestream's headers.
constexpr uint64_t kLongestRequest = uint64_t{2} << 20;

/// One process's connections and cache.
class Download {
 public:
  Download(std::unique_ptr<Client> client, uint64_t cache_bytes, j2k::Bytes start)
      : client_(std::move(client)),
        capacity_(std::max(cache_bytes, 8 * kFirstRequest)),
        cache_(client_->version().size, capacity_),
        planner_(cache_, client_->version().size, std::min(kLongestRequest, capacity_ / 8)) {
    if (start.empty()) return;
    cache_.expect({0, start.size()}, false);
    cache_.store(0, std::move(start));
  }
  Download(const Download&) = delete;
  Download& operator=(const Download&) = delete;

  ~Download() {
    {
      const std::lock_guard lock(mutex_);
      closing_ = true;
    }
    client_->wake();
    if (fetcher_.joinable()) fetcher_.join();
  }

  void read(uint64_t offset, std::span<uint8_t> out) {
    std::unique_lock lock(mutex_);
    while (!out.empty()) {
      const size_t count = cache_.copy(offset, out);
      if (count == 0 && !cache_.is_expected(offset))
        plan(planner_.for_read({offset, std::min<uint64_t>(out.size(), capacity_ / 4)}), false);
      keep_ahead_of(offset);
      if (count == 0) wait_for(offset, lock);
      offset += count;
      out = out.subspan(count);
    }
  }

  void announce(std::span<const j2k::ByteRange> given) {
    const std::vector<j2k::ByteRange> ranges = planner_.disjoint(given);
    const std::lock_guard lock(mutex_);
    plan(planner_.for_announced(ranges), true);
    uint64_t started = 0;
    for (const j2k::ByteRange& range : ranges) {
      for (auto next = first_after(range.offset); next != planned_.end() && next->second.range.offset < range.end();
           ++next) {
        started += next->second.range.length;
        if (started > capacity_ / 2) return;
        start(next->second.request);
      }
    }
  }

 private:
  enum class Stage : uint8_t { planned, queued, sent };
  struct Order {
    Request ranges;
    Stage stage = Stage::planned;
  };
  struct Piece {
    j2k::ByteRange range;
    std::shared_ptr<Order> request;
  };
  using Pieces = std::map<uint64_t, Piece>;

  // The members from here to `fetch` need `mutex_`.

  /// The first piece that ends after `offset`.
  Pieces::iterator first_after(uint64_t offset) { return planned_.upper_bound(offset); }

  void plan(std::vector<Request> requests, bool announced) {
    for (Request& ranges : requests) {
      const auto order = std::make_shared<Order>(Order{std::move(ranges)});
      for (const j2k::ByteRange& range : order->ranges) {
        cache_.expect(range, announced);
        planned_[range.end()] = {range, order};
      }
    }
  }

  /// Starts what is planned for a stretch of the file after `offset`.
  void keep_ahead_of(uint64_t offset) {
    const uint64_t reach = capacity_ / 4;
    const bool looked_lately = offset >= looked_from_ && offset - looked_from_ < reach / 16;
    if (looked_lately) return;
    looked_from_ = offset;
    for (auto next = first_after(offset); next != planned_.end() && next->second.range.offset < offset + reach; ++next)
      start(next->second.request);
  }

  void start(const std::shared_ptr<Order>& order) {
    if (order->stage != Stage::planned) return;
    if (!fetching_) {
      if (fetcher_.joinable()) fetcher_.join();
      fetcher_ = std::thread([this] { fetch(); });
      fetching_ = true;
    }
    order->stage = Stage::queued;
    queue_.push_back(order);
    client_->wake();
  }

  void wait_for(uint64_t offset, std::unique_lock<std::mutex>& lock) {
    const std::shared_ptr<Order> order = first_after(offset)->second.request;
    start(order);
    if (order->stage == Stage::queued) queue_.push_front(order);
    // With a sparse plan, what comes next may lie far ahead.
    uint64_t bytes = 0;
    for (auto next = first_after(offset); next != planned_.end() && bytes < capacity_ / 4; ++next) {
      start(next->second.request);
      bytes += next->second.range.length + kFirstRequest / 4;
    }
    const auto began = std::chrono::steady_clock::now();
    const uint64_t failures = failures_;
    while (cache_.is_expected(offset) && failures_ == failures) {
      changed_.wait_for(lock, kPatience);
      check_interruption(began);
    }
    if (failures_ != failures) throw j2k::Error(failure_kind_, failure_);
  }

  void fetch() {
    std::unique_lock lock(mutex_);
    while (!closing_ && (!queue_.empty() || !client_->is_idle())) {
      try {
        fetch_some(lock);
      } catch (const j2k::Error& error) {
        give_up(error.kind(), error.what(), lock);
      } catch (const std::exception& error) {
        give_up(j2k::ErrorKind::io, error.what(), lock);
      }
    }
    fetching_ = false;
  }

  void fetch_some(std::unique_lock<std::mutex>& lock) {
    for (; !queue_.empty() && client_->has_room(); queue_.pop_front())
      if (std::exchange(queue_.front()->stage, Stage::sent) != Stage::sent) client_->add(queue_.front()->ranges);
    if (client_->is_idle()) return;
    lock.unlock();
    std::vector<Fetched> arrived = client_->step();
    lock.lock();
    for (Fetched& piece : arrived) {
      planned_.erase(piece.offset + piece.bytes.size());
      cache_.store(piece.offset, std::move(piece.bytes));
    }
    if (!arrived.empty()) changed_.notify_all();
  }

  /// Fails the reads that are waiting. Later ones start afresh.
  void give_up(j2k::ErrorKind kind, const char* message, std::unique_lock<std::mutex>& lock) {
    if (!lock) lock.lock();
    client_->cancel();
    queue_.clear();
    planned_.clear();
    cache_.forget_expected();
    failure_kind_ = kind;
    failure_ = message;
    ++failures_;
    changed_.notify_all();
  }

  std::unique_ptr<Client> client_;  ///< Driven by `fetcher_`.
  uint64_t capacity_;
  std::mutex mutex_;
  std::condition_variable changed_;
  RangeCache cache_;
  RangePlanner planner_;
  Pieces planned_;  ///< All that the cache expects, by where it ends.
  std::deque<std::shared_ptr<Order>> queue_;
  uint64_t looked_from_ = UINT64_MAX;
  uint64_t failures_ = 0;
  j2k::ErrorKind failure_kind_ = j2k::ErrorKind::io;
  std::string failure_;
  bool fetching_ = false, closing_ = false;
  std::thread fetcher_;
};

class HttpSource final : public j2k::Source {
 public:
  HttpSource(const std::string& url, const InputOptions& options) : route_(url, options), options_(options) {
    auto client = std::make_unique<Client>(route_, options);
    j2k::Bytes start = client->fetch_start(kFirstRequest);
    version_ = client->version();
    download_.get([&] { return std::make_unique<Download>(std::move(client), options.cache_bytes, std::move(start)); });
  }

  uint64_t size() const override { return version_.size; }

  void read(uint64_t offset, std::span<uint8_t> out) const override {
    if (offset > size() || out.size() > size() - offset) {
      support::fail(j2k::ErrorKind::truncated, "{} bytes are needed at byte {}, but the file ends at byte {}",
                    out.size(), offset, size());
    }
    download().read(offset, out);
  }

  void prefetch(std::span<const j2k::ByteRange> ranges) const override { download().announce(ranges); }

 private:
  /// A forked child makes connections of its own, to the same version of the file.
  Download& download() const {
    return download_.get([&] {
      return std::make_unique<Download>(std::make_unique<Client>(route_, options_, version_), options_.cache_bytes,
                                        j2k::Bytes());
    });
  }

  Route route_;
  InputOptions options_;
  Version version_;
  mutable PerProcess<Download> download_;
};

}  // namespace
}  // namespace http

j2k::SourcePtr open_http(const std::string& url, const InputOptions& options) {
  if (http::scheme_of(url) == "s3" && (url.ends_with('/') || http::S3Name(url).key.empty()))
    support::fail(j2k::ErrorKind::io, "the address is that of a bucket or a prefix; name one object");
  return std::make_shared<http::HttpSource>(url, options);
}

}  // namespace nitf
