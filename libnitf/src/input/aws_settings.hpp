// The variables and profile files of the AWS tools. No instance-metadata service is ever asked.
#pragma once

#include <map>
#include <string>

#include "nitf/input.hpp"

namespace nitf::http {

struct AwsKeys {
  std::string id, secret, token;
  bool operator==(const AwsKeys&) const = default;
};

using AwsProfile = std::map<std::string, std::string>;

/// Adds what the section "[name]" or "[profile name]" sets. A nested setting is named as "s3.endpoint_url". Returns
/// whether there is such a section.
bool parse_aws_profile(std::string_view text, std::string_view name, AwsProfile& profile);

/// What a credential_process printed. The error never quotes it.
AwsKeys parse_process_keys(std::string_view json);

class AwsSettings {
 public:
  /// Throws `io` if requests are to be signed and there are no keys.
  explicit AwsSettings(const InputOptions& options);
  /// Asks the credential_process again, if the keys came from one. Returns whether they changed.
  bool renew_keys();

  std::string region;
  std::string endpoint;  ///< With its scheme; empty for AWS itself.
  std::string ca_file;
  AwsKeys keys;  ///< Empty for unsigned requests.

 private:
  std::string process_;
};

}  // namespace nitf::http
