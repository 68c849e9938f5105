// Libraries that take longer to load than most jobs take to run (libcurl, Cairo, libgeotiff) are loaded on first use.
#pragma once

#include <initializer_list>
#include <string>

#include "support/fail.hpp"

namespace support {

/// A shared library, which stays loaded until the process ends.
class LazyLibrary {
 public:
  /// Loads the first of `files` that the system finds, or else one that is beside this program or module, or in its
  /// `../lib`. List every name that the library has on current systems, newest first:
  ///     LazyLibrary library{"libcurl", "7.85", {"libcurl.so.4", "libcurl-gnutls.so.4"}};
  /// Throws `unsupported`, naming the library and `least_version`, if none loads.
  LazyLibrary(const char* name, const char* least_version, std::initializer_list<const char*> files);
  explicit LazyLibrary(const char* file) : LazyLibrary(file, "", {file}) {}

  /// Throws `unsupported`, saying that the library is too old, if it has no such function.
  template <class Function>
  Function* function(const char* name) const {
    return reinterpret_cast<Function*>(required_address(name));
  }

  /// Null if the library has no such function.
  template <class Function>
  Function* optional_function(const char* name) const {
    return reinterpret_cast<Function*>(address(name));
  }

 private:
  void* address(const char* name) const;
  void* required_address(const char* name) const;

  std::string needed_;  // "libcurl 7.85 or later"
  std::string file_;
  void* handle_ = nullptr;
};

}  // namespace support

/// In a struct whose first member is a `LazyLibrary library`, declares a member that calls the function `name`.
// NOLINTNEXTLINE(bugprone-macro-parentheses)
#define NITFKIT_LAZY_FUNCTION(name) decltype(::name)* const name = library.function<decltype(::name)>(#name)
