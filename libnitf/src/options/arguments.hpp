// Options by name, with values as text: what a tool, Python, C or GDAL was given.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <span>
#include "j2k/image.hpp"
#include "j2k/profile.hpp"

namespace nitf::options {

/// Wrong usage: the tool exits with 2.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Option {
  std::string_view name;   ///< "window", or "output,o" with a letter. Empty makes `help` a heading.
  std::string_view value;  ///< What --help calls the value; empty if it takes none.
  std::string_view help;
  bool repeats = false;

  std::string_view long_name() const { return name.substr(0, name.find(',')); }
};

using NamedValues = std::vector<std::pair<std::string, std::string>>;

/// Options go by their long names, without dashes. A malformed value throws `UsageError`.
class Arguments {
 public:
  /// Throws for an option that is not `known`, or that is given twice and may not be.
  Arguments(std::span<const Option> known, NamedValues given, std::vector<std::string> operands);

  const std::vector<std::string>& operands() const { return operands_; }
  bool has(std::string_view option) const;
  std::optional<std::string> text(std::string_view option) const;
  /// Every value of an option that repeats.
  std::vector<std::string> texts(std::string_view option) const;
  std::optional<int64_t> integer(std::string_view option, int64_t least, int64_t most) const;
  /// Separated by commas; empty if the option is absent.
  std::vector<int64_t> integers(std::string_view option, int64_t least, int64_t most) const;
  /// Finite and above zero.
  std::optional<double> positive_number(std::string_view option) const;
  /// Finite, separated by commas; empty if the option is absent.
  std::vector<double> numbers(std::string_view option) const;
  /// The position of the value among `choices`, in any letter case.
  std::optional<size_t> choice(std::string_view option, std::initializer_list<std::string_view> choices) const;
  /// Each NAME=VALUE of an option that repeats.
  std::vector<std::pair<std::string, std::string>> assignments(std::string_view option) const;
  /// X,Y,W,H.
  std::optional<j2k::Rect> rectangle(std::string_view option) const;
  /// Throws if more than one of `options` was given.
  void allow_one_of(std::initializer_list<std::string_view> options) const;

  /// --window, --reduce, --layers and --bands, with bands counted from 0.
  j2k::Request request() const;
  /// --image, counted from 0.
  std::optional<size_t> image() const;
  std::optional<j2k::Progression> progression() const;
  std::optional<j2k::Profile> profile() const;
  /// --for gdal.
  bool for_gdal() const { return choice("for", {"gdal"}).has_value(); }
  /// The defaults, changed by each --limit.
  j2k::Limits limits() const;

 private:
  NamedValues options_;
  std::vector<std::string> operands_;
};

// For values with a syntax of their own. `option` is named in the message.
int64_t parse_integer(std::string_view option, std::string_view text, int64_t least, int64_t most);
double parse_number(std::string_view option, std::string_view text);
j2k::Rect parse_rectangle(std::string_view option, std::string_view text);
size_t parse_choice(std::string_view option, std::string_view text, std::initializer_list<std::string_view> choices);
}  // namespace nitf::options
