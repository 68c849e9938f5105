#include "common/tool.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>

#include "nitf/tre.hpp"
#include "nitf/version.hpp"
#include "support/files.hpp"
#include "support/heap.hpp"

namespace apps {
namespace {

using Level = Console::Level;

constexpr int kFailed = 1, kWrongUsage = 2;

/// Ends the run however many files are left. It is not a `std::exception`, so that `attempt` lets it pass.
struct OutputLost {
  int error;
};

void die_cleanly(int number) {
  support::remove_unfinished_files();
  std::signal(number, SIG_DFL);
  std::raise(number);
}

void prepare_process() {
  // With these ignored, a write fails and is reported like any other.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU}) {
    if (std::signal(number, die_cleanly) == SIG_IGN) std::signal(number, SIG_IGN);
  }
  // An output file must not take the number of a closed standard stream, or messages would land in it.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDONLY);
  }
}

/// A message may quote any argument, and so a URL's secrets.
std::string without_secrets(std::string message, std::span<const char* const> arguments) {
  for (const std::string_view argument : arguments) {
    const size_t scheme_end = argument.find("://");
    if (scheme_end == std::string_view::npos) continue;
    const std::string_view tail = argument.substr(scheme_end);
    const std::string safe = nitf::public_name("x" + std::string(tail)).substr(1);
    for (size_t at = 0; (at = message.find(tail, at)) != std::string::npos; at += safe.size()) {
      message.replace(at, tail.size(), safe);
    }
  }
  return message;
}

}  // namespace

Tool::Tool(const Usage& usage, int argc, const char* const* argv, Console& console)
    : Session(parse_command_line(usage, argc, argv)), console_(console) {
  allow_one_of({"quiet", "verbose"});
  console_.set_threshold(has("quiet") ? Level::error : has("verbose") ? Level::detail : Level::note);
  if (console_.shows_progress()) progress = [this](double fraction) { console_.show_progress(fraction); };
}

void Tool::say(nitf::jobs::Level level, std::string_view message) {
  using Kind = nitf::jobs::Level;
  if (level == Kind::damage) damaged_ = true;
  if (level == Kind::error) failed_ = true;
  if (level == Kind::result) return has("quiet") ? void() : print(escape_controls(message) + '\n');
  constexpr Level kShownAs[] = {Level::note, Level::detail, Level::note, Level::warning, Level::warning, Level::error};
  console_.say(kShownAs[static_cast<size_t>(level)], input_name(), message);
}

void Tool::print(std::string_view text) {
  console_.clear_progress();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) throw OutputLost{errno};
}

std::optional<std::string> Tool::attempt(const std::function<void()>& work) {
  std::string message;
  try {
    work();
    return std::nullopt;
  } catch (const UsageError&) {
    throw;
  } catch (const std::bad_alloc&) {
    message = "out of memory; try fewer threads or a smaller request";
  } catch (const std::exception& error) {
    message = error.what();
  }
  say(nitf::jobs::Level::error, message);
  return message;
}

int run_tool(const Usage& usage, int argc, const char* const* argv, const std::function<void(Tool&)>& work) {
  prepare_process();
  support::use_huge_heap();
  Console console(usage.name);
  try {
    Tool tool(usage, argc, argv, console);
    if (tool.has("help")) {
      tool.print(help_text(usage));
    } else if (tool.has("version")) {
      tool.print(fmt::format("{} (nitfkit) {}\n", usage.name, nitf::version()));
    } else {
      tool.attempt([&] {
        for (const std::string& folder : tool.texts("tre-path")) nitf::tre::add_definitions(folder);
        work(tool);
      });
    }
    if (std::fflush(stdout) != 0 || std::ferror(stdout)) throw OutputLost{errno};
    return tool.exit_status();
  } catch (const UsageError& error) {
    const std::string message = without_secrets(error.what(), {argv, argv + argc});
    console.say(Level::error, "", fmt::format("{}; see {} --help", message, usage.name));
    return kWrongUsage;
  } catch (const OutputLost& lost) {
    // A reader such as `head` that has seen enough needs no message.
    if (lost.error != EPIPE) {
      console.say(Level::error, "", fmt::format("cannot write to standard output: {}", std::strerror(lost.error)));
    }
    return kFailed;
  }
}

}  // namespace apps
