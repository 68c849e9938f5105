#include "input/http_client.hpp"

#include <sys/eventfd.h>

#include <algorithm>
#include <iterator>

#include "input/interruption.hpp"
#include "input/settings.hpp"
#include "support/fail.hpp"

namespace nitf::http {
namespace {

constexpr int kMostRedirects = 10, kMostRefusals = 2;
/// A server that has never answered is more likely a wrong address than a passing fault.
constexpr int kRetriesOfFirstContact = 2;
constexpr std::chrono::milliseconds kFirstPause{250}, kLongestPause{16000};
constexpr std::chrono::seconds kLongestRetryAfter{300};

template <class... Args>
[[noreturn]] void fail_io(fmt::format_string<Args...> format, Args&&... args) {
  support::fail(j2k::ErrorKind::io, format, std::forward<Args>(args)...);
}

bool status_may_pass(long status) {
  return status == 408 || status == 429 || status == 500 || (status >= 502 && status <= 504);
}

std::string_view body_text(const Response& response) {
  return {reinterpret_cast<const char*>(response.body.data()), response.body.size()};
}

std::string describe_refusal(const Response& response, bool s3) {
  const long status = response.status;
  std::string text = fmt::format("the server answered with HTTP status {}", status);
  if (const std::string code = s3_error_code(body_text(response)); !code.empty()) text += " (" + code + ")";
  if (status == 404 || status == 410) return text + ": there is no such file; check the URL";
  if (status == 400 && body_text(response).find("SSL certificate") != std::string_view::npos)
    return text + ": it wants a client certificate that it knows; set NITFKIT_CLIENT_CERT and NITFKIT_CLIENT_KEY";
  if (status != 401 && status != 403) return text;
  return text +
         (s3 ? ": access is denied; check the AWS credentials, or for a public bucket set AWS_NO_SIGN_REQUEST=YES"
             : ": access is denied; check the credentials, or sign the URL again");
}

/// These answer a request for several ranges with the whole file.
bool is_object_store(const Response& response) {
  return response.fields.contains("x-amz-request-id") || response.fields.contains("x-ms-request-id") ||
         response.fields.contains("x-guploader-uploadid");
}

[[noreturn]] void fail_changed(std::string_view more = {}) {
  fail_io("the file changed on the server while it was being read; try again when it is at rest{}", more);
}

}  // namespace

Client::Client(Route route, const InputOptions& options, std::optional<Version> version)
    : route_(std::move(route)),
      retries_(options.retries),
      checks_version_(options.check_version && variable_is_on("NITFKIT_HTTP_CHECK_VERSION", true)),
      version_(std::move(version)),
      wake_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)),
      transfers_(options.timeout) {
  if (!wake_) support::fail_errno("prepare a download");
  if (route_.is_s3()) many_ranges_ = ManyRanges::refused;
}

j2k::Bytes Client::fetch_start(uint64_t length) { return wait_for({.ranges = {{0, length}}}); }

std::string Client::ask_bucket(const std::string& query) {
  const j2k::Bytes bytes = wait_for({.query = query});
  return {bytes.begin(), bytes.end()};
}

j2k::Bytes Client::wait_for(Job job) {
  waiting_.push_back(std::move(job));
  for (const Clock::time_point began = Clock::now();; check_interruption(began))
    if (std::vector<Fetched> done = step(); !done.empty()) return std::move(done[0].bytes);
}

std::vector<Fetched> Client::step() {
  start_waiting();
  for (auto& [id, response] : transfers_.collect(kPatience, wake_.get()))
    judge(std::move(active_.extract(id).mapped()), std::move(response));
  eventfd_t wakes = 0;
  eventfd_read(wake_.get(), &wakes);
  return std::exchange(complete_, {});
}

void Client::wake() const { eventfd_write(wake_.get(), 1); }

void Client::cancel() {
  transfers_.cancel();
  waiting_.clear();
  active_.clear();
  complete_.clear();
  if (many_ranges_ == ManyRanges::on_trial) many_ranges_ = ManyRanges::untried;
}

