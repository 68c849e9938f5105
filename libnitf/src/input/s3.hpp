// Amazon S3 and the stores that copy its interface.
#pragma once

#include "input/aws_settings.hpp"

namespace nitf::http {

struct S3Name {
  /// Of "s3://bucket/key". The key is taken as it is written: "%", "?" and "#" are letters like any other.
  explicit S3Name(std::string_view name);
  /// With a `query`, the address is the bucket's.
  std::string url(const std::string& endpoint, const std::string& region, const std::string& query = {}) const;

  std::string bucket, key;
};

bool is_region_name(std::string_view text);

/// The code of an error document, such as "NoSuchKey"; empty if it has none. The rest may quote credentials.
std::string s3_error_code(std::string_view body);

struct S3Page {
  std::vector<RemoteFile> files;  ///< Named by their keys.
  std::string next;               ///< The continuation token; empty on the last page.
};
/// Of an answer to ListObjectsV2.
S3Page parse_s3_page(std::string_view xml);

}  // namespace nitf::http
