// Standard error: messages and the progress bar.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include "support/text.hpp"

namespace apps {

using support::escape_controls;

/// Safe to use from many threads.
class Console {
 public:
  enum class Level { detail, note, warning, error };

  explicit Console(std::string_view tool);
  ~Console();

  /// Messages below `level` are dropped. Above `note`, so is the progress bar.
  void set_threshold(Level level);
  /// One line: the tool, the subject if there is one, the level and the message.
  void say(Level level, std::string_view subject, std::string_view message);
  bool shows_progress() const;
  void show_progress(double fraction);
  void clear_progress();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace apps
