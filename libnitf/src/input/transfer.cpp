#include "input/transfer.hpp"

#include <curl/curl.h>

#include <algorithm>
#include <array>
#include <ctime>
#include <mutex>

#include "input/per_process.hpp"
#include "nitf/version.hpp"
#include "support/ascii.hpp"
#include "support/lazy_library.hpp"

// These check argument types by wrapping the functions in macros, which calls through pointers cannot use.
#undef curl_easy_setopt
#undef curl_easy_getinfo
#undef curl_multi_setopt
#undef curl_share_setopt

namespace nitf::http {

constexpr uint64_t kLongestDocument = uint64_t{16} << 20, kLongestRefusal = uint64_t{64} << 10;
constexpr uint64_t kPartHeaderBytes = 512;
constexpr size_t kMostFields = 256;
/// CURLOPT_AWS_SIGV4, which the headers of a libcurl before 7.75 lack.
constexpr int kSignatureOption = CURLOPTTYPE_OBJECTPOINT + 305;

struct Curl {
  support::LazyLibrary library{"libcurl", "7.58", {"libcurl.so.4", "libcurl-gnutls.so.4", "libcurl-nss.so.4"}};
  NITFKIT_LAZY_FUNCTION(curl_global_init);
  NITFKIT_LAZY_FUNCTION(curl_version_info);
  NITFKIT_LAZY_FUNCTION(curl_getdate);
  NITFKIT_LAZY_FUNCTION(curl_slist_append);
  NITFKIT_LAZY_FUNCTION(curl_slist_free_all);
  NITFKIT_LAZY_FUNCTION(curl_share_init);
  NITFKIT_LAZY_FUNCTION(curl_share_setopt);
  NITFKIT_LAZY_FUNCTION(curl_easy_init);
  NITFKIT_LAZY_FUNCTION(curl_easy_cleanup);
  NITFKIT_LAZY_FUNCTION(curl_easy_setopt);
  NITFKIT_LAZY_FUNCTION(curl_easy_getinfo);
  NITFKIT_LAZY_FUNCTION(curl_easy_strerror);
  NITFKIT_LAZY_FUNCTION(curl_multi_init);
  NITFKIT_LAZY_FUNCTION(curl_multi_setopt);
  NITFKIT_LAZY_FUNCTION(curl_multi_cleanup);
  NITFKIT_LAZY_FUNCTION(curl_multi_add_handle);
  NITFKIT_LAZY_FUNCTION(curl_multi_remove_handle);
  NITFKIT_LAZY_FUNCTION(curl_multi_perform);
  NITFKIT_LAZY_FUNCTION(curl_multi_wait);
  NITFKIT_LAZY_FUNCTION(curl_multi_info_read);
  CURLcode started = curl_global_init(CURL_GLOBAL_DEFAULT);
};

namespace {

const Curl& curl() {
  static const Curl* const loaded = new Curl;  // never destroyed, since a download may still run at exit
  if (loaded->started != CURLE_OK) support::fail(j2k::ErrorKind::io, "libcurl did not start");
  return *loaded;
}

/// Cookies last as long as the process, so that one sign-in serves many files.
struct CookieJar {
  CookieJar() {
    curl().curl_share_setopt(share, CURLSHOPT_USERDATA, this);
    curl().curl_share_setopt(share, CURLSHOPT_LOCKFUNC, &CookieJar::lock);
    curl().curl_share_setopt(share, CURLSHOPT_UNLOCKFUNC, &CookieJar::unlock);
    curl().curl_share_setopt(share, CURLSHOPT_SHARE, CURL_LOCK_DATA_COOKIE);
  }
  static void lock(CURL* /*easy*/, curl_lock_data /*data*/, curl_lock_access /*access*/, void* self) {
    static_cast<CookieJar*>(self)->mutex.lock();
  }
  static void unlock(CURL* /*easy*/, curl_lock_data /*data*/, void* self) {
    static_cast<CookieJar*>(self)->mutex.unlock();
  }

