#pragma once
// A tool's command line: what it takes, and what was given.

#include "options/table.hpp"

namespace apps {

using nitf::options::UsageError;

struct Example {
  std::string_view command, purpose;
};

struct Usage {
  std::string_view name;      ///< "nitf-decode"
  std::string_view operands;  ///< "IN OUT" or "FILE...". Their number is checked; "[OUT]" is optional.
  std::string_view summary;
  nitf::options::Table options;  ///< Besides those that every tool has.
  std::vector<Example> examples;
};

nitf::options::Arguments parse_command_line(const Usage& usage, int argc, const char* const* argv);

/// What --help prints.
std::string help_text(const Usage& usage);

}  // namespace apps