void Client::start_waiting() {
  while (!waiting_.empty() && active_.size() < Transfers::kMostAtOnce && Clock::now() >= not_before_) {
    const bool many = waiting_.front().ranges.size() > 1;
    if (many && many_ranges_ == ManyRanges::on_trial) return;
    Job job = std::move(waiting_.front());
    waiting_.pop_front();
    if (many && many_ranges_ == ManyRanges::untried) many_ranges_ = ManyRanges::on_trial;
    if (many && many_ranges_ == ManyRanges::refused)
      ask_one_by_one(job);
    else
      start(std::move(job));
  }
}

void Client::start(Job job) {
  if (!job.redirected) job.by_shortcut = shortcut_ && job.refusals == 0;
  const Url url = job.redirected.value_or(job.by_shortcut && shortcut_ ? *shortcut_ : route_.start(job.query));
  if (url.scheme != "http" && url.scheme != "https") fail_io("the endpoint must start with http:// or https://");
  job.sent = route_.address_of(url);
  std::vector<j2k::ByteRange> ranges = job.ranges;
  if (!job.received.empty())
    ranges = {{ranges[0].offset + job.received.size(), ranges[0].length - job.received.size()}};
  transfers_.start(next_id_, job.sent, ranges);
  active_.emplace(next_id_++, std::move(job));
}

void Client::judge(Job job, Response response) {
  const long status = response.status;
  const bool many = job.ranges.size() > 1, throttled = status == 429 || status == 503;
  if (many && many_ranges_ == ManyRanges::on_trial) many_ranges_ = ManyRanges::untried;
  const std::string region = route_.is_s3() ? response.field("x-amz-bucket-region") : "";
  const bool refused_by_s3 = status == 400 || status == 403 || (status / 100 == 3 && !region.empty());
  const bool stale_shortcut = job.by_shortcut && (status / 100 == 4 || response.unreachable) && !throttled;

  if (many && response.is_multipart() && response.failure.empty()) return accept_parts(job, response);
  if (many && many_ranges_ != ManyRanges::taken && response.redirect.empty() && !throttled && status != 403) {
    many_ranges_ = ManyRanges::refused;
    return ask_one_by_one(job);
  }
  if (job.refusals < kMostRefusals &&
      (stale_shortcut || (refused_by_s3 && route_.learn_from_refusal(job.sent, region)))) {
    // Redirects often lead to a signed address that expires, so the address that the user gave is asked again.
    ++job.refusals;
    shortcut_.reset();
    job.redirected.reset();
    return waiting_.push_front(std::move(job));
  }
  if (status_may_pass(status) || response.failure_may_pass) return try_again(std::move(job), response);
  if (status / 100 == 3 && !response.field("location").empty()) return follow(std::move(job), response);
  if (!response.failure.empty()) fail_io("cannot fetch the file: {}", response.failure);
  if (many) {
    many_ranges_ = ManyRanges::refused;
    return ask_one_by_one(job);
  }
  if (status == 416 && !job.ranges.empty()) {  // the file is empty, or has shrunk
    check_version(response, 0);
    return complete_.push_back({});
  }
  if (status != 200 && status != 206) fail_io("{}", describe_refusal(response, route_.is_s3()));
  if (!job.ranges.empty()) return accept(std::move(job), std::move(response));
  if (response.too_long) fail_io("a page of the server's listing is too long");
  complete_.push_back({0, std::move(response.body)});
}

void Client::follow(Job job, const Response& response) {
  const Url target(response.redirect);
  if (target.scheme != "https" && (target.scheme != "http" || scheme_of(job.sent.url) != "http"))
    fail_io("the server redirects to a protocol other than http or https, or from https to http");
  if (++job.redirects > kMostRedirects) fail_io("the server redirects more than {} times", kMostRedirects);
  job.redirected = target;
  waiting_.push_front(std::move(job));
}

