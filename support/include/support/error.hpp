// Failures are thrown; anything less is a warning that the caller receives. The libraries never print or exit.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace j2k {

enum class ErrorKind {
  malformed,    ///< The input breaks its standard beyond repair.
  truncated,    ///< The input ends before something that is needed.
  unsupported,  ///< The input is valid, but uses a feature that is not implemented.
  limit,        ///< The input asks for more than `Limits` allows.
  io,           ///< Reading or writing failed.
  request,      ///< What was asked for does not fit the input, or is not allowed.
};

class Error : public std::runtime_error {
 public:
  Error(ErrorKind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}
  ErrorKind kind() const noexcept { return kind_; }

 private:
  ErrorKind kind_;
};

struct Warning {
  std::string message;
  bool damage = false;  ///< Data was lost: the result is what could be saved.
};
using Warnings = std::vector<Warning>;

/// Told the fraction of the work that is done, by one thread at a time. It may throw to cancel.
using Progress = std::function<void(double)>;

}  // namespace j2k