  std::recursive_mutex mutex;
  CURLSH* share = curl().curl_share_init();
};

bool may_pass(CURLcode code) {
  constexpr std::array kCodes{CURLE_COULDNT_CONNECT, CURLE_OPERATION_TIMEDOUT, CURLE_PARTIAL_FILE,
                              CURLE_GOT_NOTHING,     CURLE_SEND_ERROR,         CURLE_RECV_ERROR,
                              CURLE_HTTP2,           CURLE_HTTP2_STREAM,       CURLE_SSL_CONNECT_ERROR};
  return std::find(kCodes.begin(), kCodes.end(), code) != kCodes.end();
}

/// libcurl's `detail` may quote an address, so it is only searched.
std::string_view certificate_remedy(CURLcode code, std::string_view detail) {
  const auto says = [&](std::string_view words) { return detail.find(words) != std::string_view::npos; };
  if (code == CURLE_PEER_FAILED_VERIFICATION && says("subject name"))
    return "; the server's certificate is for another host name: use the name that it was issued for";
  if (code == CURLE_PEER_FAILED_VERIFICATION && (says("expired") || says("not yet valid")))
    return "; the server's certificate is out of date: check this computer's clock, or have it renewed";
  if (code == CURLE_PEER_FAILED_VERIFICATION || code == CURLE_SSL_CACERT)
    return "; if you trust the authority that signed the server's certificate, name its PEM file in SSL_CERT_FILE, or "
           "its folder in SSL_CERT_DIR";
  if (code == CURLE_SSL_CACERT_BADFILE)
    return "; SSL_CERT_FILE or CURL_CA_BUNDLE must name a PEM file that can be read";
  if (code == CURLE_SSL_CERTPROBLEM || says("private key") || says("client certificate"))
    return "; check NITFKIT_CLIENT_CERT, NITFKIT_CLIENT_KEY and NITFKIT_CLIENT_KEY_PASSWORD";
  if (says("certificate required") || says("bad certificate") || says("unknown ca"))
    return "; the server wants a client certificate that it knows: set NITFKIT_CLIENT_CERT and NITFKIT_CLIENT_KEY";
  return "";
}

}  // namespace

/// One request in flight.
class Transfer {
 public:
  Transfer(CURLM* multi, std::span<const j2k::ByteRange> ranges) : multi_(multi), range_count_(ranges.size()) {
    if (!easy_) throw std::bad_alloc();
    for (const j2k::ByteRange& range : ranges) {
      range_list_ += fmt::format("{}{}-{}", range_list_.empty() ? "" : ",", range.offset, range.end() - 1);
      most_bytes_ += range.length + (ranges.size() > 1 ? kPartHeaderBytes : 0);
    }
  }
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;
  ~Transfer() {
    api_.curl_multi_remove_handle(multi_, easy_);
    api_.curl_easy_cleanup(easy_);
    api_.curl_slist_free_all(fields_);
  }

  void start(const Address& address, std::chrono::milliseconds timeout) {
    response_.body.reserve(most_bytes_);
    set(CURLOPT_URL, address.url.c_str());
    set_text(CURLOPT_RANGE, range_list_);
    set(CURLOPT_USERAGENT, fmt::format("nitfkit/{}", version()).c_str());
    set(CURLOPT_NOSIGNAL, 1L);
    set(CURLOPT_CONNECTTIMEOUT_MS, static_cast<long>(timeout.count()));
    set(CURLOPT_LOW_SPEED_LIMIT, 64L);
    set(CURLOPT_LOW_SPEED_TIME, static_cast<long>(std::chrono::ceil<std::chrono::seconds>(timeout).count()));
    set(CURLOPT_BUFFERSIZE, 256L << 10);
    set(CURLOPT_SUPPRESS_CONNECT_HEADERS, 1L);
    set(CURLOPT_HEADERFUNCTION, &Transfer::receive_field);
    set(CURLOPT_HEADERDATA, this);
    set(CURLOPT_WRITEFUNCTION, &Transfer::receive_body);
    set(CURLOPT_WRITEDATA, this);
    set(CURLOPT_ERRORBUFFER, detail_.data());
    set_text(CURLOPT_CAINFO, address.ca_file);
    set_text(CURLOPT_CAPATH, address.ca_folder);
    set_credentials(address);
    if (api_.curl_multi_add_handle(multi_, easy_) != CURLM_OK)
      support::fail(j2k::ErrorKind::io, "libcurl refused a request");
  }

