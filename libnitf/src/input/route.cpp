#include "input/route.hpp"

#include <algorithm>

#include <filesystem>
#include "input/settings.hpp"
#include "support/ascii.hpp"
#include "support/fail.hpp"
#include "support/files.hpp"

namespace nitf::http {
namespace {

/// S3 wants the SHA-256 of a request's body, which is empty.
constexpr const char* kEmptyBodyHash = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";

std::vector<Field> users_fields(const InputOptions& options) {
  std::vector<Field> fields;
  const auto add = [&](const std::string& text, std::string_view origin) {
    for (Field& field : parse_fields(text, origin)) {
      std::erase_if(fields, [&](const Field& earlier) { return earlier.name == field.name; });
      fields.push_back(std::move(field));
    }
  };
  if (const std::string token = variable({"NITFKIT_HTTP_BEARER"}); !token.empty())
    add("Authorization: Bearer " + token, "NITFKIT_HTTP_BEARER");
  add(variable({"NITFKIT_HTTP_HEADERS"}), "NITFKIT_HTTP_HEADERS");
  const std::string path = options.header_file.empty() ? variable({"NITFKIT_HTTP_HEADER_FILE"}) : options.header_file;
  if (path.empty()) return fields;
  const std::optional<std::string> text = read_settings(path);
  if (!text) support::fail_errno("open the header file", path);
  add(*text, path);
  return fields;
}

/// Whether a .netrc has an entry for every host.
bool has_default_entry(std::string_view netrc) {
  constexpr std::string_view kSpace = " \t\r\n";
  while (!(netrc = support::trim(netrc)).empty()) {
    const std::string_view word = netrc.substr(0, netrc.find_first_of(kSpace));
    if (support::equal_ignoring_case(word, "default")) return true;
    netrc.remove_prefix(word.size());
  }
  return false;
}

/// A libcurl that was built elsewhere, as the wheel's is, does not know where this system keeps its authorities.
std::string system_authorities() {
  for (const char* path :
       {"/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/ca-bundle.pem"}) {
    std::error_code ignored;
    if (std::filesystem::exists(path, ignored)) return path;
  }
  return {};
}

std::string signature_for(const std::string& region) { return "aws:amz:" + region + ":s3"; }

}  // namespace

Route::Route(const std::string& name, const InputOptions& options) : name_(name) {
  own_.fields = users_fields(options);
  own_.ca_file = variable({"CURL_CA_BUNDLE", "SSL_CERT_FILE"});
  if (own_.ca_file.empty()) own_.ca_file = system_authorities();
  own_.ca_folder = variable({"SSL_CERT_DIR"});
  own_.certificate = variable({"NITFKIT_CLIENT_CERT"});
  own_.key = variable({"NITFKIT_CLIENT_KEY"});
  own_.key_password = variable({"NITFKIT_CLIENT_KEY_PASSWORD"});
  if (scheme_of(name) == "s3") {
    s3_.emplace(name);
    aws_.emplace(options);
    if (!aws_->ca_file.empty()) own_.ca_file = aws_->ca_file;
    std::erase_if(own_.fields, [](const Field& field) { return field.name == "authorization"; });
    if (!variable({"AWS_REQUEST_PAYER"}).empty()) own_.fields.push_back({"x-amz-request-payer", "requester"});
    return;
  }
  const std::string netrc = settings_path("NETRC", ".netrc");
  if (const std::optional<std::string> text = read_settings(netrc)) {
    own_.netrc = netrc;
    netrc_has_default_ = has_default_entry(*text);
  }
}

Url Route::start(const std::string& query) const {
  return Url(s3_ && aws_ ? s3_->url(aws_->endpoint, aws_->region, query) : name_);
}

Address Route::address_of(Url url) const {
  const Url named = start();
  if (!named.trusts(url)) {
    if (url.user == named.user) url.user.clear();
    // A host's own entry in .netrc is meant for it: that is how sign-in servers are reached.
    return {.url = url.text(),
            .netrc = netrc_has_default_ ? "" : own_.netrc,
            .ca_file = own_.ca_file,
            .ca_folder = own_.ca_folder};
  }
  Address address = own_;
  if (url.user.empty()) url.user = named.user;
  if (!url.user.empty()) address.netrc.clear();
  address.url = url.text();
  if (aws_ && !aws_->keys.id.empty()) {
    address.keys = aws_->keys;
    address.signature = signature_for(aws_->region);
    address.fields.push_back({"x-amz-content-sha256", kEmptyBodyHash});
    if (!address.keys.token.empty()) address.fields.push_back({"x-amz-security-token", address.keys.token});
  }
  return address;
}

bool Route::learn_from_refusal(const Address& sent, const std::string& region) {
  if (!aws_) return false;
  if (is_region_name(region) && region != aws_->region) {
    aws_->region = region;
    return true;
  }
  return !sent.signature.empty() && (sent.keys != aws_->keys || aws_->renew_keys());
}

}  // namespace nitf::http
