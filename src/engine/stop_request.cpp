#include "engine/stop_request.hpp"

#include <atomic>
#include <csignal>

namespace ombros {
namespace {

std::atomic<int> received_signal = 0;

void note_signal(int number) { received_signal = number; }

}  // namespace

void catch_stop_signals() {
  for (const int number : {SIGUSR1, SIGTERM, SIGINT}) {
    struct sigaction action {};
    action.sa_handler = note_signal;
    action.sa_flags = static_cast<int>(SA_RESTART | (number == SIGINT ? SA_RESETHAND : 0));
    sigaction(number, &action, nullptr);
  }
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);  // a reader of the log that leaves must not end the run
}

Failure StopRequest::check() const {
  if (const int number = received_signal; number != 0) {
    const char* name = number == SIGTERM ? "SIGTERM" : "SIGUSR1";
    return {Failure::Kind::stopped, std::string("by ") + (number == SIGINT ? "Ctrl-C" : name)};
  }
  if (max_time_ && since_start_.seconds() >= static_cast<double>(*max_time_)) {
    return {Failure::Kind::stopped, "at the time limit of " + duration_text(*max_time_)};
  }
  return {};
}

}  // namespace ombros
