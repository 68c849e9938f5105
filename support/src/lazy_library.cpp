#include "support/lazy_library.hpp"

#include <dlfcn.h>

#include "support/process.hpp"

namespace support {

LazyLibrary::LazyLibrary(const char* name, const char* least_version, std::initializer_list<const char*> files)
    : needed_(*least_version ? fmt::format("{} {} or later", name, least_version) : name) {
  std::string tried, reason;
  const auto load = [&](const std::string& file) {
    file_ = file;
    handle_ = dlopen(file.c_str(), RTLD_LAZY | RTLD_LOCAL);
    // A library that is there but does not load says more than the names that are absent.
    const std::string error = handle_ ? "" : dlerror();
    if (reason.empty() && !error.starts_with(file + ": cannot open")) reason = error;
    return handle_ != nullptr;
  };
  for (const char* file : files) {
    if (load(file)) return;
    tried += (tried.empty() ? "" : ", ") + std::string(file);
  }
  if (const std::string folder = own_folder(); !folder.empty()) {
    for (const char* file : files)
      if (load(folder + "/" + file) || load(folder + "/../lib/" + file)) return;
  }
  if (!reason.empty()) fail(j2k::ErrorKind::unsupported, "this needs {}, which did not load: {}", needed_, reason);
  fail(j2k::ErrorKind::unsupported, "this needs {}, which is not installed (looked for {})", needed_, tried);
}

void* LazyLibrary::address(const char* name) const { return dlsym(handle_, name); }

void* LazyLibrary::required_address(const char* name) const {
  if (void* found = address(name)) return found;
  fail(j2k::ErrorKind::unsupported, "this needs {}, and the installed {} is too old: it has no function {}", needed_,
       file_, name);
}

}  // namespace support