  bool is(const CURL* easy) const { return easy == easy_; }

  Response finish(CURLcode code) {
    response_.status = status();
    const char* redirect = nullptr;
    api_.curl_easy_getinfo(easy_, CURLINFO_REDIRECT_URL, &redirect);
    if (redirect) response_.redirect = redirect;
    response_.retry_after = retry_after();
    if (code != CURLE_OK && !response_.too_long) {
      const std::string_view remedy = certificate_remedy(code, detail_.data());
      response_.failure = std::string(api_.curl_easy_strerror(code)).append(remedy);
      response_.failure_may_pass = may_pass(code) && remedy.empty();
      response_.unreachable = code == CURLE_COULDNT_CONNECT || code == CURLE_SSL_CONNECT_ERROR;
    }
    return std::move(response_);
  }

 private:
  template <class Value>
  void set(CURLoption option, Value value) {
    const CURLcode code = api_.curl_easy_setopt(easy_, option, value);
    if (code != CURLE_OK)
      support::fail(j2k::ErrorKind::io, "libcurl refused an option: {}", api_.curl_easy_strerror(code));
  }
  void set_text(CURLoption option, const std::string& text) {
    if (!text.empty()) set(option, text.c_str());
  }

  void set_credentials(const Address& address) {
    for (const Field& field : address.fields) {
      curl_slist* longer = api_.curl_slist_append(fields_, (field.name + ": " + field.value).c_str());
      if (!longer) throw std::bad_alloc();
      fields_ = longer;
    }
    set(CURLOPT_HTTPHEADER, fields_);
    set(CURLOPT_HEADEROPT, long{CURLHEADER_SEPARATE});  // not to a proxy
    set(CURLOPT_SHARE, per_process<CookieJar>().share);
    set(CURLOPT_COOKIEFILE, "");  // Turns cookies on, and reads no file.
    set_text(CURLOPT_NETRC_FILE, address.netrc);
    if (!address.netrc.empty()) set(CURLOPT_NETRC, long{CURL_NETRC_OPTIONAL});
    set_text(CURLOPT_SSLCERT, address.certificate);
    const std::string certificate = support::to_lower(address.certificate);
    if (certificate.ends_with(".p12") || certificate.ends_with(".pfx")) set(CURLOPT_SSLCERTTYPE, "P12");
    set_text(CURLOPT_SSLKEY, address.key);
    // Without a password, even an empty one, OpenSSL would ask on the terminal.
    if (!address.certificate.empty()) set(CURLOPT_KEYPASSWD, address.key_password.c_str());
    if (address.signature.empty()) return;
    // Before 7.86 libcurl leaves x-amz- fields out of the signature, which S3 refuses.
    if (const auto* found = api_.curl_version_info(CURLVERSION_FIRST); found->version_num < 0x075600) {
      support::fail(j2k::ErrorKind::unsupported,
                    "signing S3 requests needs libcurl 7.86 or later, and this is {}; a presigned URL works with it",
                    found->version);
    }
    set(static_cast<CURLoption>(kSignatureOption), address.signature.c_str());
    set(CURLOPT_PATH_AS_IS, 1L);
    set(CURLOPT_USERNAME, address.keys.id.c_str());
    set(CURLOPT_PASSWORD, address.keys.secret.c_str());
  }

  long status() const {
    long code = 0;
    api_.curl_easy_getinfo(easy_, CURLINFO_RESPONSE_CODE, &code);
    return code;
  }

