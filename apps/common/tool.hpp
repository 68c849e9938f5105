#pragma once
// What every tool does alike: messages, standard output and the exit status.

#include "common/command_line.hpp"
#include "common/console.hpp"
#include "jobs/session.hpp"

namespace apps {

class Tool final : public nitf::jobs::Session {
 public:
  Tool(const Usage& usage, int argc, const char* const* argv, Console& console);

  /// Damage makes the exit status 3, and an error 1.
  void say(nitf::jobs::Level level, std::string_view message) override;

  /// Writes to standard output as it is; pass text from a file through `escape_controls` first.
  void print(std::string_view text);

  /// Runs `work`, and reports a failure instead of passing it on, so that a tool can go on to its next file. Returns
  /// the failure's message, or nothing. A `UsageError` passes.
  std::optional<std::string> attempt(const std::function<void()>& work);

  /// Makes the exit status 1 without a message.
  void set_failed() { failed_ = true; }
  int exit_status() const { return failed_ ? 1 : damaged_ ? 3 : 0; }

 private:
  Console& console_;
  std::atomic<bool> failed_ = false, damaged_ = false;
};

/// The whole of a tool's `main`: parses, answers --help and --version, calls `work` and gives the exit status.
int run_tool(const Usage& usage, int argc, const char* const* argv, const std::function<void(Tool&)>& work);

}  // namespace apps
