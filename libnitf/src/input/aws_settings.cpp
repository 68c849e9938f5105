#include "input/aws_settings.hpp"

#include <sys/wait.h>

#include <cstdio>
#include <mutex>
#include <nlohmann/json.hpp>

#include "input/http_syntax.hpp"
#include "input/per_process.hpp"
#include "input/settings.hpp"
#include "support/ascii.hpp"
#include "support/fail.hpp"

namespace nitf::http {
namespace {

AwsKeys run_credential_process(const std::string& command) {
  FILE* output = popen(command.c_str(), "re");  // NOLINT(cert-env33-c): the user's own command line
  if (!output) support::fail(j2k::ErrorKind::io, "the AWS profile's credential_process did not start");
  std::string text(kLongestSettings, '\0');
  text.resize(std::fread(text.data(), 1, text.size(), output));
  // In a program that ignores SIGCHLD the status is lost, and the output has to speak for itself.
  if (const int status = pclose(output); status > 0) {
    support::fail(j2k::ErrorKind::io, "the AWS profile's credential_process failed with status {}; run it by hand",
                  WIFEXITED(status) ? WEXITSTATUS(status) : status);
  }
  return parse_process_keys(text);
}

/// The process may be slow or ask for a password, so it runs again only once its keys have been refused.
AwsKeys process_keys(const std::string& command, const AwsKeys& refused) {
  struct Known {
    std::mutex mutex;
    std::map<std::string, AwsKeys> by_command;
  };
  Known& known = per_process<Known>();
  const std::lock_guard lock(known.mutex);
  AwsKeys& keys = known.by_command[command];
  if (keys.id.empty() || keys == refused) keys = run_credential_process(command);
  return keys;
}

AwsProfile read_aws_profile() {
  const std::string chosen = variable({"AWS_PROFILE", "AWS_DEFAULT_PROFILE"});
  AwsProfile profile;
  bool found = chosen.empty() || chosen == "default";
  for (const std::string& path : {settings_path("AWS_CONFIG_FILE", ".aws/config"),
                                  settings_path("AWS_SHARED_CREDENTIALS_FILE", ".aws/credentials")})
    found |= parse_aws_profile(read_settings(path).value_or(""), chosen.empty() ? "default" : chosen, profile);
  if (!found) support::fail(j2k::ErrorKind::io, "the AWS profile '{}' is in neither config nor credentials", chosen);
  return profile;
}

std::string first_given(std::initializer_list<std::string> values) {
  for (const std::string& value : values)
    if (!value.empty()) return std::string(support::trim(value));
  return {};
}

}  // namespace

bool parse_aws_profile(std::string_view text, std::string_view name, AwsProfile& profile) {
  bool found = false, inside = false;
  std::string parent;
  size_t parent_indent = 0;
  while (!text.empty()) {
    const size_t indent = text.find_first_not_of(" \t");
    const std::string_view line = take_line(text);
    if (line.starts_with('[')) {
      std::string_view section = support::trim(line.substr(1, line.find(']') - 1));
      if (section.starts_with("profile ")) section = support::trim(section.substr(section.find(' ')));
      if (section.size() >= 2 && section.starts_with('"')) section = section.substr(1, section.size() - 2);
      inside = section == name;
      found |= inside;
      parent.clear();
    }
    const size_t equals = line.find_first_of("=:");
    if (!inside || line.find_first_of("[#;") == 0 || equals == std::string_view::npos) continue;
    const std::string key = support::to_lower(support::trim(line.substr(0, equals)));
    const std::string_view value = support::trim(line.substr(equals + 1));
    if (indent <= parent_indent) parent.clear();
    if (value.empty()) {
      parent = key.substr(0, 64) + ".";
      parent_indent = indent;
    } else {
      profile[parent + key] = value;
    }
  }
  return found;
}

AwsKeys parse_process_keys(std::string_view json) {
  const nlohmann::json object = nlohmann::json::parse(json, nullptr, false);
  const auto text_of = [&](const char* name) {
    const auto found = object.find(name);
    return found != object.end() && found->is_string() ? found->get<std::string>() : std::string();
  };
  AwsKeys keys{text_of("AccessKeyId"), text_of("SecretAccessKey"), text_of("SessionToken")};
  if (keys.id.empty() || keys.secret.empty())
    support::fail(j2k::ErrorKind::io, "the credential_process printed no JSON with AccessKeyId and SecretAccessKey");
  return keys;
}

AwsSettings::AwsSettings(const InputOptions& options) {
  AwsProfile profile = read_aws_profile();
  region = first_given({variable({"AWS_REGION", "AWS_DEFAULT_REGION"}), profile["region"], "us-east-1"});
  ca_file = first_given({variable({"AWS_CA_BUNDLE"}), profile["ca_bundle"]});
  endpoint = first_given({options.s3_endpoint, variable({"AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL", "AWS_S3_ENDPOINT"}),
                          profile["s3.endpoint_url"], profile["endpoint_url"]});
  if (!endpoint.empty() && scheme_of(endpoint).empty())
    endpoint.insert(0, variable_is_on("AWS_HTTPS", true) ? "https://" : "http://");
  while (endpoint.ends_with('/')) endpoint.pop_back();
  if (options.s3_unsigned || variable_is_on("AWS_NO_SIGN_REQUEST", false)) return;

  const auto from_variable = [](const char* name) { return first_given({variable({name})}); };
  keys = {from_variable("AWS_ACCESS_KEY_ID"), from_variable("AWS_SECRET_ACCESS_KEY"),
          from_variable("AWS_SESSION_TOKEN")};
  if (keys.id.empty())
    keys = {profile["aws_access_key_id"], profile["aws_secret_access_key"], profile["aws_session_token"]};
  if (keys.id.empty()) process_ = profile["credential_process"];
  if (!process_.empty()) keys = process_keys(process_, {});
  if (keys.id.empty() || keys.secret.empty()) {
    support::fail(j2k::ErrorKind::io,
                  "there are no AWS credentials: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE to a "
                  "profile with keys or a credential_process (for single sign-on or a role: aws configure "
                  "export-credentials); for a public bucket, set AWS_NO_SIGN_REQUEST=YES");
  }
}

bool AwsSettings::renew_keys() {
  if (process_.empty()) return false;
  const AwsKeys refused = keys;
  keys = process_keys(process_, refused);
  return keys != refused;
}

}  // namespace nitf::http