  /// It is given in seconds or as a date, which is by the server's clock.
  std::chrono::seconds retry_after() const {
    const std::string value = response_.field("retry-after");
    if (value.empty()) return {};
    if (const auto seconds = support::parse_number<uint32_t>(value)) return std::chrono::seconds(*seconds);
    const time_t then = api_.curl_getdate(value.c_str(), nullptr);
    const time_t now = api_.curl_getdate(response_.field("date").c_str(), nullptr);
    return std::chrono::seconds(std::clamp<time_t>(then - (now < 0 ? std::time(nullptr) : now), 0, INT32_MAX));
  }

  uint64_t most_bytes() const {
    if (status() / 100 != 2) return kLongestRefusal;
    if (range_count_ == 0) return kLongestDocument;
    return range_count_ > 1 && !response_.is_multipart() ? 0 : most_bytes_;
  }

  static size_t receive_field(char* bytes, size_t /*one*/, size_t count, void* self) noexcept {
    auto& fields = static_cast<Transfer*>(self)->response_.fields;
    const std::string_view line(bytes, count);
    if (line.starts_with("HTTP/")) fields.clear();
    if (auto field = parse_field(line); field && fields.size() < kMostFields) fields[field->name] = field->value;
    return count;
  }

  /// Stops the transfer at the first byte that was not asked for.
  static size_t receive_body(char* bytes, size_t /*one*/, size_t count, void* self) noexcept {
    auto& transfer = *static_cast<Transfer*>(self);
    Response& response = transfer.response_;
    response.status = transfer.status();
    response.too_long = response.body.size() + count > transfer.most_bytes();
    if (response.too_long) return 0;
    const auto* first = reinterpret_cast<const uint8_t*>(bytes);
    response.body.insert(response.body.end(), first, first + count);
    return count;
  }

  const Curl& api_ = curl();
  CURLM* multi_;
  size_t range_count_;
  std::string range_list_;
  uint64_t most_bytes_ = 0;
  curl_slist* fields_ = nullptr;
  std::array<char, CURL_ERROR_SIZE> detail_{};
  Response response_;
  CURL* easy_ = api_.curl_easy_init();
};

std::string Response::field(const std::string& name) const {
  const auto found = fields.find(name);
  return found == fields.end() ? std::string() : found->second;
}

bool Response::is_multipart() const {
  return status == 206 && support::to_lower(field("content-type")).starts_with("multipart/byteranges");
}

struct Transfers::State {
  std::chrono::milliseconds timeout;
  CURLM* multi = curl().curl_multi_init();
  std::map<uint64_t, Transfer> active;
};

Transfers::Transfers(std::chrono::milliseconds timeout) : state_(new State{timeout}) {
  if (!state_->multi) throw std::bad_alloc();
  // By default the pool shrinks whenever few requests are in flight.
  curl().curl_multi_setopt(state_->multi, CURLMOPT_MAXCONNECTS, long{2 * kMostAtOnce});
}

Transfers::~Transfers() {
  cancel();
  curl().curl_multi_cleanup(state_->multi);
}

void Transfers::start(uint64_t id, const Address& address, std::span<const j2k::ByteRange> ranges) {
  state_->active.try_emplace(id, state_->multi, ranges).first->second.start(address, state_->timeout);
}

std::map<uint64_t, Response> Transfers::collect(std::chrono::milliseconds patience, int wake) {
  std::map<uint64_t, Response> answers;
  int count = 0;
  bool sound = curl().curl_multi_perform(state_->multi, &count) == CURLM_OK;
  while (const CURLMsg* message = curl().curl_multi_info_read(state_->multi, &count)) {
    const auto done = std::find_if(state_->active.begin(), state_->active.end(),
                                   [&](const auto& entry) { return entry.second.is(message->easy_handle); });
    answers[done->first] = done->second.finish(message->data.result);
    state_->active.erase(done);
  }
  curl_waitfd woken{wake, CURL_WAIT_POLLIN, 0};
  if (sound && answers.empty())
    sound = curl().curl_multi_wait(state_->multi, &woken, 1, static_cast<int>(patience.count()), nullptr) == CURLM_OK;
  if (!sound) support::fail(j2k::ErrorKind::io, "libcurl failed while waiting for the server");
  return answers;
}

void Transfers::cancel() { state_->active.clear(); }

}  // namespace nitf::http
