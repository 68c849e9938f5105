// This is the only place that knows about spdlog.
#include "common/console.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <mutex>
#include <optional>

namespace apps {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kProgressDelay{500}, kProgressInterval{100};
constexpr int kBarWidth = 30;

}  // namespace

struct Console::State {
  /// Made on first use: most runs say nothing.
  spdlog::logger& log() {
    if (!logger) {
      logger.emplace(tool, std::make_shared<spdlog::sinks::stderr_sink_st>());
      logger->set_pattern("%n: %v");
      logger->set_level(spdlog::level::debug);
    }
    return *logger;
  }

  void clear_bar() {
    if (std::exchange(bar_shown, false)) std::fputs("\r\033[K", stderr);
  }

  std::string tool;
  Level threshold = Level::note;
  std::mutex mutex;
  std::optional<spdlog::logger> logger;
  Clock::time_point next_bar = Clock::now() + kProgressDelay;
  bool bar_shown = false;
};

Console::Console(std::string_view tool) : state_(std::make_unique<State>()) { state_->tool = tool; }

Console::~Console() { clear_progress(); }

void Console::set_threshold(Level level) { state_->threshold = level; }

void Console::say(Level level, std::string_view subject, std::string_view message) {
  if (level < state_->threshold) return;
  constexpr std::pair<spdlog::level::level_enum, std::string_view> kLevels[] = {{spdlog::level::debug, ""},
                                                                                {spdlog::level::info, "note: "},
                                                                                {spdlog::level::warn, "warning: "},
                                                                                {spdlog::level::err, "error: "}};
  const auto& [severity, label] = kLevels[static_cast<size_t>(level)];
  const std::string line =
      escape_controls(fmt::format("{}{}{}{}", subject, subject.empty() ? "" : ": ", label, message));
  const std::lock_guard lock(state_->mutex);
  state_->clear_bar();
  state_->log().log(severity, spdlog::string_view_t(line));
}

bool Console::shows_progress() const { return state_->threshold <= Level::note && isatty(STDERR_FILENO); }

void Console::show_progress(double fraction) {
  const std::lock_guard lock(state_->mutex);
  if (Clock::now() < state_->next_bar) return;
  state_->next_bar = Clock::now() + kProgressInterval;
  const int percent = fraction > 0 ? static_cast<int>(std::min(fraction, 1.0) * 100) : 0;
  const std::string done(percent * kBarWidth / 100, '#');
  std::fputs(fmt::format("\r{} [{:<{}}] {:3}%", state_->tool, done, kBarWidth, percent).c_str(), stderr);
  state_->bar_shown = true;
}

void Console::clear_progress() {
  const std::lock_guard lock(state_->mutex);
  state_->clear_bar();
}

}  // namespace apps
