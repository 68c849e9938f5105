#pragma once

#include <deque>
#include <optional>

#include "input/transfer.hpp"
#include "support/files.hpp"

namespace nitf::http {

/// What tells one version of a remote file from another.
struct Version {
  uint64_t size = 0;
  std::string tag, modified;
};

struct Fetched {
  uint64_t offset = 0;
  j2k::Bytes bytes;
};

/// Fetches byte ranges of one file, several requests at a time. It follows redirects, tries again after failures that
/// may pass, and makes sure that all bytes come from one version. For one thread at a time, except `wake`. No message
/// holds the URL.
class Client {
 public:
  /// `version` is what an earlier client found.
  Client(Route route, const InputOptions& options, std::optional<Version> version = {});

  /// Waits for the file's first `length` bytes, or all that it has. From then on `version` is known.
  j2k::Bytes fetch_start(uint64_t length);
  /// Waits for an S3 bucket's answer.
  std::string ask_bucket(const std::string& query);
  Version version() const { return version_.value_or(Version{}); }

  bool is_idle() const { return waiting_.empty() && active_.empty(); }
  bool has_room() const { return waiting_.size() + active_.size() < Transfers::kMostAtOnce; }
  /// Asks for these ranges, which are in order and inside the file: in one request, if the server allows.
  void add(std::vector<j2k::ByteRange> ranges) { waiting_.push_back({std::move(ranges)}); }
  /// Moves the work on, waiting only briefly, and returns the ranges that are complete. After it throws, `cancel`.
  std::vector<Fetched> step();
  /// Ends the wait in `step`.
  void wake() const;
  void cancel();

 private:
  using Clock = std::chrono::steady_clock;
  enum class ManyRanges : uint8_t { untried, on_trial, taken, refused };

  struct Job {
    std::vector<j2k::ByteRange> ranges;  ///< None for a question to a bucket.
    std::string query;
    j2k::Bytes received;            ///< The start of its one range, from answers that were short.
    std::optional<Url> redirected;  ///< Where its own redirects have led.
    bool by_shortcut = false;
    int failures = 0, redirects = 0, refusals = 0;
    Address sent;
  };

  j2k::Bytes wait_for(Job job);
  void start_waiting();
  void start(Job job);
  void judge(Job job, Response response);
  void follow(Job job, const Response& response);
  void try_again(Job job, const Response& response);
  void accept(Job job, Response response);
  void accept_parts(const Job& job, const Response& response);
  void ask_one_by_one(const Job& job);
  void check_version(const Response& response, uint64_t size);

  Route route_;
  int retries_;
  bool checks_version_;
  std::optional<Version> version_;
  std::optional<Url> shortcut_;  ///< Where redirects led last time.
  ManyRanges many_ranges_ = ManyRanges::untried;
  Clock::time_point not_before_;
  std::deque<Job> waiting_;
  std::map<uint64_t, Job> active_;
  uint64_t next_id_ = 0;
  std::vector<Fetched> complete_;
  support::Descriptor wake_;
  Transfers transfers_;
};

}  // namespace nitf::http
