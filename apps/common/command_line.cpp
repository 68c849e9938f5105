// Splitting a command line and describing it. This is the only place that knows about Boost.Program_Options.
#include <fmt/format.h>

#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <boost/program_options/value_semantic.hpp>
#include <sstream>
#include "common/command_line.hpp"
#include "support/text.hpp"

namespace apps {
namespace {

namespace po = boost::program_options;

constexpr unsigned kHelpWidth = 100, kLeastDescriptionWidth = 66;

using nitf::options::Option;

std::vector<Option> all_options(const Usage& usage) {
  std::vector<Option> options = usage.options;
  for (const Option& option : nitf::options::common_options()) options.push_back(option);
  options.insert(options.end(), {{"", "", "Messages"},
                                 {"quiet,q", "", "print errors only"},
                                 {"verbose,v", "", "say what is being done"},
                                 {"help,h", "", "print this help"},
                                 {"version", "", "print the version"}});
  return options;
}

po::options_description describe(const std::vector<Option>& options) {
  po::options_description all(kHelpWidth, kLeastDescriptionWidth);
  for (auto option = options.begin(); option != options.end();) {
    const std::string_view heading = option->name.empty() ? option++->help : "Options";
    po::options_description group(std::string(heading), kHelpWidth, kLeastDescriptionWidth);
    for (; option != options.end() && !option->name.empty(); ++option) {
      const std::string name(option->name), help(option->help);
      if (option->value.empty()) {
        group.add_options()(name.c_str(), help.c_str());
      } else {
        group.add_options()(name.c_str(), po::value<std::string>()->value_name(std::string(option->value)),
                            help.c_str());
      }
    }
    all.add(group);
  }
  return all;
}

std::vector<po::option> parse(const std::vector<Option>& options, int argc, const char* const* argv) {
  // Abbreviations would break scripts whenever an option is added.
  constexpr int kStyle = po::command_line_style::unix_style & ~po::command_line_style::allow_guessing;
  try {
    return po::command_line_parser(argc, argv).options(describe(options)).style(kStyle).run().options;
  } catch (const po::error& error) {
    throw UsageError(error.what());
  }
}

void check_operand_count(std::string_view pattern, size_t count) {
  const std::vector<std::string_view> words = support::split(pattern, ' ');
  const size_t least = std::count_if(words.begin(), words.end(), [](auto word) { return !word.starts_with('['); });
  if (count < least || (count > words.size() && pattern.find("...") == std::string_view::npos)) {
    throw UsageError(fmt::format("expected {}, but {} given", pattern,
                                 count == 1 ? "1 name was" : fmt::format("{} names were", count)));
  }
}

}  // namespace

nitf::options::Arguments parse_command_line(const Usage& usage, int argc, const char* const* argv) {
  const std::vector<Option> known = all_options(usage);
  nitf::options::NamedValues options;
  std::vector<std::string> operands;
  for (const po::option& given : parse(known, argc, argv)) {
    const std::string value = given.value.empty() ? "" : given.value.front();
    if (given.string_key.empty()) {
      operands.push_back(value);
    } else {
      options.emplace_back(given.string_key, value);
    }
  }
  nitf::options::Arguments arguments(known, options, operands);
  if (!arguments.has("help") && !arguments.has("version")) check_operand_count(usage.operands, operands.size());
  return arguments;
}

std::string help_text(const Usage& usage) {
  std::ostringstream text;
  text << "Usage: " << usage.name << " [OPTIONS] " << usage.operands << "\n\n" << usage.summary << '\n';
  text << describe(all_options(usage)) << "\nExamples:\n";
  for (const Example& example : usage.examples)
    text << "  " << example.command << "\n      " << example.purpose << '\n';
  text << "\nAn input may be gzipped (or bzip2, xz or zstd), a pipe (- is standard input), or an http(s) or s3 URL.\n"
          "Exit status: 0 done, 1 failed, 2 wrong usage, 3 damaged input (what could be read was used).\n";
  return text.str();
}

}  // namespace apps