void Client::try_again(Job job, const Response& response) {
  const std::string reason =
      status_may_pass(response.status) ? describe_refusal(response, route_.is_s3()) : response.failure;
  const int allowed = response.unreachable && !version_ ? std::min(retries_, kRetriesOfFirstContact) : retries_;
  if (++job.failures > allowed) {
    fail_io("cannot fetch byte {} after {} tries: {}", job.ranges.empty() ? 0 : job.ranges[0].offset, job.failures,
            reason);
  }
  if (response.retry_after > kLongestRetryAfter)
    fail_io("{}, and asks to be left alone for {} seconds; try again then", reason, response.retry_after.count());
  const std::chrono::milliseconds pause = std::min(kFirstPause * (1 << std::min(job.failures - 1, 16)), kLongestPause);
  // All requests wait, since a server that is overloaded gains nothing if only one does.
  not_before_ = std::max({not_before_, Clock::now() + pause, Clock::now() + response.retry_after});
  job.redirected.reset();
  job.redirects = 0;
  waiting_.push_front(std::move(job));
}

void Client::accept(Job job, Response response) {
  j2k::ByteRange& asked = job.ranges[0];
  const uint64_t first = asked.offset + job.received.size();
  ContentRange sent{{0, response.body.size()}, response.body.size()};
  if (response.status == 206) {
    const std::optional<ContentRange> stated = parse_content_range(response.field("content-range"));
    if (!stated) fail_io("the server's Content-Range gives no size; download the file and read the copy");
    sent = *stated;
  } else if (response.too_long || first != 0) {
    fail_io("the server ignores range requests; download the file and read the copy");
  }
  check_version(response, sent.size);
  if (response.too_long || sent.range != j2k::ByteRange{first, response.body.size()})
    fail_io("the server did not send the range that was asked for, from byte {}", first);
  if (job.redirected) shortcut_ = job.redirected;
  if (is_object_store(response)) many_ranges_ = ManyRanges::refused;

  asked.length = std::min(asked.length, sent.size - asked.offset);
  if (job.received.empty())
    job.received = std::move(response.body);
  else
    std::ranges::copy(response.body, std::back_inserter(job.received));
  if (job.received.size() == asked.length) return complete_.push_back({asked.offset, std::move(job.received)});
  waiting_.push_front({.ranges = job.ranges, .received = std::move(job.received)});
}

void Client::accept_parts(const Job& job, const Response& response) {
  const std::vector<Part> parts = parse_parts(body_text(response));
  for (const Part& part : parts) check_version(response, part.place.size);
  if (job.redirected) shortcut_ = job.redirected;
  // A server may join parts, change their order or leave some out.
  Job lacking;
  for (const j2k::ByteRange& range : job.ranges) {
    const auto part = std::find_if(parts.begin(), parts.end(), [&](const Part& one) {
      return one.place.range.offset <= range.offset && range.end() <= one.place.range.end();
    });
    if (part == parts.end()) {
      lacking.ranges.push_back(range);
    } else {
      const uint8_t* first = response.body.data() + part->start + (range.offset - part->place.range.offset);
      complete_.push_back({range.offset, j2k::Bytes(first, first + range.length)});
    }
  }
  many_ranges_ = lacking.ranges.size() < job.ranges.size() ? ManyRanges::taken : ManyRanges::refused;
  if (!lacking.ranges.empty()) waiting_.push_front(std::move(lacking));
}

void Client::ask_one_by_one(const Job& job) {
  for (auto range = job.ranges.rbegin(); range != job.ranges.rend(); ++range) waiting_.push_front({.ranges = {*range}});
}

void Client::check_version(const Response& response, uint64_t size) {
  const Version found{size, std::string(opaque_tag(response.field("etag"))), response.field("last-modified")};
  if (!version_) version_ = found;
  const Version& known = *version_;
  if (size != known.size) fail_changed();
  const bool by_tag = !found.tag.empty() && !known.tag.empty();
  const bool same = by_tag ? found.tag == known.tag
                           : found.modified.empty() || known.modified.empty() || found.modified == known.modified;
  if (!same && checks_version_)
    fail_changed(", or set NITFKIT_HTTP_CHECK_VERSION=NO if its replicas differ only in ETag or date");
}

}  // namespace nitf::http
