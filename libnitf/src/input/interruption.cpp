#include "input/interruption.hpp"

#include <atomic>
#include <csignal>

#include "nitf/input.hpp"
#include "support/fail.hpp"

namespace nitf {
namespace {

std::atomic<bool> interrupted = false;
struct sigaction hosts_action;

void note_interruption(int number) {
  interrupted = true;
  hosts_action.sa_handler(number);
}

}  // namespace

DownloadInterruption::DownloadInterruption() {
  struct sigaction action {};
  sigaction(SIGINT, nullptr, &action);
  if ((action.sa_flags & SA_SIGINFO) || action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN ||
      action.sa_handler == note_interruption)
    return;
  hosts_action = action;
  action.sa_handler = note_interruption;
  installed_ = sigaction(SIGINT, &action, nullptr) == 0;
}

DownloadInterruption::~DownloadInterruption() {
  if (!installed_) return;
  struct sigaction action {};
  sigaction(SIGINT, nullptr, &action);
  if (action.sa_handler == note_interruption) sigaction(SIGINT, &hosts_action, nullptr);
  interrupted = false;
}

void http::check_interruption(std::chrono::steady_clock::time_point start) {
  if (interrupted && std::chrono::steady_clock::now() - start >= 2 * kPatience)
    support::fail(j2k::ErrorKind::io, "the download was interrupted");
}

}  // namespace nitf
