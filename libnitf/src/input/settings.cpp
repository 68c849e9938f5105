#include "input/settings.hpp"

#include <fcntl.h>

#include <cstdlib>

#include "support/ascii.hpp"
#include "support/fail.hpp"
#include "support/files.hpp"

namespace nitf::http {

std::string variable(std::initializer_list<const char*> names) {
  for (const char* name : names)
    if (const char* value = std::getenv(name); value && *value) return value;
  return {};
}

bool variable_is_on(const char* name, bool by_default) {
  const std::string value = support::to_lower(support::trim(variable({name})));
  if (value.empty()) return by_default;
  if (value == "yes" || value == "true" || value == "on" || value == "1") return true;
  if (value == "no" || value == "false" || value == "off" || value == "0") return false;
  support::fail(j2k::ErrorKind::request, "the variable {} must be YES or NO", name);
}

std::string settings_path(const char* name, const char* usual) {
  const std::string given = variable({name}), home = variable({"HOME"});
  if (given.empty()) return home + "/" + usual;
  return given.starts_with("~/") ? home + given.substr(1) : given;
}

std::optional<std::string> read_settings(const std::string& path) {
  const support::Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOCTTY));
  if (!file) return std::nullopt;
  std::string text;
  uint8_t buffer[4096];
  while (const size_t count = support::read_up_to(file.get(), buffer)) {
    text.append(buffer, buffer + count);
    if (text.size() > kLongestSettings) support::fail(j2k::ErrorKind::limit, "{} is over 1 MB long", path);
  }
  // Windows' tools save UTF-16. What these files hold is ASCII.
  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) {
    text.erase(0, 2);
    std::erase(text, '\0');
  }
  return text.starts_with("\xEF\xBB\xBF") ? text.substr(3) : text;
}

}  // namespace nitf::http
