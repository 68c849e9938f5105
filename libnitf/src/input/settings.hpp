// Reading what users set in the environment and in small files.
#pragma once

#include <initializer_list>
#include <optional>
#include <string>

namespace nitf::http {

constexpr size_t kLongestSettings = size_t{1} << 20;

/// The first of these environment variables that is not empty.
std::string variable(std::initializer_list<const char*> names);
/// Of a variable that says yes or no. Throws `request` if it says something else.
bool variable_is_on(const char* name, bool by_default);
/// The file that the variable names, else `usual` in the home folder.
std::string settings_path(const char* name, const char* usual);
/// As UTF-8 without a byte order mark. Nothing if the file does not open, and `errno` says why.
std::optional<std::string> read_settings(const std::string& path);

}  // namespace nitf::http
