#include "input/s3.hpp"

#include <algorithm>
#include <pugixml.hpp>
#include <set>

#include "input/http_client.hpp"
#include "input/http_syntax.hpp"
#include "support/ascii.hpp"
#include "support/fail.hpp"

namespace nitf {
namespace http {
namespace {

bool is_word(std::string_view text, std::string_view punctuation) {
  return !text.empty() && text.size() <= 255 && std::all_of(text.begin(), text.end(), [&](char c) {
    return support::is_alnum(c) || punctuation.find(c) != std::string_view::npos;
  });
}

}  // namespace

S3Name::S3Name(std::string_view name) {
  name.remove_prefix(std::string_view("s3://").size());
  bucket = name.substr(0, name.find('/'));
  key = name.substr(std::min(name.size(), bucket.size() + 1));
  if (!is_word(bucket, "-._"))
    support::fail(j2k::ErrorKind::io, "an S3 address is s3://BUCKET/KEY, with a bucket of letters, digits, . - and _");
}

std::string S3Name::url(const std::string& endpoint, const std::string& region, const std::string& query) const {
  if (!is_region_name(region)) support::fail(j2k::ErrorKind::io, "the AWS region is not a name such as eu-west-1");
  const std::string tail = query.empty() ? "/" + percent_encoded(key, "/") : "?" + query;
  if (!endpoint.empty()) return fmt::format("{}/{}{}", endpoint, bucket, tail);
  const std::string host = fmt::format("s3.{}.amazonaws.com{}", region, region.starts_with("cn-") ? ".cn" : "");
  // Amazon's certificate covers one more label, so other names go in the path.
  if (!is_word(bucket, "-") || bucket != support::to_lower(bucket))
    return fmt::format("https://{}/{}{}", host, bucket, tail);
  return fmt::format("https://{}.{}{}{}", bucket, host, query.empty() ? "" : "/", tail);
}

bool is_region_name(std::string_view text) { return is_word(text, "-_"); }

std::string s3_error_code(std::string_view body) {
  pugi::xml_document document;
  document.load_buffer(body.data(), body.size());
  const std::string code = document.child("Error").child_value("Code");
  return is_word(code, "") ? code : std::string();
}

S3Page parse_s3_page(std::string_view xml) {
  pugi::xml_document document;
  const bool parsed = document.load_buffer(xml.data(), xml.size());
  const pugi::xml_node result = document.child("ListBucketResult");
  if (!parsed || !result) support::fail(j2k::ErrorKind::io, "the server's answer is no S3 listing; check the endpoint");
  S3Page page;
  for (const pugi::xml_node entry : result.children("Contents")) {
    page.files.push_back({.name = entry.child_value("Key"),
                          .size = support::parse_number<uint64_t>(entry.child_value("Size")).value_or(0),
                          .version = std::string(opaque_tag(entry.child_value("ETag")))});
  }
  if (!result.child("IsTruncated").text().as_bool()) return page;
  page.next = result.child_value("NextContinuationToken");
  if (page.next.empty())
    support::fail(j2k::ErrorKind::io, "the server cut its listing short, and gave no way to go on");
  return page;
}

}  // namespace http

std::vector<RemoteFile> list_remote(const std::string& prefix, const InputOptions& options) {
  constexpr uint64_t kEntryBytes = 128;
  if (http::scheme_of(prefix) != "s3") support::fail(j2k::ErrorKind::request, "only an s3:// address can be listed");
  const http::S3Name name(prefix);
  const std::string folder = name.key.empty() || name.key.ends_with('/') ? name.key : name.key + "/";
  http::Client client(http::Route(prefix, options), options);
  std::vector<RemoteFile> files;
  std::set<std::string> tokens;
  uint64_t bytes = 0;
  std::string token;
  do {
    // A signature covers the parameters in alphabetical order, and older libcurls do not sort them.
    const std::string resume = token.empty() ? "" : "continuation-token=" + http::percent_encoded(token) + "&";
    http::S3Page page =
        http::parse_s3_page(client.ask_bucket(resume + "list-type=2&prefix=" + http::percent_encoded(name.key)));
    for (RemoteFile& file : page.files) {
      if (file.name.ends_with('/') || (file.name != name.key && !file.name.starts_with(folder))) continue;
      file.name = fmt::format("s3://{}/{}", name.bucket, file.name);
      bytes += kEntryBytes + file.name.size() + file.version.size();
      files.push_back(std::move(file));
    }
    token = std::move(page.next);
    bytes += kEntryBytes + token.size();
    if (bytes > options.limits.memory) support::fail(j2k::ErrorKind::limit, "the listing is over the memory limit");
    if (!tokens.insert(token).second) support::fail(j2k::ErrorKind::io, "the server repeats a page of its listing");
  } while (!token.empty());
  return files;
}

}  // namespace nitf
