// Where the requests for one remote file go, and which credentials go with them.
#pragma once

#include <optional>

#include "input/http_syntax.hpp"
#include "input/s3.hpp"

namespace nitf::http {

/// All that one request says besides its ranges.
struct Address {
  std::string url;
  std::vector<Field> fields;
  std::string netrc;  ///< The file to look the host up in, if any.
  std::string ca_file, ca_folder;
  std::string certificate, key, key_password;  ///< The client's.
  std::string signature;                       ///< As CURLOPT_AWS_SIGV4 takes it; empty for an unsigned request.
  AwsKeys keys;
};

class Route {
 public:
  /// Reads the environment and the files that it names.
  Route(const std::string& name, const InputOptions& options);

  /// The address that the user named, or with a `query` that of its S3 bucket.
  Url start(const std::string& query = {}) const;
  /// Only the server that the user named is given their credentials.
  Address address_of(Url url) const;

  bool is_s3() const { return s3_.has_value(); }
  /// After S3 refused what was `sent`: adopts the `region` that it named, or fresh keys. Returns whether a second
  /// request would differ.
  bool learn_from_refusal(const Address& sent, const std::string& region);

 private:
  std::string name_;
  Address own_;
  bool netrc_has_default_ = false;
  std::optional<S3Name> s3_;
  std::optional<AwsSettings> aws_;
};

}  // namespace nitf::http
